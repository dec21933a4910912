"""What a solve returns, and what it reports on the way."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planbound.hybrid.checking import plan_tables
from planbound.hybrid.problems import problem_of
from planbound.instances.base import Instance, Plan, amount, cost_lines, figure_lines
from planbound.instances.files import FilePath
from planbound.instances.formats.frames import as_frames
from planbound.instances.formats.writing import write_plan
from planbound.instances.goals import Goal

COUNTING_BOUND = "counting bound"  # as a `bound_source`
OPTIMAL_GAP = 1e-6
GOAL_NOISE = 1e-9  # a goal's value is a difference of ratios near 1


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """(objective - bound) / bound, as Moin, Salhi and Aziz define it."""
    if objective is None or bound is None:
        return None
    if objective - bound <= 1e-9 * objective:
        return 0.0
    return (objective - bound) / bound if bound > 0 else None


def is_above(bound: float, cost: float, noise: float = 0.0) -> bool:
    """By more than rounding explains, which for a checked plan's cost makes the bound a fault."""
    return bound > cost * (1 + OPTIMAL_GAP) + noise


class Progress(NamedTuple):
    """The state of a solve at `time` seconds."""

    time: float
    objective: float | None
    lower_bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan, a proven lower bound, and how they were obtained."""

    status: str
    objective: float | None
    lower_bound: float | None
    costs: dict[str, float]
    objectives: dict[str, float]
    stop_reason: str
    runtime: float
    method: str
    heuristic: str | None
    formulation: str | None
    seed: int
    limits: dict[str, float | None]
    plan_source: str | None
    bound_source: str | None
    start_objective: float | None
    notes: list[str]
    versions: dict[str, str] = field(repr=False)
    history: list[Progress] = field(repr=False)
    plan: Plan | None
    figures: dict[str, float] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    goal: Goal | None = None
    changes: list[str] | None = None  # of a replan, against the earlier plan
    kept: str | None = None  # what it has held, in words
    instance: Instance = field(repr=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The content of the result file, which is also a plan file."""
        names = (
            "status objective lower_bound gap costs objectives stop_reason runtime method "
            "heuristic formulation seed limits plan_source bound_source start_objective notes "
            "versions"
        )
        return {
            "format": self.instance.format,
            "problem": self.instance.problem,
            "name": self.instance.name,
            **{name: getattr(self, name) for name in names.split()},
            **{
                name: getattr(self, name)
                for name in ("figures", "parameters", "kept")
                if getattr(self, name)
            },
            **({"goal": self.goal.to_dict()} if self.goal else {}),
            **({} if self.changes is None else {"changes": self.changes}),
            "plan": None if self.plan is None else plan_tables(self.instance, self.plan),
            "history": [point._asdict() for point in self.history],
        }

    def tables(self, frame: Callable[[Any], Any] | None = None) -> dict[str, Any]:
        """The plan's tables, as lists of dicts or as `frame` makes them of their columns."""
        if self.plan is None:
            return {}
        return as_frames(plan_tables(self.instance, self.plan), type(self.plan), frame)

    def write(self, path: FilePath) -> None:
        """Save as .json, .xlsx or .sol or, with no suffix, as a folder of CSV files."""
        kind = problem_of(self.instance).instances.Plan
        write_plan(self.to_dict(), kind, path, self.instance)

    def __str__(self) -> str:
        lines = [f"{'status':<16}{self.status}"]
        if self.plan is not None:
            lines += cost_lines(self.costs, self.objectives) + figure_lines(self.figures)
        if self.goal:
            lines.append(f"{'ideal point':<16}" + " and ".join(map(amount, self.goal.ideal)))
        if self.lower_bound is not None:
            lines.append(f"{'lower bound':<16}{amount(self.lower_bound)} ({self.bound_source})")
        if self.gap is not None:
            lines.append(f"{'gap':<16}{self.gap:.2%}")
        if self.start_objective is not None:
            gap = relative_gap(self.start_objective, self.lower_bound)
            suffix = "" if gap is None else f" (gap {gap:.2%})"
            lines.append(f"{'start plan':<16}{amount(self.start_objective)}{suffix}")
        if self.kept:
            lines.append(f"{'kept':<16}{self.kept}")
        reason = self.stop_reason.replace("_", " ")
        lines.append(f"{'stopped':<16}{reason}, after {self.runtime:.1f} s of {self.method}")
        return "\n".join(lines + [f"note: {note}" for note in self.notes])
