"""From the user's labels to periods that count from 1."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from planbound.instances.errors import InputError, choices, shown
from planbound.instances.formats.calendars import (
    Calendar,
    after_widest_gap,
    calendars,
    plain_period,
)
from planbound.instances.formats.draft import Draft, is_number
from planbound.instances.formats.unit_names import TIME, parse_unit
from planbound.instances.tables import columns_of

MOST_LABELS = 10_000
WEEKEND = 3  # steps from Friday to Monday
_COUNTED = r"(period|week|day|month|[ptw])\W*\d"  # labels that may stand beside plain numbers
_AGAIN = re.compile(r"(.*) \((\d+)\)")  # a heading that a matrix repeats


class Periods(NamedTuple):
    labels: tuple[str, ...] = ()
    length: str | None = None


def again(label: Any, count: int) -> Any:
    """The label of a heading that stands there for the `count`th time, as a second Mon does."""
    return label if count == 1 else f"{label} ({count})"


def read_periods(draft: Draft, known: Sequence[str]) -> Periods:
    """`known` are the labels of the periods, if the file or the plan's instance lists them."""
    places = _labelled_cells(draft)
    stated = parse_unit(draft.units.get(("settings", "periods"), "")).of
    length = stated.name if stated and stated.family == TIME else None
    labels = list(dict.fromkeys([*filter(_is_label, draft.headings), *places]))
    if not labels:
        return Periods(tuple(known), length)
    if known:
        numbers = _by_known_labels(labels, known, places)
    else:
        _require_no_plain_numbers(draft, places)
        numbers, calendar = _numbers(draft, labels, places)
        known, length = _in_order(numbers, _horizon(draft)), length or calendar.length
    for table in _tables(draft):
        draft.change(table, "period", lambda value: numbers[value] if _is_label(value) else value)
    return Periods(tuple(known), length)


def _tables(draft: Draft) -> list[str]:
    return [table for table in draft.tables if "period" in columns_of(draft.kinds[table])]


def _is_label(value: Any) -> bool:
    if type(value) is str:
        return not re.fullmatch(r"\s*[+-]?\d*(\.0*)?\s*", value)
    return isinstance(value, datetime.date)


def _labelled_cells(draft: Draft) -> dict[Any, str]:
    """Each label with the place where it first stands."""
    places: dict[Any, str] = {}
    for table in _tables(draft):
        values = draft.values(table, "period")
        for index, value in enumerate(values if set(map(type, values)) - {int, type(None)} else ()):
            if isinstance(value, str | datetime.date) and value not in places and _is_label(value):
                places[value] = draft.place(table, "period", index)
    if len(places) > MOST_LABELS:
        raise InputError(f"column period: {len(places):,} labels; allowed: up to {MOST_LABELS:,}")
    return places


def _text(label: Any) -> str:
    return f"{label:%Y-%m-%d}" if isinstance(label, datetime.date) else label.strip()


def _by_known_labels(labels: list[Any], known: Sequence[str], places: dict[Any, str]) -> Any:
    def plain(text: str) -> str:
        return "".join(text.casefold().split())

    number_of = {plain(label): number for number, label in enumerate(known, 1) if label}
    if strangers := [label for label in places if plain(_text(label)) not in number_of]:
        raise InputError(
            f"{places[label]}: unknown period {shown(label)}; {choices(label, filter(None, known))}"
            for label in strangers
        )
    return {label: number_of.get(plain(_text(label))) for label in labels}


def _require_no_plain_numbers(draft: Draft, places: dict[Any, str]) -> None:
    """Beside KW 49, the number 2 could be the second period or the second week of the year."""
    for table in _tables(draft):
        values = draft.values(table, "period")
        plain = next((v for v in values if v is not None and not _is_label(v)), None)
        for label in () if plain is None else places:
            if not (re.match(_COUNTED, str(label), re.I) and plain_period(label)):
                raise InputError(
                    f"{places[label]}: got {shown(label)} beside the number {shown(plain)}; "
                    "allowed: whole numbers from 1 throughout, or labels of one kind"
                )


def _horizon(draft: Draft) -> int | None:
    periods = next(iter(draft.values("settings", "periods")), 0)
    return int(periods) if is_number(periods) and 0 < periods <= MOST_LABELS else None


def _numbers(
    draft: Draft, labels: list[Any], places: dict[Any, str]
) -> tuple[dict[Any, int], Calendar]:
    def place(label: Any) -> str:
        return places.get(label, "table demand, column period")

    found = [_with_repeats(calendar, labels) for calendar in calendars(_first_uses(labels))]
    most = max(len(calendar.steps) for calendar in found)
    found = [calendar for calendar in found if len(calendar.steps) == most]
    if strangers := [label for label in labels if label not in found[0].steps]:
        like = f"labels like {shown(next(iter(found[0].steps)))} throughout" if most else ""
        words = like or "a whole number from 1, a date, a week such as KW 49, a weekday or a month"
        raise InputError(f"{place(s)}: got {shown(s)}; allowed: {words}" for s in strangers)
    horizon = _horizon(draft)
    for calendar in found:
        if calendar.counts_from_one and _fits_as_it_is(calendar, horizon, draft.headings):
            return {label: step + 1 for label, step in calendar.steps.items()}, calendar
    readings = [
        (_from_zero(calendar, draft.headings or _as_listed(draft, calendar)), calendar)
        for calendar in found
    ]
    shortest = min(max(steps.values()) for steps, _ in readings)
    (steps, calendar), *others = (r for r in readings if max(r[0].values()) == shortest)
    for other, _ in others:
        for label in (label for label in labels if other[label] != steps[label]):
            raise InputError(
                f"{place(label)}: {shown(label)} can be read in two ways; allowed: dates as "
                "2027-01-31, or names in full"
            )
    return _fitted(draft, steps, calendar, horizon, place), calendar


