"""Telling rows and columns of totals from data. A firm may be called Total too."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from math import fsum, isclose
from typing import Any

from planbound.instances.errors import counted, shown
from planbound.instances.formats.found import Found
from planbound.instances.formats.grid import Measured
from planbound.instances.reading import Reading
from planbound.instances.tables import Row, columns_of, required_columns

_SUMS = (
    r"(?:grand |sub-? ?|sous-)?(?:totals?|totaal|totale|sum|summe|somme|suma|razem)|\u03c3|∑"
    r"|(?:ins)?gesamt(?:summe|ergebnis|menge)?|zwischensumme|ergebnis"
)
_MEANS = r"average|avg|mean|durchschnitt|mittelwert|ø"
_TOTAL = re.compile(rf"(?:{_SUMS}|{_MEANS})[\s\d.:/-]*(?:[(\[].*[)\]])?", re.I)
_WITH_TOTAL = re.compile(rf"(?<!\w)(?:{_SUMS}|{_MEANS})(?![^\W\d])", re.I)
_NO_AMOUNTS = {"id", "period", "x", "y", "lat", "lon"}


def is_total_label(label: Any) -> bool:
    """Also with other words, as in `Total Q1` and `Weekly total`."""
    return type(label) is str and bool(_WITH_TOTAL.search(label[:100]))


def drop_totals(
    tables: Mapping[str, Found], kinds: Mapping[str, type[Row]], reading: Reading
) -> None:
    """The tables that define ids come first, since the others may refer to any id in them."""
    has_ids = {table for table in tables if "id" in columns_of(kinds[table])}
    defining = has_ids or {table for table in tables if "from" in columns_of(kinds[table])}
    names: set[str] = set()
    for table in sorted(tables, key=lambda table: table not in defining):
        found, kind = tables[table], kinds[table]
        labels = {value for row in found.rows for value in row.values() if type(value) is str}
        labels = set(filter(is_total_label, labels)) - names
        is_reference = bool(has_ids) and table not in has_ids
        if labels or _ends_without_label(found, kind):
            _drop(found, kind, labels, is_reference, reading)
        if table in defining and labels:
            names |= labels & {
                value for row in found.rows for value in row.values() if type(value) is str
            }


def _ends_without_label(found: Found, kind: type[Row]) -> bool:
    last = found.rows[-1] if found.rows else {}
    return bool(last) and _is_incomplete(last, kind) and str not in map(type, last.values())


def _is_incomplete(row: Mapping[str, Any], kind: type[Row]) -> bool:
    return any(row.get(column) is None for column in required_columns(kind))


def _drop(
    found: Found,
    kind: type[Row],
    labels: Collection[str],
    is_reference: bool,
    reading: Reading,
) -> None:
    """A total adds up; or it has no other word in its label, and could not be a row of data."""

    def label_of(index: int, across: bool) -> str | None:
        cells = (v for c, v in found.rows[index].items() if (c == found.across) == across)
        return next((cell for cell in cells if type(cell) is str and cell in labels), None)

    lines: dict[int, list[int]] = defaultdict(list)
    columns = set()
    for index, number in enumerate(found.numbers):
        if label := label_of(index, across=True):
            columns.add(label)
        else:
            lines[number].append(index)
    amounts = {number: _amounts(found, indexes) for number, indexes in lines.items()}
    suspects = {n: label for n, (first, *_) in lines.items() if (label := label_of(first, False))}
    if lines and _ends_without_label(found, kind):
        suspects[found.numbers[-1]] = ""
    totals = []
    for number, label in suspects.items():
        row = found.rows[lines[number][0]]
        is_place = row.get("x") is not None or row.get("lat") is not None
        is_no_data = is_reference or _is_incomplete(row, kind)
        only_says_total = not is_place and _TOTAL.fullmatch(label)
        if (only_says_total and is_no_data) or _adds_up(number, amounts, suspects, is_place):
            totals.append(number)
        elif only_says_total and "from" not in row:
            reading.warnings.append(
                f"{found.at(number, None, None)}: {shown(label)} is read as data, since it is "
                "not the sum of the other rows"
            )
    found.keep([index for number in lines if number not in totals for index in lines[number]])
    ignored = [counted("row", totals)] * bool(totals)
    ignored += [counted("column", map(shown, sorted(columns)))] * bool(columns)
    if ignored:
        reading.remarks.append(f"{found.grid.label}: ignored the totals in {' and '.join(ignored)}")


def _amounts(found: Found, indexes: list[int]) -> dict[Any, float]:
    """The numbers of one line, by their column."""
    amounts = {}
    for index in indexes:
        for column, cell in found.rows[index].items():
            value = cell.value if isinstance(cell, Measured) else cell
            if type(value) in (int, float) and abs(value) < 1e100 and column != found.across:
                is_spread = found.spread and column not in found.places
                amounts[found.spread[index] if is_spread else column] = value
    return amounts


def _adds_up(
    number: int,
    amounts: Mapping[int, Mapping[Any, float]],
    suspects: Collection[int],
    is_place: bool,
) -> bool:
    """Over all other lines, or over those since the last total. A place must do so throughout."""
    data = [other for other in amounts if other not in suspects]
    last = max((other for other in suspects if other < number), default=0)
    for summed in (data, [other for other in data if last < other < number]):
        matches = [
            isclose(value, fsum(amounts[line].get(column, 0) for line in summed), rel_tol=1e-4)
            for column, value in amounts[number].items()
            if value and (is_place or column not in _NO_AMOUNTS)
        ]
        if matches and (all(matches) if is_place or len(summed) < 2 else any(matches)):
            return True
    return False
