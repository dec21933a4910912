"""Finding a table in a grid: as a list under a header, or else as a matrix."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from planbound.instances.errors import InputError, shown
from planbound.instances.formats.found import (
    LINES_ABOVE_HEADER,
    OWN_UNIT,
    UNIT_HEADERS,
    Found,
    places_of,
    require_no_overflow,
)
from planbound.instances.formats.grid import Grid, Line, at, filled, folded, name_and_unit
from planbound.instances.formats.margins import say_ignored, with_merged_values, without_remarks
from planbound.instances.formats.matrices import find_matrix
from planbound.instances.formats.unit_names import is_unit
from planbound.instances.reading import Reading
from planbound.instances.tables import (
    Holds,
    Matrix,
    Row,
    columns_of,
    holds,
    misspelling_of,
    required_columns,
)


def find_table(
    grid: Grid,
    lines: list[Line],
    kind: type[Row],
    reading: Reading,
    matrix: Matrix | None = None,
    further: Collection[str] = (),
) -> Found:
    """`further` are columns to read beside those of `kind`."""
    known = {folded(name): name for name in (*columns_of(kind), *further)}
    lines, remarks = without_remarks(grid, lines, columns_of(kind))
    if not lines:
        return Found(grid)
    named = [{known.get(folded(c)) for c in cells} for _, cells in lines[:LINES_ABOVE_HEADER]]
    if matrix and all(len(names & set(matrix)) < 2 for names in named):
        found = find_matrix(grid, lines, known, matrix, reading)
    else:
        top = max(range(len(named)), key=lambda k: (len(named[k] - {None}), filled(lines[k]) > 1))
        found = _find_list(grid, lines[top], lines[top + 1 :], kind, known, reading)
    titles = [line for line in lines if line[0] < found.header_row]
    if matrix and not found.units.get(matrix.value):
        above = (line for line in (*titles, *remarks) if line[0] < found.header_row)
        found.title_unit = _unit_among([grid.name, *(c for _, cells in above for c in cells)])
    say_ignored(found, sorted([*titles, *remarks], key=lambda line: line[0]), reading)
    return found


def _unit_among(titles: list[Any]) -> str:
    units = (name_and_unit(title)[1] for title in titles if type(title) is str)
    return next(filter(is_unit, units), "")


def _find_list(
    grid: Grid,
    top: Line,
    body: list[Line],
    kind: type[Row],
    known: Mapping[str, str],
    reading: Reading,
) -> Found:
    number, header = top
    found = Found(grid, number, places=places_of(grid, top, known))
    numeric = {
        place: name
        for name, place in found.places.items()
        if name in columns_of(kind) and holds(kind, name) in (Holds.NUMBER, Holds.TIME)
    }
    wanted = (found.places | _other_columns(found, header, kind, numeric)).items()
    require_no_overflow(grid, header, body)
    units = {name: name_and_unit(header[place])[1] for place, name in numeric.items()}
    if body and (below := _row_of_units(body[0], numeric, found.places.values())):
        units, body = units | below, body[1:]
    found.units = {name: unit for name, unit in units.items() if unit}
    for number, cells in with_merged_values(grid, body, numeric, reading):
        row = {name: cells[p] for name, p in wanted if p < len(cells) and cells[p] is not None}
        if row and cells != header:
            found.add(number, row)
    return found


def _other_columns(
    found: Found, header: Any, kind: type[Row], numeric: Mapping[int, str]
) -> dict[str, int]:
    """Those that still count: of units, and look-alikes of a column in rows where that is empty."""
    others, faults = {}, []
    for place, name in enumerate(header):
        if name is None or place in found.places.values():
            continue
        if folded(name) in UNIT_HEADERS and place - 1 in numeric:
            others[OWN_UNIT + numeric[place - 1]] = place
            continue
        meant = misspelling_of(kind, str(name))
        if meant in found.places:
            others[str(name)] = place
        elif meant:
            faults.append(f"column {shown(name)}: unknown column; did you mean {meant}?")
        found.ignored[place] = name
    if not faults and (missing := [c for c in required_columns(kind) if c not in found.places]):
        columns = ", ".join(columns_of(kind))
        faults.append(f"header: no column {', '.join(missing)}; allowed: {columns}")
    if faults:
        raise InputError(f"{found.at(found.header_row, None, None)}, {fault}" for fault in faults)
    return others


def _row_of_units(
    line: Line, numeric: Mapping[int, str], places: Collection[int]
) -> dict[str, str]:
    """A second row of the header, which has only units."""
    cells = {place: at(line[1], place) for place in places if at(line[1], place) not in (None, "-")}
    if not all(type(cell) is str and place in numeric for place, cell in cells.items()):
        return {}
    units = {numeric[place]: cell.strip("()[] ") for place, cell in cells.items()}
    has_numbers = any(re.search(r"\d", unit) and not is_unit(unit) for unit in units.values())
    has_numbers |= any(unit[:1].isdigit() for unit in units.values())
    return units if any(map(is_unit, units.values())) and not has_numbers else {}
