"""What inventory routing gives the engine: its master, with a kind of column and its cuts."""

from collections.abc import Mapping
from math import inf

import numpy as np

from planbound.bounds.column_generation import Pricing
from planbound.bounds.irp import cells, cuts
from planbound.bounds.irp.master import Master
from planbound.bounds.irp.matrix import Columns, Row
from planbound.bounds.irp.pricing import LegPricer, Pricer, TripPricer
from planbound.bounds.master import Limits
from planbound.instances.arrays import Floats
from planbound.instances.irp.network import Network
from planbound.models.highs import LpSolution

CUTS_PER_ROUND = 800


class Relaxation:
    stages = 1

    def __init__(self, network: Network, cells_per_truck: int | None) -> None:
        """Columns are trips on a grid of `cells_per_truck`, or single legs without one."""
        self._by_legs = cells_per_truck is None
        self.pricer: Pricer
        if cells_per_truck is None:
            self.program = Master(network, cells.demand_cells(network))
            self.pricer = LegPricer(self.program)
        else:
            self.program = Master(network, cells.grid_cells(network, cells_per_truck))
            self.pricer = TripPricer(self.program)
        self.master = self.program.lp
        self._add_first_rows()
        self.program.add_columns(self.pricer.first_columns())
        self._priced: tuple[list[Row], Floats, Floats] | None = None

    def cost_of(self, objective: float) -> float:
        return objective * self.program.money + self.program.network.constant

    def price(self, duals: Floats, stage: int) -> Pricing:
        """The duals' value, plus the least that reduced costs can add up to, is a bound."""
        columns, shortfall = self.pricer.price(duals)
        self._priced = list(self.program.rows.numbers), self.master.limits(), duals
        bound = self.cost_of(self.master.dual_value(duals) + shortfall)
        return Pricing(columns if len(columns.size) else None, bound, bound > -inf)

    def add_columns(self, columns: Columns) -> None:
        self.program.add_columns(columns)

    def separate(self, solution: LpSolution) -> int:
        separator = cuts.Separator(self.program, self.program.flow(solution))
        own = [*(separator.linking_cuts() if self._by_legs else ()), *separator.uncovered_cells()]
        found = sorted([*own, *separator.rounded_cuts()], key=lambda cut: -cut.violation)
        self.program.drop_idle_rows()
        return self.program.add_rows({cut.row: (cut.lower, inf) for cut in found[:CUTS_PER_ROUND]})

    def binding_cuts(self) -> Mapping[Row, Limits]:
        """At the last duals."""
        assert self._priced
        rows, limits, duals = self._priced
        binding = (k for k in np.flatnonzero(duals).tolist() if not rows[k].branch)
        return {rows[k]: (limits[0, k], limits[1, k]) for k in binding}

    def _add_first_rows(self) -> None:
        master, network, first = self.program, self.program.network, self.program.cells.first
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
        everyone, limits = tuple(range(network.size)), enumerate(network.trip_limits.tolist())
        fleet = {cuts.Row(everyone, (t, t + 1)): (-inf, most) for t, most in limits if most < inf}
        master.add_rows(fleet, lasting=True)
