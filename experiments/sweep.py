"""`sweep`: plan and bound for each of several values, and which differences are proved."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from planbound.experiments.bench import SECONDS
from planbound.experiments.campaign import Campaign, Status
from planbound.experiments.charts import Chart, Panel
from planbound.experiments.runs import Case, Record, Run
from planbound.experiments.tables import Table
from planbound.experiments.variation import Variation, Vary, variation
from planbound.hybrid.checking import check, checked
from planbound.hybrid.options import Options
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import COUNTING_BOUND, OPTIMAL_GAP, is_above, relative_gap
from planbound.instances.base import Check, Instance, Plan, amount
from planbound.instances.files import FilePath, Source


class Point(NamedTuple):
    value: Any
    status: str
    objective: float | None
    lower_bound: float | None
    plan: Plan | None
    given: Check | None  # of the given plan

    @property
    def optimum(self) -> tuple[float, float]:
        """Between which it lies. No cost is negative."""
        lowest = inf if self.status == "infeasible" else self.lower_bound or 0.0
        return lowest, inf if self.objective is None else self.objective


@dataclass(frozen=True)
class Sweep:
    """`tables` are also in the folder, with the chart and each value's plan."""

    points: list[Point] = field(repr=False)
    tables: list[Table]
    folder: Path

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables))


def sweep(
    instance: Instance,
    vary: Vary,
    *,
    plan: Plan | Source | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    out: FilePath = "sweep-results",
    workers: int | None = None,
    scheduler: str | Executor | None = None,
    retry: bool = False,
    progress: Callable[[Status], object] | None = None,
) -> Sweep:
    """Solve an instance for each of several values. The same call resumes where it ended.

    Args:
        vary: "NAME=V1,V2", or {NAME: values}. NAME is a setting; TABLE.COLUMN, for factors on that
            column; or TABLE.COLUMN[ID], for one cell.
        plan: it is checked at each value.
        time_limit, iterations, seed, threads: for each value, as in `solve`; 10 s by default.
        out, workers, scheduler, retry, progress: as in `bench`.
    """
    problem, varied = problem_of(instance), variation(instance, vary)
    given = None if plan is None else checked(instance, plan).plan
    seconds = SECONDS if time_limit is None and iterations is None else time_limit
    limits: dict[str, Any] = {"time_limit": seconds, "iterations": iterations, "threads": threads}
    Options("hybrid", None, "strong", gap=0.0, seed=seed, **limits).validate(problem)
    runs = [
        Run(Case(_label(varied, v), problem.name, given=own), "hybrid", "hybrid", seed, limits)
        for v, own in zip(varied.values, varied.instances, strict=True)
    ]
    campaign = Campaign(folder := Path(out), workers, scheduler, retry, progress)
    records = campaign.records(runs)
    found = (
        problem.instances.Plan.from_dict(campaign.whole(record))
        for record in records
        if record["objective"] is not None
    )
    plans = [*found, *filter(None, [given])]
    cases = zip(varied.values, varied.instances, records, strict=True)
    points = [_point(*case, plans, given) for case in cases]
    tables = [_values(varied, points, records), *_differences(varied, points)]
    for number, point in enumerate(points, 1):
        (folder / f"plan-{number}.json").unlink(missing_ok=True)
        if point.plan:
            point.plan.write(folder / f"plan-{number}.json")
    for table in tables:
        table.write(folder)
    _chart(varied, points).write(folder)
    return Sweep(points, tables, folder)


def _point(
    value: Any, instance: Instance, record: Record, plans: list[Plan], given: Plan | None
) -> Point:
    """The plan of any value may be the best for this one."""
    verdicts = [(check(instance, plan), plan) for plan in plans]
    valid = [(verdict.objective, plan) for verdict, plan in verdicts if verdict.valid]
    status, bound = record["status"], record["lower_bound"]
    cost, best = min(valid, key=lambda found: found[0]) if valid else (None, None)
    if cost is not None:
        if status == "infeasible" or (bound is not None and is_above(bound, cost, 0.0)):
            record["notes"].append("fault: the bound is above a checked plan, and was dropped")
            bound = None
        gap = relative_gap(cost, bound)
        status = "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"
    best = best and best.in_format(instance.format)
    return Point(value, status, cost, bound, best, verdicts[-1][0] if given else None)


