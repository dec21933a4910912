"""What the instances, plans and checks of all problems have in common."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import fsum
from typing import Any

from planbound.instances.contents import InstanceTables, PlanTables
from planbound.instances.errors import said_once
from planbound.instances.files import FilePath
from planbound.instances.formats.frames import as_frames
from planbound.instances.formats.writing import write_instance, write_plan
from planbound.instances.goals import Goal


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(InstanceTables):
    """The data of one problem."""

    def write(self, path: FilePath) -> None:
        """Save as .json, as .xlsx or, with no suffix, as a folder of CSV files."""
        write_instance(self, path)


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(PlanTables):
    """The decisions for one instance."""

    def write(self, path: FilePath) -> None:
        """Save as .json, as .xlsx or, with no suffix, as a folder of CSV files."""
        write_plan(self.document(), type(self), path)

    def tables(self, frame: Callable[[Any], Any] | None = None) -> dict[str, Any]:
        """The decisions by table, as lists of dicts or as `frame` makes them of their columns."""
        return as_frames(self.to_dict()["plan"], type(self), frame)


@dataclass(frozen=True)
class Check:
    """A plan's cost by part, and every rule that it breaks in words."""

    costs: dict[str, float]
    violations: list[str]
    objectives: dict[str, float] = field(default_factory=dict)  # unweighted, where there are two
    figures: dict[str, float] = field(default_factory=dict)  # what else its paper reports
    notes: list[str] = field(default_factory=list, compare=False)  # about the plan's file

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return fsum(self.costs.values())

    def under(self, goal: Goal | None) -> "Check":
        """Priced by a goal, if there is one."""
        if not goal:
            return self
        return replace(self, costs={goal.name: float(goal.value(*self.objectives.values()))})

    def to_dict(self) -> dict[str, Any]:
        names = ["valid", "objective", "costs", "violations"]
        names += [name for name in ("objectives", "figures", "notes") if getattr(self, name)]
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        verdict = "valid" if self.valid else "NOT VALID"
        lines = [f"{'plan':<16}{verdict}", *cost_lines(self.costs, self.objectives)]
        lines += figure_lines(self.figures)
        return "\n".join(
            lines + [f"broken: {violation}" for violation in said_once(self.violations)]
        )


def amount(value: float) -> str:
    """Two decimals; below 1 six, and below 0.001 six digits."""
    if 0 < abs(value) < 1:
        return f"{value:.6f}" if abs(value) >= 1e-3 else f"{value:.6g}"
    return f"{value:,.2f}"


def brief(value: float) -> str:
    """For a table: two decimals, or three digits of what those would hide."""
    return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value:,.2f}"


def cost_lines(costs: Mapping[str, float], objectives: Mapping[str, float]) -> list[str]:
    """The total cost and its parts, a line each."""
    if objectives and costs.keys() != objectives.keys():  # priced by a goal
        lines = [f"{name:<16}{amount(value)}" for name, value in costs.items()]
        return lines + [
            f"  {name.replace('_', ' '):<14}{amount(v)}" for name, v in objectives.items()
        ]
    total, small = amount(fsum(costs.values())), fsum(costs.values()) < 1
    lines = [f"{'cost':<16}{total}"]
    for part, cost in costs.items():
        unweighted = f" (unweighted: {amount(objectives[part])})" if part in objectives else ""
        text = amount(cost) if small else f"{cost:,.2f}"
        lines.append(f"  {part.replace('_', ' '):<14}{text:>{len(total)}}{unweighted}")
    return lines


def figure_lines(figures: Mapping[str, float]) -> list[str]:
    shown = {
        name.replace("_", " "): f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"
        for name, value in figures.items()
        if name != "total"
    }
    return ["figures"] * bool(shown) + [f"  {name:<18}{text:>9}" for name, text in shown.items()]
