"""A table as it was found in a grid, with the place of each of its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from planbound.instances.errors import InputError, shown
from planbound.instances.formats.grid import Grid, Line, column_letters, filled, folded

LINES_ABOVE_HEADER = 30
UNIT_HEADERS = ("unit", "units", "uom", "einheit", "currency")
OWN_UNIT = "unit of "  # before a column's name: the key under which a row holds that cell's unit


@dataclass
class Found:
    grid: Grid
    header_row: int = 0
    rows: list[dict[str, Any]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  # by row
    places: dict[str, int] = field(default_factory=dict)  # by column
    units: dict[str, str] = field(default_factory=dict)  # by column
    title_unit: str = ""  # in the name of the sheet, or above the header
    ignored: dict[int, Any] = field(default_factory=dict)  # headers, by place
    across: str | None = None  # in a matrix: the column whose labels are the header
    headings: list[Any] = field(default_factory=list)  # those labels
    spread: list[int] = field(default_factory=list)  # by row: its value's place

    def add(self, number: int, row: dict[str, Any], place: int | None = None) -> None:
        self.rows.append(row)
        self.numbers.append(number)
        if place is not None:
            self.spread.append(place)

    def keep(self, indexes: Sequence[int]) -> None:
        """Only these rows, in this order."""
        for by_row in filter(None, (self.rows, self.numbers, self.spread)):
            by_row[:] = [by_row[index] for index in indexes]  # type: ignore[index]

    def cell(self, index: int, column: str | None) -> str:
        number = self.header_row if column and column == self.across else self.numbers[index]
        place = self.places.get(column or "", self.spread[index] if self.spread else None)
        return self.at(number, column, place)

    def header(self, column: str) -> str:
        return self.at(self.header_row, column, self.places.get(column))

    def at(self, number: int, column: str | None, place: int | None) -> str:
        words = self.grid.label + f", row {number}" * bool(number)
        if not column:
            return words
        has_letter = place is not None and self.grid.lettered
        return f"{words}, column {column}" + f" ({column_letters(place or 0)})" * has_letter


def places_of(grid: Grid, header: Line, known: Mapping[str, str]) -> dict[str, int]:
    """`known` are the columns by their folded names."""
    places: dict[str, int] = {}
    for place, cell in enumerate(header[1]):
        if (name := known.get(folded(cell))) and places.setdefault(name, place) != place:
            both = f"{column_letters(places[name])} and {column_letters(place)}"
            raise InputError(f"{grid.label}, row {header[0]}: columns {both} are both {name}")
    return places


def require_no_overflow(grid: Grid, header: Sequence[Any], body: list[Line]) -> None:
    for line in body if grid.delimiter else ():
        if len(line[1]) > len(header) and filled(line, len(header)):
            raise InputError(
                f"{grid.label}, row {line[0]}: {len(line[1])} cells under {len(header)} headers; "
                f"put quotation marks around a value that holds {shown(grid.delimiter)}"
            )
