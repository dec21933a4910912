"""Numbers that are typed as text, with either decimal mark."""

import re
from collections.abc import Iterable
from typing import Any

from ..errors import shown
from .grid import Unreadable

_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ '\u2019\xa0\u202f\u2009]\d{3})+(?:[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def marks_in(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers leave no doubt about."""
    readings = (_marks(_tidied(text)) for text in texts)
    return {marks[0] for marks in readings if len(marks) == 1}


def number(text: str, marks: set[str], delimiter: str | None) -> Any:
    """`marks` are those seen near it. What is no number is left for its column to refuse."""
    plain = _tidied(text)
    if doubtful := _AMBIGUOUS.fullmatch(plain):
        usual = "," if delimiter == ";" else "."
        possible = list(marks) or [usual] * (doubtful[1] == usual)
        if len(possible) != 1:
            return Unreadable(f"{shown(text)}, with a mark for decimals or for thousands")
    else:
        possible = _marks(plain)
    try:
        plain = plain.replace("," if possible[0] == "." else ".", "").replace(",", ".")
        value = int(plain) if plain.lstrip("+-").isdigit() else float(plain)
        return value / 100 if text.endswith("%") else value
    except (IndexError, ValueError, OverflowError):
        return Unreadable(shown(text)) if "_" in text else text


def _tidied(text: str) -> str:
    plain = text.replace("\u2212", "-").removesuffix("%").strip()
    return re.sub(r"[^\d.,+-]", "", plain) if _SPACED.fullmatch(plain) else plain


def _marks(plain: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(plain)]
