"""A table that is typed as a matrix: labels run down the first column and across the header."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from planbound.instances.errors import InputError, shown
from planbound.instances.formats.calendars import are_calendar_labels, calendars, plain_period
from planbound.instances.formats.found import (
    OWN_UNIT,
    UNIT_HEADERS,
    Found,
    places_of,
    require_no_overflow,
)
from planbound.instances.formats.grid import Grid, Line, at, filled, folded, name_and_unit
from planbound.instances.formats.margins import with_merged_values
from planbound.instances.formats.periods import again
from planbound.instances.formats.totals import is_total_label
from planbound.instances.formats.unit_names import is_unit
from planbound.instances.reading import Reading
from planbound.instances.tables import Matrix

_PERIOD_WORDS = {"", "period", "week", "day", "month", "p", "t", "w"}
_OTHER_WORDS_FOR_PERIOD = ("date", "day", "week", "month", "kw")
_DASHES = ("-", "\u2013", "\u2014")


def find_matrix(
    grid: Grid, lines: list[Line], known: Mapping[str, str], matrix: Matrix, reading: Reading
) -> Found:
    """An empty cell is no row."""
    left = min(next(p for p, c in enumerate(cells) if c is not None) for _, cells in lines[-2:])
    widest = max(filled(line, left + 1) for line in lines)
    top = next(k for k, line in enumerate(lines) if filled(line, left + 1) >= 0.6 * widest)
    (header_row, header), body = lines[top], lines[top + 1 :]
    require_no_overflow(grid, header, body)
    others = {key: name for key, name in known.items() if name != matrix.value}
    found = Found(grid, header_row, places=places_of(grid, lines[top], others))
    down, found.across = _orientation(found, lines[top], body, left, matrix)
    found.places.setdefault(down, left)
    found.places.pop(found.across, None)
    _read_units(found, header, down, matrix)
    unit_place = next((p for p, name in enumerate(header) if folded(name) in UNIT_HEADERS), None)
    taken = {*range(left + 1), *found.places.values(), unit_place}
    spread = {p: name for p, name in enumerate(header) if name is not None and p not in taken}
    units: dict[int, str] = {}
    if found.across == "period":
        spread, units = _periods_across(found, spread, body, reading)
    elif down == "period":
        body = _periods_down(found, body)
    if not spread or not body:
        raise InputError(
            f"{grid.label}: no header found; allowed: the columns {', '.join(known.values())}, "
            f"or a matrix of {matrix.down} by {matrix.across}"
        )
    for number, cells in with_merged_values(grid, body, spread, reading):
        named = {name: at(cells, place) for name, place in found.places.items()}
        row_unit = None if unit_place is None else at(cells, unit_place)
        for place, label in spread.items():
            row = {**named, found.across: label, matrix.value: at(cells, place)}
            if unit := row_unit or units.get(place):
                row[OWN_UNIT + matrix.value] = unit
            if not _is_void(row, matrix):
                found.add(number, row, place)
    return found


def _read_units(found: Found, header: Any, down: str, matrix: Matrix) -> None:
    """The corner cell may name that of the values."""
    units = {name: name_and_unit(at(header, place))[1] for name, place in found.places.items()}
    corner = at(header, found.places[down])
    corner_unit = units.pop(down) or (corner if type(corner) is str else "")
    found.units = {name: unit for name, unit in units.items() if unit}
    if is_unit(corner_unit) and folded(corner) not in (*_OTHER_WORDS_FOR_PERIOD, "item"):
        found.units[matrix.value] = corner_unit


def _periods_across(
    found: Found, headers: Mapping[int, Any], body: list[Line], reading: Reading
) -> tuple[dict[int, Any], dict[int, str]]:
    """The labels and their units, by place. A header with a digit is never passed over."""
    labels, units, seen = {}, {}, Counter[Any]()
    for place, header in headers.items():
        name, unit = name_and_unit(header)
        label = name.strip() if is_unit(unit) and header[-1] in ")]" else header
        if is_total_label(label) or not _may_be_period(label):
            found.ignored[place] = header
            if not is_total_label(label) and any(_is_amount(at(c, place)) for _, c in body):
                reading.warnings.append(
                    f"{found.at(found.header_row, shown(header), place)}: is no period, so its "
                    "numbers are not read"
                )
            continue
        seen[label] += 1
        labels[place] = again(label, seen[label]) if plain_period(label) is None else label
        units[place] = unit if label is not header else ""
    found.headings = list(labels.values())
    return labels, units


def _periods_down(found: Found, body: list[Line]) -> list[Line]:
    place, seen, lines = found.places["period"], Counter[Any](), list[Line]()
    for number, cells in body:
        label = at(cells, place)
        if len(found.places) == 1 and type(label) is str and plain_period(label) is None:
            seen[label] += 1
            label = again(label, seen[label])
        lines.append((number, [*cells[:place], label, *cells[place + 1 :]]))
        if label is not None and not is_total_label(label) and label not in found.headings:
            found.headings.append(label)
    return lines


def _may_be_period(label: Any) -> bool:
    return bool(re.search(r"\d", str(label))) or any(c.steps for c in calendars([label]))


def _is_amount(cell: Any) -> bool:
    return type(cell) in (int, float) or (
        type(cell) is str and bool(re.fullmatch(r"[\d.,]*\d", cell))
    )


def _orientation(
    found: Found, header: Line, body: list[Line], left: int, matrix: Matrix
) -> tuple[str, str]:
    """What runs down and what across. The corner cell may say, as `to / from` does."""
    upright, turned = (matrix.down, matrix.across), (matrix.across, matrix.down)
    corner = folded(at(header[1], left))
    if matrix.down in found.places or corner.startswith(matrix.down):
        return upright
    if matrix.across in found.places or corner in (
        matrix.across + matrix.down,
        matrix.across + "s",
    ):
        return turned
    if matrix.across != "period":
        return upright
    on_top = _like_periods(header[1][left + 1 :])
    at_side = _like_periods([at(cells, left) for _, cells in body])
    if on_top and at_side:
        raise InputError(
            f"{found.grid.label}, row {header[0]}: the periods could run either way; write "
            f"{matrix.down} or period above the first column"
        )
    return turned if at_side else upright


def _like_periods(cells: Any) -> bool:
    labels = [cell for cell in cells if cell is not None and not is_total_label(cell)]
    firsts = (label for label in labels if plain_period(label) == 1)
    words = {re.sub(r"[\W\d_]", "", str(label)).casefold() for label in firsts}
    if words & _PERIOD_WORDS:
        return True
    return not any(map(_is_amount, labels)) and are_calendar_labels(labels)


def _is_void(row: dict[str, Any], matrix: Matrix) -> bool:
    value = row[matrix.value]
    if matrix.down == "from":
        diagonal = row["from"] == row["to"]
        return value in (None, *_DASHES) or (diagonal and value in (0, "0", "x", "X"))
    return value in (None, *_DASHES, 0, "0")
