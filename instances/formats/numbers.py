"""Numbers that are typed as text: with either decimal mark, and with a unit or degrees."""

import re
from collections.abc import Collection, Iterable, Mapping
from statistics import median
from typing import Any, NamedTuple

from planbound.instances.errors import shown
from planbound.instances.formats.draft import ColumnKey, Draft, dimension_of, is_number
from planbound.instances.formats.grid import Measured, Unreadable, without_footnote_sign
from planbound.instances.formats.unit_names import is_unit
from planbound.instances.tables import Holds, is_whole

LARGE = 100  # beside whole numbers of this size, 1.200 is not 1.2

_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ '\u2019\xa0\u202f\u2009]\d{3})+(?:[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_WITH_UNIT = re.compile(
    r"([+-]?)([^\d.,+-]{0,5}?)\s*([+-]?[.,]?\d[\d.,'\u2019\s]*?)\s*([^\d\s.,'].{0,20})?"
)
_DEGREES = re.compile(
    r"""([NSEW]?)\s*([+-]?)(\d+(?:[.,]\d+)?)\s*(?:[°º˚]\s*
    (?:(\d+(?:[.,]\d+)?)\s*['\u2032\u2019]\s*(?:(\d+(?:[.,]\d+)?)\s*(?:["\u2033\u201d]|''))?)?)?
    \s*([NSEW]?)""",
    re.X | re.I,
)
_HEMISPHERES = {"lat": "NS", "lon": "EW"}


class Numeral(NamedTuple):
    digits: str
    unit: str = ""


def read_numbers(
    draft: Draft, dimensions: Mapping[str, str], delimiters: Mapping[str, str | None]
) -> None:
    """What is no number is left for its column to refuse."""
    numerals = {
        key: {text: _numeral(text) for text in draft.texts(*key)}
        for key in draft.columns(Holds.NUMBER, Holds.TIME)
        if key[1] != "period"
    }
    marks: dict[str, set[str]] = {table: set() for table in draft.tables}
    for (table, _), found in numerals.items():
        marks[table] |= _marks_in(numeral.digits for numeral in found.values())
    doubtful: dict[ColumnKey, dict[str, Numeral]] = {}
    for (table, column), found in numerals.items():
        if column in _HEMISPHERES:
            values = {text: _degrees(text, column) for text in found}
        else:
            doubtful[table, column] = {
                t: n for t, n in found.items() if _AMBIGUOUS.fullmatch(n.digits)
            }
            values = {t: _value(t, n) for t, n in found.items() if t not in doubtful[table, column]}
        _replace(draft, table, column, values)
    readings = {}
    for (table, column), found in doubtful.items():
        if found:
            alike = (marks[other] for other in marks if delimiters[other] == delimiters[table])
            known = marks[table] or set().union(*alike)
            are_large = _beside_large_wholes(draft, dimensions, table, column)
            whole = is_whole(draft.kinds[table], column)
            readings[table, column] = _decided(found, known, delimiters[table], are_large, whole)
    for (table, column), values in readings.items():
        _say_if_thousands(draft, table, column, values, has_marks=any(marks.values()))
        _replace(draft, table, column, values)


def number(text: str) -> Any:
    """A cell that stands alone, so that its one mark is that for decimals."""
    numeral = _numeral(text)
    doubtful = _AMBIGUOUS.fullmatch(numeral.digits)
    return _value(text, numeral, doubtful[1] if doubtful else None)


def _replace(draft: Draft, table: str, column: str, values: Mapping[str, Any]) -> None:
    draft.has_measured |= any(isinstance(value, Measured) for value in values.values())
    draft.change_texts(table, column, values)


