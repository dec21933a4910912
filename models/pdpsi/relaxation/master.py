"""The loop of solving, pricing and cutting that bounds the cost of routing."""

import copy
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.paths import distances_from
from planbound.instances.pdpsi.network import Network, Route
from planbound.instances.scale import TYPICAL, ordinary
from planbound.models.pdpsi.relaxation.pricing import Pricer
from planbound.models.pdpsi.relaxation.program import Column, Program, leg_costs
from planbound.models.pdpsi.relaxation.stages import Stage, is_small, releases, timed_from
from planbound.models.pdpsi.timetable import dearest_routing

CUT_ROUNDS = 30
CLOSE = 0.008  # of the LP's value: where a large instance's bound is left
PRICED_ONCE_FROM = 130  # orders
QUICKEST, FULLEST = 0, 2  # of the pricer's efforts
ROUGH, LONG_MEMORY, ALL_STAGES = range(3)  # the care with which a large instance is bounded
NO_DUALS = np.zeros(0)


class Relaxed(NamedTuple):
    """A bound on vehicles, travel and delay, with the duals that prove it."""

    bound: float
    stages: list[Stage]
    reduced_legs: Floats | None  # None if no round of exact pricing was completed
    groups: dict[Route, int]  # the sets of orders whose cuts bind, and the vehicles that they need
    routes: list[Route]  # the most promising


