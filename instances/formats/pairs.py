"""Finding names with their values in a grid, as the settings and a result's summary are."""

from collections.abc import Collection, Sequence
from typing import Any

from planbound.instances.errors import InputError, choices, shown
from planbound.instances.formats.found import (
    LINES_ABOVE_HEADER,
    UNIT_HEADERS,
    Found,
    require_no_overflow,
)
from planbound.instances.formats.grid import Grid, Line, at, folded, name_and_unit
from planbound.instances.formats.margins import say_ignored
from planbound.instances.formats.unit_names import is_unit
from planbound.instances.reading import Reading

_NAME_HEADERS = ("name", "setting", "settings", "key", "parameter")


def find_pairs(
    grid: Grid, lines: list[Line], names: Collection[str], reading: Reading | None = None
) -> Found:
    """A row with `name` and `value` for each. Without `reading`, other names are passed over."""
    known, found = {folded(name): name for name in names}, Found(grid)
    body, unit_place = _body(found, lines, known)
    faults, seen, ignored = [], dict[str, int](), []
    for number, cells in body:
        typed, value = (at(cells, place) for place in found.places.values())
        name, place = known.get(folded(typed)), found.at(number, None, None)
        if name in seen:
            faults.append(f"{place}: {name} repeats row {seen[name]}; allowed: one row for each")
        elif name:
            seen[name] = number
            found.add(number, {"name": name, "value": value})
            if unit := name_and_unit(typed)[1] or _unit_beside(found, cells, unit_place):
                found.units[name] = unit
        elif value is None:
            ignored.append((number, cells))
        elif reading:
            faults.append(f"{place}: unknown setting {shown(typed)}; {choices(typed, names)}")
    if faults:
        raise InputError(faults)
    if reading:
        say_ignored(found, ignored, reading)
    return found


def _body(found: Found, lines: list[Line], known: Collection[str]) -> tuple[list[Line], int | None]:
    """The lines below the header, and its column of units. Names may also run across."""
    found.places = {"name": 0, "value": 1}
    for top, (_, cells) in enumerate(lines[:LINES_ABOVE_HEADER]):
        heads = [folded(cell) for cell in cells]
        if "value" in heads and (name := next((h for h in heads if h in _NAME_HEADERS), None)):
            found.places = {"name": heads.index(name), "value": heads.index("value")}
            require_no_overflow(found.grid, cells, lines[top + 1 :])
            units = (place for place, head in enumerate(heads) if head in UNIT_HEADERS)
            return lines[top + 1 :], next(units, None)
        if sum(head in known for head in heads) > 2 and len(lines) == top + 2:
            number, values = lines[top + 1]
            pairs = [(name, at(values, place)) for place, name in enumerate(cells)]
            return [(number, pair) for pair in pairs if pair != (None, None)], None
    require_no_overflow(found.grid, "12", lines)
    return lines, None


def _unit_beside(found: Found, cells: Sequence[Any], unit_place: int | None) -> str:
    """In the column of units, or else a certain unit in the cell after the value."""
    cell = at(cells, found.places["value"] + 1 if unit_place is None else unit_place)
    text = cell.strip("()[] -") if type(cell) is str else ""
    return text if unit_place is not None or is_unit(text) else ""
