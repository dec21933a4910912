"""From grids to the content of an instance or plan file, and from its faults back to cells."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..base import FORMAT, Instance, Plan, Tables
from ..errors import InputError, near_match
from ..tables import Holds, Row, columns_of, holds, required_columns
from .grid import Grid, folded
from .layouts import Found, find_settings, find_table
from .numbers import marks_in, number
from .sheets import GUIDE, HEADER, SUMMARY

log = logging.getLogger("planbound")

GOAL = ("goal.name", "goal.weights.1", "goal.weights.2", "goal.ideal.1", "goal.ideal.2")
_CELL = re.compile(r"table (\w+)(?:, row (\d+)(?:, column (\w+))?)?")
_OTHER_ROW = re.compile(r"(?<=repeats row )\d+|(?<=this row and row )\d+")


class Book:
    """The grids of one workbook or folder."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self._grids = grids
        self._found: dict[str, Found] = {}
        self._kinds: Mapping[str, type[Row]] = {}

    def instance_document(self, kinds: Mapping[str, type[Instance]]) -> dict[str, Any]:
        """Without a setting `problem`, the tables tell which it is."""
        settings = self._grid("settings")
        if not settings and self._grid(SUMMARY):
            raise InputError("holds a plan; allowed here: an instance")
        if not settings:
            raise InputError("has no table settings; allowed: one with the columns name and value")
        header = _header(find_settings(settings, HEADER, strict=False))
        present = {folded(grid.name) for grid in self._grids}
        likeliest = max(kinds, key=lambda k: len(present & set(map(folded, kinds[k].row_kinds()))))
        kind = kinds.get(header.setdefault("problem", likeliest))
        if not kind or header["format"] != FORMAT:
            return header
        self._find_tables(kind, kind.matrices)
        self._require_no_lost_table(kind)
        for found in self._found.values():
            if found.ignored:
                log.info("%s: ignored the columns %s", found.grid.label, ", ".join(found.ignored))
        return header | self._typed_tables()

    def plan_document(self, kind: type[Plan]) -> dict[str, Any]:
        """Only the decisions are read, so the rest may be edited, stale or missing."""
        grid = self._grid(SUMMARY) or Grid(SUMMARY, SUMMARY, [])
        summary = _header(find_settings(grid, (*HEADER, "status", *GOAL), strict=False))
        document = {"format": summary["format"], "problem": summary.get("problem", kind.problem)}
        if document != {"format": FORMAT, "problem": kind.problem}:
            return document
        self._find_tables(kind, {})
        if self._grid("points"):
            raise InputError("holds a frontier; allowed: one plan, without the table points")
        unsolved = summary.get("status") in ("unknown", "infeasible")
        if not self._found or (unsolved and not any(f.rows for f in self._found.values())):
            return document
        if GOAL[0] in summary:
            name, *values = map(summary.get, GOAL)
            values = [
                number(v, {"," if "," in v else "."}, None) if type(v) is str else v for v in values
            ]
            document["goal"] = {"name": name, "weights": values[:2], "ideal": values[2:]}
        return document | {"plan": self._typed_tables()}

    def located(self, fault: str) -> str:
        """A fault of the document, in the sheets and rows that its user sees."""
        if setting := re.match(r"(?:settings, |(?=format:|problem:))(\w+)", fault):
            found = self._found.get("settings")
            for index, row in enumerate(found.rows if found else ()):
                if found and row["name"] == setting[1]:
                    return f"{found.cell(index, 'value')}, {fault[setting.start(1) :]}"
        if (first := _CELL.match(fault)) and first[2] and (table := self._found.get(first[1])):
            fault = _OTHER_ROW.sub(lambda row: str(_number_of(table, row[0])), fault)
        return _CELL.sub(self._cell, fault)

    def _cell(self, match: re.Match[str]) -> str:
        found = self._found.get(match[1])
        if found and not match[2]:
            return found.grid.label
        if found and 0 < int(match[2]) <= len(found.rows):
            joined = match.string.startswith((" and ", ", "), match.end())
            if joined and match[3]:
                return f"{found.cell(int(match[2]) - 1, None)}, column {match[3]}"
            return found.cell(int(match[2]) - 1, match[3])
        return match[0]

    def _grid(self, table: str) -> Grid | None:
        grids = [grid for grid in self._grids if folded(grid.name) == folded(table)]
        if len(grids) > 1:
            raise InputError(f"{grids[0].label} and {grids[1].label} are both the table {table}")
        return grids[0] if grids else None

    def _find_tables(self, kind: type[Tables], matrices: Mapping[str, Any]) -> None:
        self._kinds, faults = kind.row_kinds(), []
        for table, row in self._kinds.items():
            try:
                if not (grid := self._grid(table)) or not grid.lines:
                    continue  # without even a header, it may be a failed export
                if table == "settings":
                    self._found[table] = find_settings(grid, (*columns_of(row), *HEADER))
                else:
                    self._found[table] = find_table(grid, row, matrices.get(table))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)

    def _require_no_lost_table(self, kind: type[Instance]) -> None:
        """Another sheet is ignored, unless its name or header is like that of an empty table."""
        used = {GUIDE, *(folded(table) for table in self._kinds)}
        empty = [t for t in self._kinds if not (t in self._found and self._found[t].rows)]
        for grid in (grid for grid in self._grids if folded(grid.name) not in used and grid.lines):
            heads = [set(map(folded, cells)) for _, cells in grid.lines[:5]]
            for table in empty:
                needed = set(map(folded, required_columns(self._kinds[table])))
                alike = near_match(grid.name, [table], 0.75) or table[:-1] in folded(grid.name)
                if alike or any(needed <= names for names in heads):
                    raise InputError(f"{grid.label}: unknown table; did you mean {table!r}?")
            log.info("%s: ignored, since %s has no such table", grid.label, kind.problem)

    def _typed_tables(self) -> dict[str, Any]:
        tables: dict[str, Any] = {table: found.rows for table, found in self._found.items()}
        if "settings" in tables:
            named = (row for row in tables["settings"] if row["name"] not in HEADER)
            tables["settings"] = [{row["name"]: row["value"] for row in named}]
        marks = {table: marks_in(self._numbers(table, rows)) for table, rows in tables.items()}
        for table, rows in tables.items():
            delimiter = self._found[table].grid.delimiter
            alike = (marks[t] for t in tables if self._found[t].grid.delimiter == delimiter)
            _retype(rows, self._kinds[table], marks[table] or set().union(*alike), delimiter)
        return tables | ({"settings": tables["settings"][0]} if "settings" in tables else {})

    def _numbers(self, table: str, rows: list[dict[str, Any]]) -> Iterator[str]:
        for column in columns_of(self._kinds[table]):
            if holds(self._kinds[table], column) in (Holds.NUMBER, Holds.TIME):
                yield from _texts(rows, column)