def _first_uses(labels: list[Any]) -> list[Any]:
    return [label for label in labels if not (type(label) is str and _AGAIN.fullmatch(label))]


def _with_repeats(calendar: Calendar, labels: list[Any]) -> Calendar:
    steps = dict(calendar.steps)
    for label in labels if calendar.cycle else ():
        if type(label) is str and (repeat := _AGAIN.fullmatch(label)) and repeat[1] in steps:
            steps[label] = steps[repeat[1]]
    return calendar._replace(steps=steps)


def _fits_as_it_is(calendar: Calendar, horizon: int | None, headings: list[Any]) -> bool:
    if not horizon:
        return min(calendar.steps.values()) >= 0
    return all(0 <= step < horizon for step in calendar.steps.values()) and not any(
        type(label) is str and _AGAIN.fullmatch(label) for label in headings
    )


def _as_listed(draft: Draft, calendar: Calendar) -> list[Any]:
    """The labels in the order of one supplier's or customer's rows, if they go round once so."""
    steps, cycle, series = calendar.steps, calendar.cycle, defaultdict(list)
    for row in draft.tables.get("demand", ()) if cycle else ():
        if _is_label(label := row.get("period")):
            series[str([row.get(c) for c in ("supplier", "customer", "product")])].append(label)
    longest = max(series.values(), key=len, default=[])
    gaps = [(steps[b] - steps[a]) % (cycle or 1) for a, b in pairwise(longest)]
    is_whole = {steps[label] for label in longest} == set(steps.values())
    return (
        longest
        if is_whole and sum(gaps) < (cycle or 0) and all(0 < gap <= WEEKEND for gap in gaps)
        else []
    )


def _from_zero(calendar: Calendar, headings: list[Any]) -> dict[Any, int]:
    """Labels that repeat run on as they are listed, or else start after their widest gap."""
    steps, cycle = calendar.steps, calendar.cycle
    if not cycle:
        return {label: step - min(steps.values()) for label, step in steps.items()}
    listed = [label for label in headings if label in steps]
    start = steps[listed[0]] if listed else after_widest_gap(set(steps.values()), cycle)
    shifted = {label: (step - start) % cycle for label, step in steps.items()}
    for before, label in pairwise(listed):
        shifted[label] = shifted[before] + ((steps[label] - steps[before]) % cycle or cycle)
    return shifted


def _fitted(
    draft: Draft, steps: dict[Any, int], calendar: Calendar, horizon: int | None, place: Any
) -> dict[Any, int]:
    """A step without a label is a period without demand, or no period: the horizon tells."""
    ways = list(_countings(steps, calendar))
    first, last = min(steps, key=steps.__getitem__), max(steps, key=steps.__getitem__)
    for numbers in ways:
        if not horizon or numbers[last] == horizon:
            return numbers
    span = f"{shown(first)} to {shown(last)}"
    if ways[0][last] < (horizon or 0) and all(numbers == ways[0] for numbers in ways):
        draft.reading.warnings.append(
            f"settings, periods: is {horizon}, but the labels {span} make {ways[0][last]}; "
            f"{shown(first)} is taken for period 1"
        )
        return ways[0]
    counts = " or ".join(map(str, sorted({numbers[last] for numbers in ways})))
    raise InputError(
        f"{place(last)}: the labels {span} make {counts} periods, but the setting periods is "
        f"{horizon}; allowed: that setting as one of these, or a row for every period"
    )


def _countings(steps: dict[Any, int], calendar: Calendar) -> Iterator[dict[Any, int]]:
    """Only the steps that have a label; every step; and every working day."""
    rank = {step: number for number, step in enumerate(sorted(set(steps.values())), 1)}
    yield {label: rank[step] for label, step in steps.items()}
    yield {label: step + 1 for label, step in steps.items()}
    if calendar.first_weekday is not None:
        first = min(steps, key=steps.__getitem__)
        start = calendar.first_weekday + calendar.steps[first]
        for working in (5, 6):
            weeks = {label: divmod(start + step, 7) for label, step in steps.items()}
            if all(day < working for _, day in weeks.values()):
                counts = {label: working * week + day for label, (week, day) in weeks.items()}
                yield {label: count - counts[first] + 1 for label, count in counts.items()}


def _in_order(numbers: dict[Any, int], horizon: int | None) -> list[str]:
    """Without a horizon, `week 49` stays period 49, which needs no label."""
    by_number = {number: _text(label) for label, number in reversed(numbers.items())}
    if not horizon and max(by_number) > len(by_number):
        return []
    return [by_number.get(number, "") for number in range(1, max(by_number) + 1)]
