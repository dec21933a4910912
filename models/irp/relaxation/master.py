"""The linear program over the columns and rows found so far."""

from collections.abc import Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planbound.instances.arrays import Floats, Ints
from planbound.instances.irp.network import Network
from planbound.instances.scale import ordinary
from planbound.models.boxed import BoxedProgram
from planbound.models.highs import LpSolution
from planbound.models.irp.relaxation import matrix
from planbound.models.irp.relaxation.cells import Cells
from planbound.models.irp.relaxation.matrix import (
    END,
    HEAD,
    NO_LEG,
    START,
    TAIL,
    Columns,
    Row,
    Rows,
)

Limits = tuple[float, float]
FREE = (-np.inf, np.inf)

BOX = 1.0  # how far a dual may rise in one solve, where a trip costs about 100
BRANCH_BOX = 30.0
IDLE_SOLVES = 8  # after which a slack row is forgotten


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
        # Costs near 100 a trip suit the solver's absolute tolerances.
        direct = self.leg_cost[network.depot, :-2] + self.leg_cost[:-2, network.plant]
        holding = ordinary(network.holding[:, None] * network.demand).mean()
        self.money = float(max(ordinary(direct).mean(), 1e-4 * holding) or 1.0) / 100
        self.leg_cost /= self.money
        self.holding = cells.holding / self.money
        self.lp = BoxedProgram()
        self._numbers: dict[Row, int] = {}
        self._rows: Rows
        self._lasting: set[Row] = set()
        self._imposed: Mapping[Row, Limits] = {}
        self._columns = matrix.single_steps(*np.zeros((5, 0), np.int64))

    def add_rows(
        self, limits: Mapping[Row, Limits], duals: ArrayLike = 0.0, lasting: bool = False
    ) -> int:
        """Add rows, with a guess at their duals. Returns how many were new."""
        new, known = [row for row in limits if row not in self._numbers], len(self._numbers)
        if not new:
            return 0
        rows = matrix.pack(new, self.network.size + 2)
        entries = matrix.entries(self.cells, rows, self._columns)
        boxes = [BRANCH_BOX if row.branch else BOX for row in new]
        self.lp.add_rows([limits[row] for row in new], entries, duals, boxes)
        if known:
            rows = Rows._make(map(np.concatenate, zip(self._rows, rows, strict=True)))
        self._rows = rows
        self._numbers.update({row: known + k for k, row in enumerate(new)})
        self._lasting.update(new if lasting else ())
        return len(new)

    def impose(self, limits: Mapping[Row, Limits]) -> None:
        """Put these branching limits in the place of the last ones."""
        self.add_rows(dict.fromkeys(limits, FREE))
        for row in dict.fromkeys([*self._imposed, *limits]):
            if limits.get(row, FREE) != self._imposed.get(row, FREE):
                self.lp.set_limits(self._numbers[row], *limits.get(row, FREE))
        self._imposed = limits

    def probe(self, row: Row, limits: Limits) -> float:
        self.add_rows({row: FREE})
        return self.lp.probe(self._numbers[row], *limits)

    def add_columns(self, columns: Columns) -> None:
        steps, period = columns.steps, np.repeat(columns.period, columns.size)
        total = np.zeros(len(self.holding) + 1)
        cost = np.where(steps[:, TAIL] == NO_LEG, 0, self.leg_cost[steps[:, TAIL], steps[:, HEAD]])
        for t in np.unique(period):
            total[1:] = self.holding_costs(t).cumsum()
            cost += (period == t) * (total[steps[:, END]] - total[steps[:, START]])
        costs = np.add.reduceat(cost, columns.size.cumsum() - columns.size)
        kept = self.lp.drop_dear_columns(2 * len(self._numbers) + 300)
        self.lp.add_columns(costs, matrix.entries(self.cells, self._rows, columns))
        self._columns = matrix.joined([matrix.selected(self._columns, kept), columns])

    def holding_costs(self, period: int) -> Floats:
        """Of each cell, if it is collected in this period."""
        return self.holding * np.maximum(self.cells.held_until - period, 0)

    def reduced_costs(self, duals: Floats, period: int) -> tuple[Floats, Floats]:
        """Of every leg, and of every cell, in one period."""
        leg, cell = self.leg_cost.copy(), self.holding_costs(period)
        matrix.subtract_duals(self.cells, self._rows, duals, period, leg, cell)
        return leg, cell

    def flow(self, solution: LpSolution) -> Flow:
        used = solution.values > 1e-7
        period, size, steps = matrix.selected(self._columns, used)
        return Flow(np.repeat(period, size), steps, np.repeat(solution.values[used], size))

    def drop_idle_rows(self) -> None:
        protected = [row in self._lasting or row in self._imposed for row in self._numbers]
        stays = self.lp.drop_idle_rows(IDLE_SOLVES, np.array(protected))
        self._numbers = {row: k for k, row in enumerate(compress(self._numbers, stays))}
        self._rows = Rows._make(array[stays] for array in self._rows)
