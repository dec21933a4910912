"""Clock times, dates with times, and numbers that were meant as clock times."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from planbound.instances.clock import DAY, clock, minutes
from planbound.instances.errors import InputError, joined, shown
from planbound.instances.formats.dates import date_readings
from planbound.instances.formats.draft import ColumnKey, Draft, dimension_of, is_number
from planbound.instances.formats.grid import Measured
from planbound.instances.formats.unit_names import CLOCK_UNIT, parse_unit
from planbound.instances.tables import Holds, Window

_DATED = re.compile(r"(.{6,30}?),?[ T]+(\d\d?(?::\d\d|\.\d\d|h\d\d| ?[ap]\.?m| ?uhr).{0,14})", re.I)
_FOUR_DIGITS = re.compile(r"([01]?\d|2[0-4])([0-5]\d)")
_DOTTED = re.compile(r"([01]?\d|2[0-4])(?:[.,]([0-5]\d))?( ?h)?")
FEWEST_TO_TELL = 4  # different quarter hours that no times in minutes would match by chance

Cell = tuple[str, str, int]  # table, column and row


class Plain(NamedTuple):
    """A number in a column of clock times."""

    column: str
    row: int
    typed: Any
    value: float


def read_times(
    draft: Draft, dimensions: Mapping[str, str], windows: Sequence[Window], in_minutes: bool
) -> None:
    """Each becomes minutes with the unit of a clock. `in_minutes`: so are plain numbers."""
    of_day = list(draft.columns(Holds.TIME))
    lasting = [
        key for key in draft.columns(Holds.NUMBER) if "time" in dimension_of(dimensions, *key)[:1]
    ]
    for table in dict.fromkeys(table for table, _ in of_day):
        _read_spelt_as_numbers(draft, table, [c for t, c in of_day if t == table], in_minutes)
    for table, column in (*of_day, *lasting):
        if not all(value is None or is_number(value) for value in draft.values(table, column)):
            draft.change(table, column, lambda value: _as_clock(draft, value))
    dated = _read_dates(draft, of_day)
    draft.reading.has_clock_times = any(_is_clock(v) for key in of_day for v in draft.values(*key))
    _run_past_midnight(draft, [w for w in windows if w.table in draft.tables], dated)


def _as_clock(draft: Draft, value: Any) -> Any:
    read = minutes(value)
    if is_number(value) or not is_number(read):
        return value
    draft.has_measured = True
    return Measured(read, CLOCK_UNIT)


def _is_clock(value: Any) -> bool:
    return isinstance(value, Measured) and value.unit == CLOCK_UNIT


def _plain_numbers(draft: Draft, table: str, columns: list[str]) -> Iterator[Plain]:
    for column in columns:
        if not parse_unit(draft.units.get((table, column), "")).terms:
            for index, typed in enumerate(draft.values(table, column)):
                if type(typed) is str and re.fullmatch(r"\d{1,9}([.,]\d+( ?h)?)?", typed):
                    yield Plain(column, index, typed, float(typed.rstrip(" h").replace(",", ".")))
                elif is_number(typed) and 0 <= typed < 1e9:
                    yield Plain(column, index, typed, typed)


def _read_spelt_as_numbers(draft: Draft, table: str, columns: list[str], in_minutes: bool) -> None:
    """A zero that a number would not have tells `0730` and `6.30` from minutes."""
    cells = list(_plain_numbers(draft, table, columns))
    texts = [cell for cell in cells if type(cell.typed) is str]

    def place(cell: Plain) -> str:
        return draft.place(table, cell.column, cell.row)

    def read_all(pattern: re.Pattern[str], telling: Plain) -> None:
        for cell in cells:
            spelt = cell.typed if type(cell.typed) is str else _spelt(cell.value, pattern)
            if not (match := pattern.fullmatch(spelt)):
                raise InputError(
                    f"{place(cell)}: got {shown(cell.typed)} beside {shown(telling.typed)}, which "
                    "looks like a clock time; allowed: clock times such as 7:30"
                )
            draft.rows_to_change(table)[cell.row][cell.column] = f"{match[1]}:{match[2] or '00'}"
        draft.reading.warnings.append(
            f"{place(telling)}: read {shown(telling.typed)} as the clock time "
            f"{draft.tables[table][telling.row][telling.column]}, and the others likewise"
        )

    dotted = [cell for cell in texts if _is_dotted(cell.typed)]
    if leading_zero := [cell for cell in texts if re.fullmatch(r"0\d{3}", cell.typed)]:
        read_all(_FOUR_DIGITS, leading_zero[0])
    elif dotted and in_minutes and all(cell.value <= 24 for cell in cells):
        fractions = {round(cell.value % 1, 2) for cell in cells} - {0}
        if fractions and fractions <= {0.25, 0.5, 0.75}:
            doubtful = next(cell for cell in cells if cell.value % 1)
            raise InputError(
                f"{place(doubtful)}: got {shown(doubtful.typed)}, which may be a clock time or "
                f"decimal hours; allowed: a clock time such as 7:30, or '{doubtful.column} (h)'"
            )
        read_all(_DOTTED, dotted[0])
    elif doubt := _doubt(cells, dotted, in_minutes):
        cell, meant, is_likely = doubt
        words = f"{place(cell)}: {shown(cell.typed)} looks like the clock time {meant}"
        advice = f"type {meant}, or name the unit, as in '{cell.column} (min)'"
        if is_likely and draft.typed:
            raise InputError(f"{words}, but a number here is minutes after midnight; {advice}")
        read_as = "minutes after midnight" if in_minutes else "a number"
        draft.reading.warnings.append(f"{words}, but is read as {read_as}; {advice}")


def _is_dotted(text: str) -> bool:
    return bool(_DOTTED.fullmatch(text) and re.search(r"^0\d[.,]|[.,]\d0$|h$", text))


def _spelt(value: float, pattern: re.Pattern[str]) -> str:
    return f"{value:.2f}" if pattern is _DOTTED else f"{value:04g}"


def _doubt(
    cells: list[Plain], dotted: list[Plain], in_minutes: bool
) -> tuple[Plain, str, bool] | None:
    """A number that may be a clock time, that time, and whether minutes are out of the question."""
    values = {cell.value for cell in cells} - {0}
    if dotted:
        return dotted[0], f"{dotted[0].value:.2f}".replace(".", ":"), in_minutes
    if not values or not in_minutes:
        return None
    if 5 <= max(values) <= 24:
        cell = max(cells, key=lambda cell: (cell.value % 1 > 0, cell.value))
        hour, part = divmod(round(100 * cell.value), 100)
        # We write whole minutes as clock times, so a file of ours has no whole number here.
        meant = f"{hour}:{part if part < 50 else round(0.6 * part):02}"
        return cell, meant, any(value % 1 == 0 for value in values)
    on_quarters = all(100 <= value <= 2400 and value % 100 in (0, 15, 30, 45) for value in values)
    if on_quarters and (odd := [cell for cell in cells if cell.value % 15]):
        is_likely = len(values) >= FEWEST_TO_TELL and any(value % 100 for value in values)
        return odd[0], "{}:{:02}".format(*divmod(int(odd[0].value), 100)), is_likely
    return None


def _read_dates(draft: Draft, columns: list[ColumnKey]) -> dict[Cell, int]:
    """Times count from midnight of the first date. Returns the day of each cell that has one."""
    parts = {
        (table, column, index): split
        for table, column in columns
        for index, value in enumerate(draft.values(table, column))
        if (split := _date_and_time(value))
    }
    labels = {label for label, _ in parts.values()}
    readings = [dates for dates in date_readings(labels) if len(dates) == len(labels)]
    if not parts or not readings:
        return {}
    dates = min(readings, key=lambda dates: max(dates.values()) - min(dates.values()))
    first, days = min(dates.values()), {}
    for (table, column, index), (label, time) in parts.items():
        days[table, column, index] = day = (dates[label] - first).days
        draft.rows_to_change(table)[index][column] = Measured(DAY * day + time, CLOCK_UNIT)
    draft.has_measured = True
    by_row: dict[tuple[str, int], int] = {}
    for (table, _, index), day in days.items():
        by_row[table, index] = min(day, by_row.get((table, index), day))
    for (table, column, index), day in days.items():
        if by_row[table, index] and day == by_row[table, index]:
            draft.reading.warnings.append(
                f"{draft.place(table, column, index)}: is {day} day{'s' * (day > 1)} after the "
                f"first date, so it is read as {clock(draft.tables[table][index][column].value)}"
            )
            break
    for table, column in columns:  # a time without a date is on that of its row
        for index, row in enumerate(draft.tables[table]):
            if _is_clock(row.get(column)) and (table, column, index) not in days:
                _add_days(row, column, by_row.get((table, index), 0))
    return days


def _date_and_time(value: Any) -> tuple[Any, float] | None:
    if isinstance(value, datetime.datetime):
        return value.date(), minutes(value.time())
    if isinstance(value, datetime.date):  # which is how a workbook gives midnight
        return value, 0.0
    if type(value) is str and (dated := _DATED.fullmatch(value)):
        time = minutes(re.sub(r"^(\d\d?)\.(?=\d\d$)", r"\1:", dated[2]))
        return (dated[1], time) if is_number(time) else None
    return None


def _add_days(row: dict[str, Any], column: str, days: int) -> None:
    if days:
        row[column] = Measured(row[column].value + DAY * days, CLOCK_UNIT)


def _run_past_midnight(draft: Draft, windows: list[Window], dated: Mapping[Cell, int]) -> None:
    """An end before its start is on the next day. So is the morning of a night shift."""
    morning = 0.0  # earlier times belong to the next day
    for window in windows:
        table, moved = window.table, []
        for index, row in enumerate(draft.tables[table]):
            start, end = row.get(window.start), row.get(window.end)
            if not (start and end and _is_clock(start) and _is_clock(end)):
                continue
            wraps = 0 < DAY + end.value - start.value <= 60 * window.most_hours
            if (table, window.end, index) in dated or not (wraps or start.value < morning):
                continue
            _add_days(row, window.start, not wraps and (table, window.start, index) not in dated)
            _add_days(row, window.end, 1)
            moved.append(
                (index, f"{clock(row[window.start].value)} to {clock(row[window.end].value)}")
            )
            if window is windows[0]:
                morning = (start.value + end.value) / 2
        if moved:
            place = draft.place(table, window.end, moved[0][0])
            spans = joined(span for _, span in moved)
            draft.reading.remarks.append(f"{place}: past midnight, so read as {spans}")
