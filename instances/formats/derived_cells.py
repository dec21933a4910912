"""Noticing edits to the cells of a plan that only follow from its decisions.

A summary holds a checksum of each such column. Where that still fits, the column is at most out of
date. Any other is compared with what the decisions give.
"""

import zlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import isclose
from typing import Any

from planbound.instances.clock import minutes
from planbound.instances.errors import counted, shown
from planbound.instances.formats.draft import is_number
from planbound.instances.formats.found import LINES_ABOVE_HEADER, Found
from planbound.instances.formats.grid import Grid, at, folded
from planbound.instances.formats.numbers import number

CHECKSUMS = "checksums"
MOST_COMPARED = 200  # rows that are not as the decisions give them


def checksum(table: str, column: str, values: Iterable[Any]) -> str:
    """The same in any order of the rows, and for numbers as they are shown."""
    texts = sorted(text for text in map(_as_shown, values) if text)
    return f"{zlib.crc32(repr((table, column, texts)).encode(errors='replace')):08x}"


def edited_cells(
    grid: Grid,
    table: str,
    expected: Sequence[Mapping[str, Any]],
    decisions: Collection[str],
    checksums: Collection[str],
) -> Iterator[str]:
    """A message for each column. Cells and rows may be deleted."""
    found = _as_typed(grid, {folded(name): name for row in expected[:1] for name in row})
    suspects = [
        column
        for column in found.places
        if column not in decisions
        and checksum(table, column, (row[column] for row in found.rows)) not in checksums
    ]
    differing = defaultdict(list)
    for index, right in _nearest_rows(found, expected) if suspects else ():
        for column in suspects:
            if not _agrees(found.rows[index][column], right[column]):
                differing[column].append((index, right[column]))
    for column, ((index, right), *others) in differing.items():
        rows = counted("row", (found.numbers[other] for other, _ in others))
        yield (
            f"{found.cell(index, column)}: holds {shown(found.rows[index][column])}, but the "
            f"decisions give {shown(right)}{f' (likewise {rows})' * bool(others)}; it is no "
            "decision, so an edit there has no effect"
        )


def _as_typed(grid: Grid, known: Mapping[str, str]) -> Found:
    def places(cells: Sequence[Any]) -> dict[str, int]:
        return {known[folded(c)]: place for place, c in enumerate(cells) if folded(c) in known}

    top, header = max(grid.lines[:LINES_ABOVE_HEADER], key=lambda line: len(places(line[1])))
    found = Found(grid, top, places=places(header))
    for row, cells in grid.lines:
        if row > top:
            found.add(row, {name: at(cells, place) for name, place in found.places.items()})
    return found


def _nearest_rows(
    found: Found, expected: Sequence[Mapping[str, Any]]
) -> Iterator[tuple[int, Mapping[str, Any]]]:
    """Each row that is not among the expected ones, with the most similar of those left over."""

    def key(row: Mapping[str, Any]) -> tuple[str, ...]:
        return tuple(_as_shown(row.get(column)) for column in found.places)

    by_key, unmatched = defaultdict(list), []
    for row in expected:
        by_key[key(row)].append(row)
    for index, row in enumerate(found.rows):
        if same := by_key.get(key(row)):
            same.pop()
        else:
            unmatched.append(index)
    left = [row for rows in by_key.values() for row in rows][:MOST_COMPARED]
    # The first columns say which row it is, so they break ties.
    likeness = {
        (index, place): [_agrees(found.rows[index][name], row.get(name)) for name in found.places]
        for index in unmatched[:MOST_COMPARED]
        for place, row in enumerate(left)
    }
    pairs: dict[int, int] = {}
    for index, place in sorted(likeness, key=lambda p: (sum(likeness[p]), likeness[p]))[::-1]:
        if index not in pairs and place not in pairs.values() and any(likeness[index, place]):
            pairs[index] = place
    yield from ((index, left[pairs[index]]) for index in sorted(pairs))


def _numeric(value: Any) -> Any:
    value = minutes(value)
    return number(value) if type(value) is str and value[-1:].isdigit() else value


def _as_shown(value: Any) -> str:
    if not is_number(read := _numeric(value)) or abs(read) > 1e300:
        return "" if value is None else str(value).strip()
    return f"{read:.2f}" if abs(read) >= 0.1 else f"{read + 0.0:.2g}"


def _agrees(typed: Any, right: Any) -> bool:
    if typed is None or _as_shown(typed) == _as_shown(right):
        return True
    one, other = _numeric(typed), _numeric(right)
    are_numbers = is_number(one) and is_number(other) and abs(one) < 1e300
    return are_numbers and isclose(one, other, abs_tol=min(0.0051, 0.05 * abs(other) + 1e-6))
