"""The master of inventory routing, over columns k that each belong to one period.

    min   Σ_k c_k x_k
    s.t.  Σ_k s_dk x_k  ≥ 1               each demand d, of which k collects the share s
          Σ_k n_tk x_k  ≤ max_trips       each period t
          Σ_k (e_Sk + w s_k) x_k  ≥ b     cuts on sets S of suppliers, which k enters e times
          Σ_k e_Sk x_k  within limits     branching

A column is a whole trip; or a single leg or pickup, with rows that make trucks leave where they
arrive. Every row counts legs and weighs cells (see `matrix`), so all duals fall on those. Pricing
trips is then a shortest path problem over loads, and pricing legs a look at each.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planbound.bounds.cut_pool import CutPool
from planbound.bounds.irp import matrix
from planbound.bounds.irp.cells import Cells
from planbound.bounds.irp.matrix import (
    END,
    HEAD,
    NO_LEG,
    START,
    TAIL,
    Columns,
    Row,
    Rows,
)
from planbound.bounds.master import Limits, StabilisedMaster
from planbound.bounds.tolerances import COLUMN_COST, POSITIVE
from planbound.instances.arrays import Floats, Ints
from planbound.instances.irp.network import Network
from planbound.instances.scale import ordinary
from planbound.models.highs import LpSolution

BOX = 1.0  # how far a dual may rise in one solve, where a trip costs about 100
IDLE_SOLVES = 8  # after which a slack cut is dropped


class Flow(NamedTuple):
    """A solution of the LP, leg by leg and pickup by pickup."""

    period: Ints
    steps: Ints
    value: Floats


class Master:
    def __init__(self, network: Network, cells: Cells) -> None:
        self.network, self.cells = network, cells
        self.leg_cost = network.shortest[0].copy()
        self.leg_cost[network.depot] += network.trip_cost
        direct = self.leg_cost[network.depot, :-2] + self.leg_cost[:-2, network.plant]
        holding = ordinary(network.holding[:, None] * network.demand).mean()
        self.money = float(max(ordinary(direct).mean(), 1e-4 * holding) or 1.0) / COLUMN_COST
        self.leg_cost /= self.money
        self.holding = cells.holding / self.money
        self.lp = StabilisedMaster()
        self.rows = CutPool[Row](self.lp, self._pack)
        self._packed: Rows | None = None
        self.columns = matrix.single_steps(*np.zeros((5, 0), np.int64))

    def add_rows(
        self, limits: Mapping[Row, Limits], duals: ArrayLike = 0.0, lasting: bool = False
    ) -> int:
        return self.rows.add(limits, BOX, duals, lasting)

    @property
    def packed(self) -> Rows:
        assert self._packed
        return self._packed

    def _pack(self, new: list[Row]) -> sparse.csc_array:
        rows = matrix.pack(new, self.network.size + 2)
        both = zip(self._packed, rows, strict=True) if self._packed else zip(rows)
        self._packed = Rows._make(map(np.concatenate, both))
        return matrix.entries(self.cells, rows, self.columns)

    def add_columns(self, columns: Columns) -> None:
        steps, period = columns.steps, np.repeat(columns.period, columns.size)
        total = np.zeros(len(self.holding) + 1)
        cost = np.where(steps[:, TAIL] == NO_LEG, 0, self.leg_cost[steps[:, TAIL], steps[:, HEAD]])
        for t in np.unique(period):
            total[1:] = self.holding_costs(t).cumsum()
            cost += (period == t) * (total[steps[:, END]] - total[steps[:, START]])
        costs = np.add.reduceat(cost, columns.size.cumsum() - columns.size)
        kept = self.lp.drop_dear_columns(2 * len(self.rows.numbers) + 300)
        self.lp.add_columns(costs, matrix.entries(self.cells, self.packed, columns))
        self.columns = matrix.joined([matrix.selected(self.columns, kept), columns])

    def holding_costs(self, period: int) -> Floats:
        """Of each cell, if it is collected in this period."""
        return self.holding * np.maximum(self.cells.held_until - period, 0)

    def reduced_costs(self, duals: Floats, period: int) -> tuple[Floats, Floats]:
        """Of every leg, and of every cell, in one period."""
        leg, cell = self.leg_cost.copy(), self.holding_costs(period)
        matrix.subtract_duals(self.cells, self.packed, duals, period, leg, cell)
        return leg, cell

    def flow(self, solution: LpSolution) -> Flow:
        used = solution.values > POSITIVE
        period, size, steps = matrix.selected(self.columns, used)
        return Flow(np.repeat(period, size), steps, np.repeat(solution.values[used], size))

    def drop_idle_rows(self) -> None:
        stays = self.rows.drop_idle(IDLE_SOLVES)
        self._packed = Rows._make(array[stays] for array in self.packed)