class Master:
    """Solves one program after another, each starting from what the others have taught.

    With many orders, most of the work would go to the routes that leave early, whatever the
    sequence. Those are then priced once, in a first solve in which every order leaves early. No
    early route costs less than its orders' prices from that solve, so later ones use the prices.
    """

    def __init__(self, network: Network, exchange: Exchange) -> None:
        self._network, self._exchange, self.pricer = network, exchange, Pricer(network)
        leg_cost, self._dearest = leg_costs(network), dearest_routing(network)
        alone = distances_from(leg_cost, network.plant) + distances_from(leg_cost.T, network.plant)
        alone = alone[:-1]
        # Where routes are cheap beside delays, the cost of a decision is the better guide.
        self._money = max(float(ordinary(alone).mean()), 0.1 * TYPICAL) / 100
        self._cheapest_route = float(leg_cost[-1, :-1].min() + leg_cost[:-1, -1].min())
        self._small = is_small(network)
        has_early_stage = network.earliest_finish.min() < timed_from(network) < inf
        self.prices_once = (
            network.size >= PRICED_ONCE_FROM and has_early_stage and self._cheapest_route > 0
        )
        self._early_prices: Floats | None = None
        self._prices = np.append(network.quantity / self.pricer.rules.capacity * alone, 0)
        self._known_prices: dict[tuple[int, int], Floats] = {}

    def twin(self) -> "Master":
        """For another thread. It has learnt the same, and has labels of its own."""
        other = copy.copy(self)
        other.pricer = Pricer(self._network)
        return other

    def solve(
        self, finish: Floats, parent: Relaxed | None, enough: float, care: int = ROUGH
    ) -> Relaxed:
        """Price and cut to the end, or until the bound is `enough`. Infinite if nothing fits."""
        self.pricer.set_memory(long=care >= LONG_MEMORY)
        program, duals, proof = self._new_program(finish, parent, care < ALL_STAGES), None, None
        bound, enough, level = -inf, min(enough, self._dearest), QUICKEST
        # A large instance's time is better spent on more sequences than on cuts.
        rounds = CUT_ROUNDS if self._small or not self._network.timed else 0
        stuck_at = NO_DUALS
        while bound < enough and (seconds := self._exchange.seconds_left()):
            if (solution := program.lp.solve(seconds)) is None:
                break
            duals, strained = solution.duals, program.lp.move_boxes()
            if not (self._small or strained or rounds):
                enough = min(enough, solution.objective * self._money * (1 - CLOSE))
            columns, estimate, proved = self._price(program, duals, level, enough)
            while estimate >= enough and level < FULLEST:  # these duals may do: look harder
                level += 1
                columns, estimate, proved = self._price(program, duals, level, enough)
            if proved and estimate > bound:
                bound, proof = estimate, (program.reduced_legs(duals)[0], duals)
            if columns and not np.array_equal(stuck_at, solution.duals):
                program.add_columns(columns)
                level, stuck_at = QUICKEST, duals
            elif strained:
                continue
            elif rounds and level and program.add_cuts(solution):
                rounds, level, stuck_at = rounds - 1, QUICKEST, NO_DUALS
            elif level < FULLEST:
                level, stuck_at = level + 1, NO_DUALS
            else:
                break
        if duals is None or proof is None:
            return Relaxed(-inf, program.stages, None, {}, [])
        self._learn(program, proof[1], bound)
        bound = inf if bound >= self._dearest else bound
        return Relaxed(
            bound, program.stages, proof[0], program.binding_groups(duals), program.best_routes()
        )

    def _price(
        self, program: Program, duals: Floats, level: int, enough: float
    ) -> tuple[list[Column], float, bool]:
        """New columns, the bound if no route has a lower reduced cost, and whether none has.

        Each route adds its reduced cost to the duals' value. A plan has at most a route for each
        order, and at most its cost over that of the cheapest route (Farley 1990).
        """
        columns, least, proved = list[Column](), 0.0, True
        legs, prices = program.reduced_legs(duals), program.prices(duals)[:-1]
        value = estimate = program.lp.dual_value(duals) * self._money
        for number in reversed(range(program.first_stage, len(program.stages))):
            if level and columns and estimate < enough and not self._small:
                return columns, estimate, False
            found = self.pricer.price(
                program.stages[number],
                legs[number],
                prices,
                self.pricer.efforts[level],
                1e-6 * self._money,
            )
            columns += [(route, number) for route in found.routes]
            least, proved = min(least, found.least), proved and found.proved
            # Listing routes needs the first form, and prices for the early routes the second.
            if self._small or not self._cheapest_route:
                estimate = value + self._network.most_vehicles * least
            else:
                estimate = value / (1 - least / self._cheapest_route)
        return columns, estimate, proved

    def _new_program(self, finish: Floats, parent: Relaxed | None, prices_early: bool) -> Program:
        network, prices = self._network, self._prices.copy()
        program = Program(network, self.pricer.rules, releases(network, finish), self._money)
        for key, orders in self._price_keys(program):
            prices[orders] = self._known_prices.get(key, prices[orders])
        program.add_first_rows(prices, counts_vehicles=not self.prices_once)
        if prices_early and self._early_prices is not None and not program.stages[0].timed:
            program.price_first_stage(self._early_prices)
        program.add_groups(list(parent.groups) if parent else [])
        routes = [*((order,) for order in range(network.size)), *(parent.routes if parent else [])]
        best = self._exchange.best()
        program.add_routes(routes + (network.to_schedule(best.plan).routes if best else []))
        return program

    def _learn(self, program: Program, duals: Floats, bound: float) -> None:
        self._prices = prices = program.prices(duals)
        self._known_prices.update(
            (key, prices[orders]) for key, orders in self._price_keys(program)
        )
        all_early = len(program.stages) == 1 and not program.stages[0].timed
        if self.prices_once and all_early and self._early_prices is None and bound > 0:
            # Scaled as in Farley's bound, the prices leave no route a negative reduced cost.
            self._early_prices = prices[:-1] * bound / prices[:-1].sum()

    def _price_keys(self, program: Program) -> Iterator[tuple[tuple[int, int], Ints]]:
        """An order's price depends mostly on how many stages follow its own, and if it is first."""
        for item in range(len(self._network.processing)):
            orders = np.flatnonzero(self._network.item == item)
            stage = int(program.stage_of[orders[0]])
            later = len(program.stages) - 1 - stage
            yield (item, later if stage else -1 - later), orders
