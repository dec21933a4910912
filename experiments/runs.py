"""One run of a benchmark: what it is, how a worker does it, and its record."""

import hashlib
import inspect
import json
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from importlib.metadata import version
from typing import Any

from planbound.hybrid.board import Board
from planbound.hybrid.compilation import compile_kernels, load_kernels
from planbound.hybrid.inputs import generate
from planbound.hybrid.options import Method, name_of
from planbound.hybrid.problems import PROBLEMS
from planbound.hybrid.solve import solve
from planbound.instances.base import Instance
from planbound.instances.goals import WEIGHTED, Goal

Record = dict[str, Any]  # a result file, with what its run was


@dataclass(frozen=True)
class Case:
    """An instance, or the preset and seed from which a worker draws it."""

    name: str
    problem: str
    preset: str = ""
    seed: int = 0
    given: Instance | None = field(default=None, compare=False)

    @classmethod
    def drawn(cls, problem: str, preset: str, seed: int = 1) -> "Case":
        return cls(f"{preset}-seed{seed}", problem, preset, seed)

    @cached_property
    def identity(self) -> str:
        return _digest(
            self.given.to_dict() if self.given else [self.problem, self.preset, self.seed]
        )

    @property
    def instance(self) -> Instance:
        return self.given or _generated(self.problem, self.preset, self.seed)


_generated = lru_cache(maxsize=1)(generate)


@dataclass(frozen=True, eq=False)
class Run:
    case: Case
    label: str  # the method's name in the tables
    method: Method
    seed: int
    options: Mapping[str, Any]  # of solve
    goal_from: "Run | None" = None  # whose ideal point it measures from

    @cached_property
    def key(self) -> str:
        """It changes with all that could change the outcome, so nothing stale is resumed."""
        method = self.method if isinstance(self.method, str) else _source_of(self.method)
        earlier = self.goal_from and self.goal_from.key
        parts = self.case.name, self.case.identity, self.label, method, self.seed, self.options
        return _digest([*parts, earlier, version("planbound")])

    def record(self, **outcome: Any) -> Record:
        objective = self.options.get("objective", WEIGHTED)
        about = {"instance": self.case.name, "method": self.label, "seed": self.seed}
        empty = dict.fromkeys(("objective", "lower_bound", "gap", "vehicles", "runtime", "plan"))
        return empty | outcome | about | {"objective_name": objective, "key": self.key}

    def crashed(self, cause: BaseException | str) -> Record:
        words = cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}"
        return self.record(status="crashed", notes=[" ".join(words.split())[:300]])


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def _source_of(function: Any) -> str:
    if isinstance(function, partial):
        return f"{_source_of(function.func)} {function.args} {function.keywords}"
    try:
        return inspect.getsource(function)
    except (OSError, TypeError):
        code = getattr(function, "__code__", None)
        constants = [c for c in code.co_consts if not inspect.iscode(c)] if code else ()
        return f"{name_of(function)} {code and (code.co_code, code.co_names)} {constants}"


def perform(run: Run, goal: Goal | None) -> Record:
    """In a worker. Kernels are loaded first, so that its first run is timed like the others."""
    started = time.monotonic()
    try:
        instance, problem = run.case.instance, PROBLEMS[run.case.problem]
        if isinstance(run.method, str) and run.method != "exact":
            compile_kernels(problem, Board(instance, 1))
            load_kernels(problem, Board(instance, 1), problem.heuristics)
        options = {**run.options, **({"objective": goal} if goal else {})}
        result = solve(instance, method=run.method, seed=run.seed, **options)
        count = problem.instances.vehicles_used
        vehicles = count(instance, result.plan) if result.plan else None
        return run.record(**result.to_dict(), vehicles=vehicles, wall=time.monotonic() - started)
    except (Exception, SystemExit) as error:
        return run.crashed(error)
