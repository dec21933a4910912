"""The loop of solving a master and pricing its columns, and the rounds of cuts around it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from math import inf
from typing import Any, NamedTuple, Protocol

import numpy as np

from planbound.bounds.watch import Watch
from planbound.instances.arrays import Floats
from planbound.models.highs import LpSolution


class Master(Protocol):
    def solve(self, seconds: float) -> LpSolution | None: ...

    def move_boxes(self) -> bool:
        """Whether its stabilisation has held a dual back, so that it is not solved yet."""


class Pricing(NamedTuple):
    columns: Any  # of negative reduced cost; None without any
    bound: float  # the Lagrangian bound of these duals, if no column is better than those found
    proved: bool  # that none is, which only exact pricing that has finished can show


class Relaxation(Protocol):
    """What a problem gives this loop."""

    stages: int  # of pricing, from the quickest heuristic to the exact one

    @property
    def master(self) -> Master: ...

    def cost_of(self, objective: float) -> float:
        """Of a value of the master, which has a scale of its own."""

    def price(self, duals: Floats, stage: int) -> Pricing: ...

    def add_columns(self, columns: Any) -> None: ...


@dataclass(frozen=True)
class Generation:
    tolerance: float = 0.0  # 0 to 1: it ends once the bound is so near the master's value
    gap_share: float = 0.0  # 0 to 1: or within this share of the gap from there to the cutoff
    least_progress: float = 0.0  # 0 to 1: or once a round lowers that value by less
    least_gain: float = 0.0  # 0 to 1: or once `window` rounds lower it by less of the gap
    window: int = 10
    exact_every: int = 0  # so many rounds, for a bound that rises on the way; 0 for only at the end
    last_stage: int | None = None  # a heuristic one gives a solution to cut, but no bound

    def near_enough(self, value: float, cutoff: float) -> float:
        gap = cutoff - value if cutoff < inf else 0.0
        return max(self.tolerance * abs(value), self.gap_share * gap)


@dataclass(frozen=True)
class Cutting:
    """Cuts have tailed off once `window` rounds have closed less than `least_gain` of the gap."""

    rounds: float = inf
    window: int = 3
    least_gain: float = 0.004

    def has_tailed_off(self, bounds: Sequence[float], cutoff: float) -> bool:
        gap = cutoff - bounds[-1] if cutoff < inf else 0.01 * abs(bounds[-1])
        stalls = len(bounds) > self.window and (
            bounds[-1] - bounds[-1 - self.window] < self.least_gain * gap
        )
        return stalls or len(bounds) > self.rounds


class Bounded(NamedTuple):
    bound: float
    solution: LpSolution | None  # None if the work ended early, at the cutoff or the time limit


TO_THE_END = Generation()


def generate_columns(
    relaxation: Relaxation, watch: Watch, parameters: Generation = TO_THE_END
) -> Bounded:
    """Any duals give a bound, once they are priced exactly. So it may be stopped at any time."""
    master, bound, last, values = relaxation.master, -inf, None, list[float]()
    last_stage = relaxation.stages - 1 if parameters.last_stage is None else parameters.last_stage
    for turn in count(1):
        if (seconds := watch.seconds_left()) <= 0 or not (solution := master.solve(seconds)):
            break
        is_boxed_in = master.move_boxes()
        is_stuck, last = _is_stuck(last, solution, parameters.least_progress), solution
        enough, value = watch.cutoff(), relaxation.cost_of(solution.objective)
        values = [] if is_boxed_in else [*values[-parameters.window :], value]
        if len(values) > parameters.window and value < enough < inf:
            is_stuck |= abs(values[0] - value) < parameters.least_gain * (enough - value)
        if not is_boxed_in and (near := parameters.near_enough(value, enough)):
            enough = min(enough, value - near)
        is_due = parameters.exact_every and turn % parameters.exact_every == 0
        for stage in range(last_stage if is_due else 0, last_stage + 1):
            pricing = relaxation.price(solution.duals, stage)
            if pricing.proved and pricing.bound > bound:
                watch.report(bound := pricing.bound)
            can_go_on = is_boxed_in or (pricing.columns is not None and not is_stuck)
            if pricing.proved or (can_go_on and pricing.bound < enough):
                break
        if bound >= watch.cutoff():
            break
        if bound >= enough or not can_go_on:
            return Bounded(bound, solution)
        if pricing.columns is not None:
            relaxation.add_columns(pricing.columns)
    return Bounded(bound, None)


def _is_stuck(last: LpSolution | None, solution: LpSolution, least_progress: float) -> bool:
    """The same duals again mean that the new columns were within the LP's tolerance."""
    if not last:
        return False
    is_slow = abs(last.objective - solution.objective) < least_progress * last.objective
    return is_slow or np.array_equal(last.duals, solution.duals)


def price_and_cut(
    relaxation: Relaxation,
    separate: Callable[[LpSolution], int],
    watch: Watch,
    cutting: Cutting,
    generation: Generation = TO_THE_END,
) -> Bounded:
    """`separate` adds cuts that a solution breaks, and says how many."""
    values, highest = [], -inf
    while True:
        bound, solution = generate_columns(relaxation, watch, generation)
        highest = max(highest, bound)
        if not solution:
            return Bounded(highest, None)
        values.append(relaxation.cost_of(solution.objective))
        if cutting.has_tailed_off(values, watch.cutoff()) or not separate(solution):
            return Bounded(highest, solution)
