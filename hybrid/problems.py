"""The one table of problems. Their modules are found by name, and loaded only when needed."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from ..instances.base import Instance
from ..instances.errors import InputError, require_choice, shown

FORMULATIONS = ("strong", "paper")


@dataclass(frozen=True)
class Problem:
    name: str
    algorithms: tuple[str, ...]  # the paper's; the first gives `hybrid` its first plan
    separable: bool = False  # its proof falls into parts, and so can use every core

    @property
    def heuristics(self) -> tuple[str, ...]:
        return ("search", *self.algorithms)

    @property
    def methods(self) -> tuple[str, ...]:
        return ("hybrid", "exact", *self.heuristics)

    def module(self, layer: str, part: str = "") -> Any:
        return import_module(f"..{layer}.{self.name}.{part}".rstrip("."), __package__)


PROBLEMS: Mapping[str, Problem] = {
    problem.name: problem
    for problem in [
        Problem("irp", ("hga1", "hga2", "mhga1", "mhga2")),
        Problem("pdpsi", ("hgap", "phb")),
        Problem("multibatch", ("sga", "dga")),
        Problem("discount", ("ga", "pso"), separable=True),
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
