"""From a file in any format to a plan, with what is to be said about it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from planbound.instances.base import Instance, Plan
from planbound.instances.contents import require_header
from planbound.instances.errors import InputError
from planbound.instances.formats.book import Book
from planbound.instances.formats.derived_cells import CHECKSUMS, edited_cells
from planbound.instances.formats.draft import Draft, is_number
from planbound.instances.formats.frames import frame_grids, has_frames
from planbound.instances.formats.grid import Measured
from planbound.instances.formats.numbers import number
from planbound.instances.formats.opening import Document, Opened
from planbound.instances.formats.periods import read_periods
from planbound.instances.formats.positions import POSITION, sort_by_position
from planbound.instances.formats.sheets import SUMMARY, decisions_of
from planbound.instances.formats.solutions import sol_document, stated_cost
from planbound.instances.formats.times import read_times
from planbound.instances.formats.units import read_units
from planbound.instances.goals import Goal
from planbound.instances.tables import Holds

GOAL = ("goal.name", "goal.weights.1", "goal.weights.2", "goal.ideal.1", "goal.ideal.2")


@dataclass
class SavedPlan:
    plan: Plan
    goal: Goal | None = None
    cost: float | None = None  # as a sheet or a .sol file states it
    cost_within: float = 0.0  # by the digits that it has
    checksums: list[str] = field(default_factory=list)
    by_row_order: bool = False  # whether it has sequences, but no positions
    # By row and column, how far a time may lie from what is typed, which is rounded.
    leeway: dict[tuple[int, str], float] = field(default_factory=dict)


def saved_plan(file: Opened, instance: Instance, kind: type[Plan]) -> SavedPlan:
    content = file.content or {}
    if has_frames(tables := content.get("plan", content)):
        header = {"problem": content.get("problem")}
        file.book = Book(frame_grids({**header, **tables}, SUMMARY), file.reading)
    if file.book:
        return _from_sheets(file.book, instance, kind)
    if file.suffix == ".sol":
        saved = SavedPlan(kind.from_dict(sol_document(file.text, instance)))
        if cost := stated_cost(file.text):
            saved.cost, saved.cost_within = float(cost), 0.5 / 10 ** len(cost.partition(".")[2])
        return saved
    document = file.json()
    if isinstance(tables := document.get("plan"), Mapping):
        draft = Draft.of_json(kind.row_kinds(), tables, file.reading)
        read_times(draft, instance.dimensions, (), in_minutes=False)
        document = {**document, "plan": {**tables, **_in_instance_terms(draft, instance)}}
    return SavedPlan(kind.from_dict(document), _goal(document, instance))


def edits(
    book: Book, saved: SavedPlan, expected: Mapping[str, Any], only_beside_decisions: bool
) -> Iterator[str]:
    """`expected` are the tables that the plan's decisions give."""
    for table, rows in expected.items():
        decisions = decisions_of(type(saved.plan), table)
        try:
            grid = book.grid(table)
        except InputError:  # it is not needed, so it need not be readable
            continue
        if grid and grid.lines and rows and (decisions or not only_beside_decisions):
            yield from edited_cells(grid, table, rows, decisions, saved.checksums)


def _from_sheets(book: Book, instance: Instance, kind: type[Plan]) -> SavedPlan:
    summary = book.header(SUMMARY, ("status", "objective", CHECKSUMS, *GOAL))
    document = {"format": summary["format"], "problem": summary.get("problem", kind.problem)}
    require_header(document, [kind.problem])
    draft = book.plan_draft(kind)
    if book.grid("points"):
        raise InputError("holds a frontier; allowed: one plan, without the table points")
    unsolved = summary.get("status") in ("unknown", "infeasible")
    if not draft.tables or (unsolved and not any(draft.tables.values())):
        raise InputError(f"holds no plan; allowed: one with tables {', '.join(kind.row_kinds())}")
    read_times(draft, instance.dimensions, (), in_minutes=True)
    book.read_cells(draft, instance.dimensions)
    leeway, ordered = _leeway(draft), [table for table in kind.sequences if table in book.found]
    document["plan"] = _in_instance_terms(draft, instance)
    book.locate_reading()
    for table in ordered:
        sort_by_position(book.found[table], kind.sequences[table], book.reading)
    values = {k: number(v) if type(v) is str and k != GOAL[0] else v for k, v in summary.items()}
    if GOAL[0] in summary:
        name, *numbers = map(values.get, GOAL)
        document["goal"] = {"name": name, "weights": numbers[:2], "ideal": numbers[2:]}
    cost = values.get("objective")
    return SavedPlan(
        kind.from_dict(document),
        _goal(document, instance),
        cost if is_number(cost) else None,
        cost_within=0.005 if is_number(cost) and cost == round(values["objective"], 2) else 0.0,
        checksums=str(summary.get(CHECKSUMS, "")).split(),
        by_row_order=any(POSITION not in book.found[table].places for table in ordered),
        leeway=leeway,
    )


def _in_instance_terms(draft: Draft, instance: Instance) -> dict[str, Any]:
    read_periods(draft, instance.period_labels)
    units = instance.fixed_units | (instance.reading.units if instance.reading else {})
    read_units(draft, instance.dimensions, units)
    return draft.content()


def _leeway(draft: Draft) -> dict[tuple[int, str], float]:
    """Half of the last digit of a clock time, or of a number with the two decimals that we show."""
    leeway = {}
    for table, column in draft.columns(Holds.TIME):
        for index, value in enumerate(draft.values(table, column)):
            if isinstance(value, Measured):
                leeway[index, column] = 0.5 / 60 if value.value % 1 else 0.5
            elif is_number(value) and value == round(value, 2):
                leeway[index, column] = 0.005
    return leeway


def _goal(document: Document, instance: Instance) -> Goal | None:
    return Goal.from_dict(document["goal"]) if instance.weights and document.get("goal") else None
