"""Instances and plans as the sheets of a workbook or a folder."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from planbound.instances.clock import clock
from planbound.instances.contents import InstanceTables, PlanTables
from planbound.instances.formats.derived_cells import CHECKSUMS, checksum
from planbound.instances.formats.draft import dimension_of
from planbound.instances.formats.grid import Sheet
from planbound.instances.formats.positions import POSITION, with_positions
from planbound.instances.tables import (
    Holds,
    Row,
    allowed,
    as_written,
    columns_of,
    holds,
    required_columns,
)

GUIDE, SUMMARY, KEEP, CHANGES = "guide", "summary", "keep", "changes"
HEADER = ("format", "problem", "name", "period_labels")  # they stand among the settings
PAIR = ("name", "value")
_CHANGE = ("change", "what")

_PLAN_HINTS = {
    POSITION: "A decision: the row's place in its sequence, however the sheet is sorted. "
    "2.5 goes between 2 and 3.",
    KEEP: "Type x to have replan hold this decision. Other rows are only a place to start from.",
}
_SHARED_MEANINGS = {
    "id": "Its name, which no other row has.",
    "x": "Position east, with y. Distances are then straight lines.",
    "y": "Position north, with x.",
    "lat": "Latitude, with lon, in place of x and y. Distances are then in km.",
    "lon": "Longitude, with lat.",
    "distance_rounding": "Of distances from coordinates; dimacs cuts them off at one decimal.",
    "distances.from": "Where the distance starts. A pair given one way holds both ways.",
    "distances.to": "Where it ends.",
    "distances.distance": "It overrides the coordinates. A matrix may stand in place of the list.",
}


def instance_sheets(instance: InstanceTables, explained: bool) -> dict[str, Sheet]:
    """Every table, column and setting stands there, so that it can be filled in."""
    document, kinds = instance.document(), instance.row_kinds()
    guide = list(_guide(instance))
    sheets = {}
    for table, kind in kinds.items():
        hints = {
            row["column"]: f"{row['meaning']} Allowed: {row['allowed']}."
            for row in guide
            if row["table"] == table
        }
        units = _units(instance, table) if explained else {}
        given = [document[table]] if table == "settings" else document.get(table, ())
        listed = _with_clock_times(kind, given) if "time" in instance.fixed_units else iter(given)
        if table == "settings":
            values, rows = (
                next(listed),
                [{"name": k, "value": document[k]} for k in HEADER if k in document],
            )
            for column, hint in hints.items():
                name = f"{column} ({units[column]})" if column in units else column
                rows.append({"name": name, "value": values.get(column), "meaning": hint})
            sheets[table] = Sheet((*PAIR, "meaning") if explained else PAIR, rows)
        else:
            sheets[table] = Sheet(list(hints), listed, hints, _ids(kind), units)
    return sheets | ({GUIDE: Sheet(list(guide[0]), guide)} if explained else {})


def _units(instance: InstanceTables, table: str) -> dict[str, str]:
    kind, units = instance.row_kinds()[table], {}
    for column in columns_of(kind):
        is_clock = holds(kind, column) is Holds.TIME and "time" in instance.fixed_units
        if unit := "h:mm" if is_clock else unit_of(instance, table, column):
            units[column] = unit
    return units


def unit_of(instance: InstanceTables, table: str, column: str) -> str:
    """As far as the problem fixes it or the instance's file has named it, such as `per min`."""
    known = instance.fixed_units | (instance.reading.units if instance.reading else {})
    of, *per = dimension_of(instance.dimensions, table, column) or [""]
    below = [known[dimension] for dimension in per if dimension in known and dimension != "period"]
    if of in known:
        return "/".join([known[of], *below])
    return f"per {'/'.join(below)}" if below else ""


def _guide(instance: InstanceTables) -> Iterator[dict[str, str]]:
    meanings = _SHARED_MEANINGS | instance.meanings
    for table, kind in instance.row_kinds().items():
        for column in columns_of(kind):
            yield {
                "table": table,
                "column": column,
                "needed": "yes" if column in required_columns(kind) else "no",
                "meaning": meanings.get(f"{table}.{column}") or meanings[column],
                "allowed": allowed(kind, column),
            }


