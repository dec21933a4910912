"""Data frames as tables, and tables as data frames. Neither pandas nor polars is imported."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from planbound.instances.contents import PlanTables
from planbound.instances.errors import InputError, printable, shown
from planbound.instances.formats.grid import Grid, filled_lines
from planbound.instances.formats.sheets import HEADER, decisions_of, positioned
from planbound.instances.tables import Row

Table = Sequence[Mapping[str, Any]]


def has_frames(content: Any) -> bool:
    return isinstance(content, Mapping) and any(map(_is_frame, content.values()))


def frame_grids(content: Mapping[str, Any], pairs: str) -> list[Grid]:
    """As a workbook's sheets would be. The format, problem and name join the table `pairs`."""
    header = [(name, content[name]) for name in HEADER if content.get(name) is not None]
    tables: dict[str, Any] = {pairs: {}} | {
        name: content[name] for name in content if name not in HEADER
    }
    grids = []
    for name, table in tables.items():
        if table is None or (isinstance(table, str) and name != pairs):
            continue
        rows = _rows(str(name), table)
        if name == pairs and len(rows) == 2 and len(rows[0]) > 2:  # names across, values below
            rows = [["name", "value"], *zip(*rows, strict=True)]
        lines = filled_lines(
            ([_cell(c) for c in row] for row in rows + header * (name == pairs)), 0
        )
        grids.append(Grid(str(name), f"frame {printable(str(name))}", lines, lettered=False))
    return grids


def as_frames(
    tables: Mapping[str, Table], kind: type[PlanTables], frame: Callable[[Any], Any] | None
) -> dict[str, Any]:
    """`frame` gets each table's columns by name, each of one type, as polars wants them."""
    tables = positioned(tables, kind)
    if frame is None:
        return tables
    return {name: frame(_columns(rows, decisions_of(kind, name))) for name, rows in tables.items()}


def _columns(rows: Table, decisions: list[str]) -> dict[str, list[Any]]:
    columns = {}
    for name in dict.fromkeys([*(name for row in rows for name in row), *decisions]):
        cells = [row.get(name) for row in rows]
        kind = next((kind for kind in (str, float) if kind in map(type, cells)), None)
        columns[name] = [cell if cell is None or not kind else kind(cell) for cell in cells]
    return columns


def _is_frame(table: Any) -> bool:
    return hasattr(table, "iter_rows") or hasattr(table, "itertuples")


def _rows(name: str, table: Any) -> list[Sequence[Any]]:
    """The header first."""
    if hasattr(table, "iter_rows"):
        return [table.columns, *table.iter_rows()]
    if hasattr(table, "itertuples"):
        return _pandas_rows(table)
    table = table.to_dict() if isinstance(table, Row) else table
    if hasattr(table, "items"):  # the settings, as a dict or a series
        return [("name", "value"), *table.items()]
    if isinstance(table, Iterable):
        rows = [row.to_dict() if isinstance(row, Row) else row for row in table]
        if all(isinstance(row, Mapping) for row in rows):
            names = list(dict.fromkeys(name for row in rows for name in row))
            return [names, *([row.get(name) for name in names] for row in rows)]
    raise InputError(
        f"table {printable(name)} is {shown(table)}; allowed: a frame or a list of rows"
    )


def _pandas_rows(frame: Any) -> list[Sequence[Any]]:
    """An index is a column if it holds labels, as that of a pivot table does."""
    header = [None if str(name).startswith("Unnamed: ") else name for name in frame.columns]
    index = frame.index
    only_counts = index.dtype.kind in "iu" and not index.name and list(index) != header
    rows = [list(row) for row in frame.itertuples(index=False, name=None)]
    if only_counts or set(index.names) <= set(header) - {None}:
        return [header, *rows]
    labels = (list(label) if index.nlevels > 1 else [label] for label in index)
    return [[*index.names, *header], *(a + b for a, b in zip(labels, rows, strict=True))]


def _cell(value: Any) -> Any:
    if value is None or type(value) in (str, int, bool):
        return value
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, np.generic):
        return _cell(value.item())
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return value
    if hasattr(value, "__float__"):  # also a Decimal
        return None if np.isnan(float(value)) else float(value)
    return str(value)
