"""Finding a table in a grid: as a list under a header, as a matrix, or as names with values."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, choices, shown
from ..tables import Matrix, Row, columns_of, misspelling_of, required_columns
from .grid import Grid, Line, at, column_letters, folded

LINES_ABOVE_HEADER = 30
_PERIOD = re.compile(r"[^\W\d]*[ _.]?0*(\d{1,9})(?:\.0)?")
_NAME_HEADERS = ("name", "setting", "settings", "key", "parameter")


@dataclass
class Found:
    """Rows as they were typed, and where each stands."""

    grid: Grid
    rows: list[dict[str, Any]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  # by row
    places: dict[str, int] = field(default_factory=dict)  # by column
    spread: list[int] = field(default_factory=list)  # in a matrix, by row: its value's place
    ignored: list[str] = field(default_factory=list)  # headers

    def cell(self, index: int, column: str | None) -> str:
        words = f"{self.grid.label}, row {self.numbers[index]}"
        if column in self.places or (column and self.spread):
            place = self.places[column] if column in self.places else self.spread[index]
            return f"{words}, column {column} ({column_letters(place)})"
        return f"{words}, column {column}" if column else words


def find_table(grid: Grid, kind: type[Row], matrix: Matrix | None) -> Found:
    known = {folded(name): name for name in columns_of(kind)}
    lines = [line for line in grid.lines if not _is_remark(line, len(known))]
    if not lines:
        return Found(grid)
    named = [{known.get(folded(c)) for c in cells} for _, cells in lines[:LINES_ABOVE_HEADER]]
    if matrix and all(len(names & set(matrix)) < 2 for names in named):
        return _matrix(grid, lines, known, matrix)
    top = max(range(len(named)), key=lambda k: (len(named[k] - {None}), _filled(lines[k]) > 1))
    (number, header), body = lines[top], lines[top + 1 :]
    found = Found(grid, places=_places(grid, lines[top], known))
    extra, faults = {}, []
    for place, name in enumerate(header):
        if name is not None and place not in found.places.values():
            meant = misspelling_of(kind, str(name))
            if meant in found.places:  # it counts only in rows where the right one is empty
                extra[str(name)] = place
            elif meant:
                faults.append(f"column {shown(name)}: unknown column; did you mean {meant}?")
            found.ignored.append(shown(name))
    if not faults and (missing := [c for c in required_columns(kind) if c not in found.places]):
        faults.append(
            f"header: no column {', '.join(missing)}; allowed: {', '.join(known.values())}"
        )
    if faults:
        raise InputError(f"{grid.label}, row {number}, {fault}" for fault in faults)
    _require_no_overflow(grid, header, body)
    wanted = (found.places | extra).items()
    for number, cells in body:
        row = {name: cells[p] for name, p in wanted if p < len(cells) and cells[p] is not None}
        if row and cells != header:
            found.rows.append(row)
            found.numbers.append(number)
    return found


def _filled(line: Line, start: int = 0) -> int:
    return sum(cell is not None for cell in line[1][start:])


def _is_remark(line: Line, columns: int) -> bool:
    first = line[1][0]
    return type(first) is str and first.startswith("# ") and columns > 1 and _filled(line) == 1


def _places(grid: Grid, header: Line, known: dict[str, str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, cell in enumerate(header[1]):
        if (name := known.get(folded(cell))) and places.setdefault(name, place) != place:
            both = f"{column_letters(places[name])} and {column_letters(place)}"
            raise InputError(f"{grid.label}, row {header[0]}: columns {both} are both {name}")
    return places


def _require_no_overflow(grid: Grid, header: Sequence[Any], body: list[Line]) -> None:
    for line in body if grid.delimiter else ():
        if len(line[1]) > len(header) and _filled(line, len(header)):
            raise InputError(
                f"{grid.label}, row {line[0]}: {len(line[1])} cells under {len(header)} headers; "
                f"put quotation marks around a value that holds {shown(grid.delimiter)}"
            )


def _matrix(grid: Grid, lines: list[Line], known: dict[str, str], matrix: Matrix) -> Found:
    """Labels run down the first column and across the header. An empty cell is no row."""
    left = min(next(p for p, c in enumerate(cells) if c is not None) for _, cells in lines[-2:])
    widest = max(_filled(line, left + 1) for line in lines)
    top = next(k for k, line in enumerate(lines) if _filled(line, left + 1) >= 0.6 * widest)
    header, body = lines[top][1], lines[top + 1 :]
    _require_no_overflow(grid, header, body)
    others = {key: name for key, name in known.items() if name != matrix.value}
    found = Found(grid, places=_places(grid, lines[top], others))
    down, across = _orientation(found, lines[top], body, left, matrix)
    found.places.setdefault(down, left)
    found.places.pop(across, None)
    spread = {}
    for place, name in enumerate(header):
        if name is not None and place > left and place not in found.places.values():
            if across == "period" and not _period(name) and not re.search(r"\d", str(name)):
                found.ignored.append(shown(name))
            else:
                spread[place] = name
    if not spread or not body:
        raise InputError(
            f"{grid.label}: no header found; allowed: the columns {', '.join(known.values())}, "
            f"or a matrix of {matrix.down} by {matrix.across}"
        )
    for number, cells in body:
        named = {name: at(cells, place) for name, place in found.places.items()}
        for place, label in spread.items():
            row = {**named, across: label, matrix.value: at(cells, place)}
            if "period" in row:
                row["period"] = _period(row["period"]) or row["period"]
            if not _is_void(row, matrix):
                found.rows.append(row)
                found.numbers.append(number)
                found.spread.append(place)
    return found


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
    tops = [name for name in header[1][left + 1 :] if name is not None]
    sides = [at(cells, left) for _, cells in body]
    on_top, at_side = _like_periods(tops), _like_periods(sides)
    if on_top and at_side:
        raise InputError(
            f"{found.grid.label}, row {header[0]}: the periods could run either way; write "
            f"{matrix.down} or period above the first column"
        )
    return turned if at_side else upright


def _like_periods(labels: list[Any]) -> bool:
    words = {
        re.sub(r"[\W\d_]", "", str(label)).casefold() for label in labels if _period(label) == 1
    }
    return bool(words & {"", "period", "week", "day", "month", "p", "t", "w"})


def _period(label: Any) -> int | None:
    match = _PERIOD.fullmatch(str(label))
    return int(match[1]) if match else None


def _is_void(row: dict[str, Any], matrix: Matrix) -> bool:
    value = row[matrix.value]
    if matrix.down == "from":
        diagonal = row["from"] == row["to"]
        return value in (None, "-") or (diagonal and value in (0, "0", "x", "X"))
    return value in (None, "-", 0, "0")


def find_settings(grid: Grid, names: Collection[str], strict: bool = True) -> Found:
    """A row with `name` and `value` for each. Names may also run across, with values below."""
    known, lines = {folded(name): name for name in names}, grid.lines
    found = Found(grid, places={"name": 0, "value": 1})
    for top, (_, cells) in enumerate(lines[:LINES_ABOVE_HEADER]):
        heads = [folded(cell) for cell in cells]
        if "value" in heads and (name := next((h for h in heads if h in _NAME_HEADERS), None)):
            found.places = {"name": heads.index(name), "value": heads.index("value")}
            _require_no_overflow(grid, cells, lines := lines[top + 1 :])
            break
        if sum(head in known for head in heads) > 2 and len(lines) == top + 2:
            number, values = lines[top + 1]
            lines = [(number, (name, at(values, place))) for place, name in enumerate(cells)]
            break
    else:
        _require_no_overflow(grid, "12", lines)
    faults, seen = [], dict[str, int]()
    for number, cells in lines:
        typed, value = (at(cells, place) for place in found.places.values())
        name, place = known.get(folded(typed)), f"{grid.label}, row {number}"
        if name in seen:
            faults.append(f"{place}: {name} repeats row {seen[name]}; allowed: one row for each")
        elif name:
            seen[name] = number
            found.rows.append({"name": name, "value": value})
            found.numbers.append(number)
        elif strict and value is not None:
            faults.append(f"{place}: unknown setting {shown(typed)}; {choices(typed, names)}")
    if faults:
        raise InputError(faults)
    return found
