"""The report: one HTML page that needs no other file."""

import base64
import io
import warnings
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.figure import Figure

from planbound.hybrid.frontier import Frontier
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import Result
from planbound.instances.backups import Content
from planbound.instances.base import amount, brief
from planbound.instances.errors import InputError, printable, shown
from planbound.instances.files import FilePath, require_writable, write_text
from planbound.report.drawing import WIDTH, Picture
from planbound.report.results import plot_frontier, plot_progress

ROWS_SHOWN = 1000
STYLE: Any = {"svg.fonttype": "none", "font.size": 9, "text.usetex": False, "text.parse_math": True}
STOPPED = {
    "time_limit": "at its time limit",
    "iterations": "after its iterations",
    "interrupted": "because it was interrupted",
    "gap": "at the gap that was asked for",
}


class Table(NamedTuple):
    name: str
    columns: dict[str, bool]  # whether each holds numbers
    rows: list[list[str]]
    left_out: int


def write_report(result: Result | Frontier, path: FilePath) -> None:
    """Save a result or a frontier as one self-contained HTML page."""
    if not isinstance(result, Result | Frontier):
        raise InputError(f"got {shown(result)}; allowed: a result of solve or frontier")
    require_writable(path, ".html", ".htm")
    content = _of_result(result) if isinstance(result, Result) else _of_frontier(result)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"amount": amount, "drawn": _drawn, "printable": printable}
    source = resources.files(__package__).joinpath("page.html").read_text("utf-8")
    page = environment.from_string(source).render(
        instance=result.instance, notes=result.notes, **content
    )
    has_plan = result.plan if isinstance(result, Result) else result.points
    write_text(page, path, ".html", ".htm", content=Content.PLAN if has_plan else Content.NO_PLAN)


def _of_result(result: Result) -> dict[str, Any]:
    problem, tables = problem_of(result.instance), result.to_dict()["plan"] or {}
    pictures = (
        problem.module("report").pictures(result.instance, result.plan) if result.plan else []
    )
    if result.plan or result.lower_bound is not None:
        pictures.append(
            Picture("Cost and bound over time", lambda ax: plot_progress(result, ax), 3)
        )
    figures = {name: _cell(value) for name, value in result.figures.items() if name != "total"}
    stopped = STOPPED.get(result.stop_reason, "with nothing left to do")
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    return {
        "result": result,
        "verdict": _verdict(result),
        "figures": figures | {f"{k}, unweighted": amount(v) for k, v in result.objectives.items()},
        "pictures": pictures,
        "tables": [_table(name, rows) for name, rows in tables.items() if rows],
        "origin": f"The method {result.method} ran for {result.runtime:.1f} s with seed "
        f"{result.seed}, and stopped {stopped}. Made with {versions}.",
    }


def _verdict(result: Result) -> str:
    if result.status == "infeasible":
        return "No plan can keep all the rules. This is proved."
    if result.objective is None:
        return "No plan was found in the time, though one may exist."
    if result.status == "optimal":
        return "This plan keeps every rule, and is optimal: no plan costs less."
    if result.gap is None or result.lower_bound is None:
        return "This plan keeps every rule. How far it is from the best is not known."
    return (
        f"This plan keeps every rule, and costs at most {result.gap:.2%} more than the best: "
        f"no plan can cost less than {amount(result.lower_bound)}."
    )


def _of_frontier(frontier: Frontier) -> dict[str, Any]:
    rows = [{"point": k, **point.objectives} for k, point in enumerate(frontier.points, 1)]
    others = (
        "No other plan is worth a look: this is proved."
        if frontier.proved
        else "Better ones may exist."
    )
    found = f"These {len(rows)} plans keep every rule, and none beats another in both objectives."
    return {
        "verdict": f"{found} {others}" if rows else "No plan was found.",
        "pictures": [Picture("The frontier", lambda ax: plot_frontier(frontier, ax), 5)]
        * bool(rows),
        "tables": [_table("points", rows)] if rows else [],
        "origin": f"The search took {frontier.runtime:.1f} s with seed {frontier.seed}.",
    }


def _drawn(picture: Picture) -> str:
    """As a data URL. The browser sets the text, so a glyph that matplotlib lacks does no harm."""
    stream = io.BytesIO()
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure((WIDTH / (1 + picture.small), picture.height), layout="constrained")
        picture.draw(ax=figure.subplots())
        figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()


def _table(name: str, rows: Sequence[Mapping[str, Any]]) -> Table:
    first = rows[:ROWS_SHOWN]
    columns = {c: not any(isinstance(row.get(c), str) for row in first) for c in rows[0]}
    whole = {c for c in columns if columns[c] and all((row.get(c) or 0) % 1 == 0 for row in first)}
    cells = [[_cell(row.get(c), c in whole) for c in columns] for row in first]
    return Table(name, columns, cells, len(rows) - len(first))


def _cell(value: Any, whole: bool = False) -> str:
    if isinstance(value, int | float):
        return f"{value:,.0f}" if whole or isinstance(value, int) else brief(value)
    return "" if value is None else printable(value)
