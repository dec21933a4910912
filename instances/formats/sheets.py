"""Instances and plans as the sheets of a workbook or a folder."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..base import Instance, Plan
from ..clock import clock
from ..tables import Holds, Row, allowed, as_written, columns_of, holds, required_columns
from .grid import Sheet

GUIDE, SUMMARY = "guide", "summary"
HEADER = ("format", "problem", "name")  # they stand among the settings
PAIR = ("name", "value")

_SHARED_MEANINGS = {
    "id": "Its name, which no other row has.",
    "x": "Position east, with y. Distances are then straight lines.",
    "y": "Position north, with x.",
    "lat": "Latitude, with lon, in place of x and y. Distances are then in km.",
    "lon": "Longitude, with lat.",
    "distance_rounding": "Whether distances from coordinates are rounded to whole numbers.",
    "distances.from": "Where the distance starts. A pair given one way holds both ways.",
    "distances.to": "Where it ends.",
    "distances.distance": "It overrides the coordinates. A matrix may stand in place of the list.",
}


def instance_sheets(instance: Instance, explained: bool) -> dict[str, Sheet]:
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
        if table == "settings":
            (values,) = _with_clock_times(kind, [document[table]])
            rows = [{"name": key, "value": document[key]} for key in HEADER]
            rows += [{"name": c, "value": values.get(c), "meaning": hints[c]} for c in hints]
            sheets[table] = Sheet((*PAIR, "meaning") if explained else PAIR, rows)
        else:
            listed = _with_clock_times(kind, document.get(table, ()))
            sheets[table] = Sheet(list(hints), listed, hints, _ids(kind))
    return sheets | ({GUIDE: Sheet(list(guide[0]), guide)} if explained else {})


def _guide(instance: Instance) -> Iterator[dict[str, str]]:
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


def result_tables(kind: type[Plan]) -> tuple[str, ...]:
    """Every table that a result or a frontier can have."""
    return (SUMMARY, "costs", "history", "points", *kind.row_kinds(), *kind.derived_tables)


def plan_sheets(document: Mapping[str, Any], kind: type[Plan]) -> dict[str, Sheet]:
    """A plan, result or frontier file: a summary, and then its tables."""
    summary = {k: v for k, v in document.items() if k not in ("plan", "history", "points")}
    tables = dict(document.get("plan") or {})
    if costs := document.get("costs"):
        parts = {**costs, "total": document["objective"]}
        tables = {"costs": [{"part": k, "cost": v} for k, v in parts.items()], **tables}
    for number, point in enumerate(document.get("points", ()), 1):
        for table, rows in {"points": [point["objectives"]], **point["plan"]}.items():
            tables.setdefault(table, []).extend({"point": number, **row} for row in rows)
    if "history" in document:
        tables["history"] = document["history"]
    sheets = {SUMMARY: Sheet(PAIR, [dict(zip(PAIR, p, strict=True)) for p in _flat(summary)])}
    for table in dict.fromkeys([*tables, *kind.row_kinds()]):
        rows, decided = tables.get(table, []), kind.row_kinds().get(table)
        columns = [
            *(name for row in rows for name in row),
            *(columns_of(decided) if decided else ()),
        ]
        sheets[table] = Sheet(
            list(dict.fromkeys(columns)), rows, ids=_ids(decided) if decided else ()
        )
    return sheets


def _flat(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping | list):
        for key, part in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from _flat(part, f"{name}.{key}".lstrip("."))
    else:
        yield name, as_written(value)
