"""The one table of problems. Their modules are found by name, and loaded only when needed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from math import inf
from typing import Any

from planbound.hybrid.interfaces import Formulations, Proof, Searches
from planbound.instances.base import Instance, Plan
from planbound.instances.errors import InputError, joined, require_choice, shown
from planbound.instances.interface import Changes, Instances
from planbound.instances.keeping import Replanning, Sketch
from planbound.instances.limits import Limit
from planbound.instances.scale import ScaledNetwork

FORMULATIONS = ("strong", "paper")


@dataclass(frozen=True)
class Problem:
    name: str
    algorithms: tuple[str, ...]  # the paper's
    # With several cores: the seconds after which the search gives its own to the proof. It does so
    # sooner if it stalls. None where the proof can use only one.
    head_start: Callable[[Any, float], float] | None = None
    exact_has_kernels: bool = False  # on `strong` it runs our own column generation
    shared_bounds: tuple[str, ...] = ()  # the packages in `bounds` whose kernels it runs too
    beyond_algorithms: tuple[str, ...] = ()  # the rules that the paper's algorithms cannot keep
    has_limits: bool = False  # `why_infeasible` can miss a cause, which a relaxed solve then finds

    @property
    def heuristics(self) -> tuple[str, ...]:
        return ("search", *self.algorithms)

    @property
    def methods(self) -> tuple[str, ...]:
        return ("hybrid", "exact", *self.heuristics)

    def unkept(self, method: str, instance: Instance) -> list[str]:
        """The instance's rules that a method cannot keep."""
        beyond = self.beyond_algorithms if method in self.algorithms else ()
        kept = ["the kept rows"] * bool(instance.kept and method in self.algorithms)
        return [rule for rule in instance.rules if rule in beyond] + kept

    def require_able(self, method: str, instance: Instance) -> None:
        if rules := self.unkept(method, instance):
            raise InputError(
                f"{method} is the paper's algorithm, and cannot keep {joined(rules)}, which the "
                "paper does not have; allowed for this instance: hybrid, exact or search"
            )

    def opening(self, instance: Instance) -> str | None:
        """The paper's algorithm that gives `hybrid` its first plan."""
        is_needed = not instance.draft and not self.unkept(self.algorithms[0], instance)
        return self.algorithms[0] if is_needed else None

    @property
    def with_rules(self) -> Callable[[Instance, int], Instance]:
        """From a drawn instance and its seed."""
        return self.module("instances", "drawn_rules").with_rules

    @property
    def instances(self) -> Instances:
        return self.module("instances")

    @property
    def network(self) -> type[ScaledNetwork]:
        return self.module("instances", "network").Network

    @property
    def limits(self) -> Callable[[Instance], list[Limit]]:
        """Only with `has_limits`."""
        return self.module("instances", "limits").limits

    @property
    def exact_times(self) -> Callable[..., tuple[Plan, float] | None]:
        """Only where plans hold clock times."""
        return self.module("instances", "typed_times").exact_times

    @property
    def read_kept(self) -> Callable[[Any, Sketch, Any], Replanning]:
        """From an instance, an earlier plan and the time that it is now."""
        return self.module("instances", "kept").read_kept

    @property
    def changes(self) -> Changes:
        return self.module("instances", "changes")

    @property
    def searches(self) -> Searches:
        return self.module("heuristics")

    @property
    def counting_bound(self) -> Callable[[Instance], float]:
        return self.module("bounds", "counting").counting_bound

    @property
    def proof(self) -> Proof:
        return self.module("bounds", "proof")

    @property
    def formulations(self) -> Formulations:
        return self.module("models", "formulations").FORMULATIONS

    @property
    def restricted(self) -> Callable[[Any, Any], Instance]:
        """From an instance, and the ceilings that a user's constraints put on its variables."""
        return self.module("models", "as_data").restricted

    def module(self, layer: str, part: str = "") -> Any:
        """The layers above this one give their modules a type themselves."""
        return import_module(f"planbound.{layer}.{self.name}.{part}".rstrip("."))


def _until_stalled(instance: Any, seconds: float) -> float:
    return inf


def _before_sequences(instance: Any, seconds: float) -> float:
    """At these sizes the search soon settles, and the bound has many sequences to go through."""
    deadlines = instance.settings.soft_deadline, instance.settings.hard_deadline
    branches = len(instance.items) > 3 and deadlines != (None, None)
    return max(seconds / 5, 10) if branches and 62 < len(instance.orders) <= 250 else inf


def _before_blocks(instance: Any, seconds: float) -> float:
    """The proof spends the first second or two on its imports."""
    return min(max(seconds / 10, 2), 10)


PROBLEMS: Mapping[str, Problem] = {
    problem.name: problem
    for problem in [
        Problem(
            "irp",
            ("hga1", "hga2", "mhga1", "mhga2"),
            _until_stalled,
            exact_has_kernels=True,
            beyond_algorithms=("max_stock", "max_trip_distance"),
            has_limits=True,
        ),
        Problem(
            "pdpsi",
            ("hgap", "phb"),
            _before_sequences,
            exact_has_kernels=True,
            shared_bounds=("routing",),
            beyond_algorithms=(
                "earliest",
                "latest",
                "service_time",
                "return_by",
                "max_route_time",
                "vehicles",
            ),
            has_limits=True,
        ),
        Problem("multibatch", ("sga", "dga"), exact_has_kernels=True),
        Problem("discount", ("ga", "pso"), _before_blocks, has_limits=True),
        Problem(
            "concrete",
            ("ga", "sd-sit", "sd-lit", "sw-sit", "sw-lit"),
            beyond_algorithms=("after", "shift_start"),
        ),
    ]
}


def problem_named(name: str) -> Problem:
    require_choice("problem", name, PROBLEMS)
    return PROBLEMS[name]


def problem_of(instance: Instance) -> Problem:
    if not isinstance(instance, Instance):
        raise InputError(f"got {shown(instance)}; allowed: an instance from read or generate")
    return PROBLEMS[instance.problem]
