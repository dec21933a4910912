"""The report: one HTML page that needs no other file."""

import base64
import hashlib
from collections.abc import Sequence
from functools import partial
from importlib import resources
from itertools import accumulate
from typing import Any

import jinja2

from planbound.hybrid.checking import plan_tables
from planbound.hybrid.frontier import Frontier
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import COUNTING_BOUND, Result
from planbound.instances.backups import Content
from planbound.instances.base import amount
from planbound.instances.errors import InputError, printable, shown
from planbound.instances.files import FilePath, require_writable, write_text
from planbound.report.drawing import Picture
from planbound.report.listings import NO_CELLS, Listing, cell_text, listing
from planbound.report.marks import Cells, Things
from planbound.report.results import plot_frontier, plot_progress
from planbound.report.svg import inline_svg
from planbound.report.times import with_clock_times

MOST_SHEET_ROWS = 20_000  # of all sheets together
ROWS_ON_A_PAGE = 30  # a sheet with more is printed smaller
WIDEST_GAP, WIDEST_BY_COUNTING = 0.5, 0.1  # beyond which a gap says more of the bound than the plan
STOPPED = {
    "time_limit": "at its time limit",
    "iterations": "after its iterations",
    "interrupted": "because it was interrupted",
    "gap": "at the gap that was asked for",
}


def write_report(result: Result | Frontier, path: FilePath) -> None:
    """Save a result or a frontier as one self-contained HTML page."""
    if not isinstance(result, Result | Frontier):
        raise InputError(f"got {shown(result)}; allowed: a result of solve or frontier")
    require_writable(path, ".html", ".htm")
    content = _of_result(result) if isinstance(result, Result) else _of_frontier(result)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"amount": amount, "printable": printable}
    source, style, script = (
        resources.files(__package__).joinpath(f"page.{kind}").read_text("utf-8")
        for kind in ("html", "css", "js")
    )
    page = environment.from_string(source).render(
        instance=result.instance,
        notes=result.notes,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **content,
    )
    has_plan = result.plan if isinstance(result, Result) else result.points
    write_text(page, path, ".html", ".htm", content=Content.PLAN if has_plan else Content.NO_PLAN)


def _of_result(result: Result) -> dict[str, Any]:
    figures = {name: cell_text(value) for name, value in result.figures.items() if name != "total"}
    stopped = STOPPED.get(result.stop_reason, "with nothing left to do")
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    progress = Picture("Cost and bound over time", partial(plot_progress, result), 3)
    has_history = result.plan or result.lower_bound is not None
    return {
        "result": result,
        "verdict": _verdict(result),
        "has_bound": _has_real_bound(result),
        "figures": figures | {f"{k}, unweighted": amount(v) for k, v in result.objectives.items()},
        "progress": _drawn(progress, Things({}, ()), "progress") if has_history else None,
        "origin": f"The method {result.method} ran for {result.runtime:.1f} s with seed "
        f"{result.seed}, and stopped {stopped}. Made with {versions}.",
        **(_of_plan(result) if result.plan else {}),
    }


def _of_plan(result: Result) -> dict[str, Any]:
    instance, plan, problem = result.instance, result.plan, problem_of(result.instance)
    assert plan
    drawing, handing = problem.module("report"), problem.module("report.handouts")
    tables, colours = plan_tables(instance, plan), drawing.colours_of(instance, plan)
    things = Things(handing.THINGS, tables[handing.DECISIONS])

    def listed(name: str, rows: Sequence[Cells], hidden: Cells = NO_CELLS) -> Listing:
        rows = with_clock_times(instance, rows)
        return listing(instance.with_labels(name), rows, things, colours, hidden)

    pictures = enumerate(drawing.pictures(instance, plan))
    handouts = handing.handouts(instance, tables)
    rows_so_far = accumulate(len(handout.rows) for handout in handouts)
    sheets = [
        {
            "table": listed(handout.title, handout.rows, handout.about),
            "summary": printable(handout.summary),
            "things": things.tokens(handout.about),
            "is_long": len(handout.rows) > ROWS_ON_A_PAGE,
        }
        for handout, rows in zip(handouts, rows_so_far, strict=True)
        if rows - len(handout.rows) < MOST_SHEET_ROWS
    ]
    changes = [
        dict(zip(("change", "what"), c.split(": ", 1), strict=True)) for c in result.changes or ()
    ]
    actions = handing.actions(instance, tables).items()
    return {
        "actions": [listed(f"{name} ({len(rows):,})", rows) for name, rows in actions if rows],
        "changes": None
        if result.changes is None
        else listed(f"Changes ({len(changes):,})", changes),
        "pictures": [_drawn(picture, things, str(number)) for number, picture in pictures],
        "tables": [listed(name, rows) for name, rows in tables.items() if rows],
        "sheets": sheets,
        "sheets_left_out": len(handouts) - len(sheets),
        "choices": things.choices(),
    }


def _has_real_bound(result: Result) -> bool:
    widest = WIDEST_BY_COUNTING if result.bound_source == COUNTING_BOUND else WIDEST_GAP
    return result.gap is not None and result.gap <= widest


def _verdict(result: Result) -> str:
    same = " that keeps the same" * bool(result.kept)
    if result.status == "infeasible":
        return f"No plan{same} can keep all the rules. This is proved."
    if result.objective is None:
        return "No plan was found in the time, though one may exist."
    if result.status == "optimal":
        return f"This plan keeps every rule, and is optimal: no plan{same} costs less."
    if result.lower_bound is None or not _has_real_bound(result):
        remedy = "more time" if result.method == "hybrid" else "the method hybrid"
        return (
            "This plan keeps every rule. No useful lower bound was found, so how far it is from "
            f"the best is not known; {remedy} may tell."
        )
    return (
        f"This plan keeps every rule, and costs at most {result.gap:.2%} more than the best: "
        f"no plan{same} can cost less than {amount(result.lower_bound)}."
    )


def _of_frontier(frontier: Frontier) -> dict[str, Any]:
    rows = [{"point": k, **point.objectives} for k, point in enumerate(frontier.points, 1)]
    others = (
        "No other plan is worth a look: this is proved."
        if frontier.proved
        else "Better ones may exist."
    )
    found = f"These {len(rows)} plans keep every rule, and none beats another in both objectives."
    picture, things = Picture("The frontier", partial(plot_frontier, frontier), 5), Things({}, ())
    return {
        "verdict": f"{found} {others}" if rows else "No plan was found.",
        "pictures": [_drawn(picture, things, "frontier")] if rows else [],
        "tables": [listing("points", rows, things, {})] if rows else [],
        "origin": f"The search took {frontier.runtime:.1f} s with seed {frontier.seed}.",
    }


def _drawn(picture: Picture, things: Things, name: str) -> dict[str, Any]:
    return {**picture._asdict(), "svg": inline_svg(picture, things, name)}
