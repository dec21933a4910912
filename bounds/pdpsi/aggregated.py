"""The strategy for many orders with deadlines: a quick, relaxed bound on each of many endings.

The gap stays open, so each master is solved only as far as it counts for the least bound. It is
taken up again if its node comes to be the lowest, and its ending cannot grow.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.column_generation import Generation, generate_columns
from planbound.bounds.neighbourhoods import Neighbourhoods, nearest
from planbound.bounds.pdpsi.aggregated_master import AggregatedMaster, Tariff, cheapest_route
from planbound.bounds.pdpsi.endings import SOURCE, Ending
from planbound.bounds.pdpsi.exact import best_routes
from planbound.bounds.pdpsi.vehicles import early_stage, late_stage, routing_problem, typical_route
from planbound.bounds.routing.columns import as_stops, stacked
from planbound.bounds.routing.pricing import Pricer
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.tree import Expansion, Tree
from planbound.bounds.trust_region import TrustRegion
from planbound.bounds.watch import Watch
from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Network


@dataclass
class Parameters:
    generation: Generation = Generation(tolerance=0.008)
    slow_rounds: int = 200  # of one master, after which all start in a trust region
    long_route: int = 14  # orders on average, from which they do so at once
    first_gap: float = 0.05  # 0 to 1: a master is left once its node is so near the best plan
    gap_closed: float = 0.3  # 0 to 1: or has closed this share of its gap, if that is nearer
    priced_once_from: int = 130  # orders, from which the early routes are priced only once
    more_neighbours: int = 3  # in a long memory
    most_neighbours: int = 8


PARAMETERS = Parameters()


class Level(IntEnum):
    """An item that is made early tells the routes nothing new, so each raises the level instead."""

    SHORT_MEMORY = 0  # a customer's orders and one neighbour
    LONG_MEMORY = 1
    EARLY_ROUTES = 2  # they are priced again


class Node(NamedTuple):
    bound: float
    ending: Ending
    routing: float = 0.0  # a bound on that part of the cost
    is_bounded: bool = False  # by a master of its own


class Experience:
    """What each master leaves for later ones, in any thread.

    With many orders, most of the work would go to the routes that leave early, whatever the
    sequence. Those are then priced once, in a first master in which every order leaves early. No
    early route costs less than its orders' prices from that one, so later ones use the prices.
    They then pay that one's rents for scarce vehicles and are refunded for the whole fleet, which
    is a Lagrangian relaxation of the vehicles' numbers.
    """

    def __init__(self, network: Network) -> None:
        self.problem = problem = routing_problem(network, [])
        self.late_from = min(network.soft_deadline, network.latest.min()) - typical_route(network)
        is_large = network.size >= PARAMETERS.priced_once_from
        has_early_stage = network.earliest_finish.min() < self.late_from
        self.prices_once = is_large and has_early_stage and cheapest_route(problem) > 0
        self.tariff: Tariff | None = None
        self.is_slow = network.size > PARAMETERS.long_route * network.fewest_vehicles
        self.prices = np.append(network.quantity / network.capacity * problem.round_trips, 0)
        self.prices_by_place: dict[tuple[int, int], Floats] = {}
        self.columns = as_stops([(order,) for order in range(network.size)], network.size)
        self.bounds: dict[tuple[bytes, Level], tuple[float, bool]] = {}  # and if it is solved


class Explorer:
    def __init__(self, network: Network, exchange: Exchange, experience: Experience) -> None:
        self._network, self._exchange, self._known = network, exchange, experience
        self._pricer, self._memories = Pricer(network.size), dict[bool, Neighbourhoods]()

    def expand(self, node: Node, watch: Watch) -> Expansion:
        ending = node.ending
        if not node.is_bounded and (ending.items or self._known.prices_once):
            routing, is_finished = self._routing_bound(node, watch)
            routing = max(routing, node.routing)
            bound = max(node.bound, ending.production_cost + routing)
            return Expansion([Node(bound, ending, routing, is_finished)])
        if ending.is_whole:
            return Expansion(rest=node.bound)
        return Expansion(
            [
                Node(max(node.bound, child.production_cost + node.routing), child, node.routing)
                for child in ending.children()
            ]
        )

    def _routing_bound(self, node: Node, watch: Watch) -> tuple[float, bool]:
        known, finish = self._known, node.ending.finish_times()
        is_early, can_grow = finish < known.late_from, not node.ending.is_whole
        highest = Level.EARLY_ROUTES if known.prices_once else Level.LONG_MEMORY
        early_items = int(is_early[list(node.ending.items)].sum())
        level = highest if node.ending.is_whole else Level(min(early_items, highest))
        releases = np.where(is_early, finish.min(), finish)
        if (key := (releases.tobytes(), level)) in known.bounds:
            bound, is_solved = known.bounds[key]
            if is_solved or can_grow or bound > node.routing:
                return bound, is_solved or can_grow
        has_early = releases[self._network.item].min() < known.late_from
        is_priced = level < Level.EARLY_ROUTES and has_early
        tariff = known.tariff if is_priced else None
        master, cutoff = self._new_master(releases, level, tariff), watch.cutoff()
        refund = float(tariff.rents @ known.problem.vehicles) if tariff else 0.0
        left_open = min(
            PARAMETERS.first_gap * cutoff, (1 - PARAMETERS.gap_closed) * (cutoff - node.bound)
        )
        goal = cutoff - left_open if cutoff < inf else inf
        watch = watch._replace(
            cutoff=lambda: min(goal, node.ending.production_cost + known.problem.dearest)
        )
        watch = watch.shifted(node.ending.production_cost - refund)
        early = TrustRegion(master, master.master.centres).settle(watch) if known.is_slow else -inf
        bound, solution = generate_columns(master, watch, PARAMETERS.generation)
        bound = max(bound, early)
        self._learn(master)
        bound -= refund
        bound = inf if bound >= known.problem.dearest else bound
        if not watch.seconds_left():
            return bound, False
        known.bounds[key] = bound, bool(solution) or bound == inf
        return bound, known.bounds[key][1] or can_grow

    def _new_master(
        self, releases: Floats, level: Level, tariff: Tariff | None
    ) -> AggregatedMaster:
        network, known = self._network, self._known
        stages = [
            kind
            for release in np.unique(releases[network.item]).tolist()
            for kind in (early_stage if release < known.late_from else late_stage)(
                network, releases, release
            )
        ]
        stage_of = np.unique(releases[network.item], return_inverse=True)[1]
        problem = replace(known.problem, types=stages)
        problem = _with_rents(problem, tariff.rents) if tariff else problem
        master = AggregatedMaster(
            network, problem, self._pricer, self._memory(level >= Level.LONG_MEMORY), stage_of
        )
        prices = known.prices.copy()
        for place, orders in self._places(master):
            prices[orders] = known.prices_by_place.get(place, prices[orders])
        master.add_rows(prices, counts_vehicles=not known.prices_once)
        if tariff:
            master.price_first_stage(tariff.prices)
        alone = [(order,) for order in range(network.size)]
        routes = as_stops([*alone, *best_routes(network, self._exchange)], network.size)
        master.add_known_routes(stacked([known.columns, routes], network.size))
        return master

    def _learn(self, master: AggregatedMaster) -> None:
        known, prices = self._known, master.proved_prices
        known.columns = master.best_columns()
        known.is_slow |= master.rounds > PARAMETERS.slow_rounds
        if prices is None:
            return
        known.prices = prices
        known.prices_by_place.update(
            (place, prices[orders]) for place, orders in self._places(master)
        )
        is_all_early = not any(kind.resources.is_clocked for kind in master.problem.types)
        if known.prices_once and is_all_early and not known.tariff:
            known.tariff = master.tariff

    def _places(self, master: AggregatedMaster) -> Iterator[tuple[tuple[int, int], Ints]]:
        """An order's price depends mostly on how many stages follow its own, and if it is first."""
        for item in np.unique(self._network.item).tolist():
            orders = np.flatnonzero(self._network.item == item)
            stage = int(master.stage_of[orders[0]])
            later = int(master.stage_of.max()) - stage
            yield (item, later if stage else -1 - later), orders

    def _memory(self, is_long: bool) -> Neighbourhoods:
        network = self._network
        if is_long not in self._memories:
            count = max(int(np.bincount(network.customer).max()) + 1, 3)
            count = min(count + PARAMETERS.more_neighbours * is_long, PARAMETERS.most_neighbours)
            self._memories[is_long] = nearest(
                network.travel, network.size, count, network.is_weightless
            )
        return self._memories[is_long]


def _with_rents(problem: RoutingProblem, rents: Floats) -> RoutingProblem:
    at_depot = np.arange(problem.size + 1) == problem.size
    types = [k._replace(toll=k.toll + at_depot * rents[k.vehicle]) for k in problem.types]
    return replace(problem, types=types, vehicles=np.full(len(rents), problem.size))


def tree(network: Network, exchange: Exchange, threads: int) -> Tree:
    network = network.by_shortest_ways()
    ending = Ending.root(network)
    new_explorer = partial(Explorer, network, exchange, Experience(network))
    return Tree(Node(ending.production_cost, ending), new_explorer, exchange, SOURCE, threads)
