"""Boards for problems with two objectives, and the sweep that proves a frontier."""

import dataclasses
from collections.abc import Iterable
from math import inf
from typing import Any

from ..instances.base import Instance
from ..instances.exchange import Exchange
from ..models.task import Task
from .board import Board
from .problems import problem_of

DISTINCT = 1e-6  # the relative difference from which two values count as different


def reweighted(instance: Any, weights: Iterable[float]) -> Instance:
    named = dict(zip(instance.weights.values(), map(float, weights), strict=True))
    return dataclasses.replace(instance, settings={**instance.settings.to_dict(), **named})


def objectives_of(instance: Instance, plan: Any) -> tuple[float, float] | None:
    """None if the plan is not valid."""
    check = problem_of(instance).module("instances").check(instance, plan)
    first, second = check.objectives.values()
    return (first, second) if check.valid else None


class Archive(Board):
    """Keeps every plan that no other beats in both objectives."""

    def __init__(self, instance: Instance, seconds: float) -> None:
        super().__init__(instance, seconds)
        self._plans: dict[tuple[float, float], Any] = {}

    def offer_plan(self, plan: Any, source: str) -> None:
        def as_good(one: tuple[float, float], other: tuple[float, float]) -> bool:
            return all(a <= b * (1 + 1e-9) for a, b in zip(one, other, strict=True))

        new = objectives_of(self._instance, plan)
        with self.frozen():
            if new and not any(as_good(known, new) for known in self._plans):
                kept = {known: p for known, p in self._plans.items() if not as_good(new, known)}
                self._plans = {**kept, new: plan}

    def points(self) -> list[tuple[tuple[float, float], Any]]:
        """By rising first objective."""
        return sorted(self._plans.items(), key=lambda point: point[0])


class Step(Board):
    """One single-objective solve within a frontier. All that it finds goes to the whole."""

    def __init__(self, instance: Instance, whole: Exchange, cap: float = inf) -> None:
        super().__init__(instance, inf)
        self._whole, self._cap = whole, cap

    def offer_plan(self, plan: Any, source: str) -> None:
        self._whole.offer_plan(plan, source)
        if (found := objectives_of(self._instance, plan)) and found[1] <= self._cap:
            super().offer_plan(plan, source)

    def seconds_left(self) -> float:
        return 0.0 if self.stop_reason else self._whole.seconds_left()


def sweep(instance: Instance, exchange: Exchange, task: Task) -> bool:
    """The ε-constraint method. Returns whether it has proved the whole frontier.

    The first objective is minimised under a cap on the second, which is then set just below what
    that plan has, until no plan is left. Every non-dominated point is the optimum of some step.
    """
    first_only, cap = reweighted(instance, (1, 0)), inf
    while cap >= 0:
        step = Step(first_only, exchange, cap)
        problem_of(instance).module("models", "proof").prove(
            first_only, step, task._replace(cap=cap)
        )
        best = step.best()
        if step.stop_reason != "optimal" or not best:
            return step.stop_reason == "infeasible"
        cap = (objectives_of(instance, best.plan) or (0, 0))[1] * (1 - DISTINCT) - 1e-9
    return True
