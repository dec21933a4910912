"""Cells as they stand in a sheet or a CSV file, and tables as they are written to one."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from planbound.instances.errors import shown
from planbound.instances.formats.unit_names import is_unit

_BRACKETS = re.compile(r"[(\[](.*)[)\]][\s:*]*$", re.S)
_TRAILING = re.compile(r"(?:[\s_]+in[\s_]+|\s*,\s*|[\s_]+(?=per[\s_]|[^\s_]+$))(.+)$")
_FOOTNOTE_SIGNS = "*†‡¹²³⁴⁵"
_OTHER_NAMES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}

Line = tuple[int, Sequence[Any]]  # a row's number as its user sees it, and its cells


class Markup(NamedTuple):
    """What a sheet says beside its values. Rows count from 1, and columns from 0."""

    hidden: bool = False
    hidden_rows: Collection[int] = ()
    filtered: bool = False  # whether a filter is what hides them
    hidden_columns: Collection[int] = ()
    merged: Sequence[tuple[int, int, int, int]] = ()  # top, left, bottom and right
    failed: Sequence[tuple[int, int]] = ()  # the formulas without a value
    # On request, each number as the file has it, by row and column. calamine rounds times.
    numbers: Callable[[], Mapping[tuple[int, int], float]] = dict


class Grid(NamedTuple):
    name: str
    label: str  # how a message names it
    lines: list[Line]  # without the empty ones; an empty cell is None
    delimiter: str | None = None
    markup: Markup = Markup()
    lettered: bool = True  # whether its columns have letters
    fault: str | None = None  # why it has no lines, which matters only if it is a table


class Sheet(NamedTuple):
    columns: Sequence[str]
    rows: Iterable[Mapping[str, Any]]
    hints: Mapping[str, str] = {}  # by column
    ids: Collection[str] = ()  # the columns in which 007 must stay as it is typed
    units: Mapping[str, str] = {}  # by column
    decisions: Collection[str] | None = None  # in a plan; all other columns follow from these
    clocks: Collection[str] = ()  # the columns that a workbook holds as time cells


class Unreadable:
    """A cell that every column refuses, and the reason."""

    def __init__(self, words: str) -> None:
        self._words = words

    def __repr__(self) -> str:
        return self._words


class Measured(NamedTuple):
    """A number with the unit that its own cell gives it."""

    value: float
    unit: str

    def __repr__(self) -> str:
        return shown(f"{self.value:.12g} {self.unit}")


def filled_lines(rows: Iterable[Sequence[Any]], first: int = 1) -> list[Line]:
    lines: list[Line] = []
    for number, row in enumerate(rows, first):
        cells = [(cell.strip() or None) if type(cell) is str else cell for cell in row]
        if cells.count(None) < len(cells):
            lines.append((number, cells))
    return lines


def filled(line: Line, start: int = 0) -> int:
    return sum(cell is not None for cell in line[1][start:])


def name_and_unit(header: Any) -> tuple[str, str]:
    """Of `speed (km/h)`, `speed in km/h` or `size_kg`. In brackets, any text is the unit."""
    text = "" if header is None else str(header)[:300]
    if bracket := _BRACKETS.search(text):
        return text[: bracket.start()], bracket[1].strip()
    if (
        (tail := _TRAILING.search(text))
        and tail.start()
        and is_unit(unit := tail[1].replace("_", " "))
    ):
        return text[: tail.start()], unit
    return text, ""


def folded(header: Any) -> str:
    """A header or sheet name without its letter case, its spacing and its unit."""
    plain = re.sub(rf"[\W_{_FOOTNOTE_SIGNS}]", "", name_and_unit(header)[0].casefold())
    return _OTHER_NAMES.get(plain, plain)


def without_footnote_sign(text: str) -> str:
    return re.sub(rf"(?<=\d)\s?[{_FOOTNOTE_SIGNS}]+\)?$", "", text)


def at(cells: Sequence[Any], place: int) -> Any:
    return cells[place] if place < len(cells) else None


def column_letters(place: int) -> str:
    rest, last = divmod(place, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