def _heading(varied: Variation) -> str:
    return f"factor on {varied.name}" if varied.is_factor else varied.name


def _text(value: Any) -> str:
    return "off" if value is None else str(value)


def _label(varied: Variation, value: Any) -> str:
    return f"{_heading(varied)} {_text(value)}"


def _values(varied: Variation, points: list[Point], records: list[Record]) -> Table:
    rows = []
    for point, record in zip(points, records, strict=True):
        gap = relative_gap(point.objective, point.lower_bound)
        row: dict[str, Any] = {_heading(varied): _text(point.value), "status": point.status}
        row |= {"plan": point.objective, "lower bound": point.lower_bound}
        row["gap %"] = None if gap is None else 100 * gap
        if given := point.given:
            row["given plan"] = "holds" if given.valid else "breaks"
            row["its cost"] = given.objective if given.valid else None
            row["first broken rule"] = next(iter(given.violations), None)
        notes = [n for n in record["notes"] if not point.plan or n.startswith("fault")]
        if point.status == "feasible" and record.get("bound_source") == COUNTING_BOUND:
            notes.append("only the counting bound; try a longer time limit")
        rows.append(row | {"notes": "; ".join(notes)})
    return Table("sweep", "Plan and bound for each value", rows)


def _differences(varied: Variation, points: list[Point]) -> Iterator[Table]:
    rows = []
    for before, after in pairwise(points):
        step = {"from": _text(before.value), "to": _text(after.value)}
        is_proved, words = difference(before.optimum, after.optimum)
        rows.append(step | {"proved": "yes" if is_proved else "no", "the change": words})
    if rows:
        note = "These hold for the optima, whichever plans were found."
        yield Table("differences", f"Changing {_heading(varied)}", rows, note)


def difference(before: tuple[float, float], after: tuple[float, float]) -> tuple[bool, str]:
    """Each optimum lies between two numbers. Whether its direction is proved, and the words."""
    if before[0] == inf and after[0] == inf:
        return True, "still leaves no plan"
    if after[0] == inf and before[1] < inf:
        return True, "leaves no plan"
    if before[0] == inf and after[1] < inf:
        return True, "makes a plan possible"
    if inf in (before[1], after[1]):
        return False, "is not known, for want of a plan"
    least, most = after[0] - before[1], after[1] - before[0]
    noise = 2 * OPTIMAL_GAP * max(before[1], after[1])
    if max(-least, most) <= noise:
        return True, "makes no difference"
    if least > 0 or most < 0:
        verb, (low, high) = "saves" if most < 0 else "costs", sorted((abs(least), abs(most)))
        span = amount(high) if high - low <= noise else f"between {amount(low)} and {amount(high)}"
        return True, f"{verb} {span}"
    return False, f"may save up to {amount(-least)}, or cost up to {amount(most)}"


def _chart(varied: Variation, points: list[Point]) -> Chart:
    are_numbers = all(type(point.value) in (int, float) for point in points)
    at = {p.value if are_numbers else _text(p.value): p for p in points}
    at = dict(sorted(at.items())) if are_numbers else at
    lines = {
        "plan": {x: point.objective for x, point in at.items()},
        "lower bound": {x: point.lower_bound for x, point in at.items()},
    }
    if points[0].given:
        lines["given plan"] = {
            x: p.given.objective if p.given and p.given.valid else None for x, p in at.items()
        }
    return Chart("sweep", [Panel(_heading(varied), "cost", lines)], columns=1)
