"""The column that keeps a plan's sequences when its sheet is sorted."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from planbound.instances.errors import InputError, shown
from planbound.instances.formats.draft import is_number
from planbound.instances.formats.found import Found
from planbound.instances.formats.numbers import number
from planbound.instances.reading import Reading

POSITION = "position"


def with_positions(rows: Iterable[Mapping[str, Any]], key: Sequence[str]) -> list[dict[str, Any]]:
    """`key` are the columns that name one sequence. The position stands after them."""
    counts, numbered = Counter[tuple[str, ...]](), []
    for row in rows:
        counts[sequence := _sequence(row, key)] += 1
        numbered.append({name: row[name] for name in key} | {POSITION: counts[sequence], **row})
    return numbered


def sort_by_position(found: Found, key: Sequence[str], reading: Reading) -> None:
    """A row without one stays behind the row above it. Without any, the rows' own order holds."""
    sequences = defaultdict(list)
    for index, row in enumerate(found.rows):
        sequences[_sequence(row, key)].append(index)
    positions = [_position(found, index) for index in range(len(found.rows))]
    if all(position is None for position in positions):
        return
    order = list(range(len(positions)))
    for indexes in sequences.values():
        ranks, first_with, last = {}, dict[float, int](), float("-inf")
        for index in indexes:
            place, position = found.cell(index, POSITION), positions[index]
            if position is None and len(indexes) > 1:
                reading.warnings.append(f"{place}: is empty, so the row follows the one above it")
            elif position is not None and first_with.setdefault(position, index) != index:
                reading.warnings.append(
                    f"{place}: is the same as that of another row in its sequence, so the upper "
                    "one comes first; a position such as 2.5 goes between two others"
                )
            ranks[index] = last = last if position is None else position
        for slot, index in zip(indexes, sorted(indexes, key=ranks.__getitem__), strict=True):
            order[slot] = index
    if order != sorted(order):
        reading.remarks.append(
            f"{found.grid.label}: read by {POSITION}, not in the order of its rows"
        )
        found.keep(order)


def _sequence(row: Mapping[str, Any], key: Sequence[str]) -> tuple[str, ...]:
    return tuple(str(row.get(name)).removesuffix(".0") for name in key)


def _position(found: Found, index: int) -> float | None:
    typed = found.rows[index].pop(POSITION, None)
    value = number(typed) if type(typed) is str else typed
    if value is not None and not is_number(value):
        raise InputError(f"{found.cell(index, POSITION)}: got {shown(typed)}; allowed: a number")
    return value
