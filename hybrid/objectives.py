"""Boards for problems with two objectives, and the sweep that proves a frontier."""

from math import inf
from typing import Any

from planbound.hybrid.board import Board
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import OPTIMAL_GAP
from planbound.hybrid.working_units import prove
from planbound.instances.base import Instance
from planbound.instances.exchange import Exchange
from planbound.models.task import Task

DISTINCT = 1e-6  # the relative difference from which two values count as different


def objectives_of(instance: Instance, plan: Any) -> tuple[float, float] | None:
    """None if the plan is not valid."""
    check = problem_of(instance).instances.check(instance, plan)
    first, second = check.objectives.values()
    return (first, second) if check.valid else None


class Archive(Board):
    """Keeps every plan that no other beats in both objectives."""

    def __init__(self, instance: Instance, seconds: float) -> None:
        super().__init__(instance, seconds)
        self._plans: dict[tuple[float, float], Any] = {}

    def offer_plan(self, plan: Any, source: str) -> float:
        """It has no single cost to return."""

        def as_good(one: tuple[float, float], other: tuple[float, float]) -> bool:
            return all(a <= b * (1 + 1e-9) for a, b in zip(one, other, strict=True))

        new = objectives_of(self._instance, plan)
        with self.frozen():
            if new and not any(as_good(known, new) for known in self._plans):
                kept = {known: p for known, p in self._plans.items() if not as_good(new, known)}
                self._plans = {**kept, new: plan}
        return inf

    def points(self) -> list[tuple[tuple[float, float], Any]]:
        """By rising first objective."""
        return sorted(self._plans.items(), key=lambda point: point[0])


class Step(Board):
    """One solve with fixed weights, within a larger one. It passes on all plans that it finds."""

    closed = 1e-9  # a goal's value is a small difference, which magnifies a step's gap

    def __init__(
        self, instance: Instance, whole: Exchange, cap: float = inf, seconds: float = inf
    ) -> None:
        super().__init__(instance, seconds)
        self._whole, self._cap = whole, cap
        self.passes_on = True

    def offer_plan(self, plan: Any, source: str) -> float:
        if self.passes_on:
            self._whole.offer_plan(plan, source)
        check = self._check(self._instance, plan)
        within_cap = list(check.objectives.values())[1] <= self._cap
        return self.offer_checked(plan, check, source) if within_cap else inf

    def note(self, text: str) -> None:
        self._whole.note(text)

    def _note_no_plan(self, text: str) -> None:
        """Under a cap that is how a sweep ends, and no news."""
        self.notes.append(text)

    def cores(self) -> int:
        return self._whole.cores()

    def seconds_left(self) -> float:
        return min(super().seconds_left(), self._whole.seconds_left())

    @property
    def point(self) -> tuple[float, float]:
        """The objectives of the best plan."""
        first, second = self.check.objectives.values()
        return first, second


def sweep(instance: Instance, exchange: Exchange, task: Task) -> bool:
    """The ε-constraint method. Returns whether it has proved the whole frontier.

    The first objective is minimised under a cap on the second, which is then set just below what
    that plan has, until no plan is left. Every non-dominated point is the optimum of some step.
    """
    first_only, cap = instance.reweighted((1, 0)), inf
    while cap >= 0:
        step = Step(first_only, exchange, cap)
        prove(first_only, step, task._replace(cap=cap))
        gap = step.progress().gap
        if gap is None or gap > OPTIMAL_GAP:
            return step.stop_reason == "infeasible"
        cap = step.point[1] * (1 - DISTINCT) or -1.0
    return True
