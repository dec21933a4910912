"""Good first duals by a trust region, which moves only when the Lagrangian value rises.

Where routes are long the master is degenerate: its value stays at that of the known solution for
hundreds of rounds, while its duals leap about. This is the rule of serious and null steps of a
bundle method (Briant et al. 2008), with a box as the region.
"""

from dataclasses import dataclass
from math import inf
from typing import Protocol

from planbound.bounds.column_generation import Cutting, Pricing, Relaxation
from planbound.bounds.master import StabilisedMaster
from planbound.bounds.watch import Watch
from planbound.instances.arrays import Floats
from planbound.models.highs import LpSolution


@dataclass
class Parameters:
    first_width: float = 0.1  # of the mean dual
    least_width: float = 0.004
    growth: float = 1.2  # above 1: after a serious step to the edge of the region
    shrinking: float = 0.95  # below 1: after a null step
    window: int = 10  # rounds
    least_gain: float = 0.05  # 0 to 1: of the gap to the cutoff, which the window must close
    tolerance: float = 1e-4  # 0 to 1: a smaller gain in the value never counts
    cutting: Cutting = Cutting(rounds=15, window=2, least_gain=0.05)
    most_tests: int = 30


PARAMETERS = Parameters()


class Estimated(Relaxation, Protocol):
    """What the trust region needs besides."""

    @property
    def master(self) -> StabilisedMaster: ...

    def reach(self) -> Floats:
        """By row, in widths of the region."""

    def estimate(self, duals: Floats) -> float:
        """The Lagrangian value, as far as the last pricing can tell. It is no bound."""

    def tighten_robustly(self, solution: LpSolution) -> int: ...


class TrustRegion:
    def __init__(self, relaxation: Estimated, centre: Floats) -> None:
        self._relaxation, self._centre, self._value = relaxation, centre, -inf
        self._unit = float(centre.mean())
        self._width, self._first_stage = PARAMETERS.first_width * self._unit, 0
        self._values: list[float] = []  # of the centre, in each round of this climb
        self._summits: list[float] = []  # after each round of cuts
        self._is_cutting, self._tests, self.is_settled = True, 0, False

    def settle(self, watch: Watch) -> float:
        """Climb and cut under heuristic pricing; then climb until exact pricing agrees.

        Rounds 1, 2, 4 and so on of the cuts are also priced exactly, for an early bound. Returns
        the best. If time runs out first, it can be called again.
        """
        bound = -inf
        while not self.is_settled and (solution := self._climb(watch)):
            self._values, believed = [], self._value
            watch.foresee(believed)
            if self._is_cutting:
                self._summits.append(believed)
                self._is_cutting = not PARAMETERS.cutting.has_tailed_off(
                    self._summits, watch.cutoff()
                )
            is_due = not self._is_cutting or len(self._summits).bit_count() == 1
            tested = self._test(watch) if is_due else Pricing(None, -inf, False)
            bound = max(bound, tested.bound if tested.proved else -inf)
            self._is_cutting = self._is_cutting and self._cut(solution)
            if tested.columns is not None:
                self._relaxation.add_columns(tested.columns)
            if is_due and not self._is_cutting:
                self._tests, self._first_stage = self._tests + 1, 1
                is_true = believed - self._value < self._notable(watch)
                self.is_settled = is_true or self._tests == PARAMETERS.most_tests
            self.is_settled |= bound >= watch.cutoff() or (is_due and not tested.proved)
        self._place_boxes()
        return bound

    def _test(self, watch: Watch) -> Pricing:
        pricing = self._relaxation.price(self._centre, self._relaxation.stages - 1)
        if pricing.proved:
            watch.report(pricing.bound)
        self._value = self._relaxation.estimate(self._centre)
        return pricing

    def _cut(self, solution: LpSolution) -> bool:
        """The master carries the centre over to its new rows."""
        self._place_boxes()
        is_cut = bool(self._relaxation.tighten_robustly(solution))
        self._centre = self._relaxation.master.centres
        return is_cut

    def _climb(self, watch: Watch) -> LpSolution | None:
        """Until the value stalls. None if time ran out."""
        relaxation, master, values = self._relaxation, self._relaxation.master, self._values
        while True:
            self._place_boxes()
            if (seconds := watch.seconds_left()) <= 0 or not (solution := master.solve(seconds)):
                return None
            columns = self._priced(solution.duals).columns
            self._step(solution.duals, is_forced=columns is None)
            values.append(self._value)
            promise = relaxation.cost_of(solution.objective) - values[-PARAMETERS.window :][0]
            if len(values) >= PARAMETERS.window and promise < self._notable(watch):
                return solution
            if columns is not None:
                relaxation.add_columns(columns)
            elif not master.is_boxed_in or self._value >= watch.cutoff():
                return solution

    def _step(self, duals: Floats, is_forced: bool) -> None:
        if (value := self._relaxation.estimate(duals)) > self._value or is_forced:
            self._centre, self._value = duals, value
            self._width *= PARAMETERS.growth if self._relaxation.master.is_boxed_in else 1
        else:
            least = PARAMETERS.least_width * self._unit
            self._width = max(PARAMETERS.shrinking * self._width, least)

    def _place_boxes(self) -> None:
        self._relaxation.master.centre_on(self._centre, self._width * self._relaxation.reach())

    def _priced(self, duals: Floats) -> Pricing:
        for stage in range(self._first_stage, self._relaxation.stages - 1):
            if (pricing := self._relaxation.price(duals, stage)).columns is not None:
                break
        return pricing

    def _notable(self, watch: Watch) -> float:
        gap = watch.cutoff() - self._value if watch.cutoff() < inf else 0.02 * abs(self._value)
        return max(PARAMETERS.least_gain * gap, PARAMETERS.tolerance * abs(self._value))
