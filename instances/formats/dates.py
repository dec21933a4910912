"""Dates, months and weekdays that are typed as text, in the languages of `LOCALES`."""

import datetime
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

LOCALES = ("en", "de", "fr", "es", "it", "nl", "pl", "pt", "sv", "da", "cs")
NO_YEAR = 1904  # a leap year that no plan is for

# The parts of a date, as `_parts` spells them. A month that is a word has an M before its number.
_CERTAIN = ("%Y %m %d", "%Y M%m %d", "%d M%m %Y", "%d M%m %y", "M%m %d %Y", "%d M%m", "M%m %d")
_DAY_FIRST = ("%d %m %Y", "%d %m %y", "%d %m")
_MONTH_FIRST = ("%m %d %Y", "%m %d %y", "%m %d")
_MONTHS = ("%Y %m", "%m %Y", "M%m %Y", "%Y M%m", "M%m %y")


def date_readings(labels: Collection[Any]) -> Iterator[dict[Any, datetime.date]]:
    """Those labels that are dates, with the day first and then with the month first."""
    for layouts in (_DAY_FIRST, _MONTH_FIRST):
        found = {label: _date(label, layouts) for label in labels}
        yield {label: date for label, date in found.items() if date}


def month_with_year(label: Any) -> datetime.date | None:
    return _parsed(_parts(label), _MONTHS) if isinstance(label, str) else None


def month_named(word: str) -> int | None:
    numbers = {_named(word, names, 3) for names in _names("month")} - {None}
    return numbers.pop() if len(numbers) == 1 else None


def weekday_readings(labels: Collection[str]) -> Iterator[dict[str, int]]:
    """In each language, from 0 for Monday."""
    for names in _names("day"):
        found = {label: _named(label, names, 2) for label in labels}
        yield {label: day for label, day in found.items() if day is not None}


def _date(label: Any, layouts: tuple[str, ...]) -> datetime.date | None:
    if isinstance(label, datetime.datetime):
        return label.date()
    if not isinstance(label, str):
        return label if isinstance(label, datetime.date) else None
    if re.search(r"\d\.\d", label):  # which always has the day first
        layouts = _DAY_FIRST if re.search(r"\d\.\d+\.", label) else ()
    return _parsed(_parts(re.sub(r"[ T]0?0:00(:00)?$", "", label)), (*_CERTAIN, *layouts))


def _parts(text: str) -> str:
    parts = []
    for word in re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text[:60])):
        if word.isdigit():
            parts.append(word)
        elif month := month_named(word):
            parts.append(f"M{month}")
        elif not any(weekday_readings([word])):
            return ""
    return " ".join(parts)


def _parsed(parts: str, layouts: tuple[str, ...]) -> datetime.date | None:
    for layout in layouts:
        year, field = ("", "") if "%y" in layout.lower() else (f" {NO_YEAR}", " %Y")
        with suppress(ValueError):
            return datetime.datetime.strptime(parts + year, layout + field).date()
    return None


def _named(word: str, names: Mapping[str, int], shortest: int) -> int | None:
    """A name may be cut short anywhere, as in Tues and Sept."""
    plain = word.casefold().strip(" .")
    if plain in names:
        return names[plain]
    numbers = {number for name, number in names.items() if name.startswith(plain)}
    return numbers.pop() if len(numbers) == 1 and len(plain) >= shortest else None


@cache
def _names(of: str) -> list[dict[str, int]]:
    from babel.dates import get_day_names, get_month_names

    names: Any = get_day_names if of == "day" else get_month_names
    return [
        {
            name.casefold().rstrip("."): number
            for width in ("wide", "abbreviated")
            for context in ("format", "stand-alone")
            for number, name in names(width, context, locale).items()
        }
        for locale in LOCALES
    ]
