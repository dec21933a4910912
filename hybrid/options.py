"""The options of a solve, validated."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from numbers import Integral, Real
from typing import Any

from planbound.hybrid.problems import FORMULATIONS, Problem
from planbound.instances.errors import InputError, require_choice, shown
from planbound.instances.goals import GOALS, WEIGHTED, Goal

DEFAULT_SECONDS = 60.0
LONGEST_SECONDS = 1e7
MOST_THREADS = 256

Function = Callable[..., Any]  # a user's own, from an instance to a plan
Method = str | Function


def name_of(method: Method) -> str:
    if isinstance(method, str):
        return method
    return getattr(getattr(method, "func", method), "__name__", type(method).__name__)


def supplier_of(method: Method, heuristic: Method | None) -> Method:
    """The heuristic that gives the plan."""
    return (heuristic or "search") if method == "hybrid" else method


@dataclass(frozen=True)
class Options:
    method: Method
    heuristic: Method | None
    formulation: str
    time_limit: float | None
    iterations: int | None
    gap: float
    seed: int
    threads: int
    objective: str | Goal = WEIGHTED
    parameters: dict[str, float] = field(default_factory=dict)  # of the supplier

    def validate(self, problem: Problem) -> None:
        if not callable(self.method):
            require_choice("method", self.method, problem.methods)
        require_choice("formulation", self.formulation, FORMULATIONS)
        if not isinstance(self.objective, Goal):
            require_choice("objective", self.objective, (WEIGHTED, *GOALS))
        if self.objective != WEIGHTED and not problem.instances.Instance.weights:
            raise InputError(f"objective: {problem.name} has only one, so there is none to choose")
        if self.heuristic is not None:
            if not callable(self.heuristic):
                require_choice("heuristic", self.heuristic, problem.heuristics)
            if self.method != "hybrid":
                raise InputError(
                    f"heuristic goes with the method hybrid, not {name_of(self.method)}"
                )
        if self.time_limit is not None:
            _require_number("time limit", self.time_limit, LONGEST_SECONDS, "seconds from 0 to 1e7")
        if self.iterations is not None:
            require_whole("iterations", self.iterations, 0)
        _require_number("gap", self.gap, 1e6, "a fraction from 0, such as 0.01 for 1%")
        require_whole("seed", self.seed, 0)
        require_whole("threads", self.threads, 1, MOST_THREADS)

    def needs_kernels(self, problem: Problem) -> bool:
        if self.method == "exact":
            return problem.exact_has_kernels and self.formulation == "strong" and self.seconds > 0
        return not callable(self.method)

    @property
    def supplier(self) -> Method:
        return supplier_of(self.method, self.heuristic)

    @property
    def seconds(self) -> float:
        """A run that is limited by iterations has no time limit unless it is given one."""
        if self.time_limit is not None:
            return float(self.time_limit)
        return DEFAULT_SECONDS if self.iterations is None else inf

    @property
    def repeatable(self) -> bool:
        return self.iterations is not None and self.threads == 1


def require_whole(name: str, value: object, lowest: int, highest: int = 10**18) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not lowest <= int(value) <= highest
    ):
        allowed = f"a whole number from {lowest} to {highest:g}"
        raise InputError(f"{name}: got {shown(value)}; allowed: {allowed}")


def _require_number(name: str, value: object, highest: float, allowed: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= highest:
        raise InputError(f"{name}: got {shown(value)}; allowed: {allowed}")
