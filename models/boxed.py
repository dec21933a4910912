"""The master LP of column generation, kept feasible and steady by boxes on its duals."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.models.highs import LinearProgram, LpSolution

WIDEST_BOX = 1e8

_ROW = [(name, float) for name in ("lower", "upper", "centre", "box", "idle", "strain")]


class BoxedProgram:
    """Each row has a hidden slack column, whose cost caps its dual a little above the last one.

    That saves most rounds of pricing (Marsten, Hogan and Blankenship 1975), and cannot harm a
    bound that holds for any duals. Costs must not be negative, nor a row's upper limit.
    """

    def __init__(self) -> None:
        self._lp = LinearProgram()
        self._rows = np.zeros(0, _ROW)
        self._is_slack = np.zeros(0, np.bool_)  # the slacks stand in the order of their rows
        self._reduced_costs = np.zeros(0)

    def add_rows(
        self, limits: ArrayLike, entries: sparse.sparray, duals: ArrayLike, box: ArrayLike
    ) -> None:
        """`duals` is a guess, and `box` is how far a dual may rise in one solve at first."""
        known, count, entries = len(self._rows), entries.shape[0], entries.tocsr()
        rows = np.zeros(count, _ROW)
        rows["lower"], rows["upper"] = np.array(limits, float).T
        rows["centre"], rows["box"] = duals, box
        spread = entries.data, np.flatnonzero(~self._is_slack)[entries.indices], entries.indptr
        entries = sparse.csr_array(spread, shape=(count, len(self._is_slack)))
        self._lp.add_rows(rows["lower"].copy(), rows["upper"].copy(), entries)
        identity = sparse.eye_array(known + count, count, k=-known, format="csc")
        self._lp.add_columns(rows["centre"] + rows["box"], identity)
        self._rows = np.append(self._rows, rows)
        self._is_slack = np.append(self._is_slack, np.ones(count, np.bool_))

    def add_columns(self, costs: Floats, entries: sparse.csc_array) -> None:
        self._lp.add_columns(costs, entries)
        self._is_slack = np.append(self._is_slack, np.zeros(len(costs), np.bool_))
        self._reduced_costs = np.append(self._reduced_costs, np.zeros(len(costs)))

    def set_limits(self, row: int, lower: float, upper: float) -> None:
        self._rows["lower"][row], self._rows["upper"][row] = lower, upper
        self._lp.set_row_bounds(row, lower, upper)

    def solve(self, seconds: float) -> LpSolution | None:
        """The optimum within the boxes, with each dual on the side that its row's limits allow."""
        rows, solution = self._rows, self._lp.solve(seconds)
        if solution is None:
            return None
        duals, activities = solution.duals, solution.activities
        duals[np.isinf(np.where(duals > 0, rows["lower"], rows["upper"]))] = 0
        rows["centre"] = np.maximum(duals, 0.7 * rows["centre"] + 0.3 * duals).clip(min=0)
        slack = np.minimum(activities - rows["lower"], rows["upper"] - activities)
        rows["idle"] = np.where(slack > 1e-6, rows["idle"] + 1, 0)
        rows["strain"] = solution.values[self._is_slack]
        self._reduced_costs = solution.reduced_costs[~self._is_slack]
        values = solution.values[~self._is_slack]
        return solution._replace(values=values, reduced_costs=self._reduced_costs)

    def move_boxes(self) -> bool:
        """Follow the last duals, and widen the boxes that held one back. False if none did."""
        rows = self._rows
        strained = (rows["strain"] > 1e-7) & (rows["box"] < WIDEST_BOX)
        rows["box"][strained] *= 1.6
        self._lp.set_costs(np.flatnonzero(self._is_slack), rows["centre"] + rows["box"])
        return bool(strained.any())

    def probe(self, row: int, lower: float, upper: float) -> float:
        """Roughly the LP's value with other limits on a row: a guide to branching, and no bound."""
        self._lp.set_row_bounds(row, lower, upper)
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
            stays = costs <= max(np.partition(costs, kept)[kept], 1e-6)
            stays[:lasting] = True
            self._reduced_costs = costs[stays]
            self._delete_columns(np.flatnonzero(~self._is_slack)[~stays])
        return stays

    def drop_idle_rows(self, solves: int, protected: Flags) -> Flags:
        """Forget the rows that have been slack for so many solves. Returns which stay."""
        stays = protected | (self._rows["idle"] < solves)
        if not stays.all():
            self._delete_columns(np.flatnonzero(self._is_slack)[~stays])
            self._lp.delete_rows(np.flatnonzero(~stays))
            self._rows = self._rows[stays]
        return stays

    def _delete_columns(self, numbers: Ints) -> None:
        self._lp.delete_columns(numbers)
        self._is_slack = np.delete(self._is_slack, numbers)
