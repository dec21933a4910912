"""Cells as they stand in a sheet or a CSV file, and tables as they are written to one."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

_UNIT = re.compile(r"[(\[].*[)\]]\s*$")
_OTHER_NAMES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}

Line = tuple[int, Sequence[Any]]  # a row's number as its user sees it, and its cells


class Grid(NamedTuple):
    name: str
    label: str  # how a message names it
    lines: list[Line]  # without the empty ones; an empty cell is None
    delimiter: str | None = None


class Sheet(NamedTuple):
    columns: Sequence[str]
    rows: Iterable[Mapping[str, Any]]
    hints: Mapping[str, str] = {}  # by column
    ids: Collection[str] = ()  # the columns in which 007 must stay as it is typed


class Unreadable:
    """A cell that every column refuses, and the reason."""

    def __init__(self, words: str) -> None:
        self._words = words

    def __repr__(self) -> str:
        return self._words


def filled_lines(rows: Iterable[Sequence[Any]]) -> list[Line]:
    lines: list[Line] = []
    for number, row in enumerate(rows, 1):
        cells = [(cell.strip() or None) if type(cell) is str else cell for cell in row]
        if cells.count(None) < len(cells):
            lines.append((number, cells))
    return lines


def folded(name: Any) -> str:
    """A header or sheet name without its letter case, its spacing and a unit in brackets."""
    plain = re.sub(r"[\W_]", "", _UNIT.sub("", "" if name is None else str(name)).casefold())
    return _OTHER_NAMES.get(plain, plain)


def at(cells: Sequence[Any], place: int) -> Any:
    return cells[place] if place < len(cells) else None


def column_letters(place: int) -> str:
    rest, last = divmod(place, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
