"""The restricted master LP, with boxstep stabilisation (Marsten, Hogan and Blankenship 1975)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planbound.bounds.tolerances import NEGATIVE, POSITIVE
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.models.highs import LinearProgram, LpSolution

Limits = tuple[float, float]  # of a row
FREE = (-np.inf, np.inf)

_ROW = [(name, float) for name in ("lower", "upper", "centre", "box", "idle", "artificial")]


@dataclass(frozen=True)
class Boxstep:
    growth: float = 1.6  # above 1: of a box that has held its dual back
    inertia: float = 0.7  # 0 to 1: of a centre, when its dual falls
    widest: float = 1e8  # a row that is still broken at this price cannot be kept


class Unstabilised(LinearProgram):
    """For a master that has artificial columns of its own."""

    def move_boxes(self) -> bool:
        return False


class StabilisedMaster:
    """Each row has a hidden artificial column, whose cost caps its dual a little above the last.

    That keeps the LP feasible and saves most rounds of pricing. It cannot harm a bound that holds
    for any duals. Costs must not be negative, nor a row's upper limit.
    """

    boxstep = Boxstep()

    def __init__(self) -> None:
        self._lp = LinearProgram()
        self._rows = np.zeros(0, _ROW)
        self._is_artificial = np.zeros(0, np.bool_)  # they stand in the order of their rows
        self._reduced_costs = np.zeros(0)

    def add_rows(
        self, limits: ArrayLike, entries: sparse.sparray, duals: ArrayLike, box: ArrayLike
    ) -> None:
        """`duals` is a guess, and `box` is how far a dual may rise in one solve at first."""
        known, count, entries = len(self._rows), entries.shape[0], entries.tocsr()
        rows = np.zeros(count, _ROW)
        rows["lower"], rows["upper"] = np.array(limits, float).T
        rows["centre"], rows["box"] = np.maximum(duals, 0), box
        columns = np.flatnonzero(~self._is_artificial)[entries.indices]
        shape = count, len(self._is_artificial)
        entries = sparse.csr_array((entries.data, columns, entries.indptr), shape=shape)
        self._lp.add_rows(rows["lower"].copy(), rows["upper"].copy(), entries)
        identity = np.ones(count), known + np.arange(count), np.arange(count + 1)
        self._lp.add_columns(rows["centre"] + rows["box"], sparse.csc_array(identity))
        self._rows = np.append(self._rows, rows)
        self._is_artificial = np.append(self._is_artificial, np.ones(count, np.bool_))

    def add_columns(self, costs: Floats, entries: sparse.csc_array) -> None:
        self._lp.add_columns(costs, entries)
        self._is_artificial = np.append(self._is_artificial, np.zeros(len(costs), np.bool_))
        self._reduced_costs = np.append(self._reduced_costs, np.zeros(len(costs)))

    def set_limits(self, row: int, limits: Limits) -> None:
        self._rows["lower"][row], self._rows["upper"][row] = limits
        self._lp.set_row_bounds(row, *limits)

    def limits(self) -> Floats:
        """The lower ones, and the upper ones."""
        return np.array([self._rows["lower"], self._rows["upper"]])

    def solve(self, seconds: float) -> LpSolution | None:
        """The optimum within the boxes, with each dual on the side that its row's limits allow."""
        rows, solution = self._rows, self._lp.solve(seconds)
        if solution is None:
            return None
        duals, activities, inertia = solution.duals, solution.activities, self.boxstep.inertia
        duals[np.isinf(np.where(duals > 0, rows["lower"], rows["upper"]))] = 0
        rows["centre"] = np.maximum(duals, inertia * rows["centre"] + (1 - inertia) * duals).clip(0)
        slack = np.minimum(activities - rows["lower"], rows["upper"] - activities)
        rows["idle"] = np.where(slack > POSITIVE, rows["idle"] + 1, 0)
        rows["artificial"] = solution.values[self._is_artificial]
        self._reduced_costs = solution.reduced_costs[~self._is_artificial]
        values = solution.values[~self._is_artificial]
        return solution._replace(values=values, reduced_costs=self._reduced_costs)

    def move_boxes(self) -> bool:
        """Follow the last duals, and widen the boxes that held one back. False if none did."""
        rows = self._rows
        binding = (rows["artificial"] > POSITIVE) & (rows["box"] < self.boxstep.widest)
        rows["box"][binding] *= self.boxstep.growth
        self._lp.set_costs(np.flatnonzero(self._is_artificial), rows["centre"] + rows["box"])
        return bool(binding.any())

    def centre_on(self, duals: Floats, boxes: Floats) -> None:
        rows = self._rows
        rows["centre"], rows["box"] = duals, boxes
        self._lp.set_costs(np.flatnonzero(self._is_artificial), duals.clip(0) + boxes)

    @property
    def centres(self) -> Floats:
        return self._rows["centre"].copy()

    @property
    def is_boxed_in(self) -> bool:
        return bool((self._rows["artificial"] > POSITIVE).any())

    def probe(self, row: int, limits: Limits) -> float:
        """Roughly the LP's value with other limits on a row: a guide to branching, and no bound."""
        self._lp.set_row_bounds(row, *limits)
        value = self._lp.estimate()
        self._lp.set_row_bounds(row, self._rows["lower"][row], self._rows["upper"][row])
        return value

    def dual_value(self, duals: Floats) -> float:
        """The duals times their rows' limits: a bound, once no column has negative reduced cost."""
        limits = np.where(duals > 0, self._rows["lower"], self._rows["upper"])
        return float(duals[duals != 0] @ limits[duals != 0])

    def drop_dear_columns(self, kept: int, lasting: int = 0) -> Flags:
        """With half as many again, keep only those of least reduced cost. Returns which stay.

        The first `lasting` columns always do.
        """
        costs = self._reduced_costs
        stays = np.ones(len(costs), np.bool_)
        if len(costs) > 1.5 * kept:
            stays = costs <= max(np.partition(costs, kept)[kept], NEGATIVE)
            stays[:lasting] = True
            self.keep_columns(stays)
        return stays

    def keep_columns(self, stays: Flags) -> None:
        self._reduced_costs = self._reduced_costs[stays]
        self._delete_columns(np.flatnonzero(~self._is_artificial)[~stays])

    def are_in_use(self, solves: int) -> Flags:
        """By row: whether it has been tight in any of so many solves."""
        return self._rows["idle"] < solves

    def keep_rows(self, stays: Flags) -> None:
        if not stays.all():
            self._delete_columns(np.flatnonzero(self._is_artificial)[~stays])
            self._lp.delete_rows(np.flatnonzero(~stays))
            self._rows = self._rows[stays]

    def _delete_columns(self, numbers: Ints) -> None:
        self._lp.delete_columns(numbers)
        self._is_artificial = np.delete(self._is_artificial, numbers)