def _texts(rows: list[dict[str, Any]], column: str) -> set[str]:
    return {cell for row in rows if type(cell := row.get(column)) is str}


def _retype(
    rows: list[dict[str, Any]], kind: type[Row], marks: set[str], delimiter: str | None
) -> None:
    for column in columns_of(kind):
        if (held := holds(kind, column)) is not Holds.TEXT:
            typed = {text: _typed(text, held, marks, delimiter) for text in _texts(rows, column)}
            for row in rows if typed else ():
                if type(row.get(column)) is str:
                    row[column] = typed[row[column]]


def _typed(text: str, kind: Holds, marks: set[str], delimiter: str | None) -> Any:
    if kind is Holds.WORD:
        return text.casefold()
    if kind is Holds.LABEL:
        return int(text) if re.fullmatch("0|[1-9][0-9]{0,14}", text) else text
    return number(text, marks, delimiter)


def _header(found: Found) -> dict[str, Any]:
    header = {row["name"]: row["value"] for row in found.rows if row["value"] is not None}
    if "problem" in header:
        header["problem"] = str(header["problem"]).casefold()
    if isinstance(name := header.get("name"), float) and name.is_integer():
        header["name"] = int(name)
    version = header.get("format", FORMAT)
    version = number(version, set(), None) if isinstance(version, str) else version
    return header | {"format": version, "name": str(header.get("name", ""))}


def _number_of(found: Found, row: str) -> int | str:
    return found.numbers[int(row) - 1] if 0 < int(row) <= len(found.numbers) else row
