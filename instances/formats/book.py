"""The grids of one workbook or folder: which is which table, and where each cell stands."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from planbound.instances.base import Instance, Plan
from planbound.instances.contents import FORMAT
from planbound.instances.errors import InputError, near_match, shown
from planbound.instances.formats.draft import Draft, dimension_of, is_number
from planbound.instances.formats.found import OWN_UNIT, Found
from planbound.instances.formats.grid import Grid, Measured, filled, folded, name_and_unit
from planbound.instances.formats.layouts import find_table
from planbound.instances.formats.margins import visible_lines
from planbound.instances.formats.numbers import number, read_numbers
from planbound.instances.formats.pairs import find_pairs
from planbound.instances.formats.positions import POSITION
from planbound.instances.formats.sheets import GUIDE, HEADER
from planbound.instances.formats.totals import drop_totals
from planbound.instances.formats.unit_names import is_unit
from planbound.instances.formats.units import fits
from planbound.instances.reading import Reading
from planbound.instances.tables import Holds, Row, columns_of, required_columns

_CELL = re.compile(r"table (\w+)(?:, row (\d+))?(?:, column (\w+))?")
_SETTING = re.compile(r"^(?:settings, |(?=format:|problem:))(\w+)")
_OTHER_ROW = re.compile(r"(?<=repeats row )\d+|(?<=this row and row )\d+")
_PLAN_ROW = re.compile(r"^(\w+, row \d+)")


class Book:
    def __init__(self, grids: Sequence[Grid], reading: Reading) -> None:
        self._grids, self.reading = grids, reading
        self.found: dict[str, Found] = {}

    def grid(self, table: str) -> Grid | None:
        """`orders` comes before `orders (new)`, and that before a hidden `orders`."""
        ranked = [
            (grid.markup.hidden, _is_qualified(grid), grid)
            for grid in self._grids
            if folded(grid.name) == folded(table)
            and not (grid.markup.hidden and _is_qualified(grid))
        ]
        best = [grid for *rank, grid in ranked if tuple(rank) == min(r[:2] for r in ranked)]
        if len(best) > 1:
            raise InputError(f"{best[0].label} and {best[1].label} are both the table {table}")
        if best and best[0].fault:
            raise InputError(best[0].fault)
        return best[0] if best else None

    def header(self, table: str, names: Collection[str]) -> dict[str, Any]:
        """Of the settings or a summary: these few values, with the format and the name."""
        grid = self.grid(table)
        rows = find_pairs(grid, grid.lines, (*HEADER, *names)).rows if grid else []
        header = {row["name"]: row["value"] for row in rows if row["value"] is not None}
        if "problem" in header:
            header["problem"] = str(header["problem"]).casefold()
        if isinstance(name := header.get("name"), float) and name.is_integer():
            header["name"] = int(name)
        version = header.get("format", FORMAT)
        version = number(version) if isinstance(version, str) else version
        return header | {"format": version, "name": str(header.get("name", ""))}

    def likeliest(self, kinds: Mapping[str, type[Instance]]) -> str:
        present = {folded(grid.name) for grid in self._grids}
        return max(kinds, key=lambda k: len(present & set(map(folded, kinds[k].row_kinds()))))

    def instance_draft(self, kind: type[Instance]) -> Draft:
        faults = []
        for table, row in kind.rows_as_read().items():
            try:
                if not (grid := self.grid(table)) or not grid.lines:
                    continue  # without even a header, it may be a failed export
                lines = visible_lines(grid, self.reading)
                self.found[table] = (
                    find_pairs(grid, lines, (*columns_of(row), *HEADER), self.reading)
                    if table == "settings"
                    else find_table(grid, lines, row, self.reading, kind.matrices.get(table))
                )
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)
        self._account_for_grids(kind)
        draft = self._draft(kind.rows_as_read(), self.reading)
        for table, matrix in kind.matrices.items():
            unit = self.found[table].title_unit if table in self.found else ""
            if unit and fits(unit, dimension_of(kind.dimensions, table, matrix.value)):
                draft.units[table, matrix.value] = unit
        return draft

    def plan_draft(self, kind: type[Plan]) -> Draft:
        """Only the decisions, so the rest may be edited, stale or missing. Hidden rows count."""
        faults = []
        for table, row in kind.row_kinds().items():
            try:
                if (grid := self.grid(table)) and grid.lines:
                    further = [POSITION] * (table in kind.sequences)
                    self.found[table] = find_table(grid, grid.lines, row, Reading(), None, further)
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)
        return self._draft(kind.row_kinds(), self.reading)

    def read_cells(self, draft: Draft, dimensions: Mapping[str, str]) -> None:
        """Text becomes the words, labels and numbers that its columns hold, and totals go."""
        for key in draft.columns(Holds.WORD):
            draft.change_texts(*key, {text: text.casefold() for text in draft.texts(*key)})
        for key in draft.columns(Holds.LABEL):
            whole = (text for text in draft.texts(*key) if re.fullmatch("0|[1-9][0-9]{0,14}", text))
            draft.change_texts(*key, {text: int(text) for text in whole})
        for key in (key for key in draft.columns(Holds.NUMBER) if key[1] == "period"):
            plain = (
                text for text in draft.texts(*key) if re.fullmatch(r"-?\d{1,9}([.,]0+)?", text)
            )
            draft.change_texts(*key, {text: int(re.split("[.,]", text)[0]) for text in plain})
        read_numbers(draft, dimensions, {t: f.grid.delimiter for t, f in self.found.items()})
        for table, column in draft.columns(Holds.NUMBER):
            for row in draft.tables[table]:
                if (unit := row.pop(OWN_UNIT + column, None)) and is_number(row.get(column)):
                    row[column], draft.has_measured = Measured(row[column], str(unit)), True
        self.locate_reading()
        tables = {table: found for table, found in self.found.items() if table != "settings"}
        drop_totals(tables, draft.kinds, self.reading)

    def locate_reading(self) -> None:
        """Before rows go or move."""
        for texts in (self.reading.remarks, self.reading.warnings):
            texts[:] = map(self.located, texts)

    def located(self, message: str) -> str:
        """A message about the tables, in the sheets and rows that its user sees."""
        if (setting := _SETTING.match(message)) and (found := self.found.get("settings")):
            for index, row in enumerate(found.rows):
                if row["name"] == setting[1] and found.grid.lettered:
                    return f"{found.cell(index, 'value')}, {message[setting.start(1) :]}"
        if (first := _CELL.match(message)) and first[2] and (table := self.found.get(first[1])):
            message = _OTHER_ROW.sub(lambda row: str(_number_of(table, row[0])), message)
        return _CELL.sub(self._cell, message)

    def located_violation(self, violation: str) -> str:
        is_of_row = _PLAN_ROW.match(violation) and violation.partition(",")[0] in self.found
        return self.located(f"table {violation}") if is_of_row else violation

    def _cell(self, match: re.Match[str]) -> str:
        if not (found := self.found.get(match[1])):
            return match[0]
        if not match[2]:
            return found.header(match[3]) if match[3] else found.grid.label
        if 0 < int(match[2]) <= len(found.rows):
            joined = match.string.startswith((" and ", ", "), match.end())
            if joined and match[3]:
                return f"{found.cell(int(match[2]) - 1, None)}, column {match[3]}"
            return found.cell(int(match[2]) - 1, match[3])
        return match[0]

    def _draft(self, kinds: Mapping[str, type[Row]], reading: Reading) -> Draft:
        draft = Draft(
            kinds, {t: found.rows for t, found in self.found.items()}, reading, typed=True
        )
        if "settings" in self.found:
            named = (row for row in self.found["settings"].rows if row["name"] not in HEADER)
            draft.tables["settings"] = [{row["name"]: row["value"] for row in named}]
        for table, found in self.found.items():
            draft.units |= {(table, column): unit for column, unit in found.units.items()}
            draft.headings += found.headings
        return draft

    def _account_for_grids(self, kind: type[Instance]) -> None:
        """Another sheet is ignored, unless its name or header is like that of an empty table."""
        kinds, used = kind.row_kinds(), {found.grid.label for found in self.found.values()}
        empty = [t for t in kinds if not (t in self.found and self.found[t].rows)]
        tables = {folded(table): table for table in kinds}
        for grid in self._grids:
            table = tables.get(folded(grid.name))
            if grid.label in used:
                if grid.markup.hidden:
                    self.reading.warnings.append(f"{grid.label}: hidden, but read")
                elif _is_qualified(grid):
                    self.reading.remarks.append(f"{grid.label}: read as {table}")
            elif folded(grid.name) == GUIDE or not (grid.lines or grid.fault):
                continue
            elif grid.markup.hidden:
                self.reading.remarks.append(f"{grid.label}: ignored, since it is hidden")
            elif table and (instead := self.grid(table)):
                self.reading.warnings.append(f"{grid.label}: ignored; {instead.label} is read")
            elif lost := next((t for t in empty if _is_like(grid, t, kinds[t])), None):
                raise InputError(f"{grid.label}: unknown table; did you mean {shown(lost)}?")
            else:
                words = f"ignored, since {kind.problem} has no such table"
                self.reading.remarks.append(f"{grid.label}: {words}")


def _is_qualified(grid: Grid) -> bool:
    remark = name_and_unit(grid.name)[1]
    return bool(remark) and not is_unit(remark)


def _is_like(grid: Grid, table: str, kind: type[Row]) -> bool:
    """`notes on distances` is not, unless it has rows of several cells."""
    needed = set(map(folded, required_columns(kind)))
    if any(needed <= set(map(folded, cells)) for _, cells in grid.lines[:5]):
        return True
    is_table = grid.fault or sum(filled(line) >= len(needed) for line in grid.lines[:30]) > 1
    return bool(
        near_match(grid.name, [table], 0.75) or (is_table and table[:-1] in folded(grid.name))
    )


def _number_of(found: Found, row: str) -> int | str:
    return found.numbers[int(row) - 1] if 0 < int(row) <= len(found.numbers) else row