def _with_clock_times(kind: type[Row], rows: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    times = [column for column in columns_of(kind) if holds(kind, column) is Holds.TIME]
    for row in rows:
        yield row | {name: clock(row[name]) for name in times if isinstance(row.get(name), int)}


def _ids(kind: type[Row]) -> list[str]:
    return [column for column in columns_of(kind) if holds(kind, column) is Holds.TEXT]


def result_tables(kind: type[PlanTables]) -> tuple[str, ...]:
    """Every table that a result or a frontier can have."""
    return (SUMMARY, CHANGES, "costs", "history", "points", *kind.row_kinds(), *kind.derived_tables)


def positioned(tables: Mapping[str, Any], kind: type[PlanTables]) -> dict[str, Any]:
    """A plan's tables, with a position in each row whose place among the others matters."""
    keys = kind.sequences
    return {t: with_positions(rows, keys[t]) if t in keys else rows for t, rows in tables.items()}


def plan_sheets(document: Mapping[str, Any], kind: type[PlanTables]) -> dict[str, Sheet]:
    """A plan, result or frontier file. The decisions come first, so a workbook opens on them."""
    summary = {k: v for k, v in document.items() if k not in ("plan", "history", "points", CHANGES)}
    tables = positioned(document.get("plan") or {}, kind)
    if document.get("costs"):
        tables["costs"] = cost_rows(document["costs"], document["objective"])
    sheets = {table: _with_keep(_plan_sheet(table, rows, kind)) for table, rows in tables.items()}
    if checksums := " ".join(_checksums(sheets)):
        summary[CHECKSUMS] = checksums
    if CHANGES in document:
        pairs = [dict(zip(_CHANGE, c.split(": ", 1), strict=True)) for c in document[CHANGES]]
        sheets[CHANGES] = Sheet(_CHANGE, pairs, decisions=())
    tables = {}
    for number, point in enumerate(document.get("points", ()), 1):
        for table, rows in positioned(
            {"points": [point["objectives"]], **point["plan"]}, kind
        ).items():
            tables.setdefault(table, []).extend({"point": number, **row} for row in rows)
    sheets |= {table: _plan_sheet(table, rows, kind) for table, rows in tables.items()}
    pairs = [dict(zip(PAIR, pair, strict=True)) for pair in _flat(summary)]
    sheets[SUMMARY] = Sheet(PAIR, pairs, decisions=())
    if "history" in document:
        sheets["history"] = _plan_sheet("history", document["history"], kind)
    return sheets | {t: _plan_sheet(t, [], kind) for t in kind.row_kinds() if t not in sheets}


def cost_rows(costs: Mapping[str, float], total: float) -> list[dict[str, Any]]:
    return [{"part": part, "cost": cost} for part, cost in {**costs, "total": total}.items()]


def decisions_of(kind: type[PlanTables], table: str) -> list[str]:
    row = kind.row_kinds().get(table)
    return [*columns_of(row), *[POSITION] * (table in kind.sequences)] if row else []


def _plan_sheet(table: str, rows: list[dict[str, Any]], kind: type[PlanTables]) -> Sheet:
    decided, decisions = kind.row_kinds().get(table), decisions_of(kind, table)
    always = [name for name in decisions if not (decided and name in decided.rules)]
    columns = dict.fromkeys([*(name for row in rows for name in row), *always])
    ids = _ids(decided) if decided else ()
    hints = _PLAN_HINTS if decided else {}
    return Sheet(list(columns), rows, hints, ids, decisions=decisions, clocks=kind.clock_columns)


def _with_keep(sheet: Sheet) -> Sheet:
    if not sheet.decisions:
        return sheet
    return sheet._replace(columns=[*sheet.columns, KEEP], decisions=[*sheet.decisions, KEEP])


def _checksums(sheets: Mapping[str, Sheet]) -> Iterator[str]:
    for table, sheet in sheets.items():
        for column in sheet.columns:
            if column not in (sheet.decisions or ()):
                yield checksum(table, column, (row.get(column) for row in sheet.rows))


def _flat(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping | list):
        for key, part in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from _flat(part, f"{name}.{key}".lstrip("."))
    else:
        yield name, as_written(value)
