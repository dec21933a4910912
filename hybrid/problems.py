"""The one table of problems. Their modules are found by name, and loaded only when needed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from math import inf
from typing import Any

from planbound.instances.base import Instance
from planbound.instances.errors import InputError, require_choice, shown

FORMULATIONS = ("strong", "paper")


@dataclass(frozen=True)
class Problem:
    name: str
    algorithms: tuple[str, ...]  # the paper's; the first gives `hybrid` its first plan
    # Where a proof can use every core: for how many of these seconds the search comes first.
    head_start: Callable[[Any, float], float] = lambda instance, seconds: inf
    exact_has_kernels: bool = False  # its `strong` is solved by our own column generation
    has_limits: bool = False  # `why_infeasible` can miss a cause, which a relaxed solve then finds

    @property
    def heuristics(self) -> tuple[str, ...]:
        return ("search", *self.algorithms)

    @property
    def methods(self) -> tuple[str, ...]:
        return ("hybrid", "exact", *self.heuristics)

    def module(self, layer: str, part: str = "") -> Any:
        return import_module(f"..{layer}.{self.name}.{part}".rstrip("."), __package__)


def _before_sequences(instance: Any, seconds: float) -> float:
    """At these sizes the search soon settles, and the bound has many sequences to go through."""
    deadlines = instance.settings.soft_deadline, instance.settings.hard_deadline
    branches = len(instance.items) > 3 and deadlines != (None, None)
    return max(seconds / 5, 10) if branches and 62 < len(instance.orders) <= 250 else inf


def _before_blocks(instance: Any, seconds: float) -> float:
    return min(seconds / 10, 10)


PROBLEMS: Mapping[str, Problem] = {
    problem.name: problem
    for problem in [
        Problem("irp", ("hga1", "hga2", "mhga1", "mhga2")),
        Problem(
            "pdpsi", ("hgap", "phb"), _before_sequences, exact_has_kernels=True, has_limits=True
        ),
        Problem("multibatch", ("sga", "dga")),
        Problem("discount", ("ga", "pso"), _before_blocks, has_limits=True),
        Problem("concrete", ("ga", "sd-sit", "sd-lit", "sw-sit", "sw-lit")),
    ]
}


def problem_named(name: str) -> Problem:
    require_choice("problem", name, PROBLEMS)
    return PROBLEMS[name]


def problem_of(instance: Instance) -> Problem:
    if not isinstance(instance, Instance):
        raise InputError(f"got {shown(instance)}; allowed: an instance from read or generate")
    return PROBLEMS[instance.problem]
