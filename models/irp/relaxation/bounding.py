"""The loop of solving, pricing and cutting that turns the relaxation into a bound."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.instances.exchange import CLOSED, Exchange
from planbound.instances.irp.network import Network
from planbound.models.highs import LpSolution
from planbound.models.irp.relaxation import cells, cuts
from planbound.models.irp.relaxation.master import Flow, Master
from planbound.models.irp.relaxation.pricing import LegPricer, Pricer, TripPricer

CUTS_PER_ROUND = 800


class Bounded(NamedTuple):
    bound: float
    flow: Flow | None  # None if the work ended early: the time or the gap ran out


class Relaxation:
    def __init__(self, network: Network, exchange: Exchange, cells_per_truck: int | None) -> None:
        """Columns are trips on a grid of `cells_per_truck`, or single legs without one."""
        self._exchange, self._by_legs = exchange, cells_per_truck is None
        self._at_root = False
        self._spare = 0.0  # seconds to leave unused
        self.pricer: Pricer
        if cells_per_truck is None:
            self.master = Master(network, cells.demand_cells(network))
            self.pricer = LegPricer(self.master)
        else:
            self.master = Master(network, cells.grid_cells(network, cells_per_truck))
            self.pricer = TripPricer(self.master)
        self._add_first_rows()
        self.master.add_columns(self.pricer.first_columns())

    def closes(self, bound: float) -> bool:
        """Whether no plan with this bound can be better than the best one."""
        best = self._exchange.best()
        return best is not None and bound >= best.cost * (1 - CLOSED)

    def in_money(self, value: float) -> float:
        return value * self.master.money + self.master.network.constant

    def solve_root(self, seconds: float = inf) -> float:
        """The bound without branching, which is offered as it rises."""
        self._at_root, self._spare = True, max(self._exchange.seconds_left() - seconds, 0)
        bound, _ = self.tighten(rounds=1000)
        self._at_root, self._spare = False, 0.0
        return bound

    def tighten(self, rounds: int) -> Bounded:
        """Price to the end, then cut, for so many rounds or until the cuts stop paying."""
        history: list[float] = []
        while True:
            bound, flow = self._price_out()
            history.append(bound)
            if flow is None or len(history) > rounds or self._stalls(history):
                return Bounded(max(history), flow)
            if not self._add_cuts(flow):
                return Bounded(max(history), flow)

    def _stalls(self, history: list[float]) -> bool:
        best, last = self._exchange.best(), history[-1]
        gap = best.cost - last if best else 0.01 * last
        return len(history) > 3 and last - history[-4] < 0.004 * gap

    def _price_out(self) -> Bounded:
        """Any duals give a bound: their value, plus the least that reduced costs can add up to."""
        master, bound = self.master, -np.inf
        previous: LpSolution | None = None
        while (seconds := self._exchange.seconds_left() - self._spare) > 0:
            solution = master.lp.solve(seconds)
            if solution is None:
                break
            columns, shortfall = self.pricer.price(solution.duals)
            value = self.in_money(master.lp.dual_value(solution.duals) + shortfall)
            if value > bound:
                bound = value
                if self._at_root:
                    self._exchange.offer_bound(bound, self.pricer.name)
            if self.closes(bound):
                break
            # The same duals again: the new columns were within the LP's tolerance.
            stuck = previous is not None and np.array_equal(previous.duals, solution.duals)
            if not master.lp.move_boxes() and (stuck or not len(columns.size)):
                return Bounded(bound, master.flow(solution))
            if len(columns.size):
                master.add_columns(columns)
            previous = solution
        return Bounded(bound, None)

    def _add_cuts(self, flow: Flow) -> int:
        separator = cuts.Separator(self.master, flow)
        own = separator.linking_cuts() if self._by_legs else separator.uncovered_cells()
        found = sorted([*own, *separator.rounded_cuts()], key=lambda cut: -cut.violation)
        self.master.drop_idle_rows()
        return self.master.add_rows(
            {cut.row: (cut.lower, np.inf) for cut in found[:CUTS_PER_ROUND]}
        )

    def _add_first_rows(self) -> None:
        master, network, first = self.master, self.master.network, self.master.cells.first
        supplier, period = np.nonzero(np.diff(first))
        starts, ends = first[supplier, period], first[supplier, period + 1]
        demands = [
            cuts.cover(master, a, b) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)
        ]
        # A demand is worth about its share of a full truck that calls only there.
        direct = master.leg_cost[network.depot, supplier] + master.leg_cost[supplier, network.plant]
        share = (master.cells.extent[ends] - master.cells.extent[starts]) / master.cells.capacity
        worth = 0.0 if self._by_legs else share * direct
        master.add_rows(dict.fromkeys(demands, (1.0, np.inf)), worth, lasting=True)
        master.add_rows(self.pricer.first_rows(), lasting=True)
        if network.max_trips is not None:
            fleet = [
                cuts.Row(tuple(range(network.size)), (t, t + 1)) for t in range(network.periods)
            ]
            master.add_rows(dict.fromkeys(fleet, (-np.inf, network.max_trips)), lasting=True)