def _numeral(text: str) -> Numeral:
    if text.isdecimal():
        return Numeral(text)
    plain, unit = without_footnote_sign(text).replace("\u2212", "-").strip(), ""
    plain = re.sub(r"(?<=\d[.,])[-\u2013]+", "00", plain)  # a price such as 80,-
    if len(plain) < 60 and (parts := _WITH_UNIT.fullmatch(plain)):
        sign, before, digits, after = parts.groups("")
        words = f"{before.strip()}{after}"
        if not words or (is_unit(words) and (not before or not after or after[0] == "/")):
            plain, unit = sign + digits, words
    return Numeral(re.sub(r"[^\d.,+-]", "", plain) if _SPACED.fullmatch(plain) else plain, unit)


def _marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]


def _marks_in(numerals: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers leave no doubt about."""
    return {marks[0] for marks in map(_marks, numerals) if len(marks) == 1}


def _value(text: str, numeral: Numeral, mark: str | None = None) -> Any:
    try:
        mark = mark or _marks(numeral.digits)[0]
        plain = numeral.digits.replace("," if mark == "." else ".", "").replace(",", ".")
        value = int(plain) if plain.lstrip("+-").isdigit() else float(plain)
        if numeral.unit == "%":
            return value / 100
    except (IndexError, ValueError, OverflowError):
        return Unreadable(shown(text)) if "_" in text and text[0].isdigit() else text
    return Measured(value, numeral.unit) if numeral.unit else value


def _beside_large_wholes(
    draft: Draft, dimensions: Mapping[str, str], table: str, column: str
) -> bool:
    """Judged by the column's other numbers, or else by the columns that measure the same."""

    def measures(key: ColumnKey) -> list[str]:
        return [name for name in dimension_of(dimensions, *key) if name != "period"]

    same = measures((table, column))
    alike = [key for key in draft.columns(Holds.NUMBER) if same and measures(key) == same]
    for keys in ([(table, column)], alike):
        cells = (v.value if isinstance(v, Measured) else v for k in keys for v in draft.values(*k))
        if values := [abs(value) for value in cells if is_number(value) and value]:
            return all(value % 1 == 0 for value in values) and median(values) >= LARGE
    return False


def _decided(
    numerals: Mapping[str, Numeral],
    marks: Collection[str],
    delimiter: str | None,
    are_large: bool,
    whole: bool,
) -> dict[str, Any]:
    """Numbers such as 1,250 and 1.250, by the file's other numbers and then by its delimiter."""
    usual = {None: None, ";": ","}.get(delimiter, ".")
    # A program writes 1.2 and not 1.200, unless it pads the whole numbers beside it too.
    look_large = are_large and any(numeral.digits.endswith("0") for numeral in numerals.values())
    values = {}
    for text, numeral in numerals.items():
        own = numeral.digits[-4]
        other = "," if own == "." else "."
        is_decimal = set(marks) == {own} or (not marks and own == usual)
        if set(marks) == {other} or (not is_decimal and not marks and (are_large or whole)):
            values[text] = _value(text, numeral, other)
        elif is_decimal and not look_large:
            values[text] = _value(text, numeral, own)
        else:
            values[text] = Unreadable(f"{shown(text)}, with a mark for decimals or for thousands")
    return values


def _say_if_thousands(
    draft: Draft, table: str, column: str, values: Mapping[str, Any], has_marks: bool
) -> None:
    text = min(values)
    value = values[text].value if isinstance(values[text], Measured) else values[text]
    if not has_marks and type(value) is int:
        draft.reading.remarks.append(
            f"{draft.place_of(table, column, text)}: read {shown(text)} as {value}, like the "
            "whole numbers beside it"
        )


def _degrees(text: str, column: str) -> Any:
    """Such as 48.1371°, 11.5754 E and 48°08'14"N. Three decimals are never thousands here."""
    match = _DEGREES.fullmatch(text.replace("\u2212", "-"))
    if not match:
        return number(text)
    before, sign, *parts, after = match.groups("")
    side = (before + after).upper()
    if side and (sign or side not in tuple(_HEMISPHERES[column])):
        return text
    size = sum(float(part.replace(",", ".") or 0) / 60**k for k, part in enumerate(parts))
    return -size if sign == "-" or side in ("S", "W") else size
