"""Tables as the page shows them."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from planbound.instances.base import brief
from planbound.instances.errors import printable
from planbound.report.marks import Cells, Thing, Things

ROWS_SHOWN = 1000
NO_CELLS: Cells = MappingProxyType({})


class Line(NamedTuple):
    cells: list[str]
    things: str
    colours: dict[int, str]  # by column


class Listing(NamedTuple):
    name: str
    columns: dict[str, bool]  # whether each holds numbers
    rows: list[Line]
    left_out: int


def listing(
    name: str,
    rows: Sequence[Cells],
    things: Things,
    colours: Mapping[Thing, str],
    hidden: Cells = NO_CELLS,
) -> Listing:
    """`hidden` cells are the same in all rows. A thing's colour stands in its kind's column."""
    first = rows[:ROWS_SHOWN]
    names = [c for c in dict.fromkeys(c for row in first for c in row) if c not in hidden]
    columns = {c: not any(isinstance(row.get(c), str) for row in first) for c in names}
    whole = {c for c in names if columns[c] and all((row.get(c) or 0) % 1 == 0 for row in first)}

    def line(row: Cells) -> Line:
        about = {**hidden, **row}
        coloured = (t for t in things.among(about) if t in colours and t[0] in columns)
        return Line(
            [cell_text(row.get(c), c in whole) for c in names],
            things.tokens(about),
            {names.index(thing[0]): colours[thing] for thing in coloured},
        )

    return Listing(printable(name), columns, list(map(line, first)), len(rows) - len(first))


def cell_text(value: Any, whole: bool = False) -> str:
    if isinstance(value, int | float):
        return f"{value:,.0f}" if whole or isinstance(value, int) else brief(value)
    return "" if value is None else printable(value)
