"""The ways in which a set of labels can be periods: days, weeks, months, quarters or numbers."""

import calendar
import datetime
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from math import gcd
from typing import Any, NamedTuple

from planbound.instances.formats.dates import (
    NO_YEAR,
    date_readings,
    month_named,
    month_with_year,
    weekday_readings,
)
from planbound.instances.formats.unit_names import TIME, parse_unit

_WEEK = r"(?:kw|cw|wk?|week|woche|sem(?:aine|ana)?)"
_NUMBERED = re.compile(r"([^\W\d]*)[ _.#-]*0*(\d{1,9})(?:\.0)?(?:\.? ?([^\W\d]+))?")
_WITH_YEAR = (
    r"(?P<year>\d{{4}})\W*{0}\W*(?P<number>\d\d?)",
    r"{0}\W*(?P<number>\d\d?)\W+(?P<year>\d{{4}}|\d\d)",
)
_OF_THE_YEAR = ("kw", "cw", "q")  # their numbers do not count from the start of the plan


class Calendar(NamedTuple):
    """Where each label lies, in steps of one period."""

    steps: dict[Any, int]
    cycle: int | None = None  # after so many steps the labels repeat
    length: str | None = None  # of a period, as a unit of time
    first_weekday: int | None = None  # where periods are days: that of step 0
    counts_from_one: bool = False  # whether `week 3` may simply be period 3


def calendars(labels: Collection[Any]) -> Iterator[Calendar]:
    """Each has those of the labels that it can read."""
    texts = [label for label in labels if isinstance(label, str)]
    yield from _numbered(texts)
    for dates in date_readings(labels):
        if dates:
            yield _of_dates(dates)
    yield Calendar(_with_year(texts, _WEEK, _week), length="week")
    yield Calendar(_with_year(texts, "q", lambda year, number: 4 * year + number))
    months = {text: month_with_year(text) for text in texts}
    yield Calendar({text: 12 * d.year + d.month for text, d in months.items() if d}, length="month")
    named = {text: month_named(text) for text in texts}
    yield Calendar({text: month - 1 for text, month in named.items() if month}, 12, "month")
    for weekdays in weekday_readings(texts):
        yield Calendar(weekdays, 7, "day", first_weekday=0)


def plain_period(label: Any) -> int | None:
    """Of a number, or of a word with a number."""
    match = _NUMBERED.fullmatch(str(label))
    return int(match[2]) if match else None


def are_calendar_labels(labels: Collection[Any]) -> bool:
    """Whether they can only be periods, and not ids such as S1 and S2."""
    return bool(labels) and any(
        len(found.steps) == len(set(labels)) and (found.length or not found.counts_from_one)
        for found in calendars(set(labels))
    )


def _numbered(texts: list[str]) -> Iterator[Calendar]:
    by_word: dict[str, dict[str, int]] = {}
    for text in texts:
        if (match := _NUMBERED.fullmatch(text)) and not (match[1] and match[3]):
            word = (match[1] or match[3] or "").casefold()
            by_word.setdefault(word, {})[text] = int(match[2])
    for word, steps in by_word.items():
        if len(word) > 2 and month_named(word):
            continue
        unit = parse_unit(word).of
        length = unit.name if unit and unit.family == TIME and len(word) > 2 else None
        length = "week" if re.fullmatch(_WEEK, word) else length
        cycles = {"week": max(52, *steps.values()), "month": 12}
        cycle = 4 if word == "q" else cycles.get(length or "")
        cycle = cycle if cycle and max(steps.values()) <= min(cycle, 53) else None
        from_zero = {text: number - 1 for text, number in steps.items()}
        yield Calendar(from_zero, cycle, length, counts_from_one=word not in _OF_THE_YEAR)


def _with_year(texts: list[str], word: str, step: Any) -> dict[Any, int]:
    steps = {}
    for text in texts:
        for layout in _WITH_YEAR:
            if match := re.fullmatch(layout.format(word), text, re.I):
                year = int(match["year"])
                with suppress(ValueError):
                    steps[text] = step(year + 2000 * (year < 100), int(match["number"]))
    return steps


def _week(year: int, number: int) -> int:
    return datetime.date.fromisocalendar(year, number, 1).toordinal() // 7


def _of_dates(dates: dict[Any, datetime.date]) -> Calendar:
    """Dates may stand for months, for weeks or for days."""
    days = set(dates.values())
    ends = all(day.day == calendar.monthrange(day.year, day.month)[1] for day in days)
    has_year = all(day.year != NO_YEAR for day in days)
    if len(days) > 1 and (ends or len({day.day for day in days}) == 1):
        months = {label: 12 * day.year + day.month - 1 for label, day in dates.items()}
        return Calendar(months, None if has_year else 12, "month")
    if has_year:
        first = min(days)
        steps = {label: (day - first).days for label, day in dates.items()}
    else:
        steps = _days_without_year(dates)
    if len(days) > 1 and gcd(*steps.values()) % 7 == 0:
        weeks = gcd(*steps.values()) // 7
        steps = {label: step // (7 * weeks) for label, step in steps.items()}
        return Calendar(steps, length="week" if weeks == 1 else None)
    return Calendar(steps, None, "day", min(days).weekday() if has_year else None)


def _days_without_year(dates: dict[Any, datetime.date]) -> dict[Any, int]:
    """From the first of them. There is a 29 February only if it is among them."""
    leap = any((day.month, day.day) == (2, 29) for day in dates.values())
    numbers = {
        label: day.timetuple().tm_yday - (not leap and day.month > 2)
        for label, day in dates.items()
    }
    start = after_widest_gap(set(numbers.values()), 365 + leap)
    return {label: (number - start) % (365 + leap) for label, number in numbers.items()}


def after_widest_gap(steps: set[int], cycle: int) -> int:
    """Where labels that repeat most likely start. Of equal gaps, that at the turn of the cycle."""
    ordered = sorted(step % cycle for step in steps)
    gaps = [(step - ordered[k - 1]) % cycle for k, step in enumerate(ordered)]
    return ordered[gaps.index(max(gaps))]
