"""Times of day, which are minutes after midnight but are typed and shown as on a clock."""

import datetime
import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from planbound.instances.columns import CLOCK, LARGEST, NUMERIC, Allowed

DAY = 24 * 60
LATEST = 7 * DAY
MILLISECOND = 1 / 60_000  # in minutes
_TYPED = re.compile(
    r"""(?P<hour>\d{1,3})
    (?: :(?P<minute>[0-5]\d) (?: :(?P<second>[0-5]\d(?:[.,]\d+)?) )?
      | \s*h\s*(?P<after_h>[0-5]\d)(?:\s*min)?
      | (?:\.(?P<after_dot>[0-5]\d))? (?=\s*(?:[ap]\.?m|uhr|o'clock)) )
    \s*(?: (?P<half>[ap])\.?m\.? | uhr | o'clock | h | hrs? )?""",
    re.I | re.X,
)
_NAMED = {"noon": 12 * 60, "midday": 12 * 60, "midnight": 0}


class ExactTime(datetime.timedelta):
    """A time cell with all its digits."""

    exactly: float  # minutes

    @classmethod
    def of(cls, exactly: float) -> "ExactTime":
        time = cls(minutes=exactly)
        time.exactly = exactly
        return time


def minutes(value: Any) -> Any:
    """A clock time as a number. Anything else is left for the column to judge."""
    if isinstance(value, ExactTime):
        return value.exactly
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # a time cell past 24:00
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.time):
        return 60 * value.hour + value.minute + (value.second + value.microsecond / 1e6) / 60
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, str) and (typed := _TYPED.fullmatch(value.strip())):
        hour, seconds = int(typed["hour"]), float((typed["second"] or "0").replace(",", "."))
        if typed["half"]:
            if not 1 <= hour <= 12:
                return value
            hour = hour % 12 + 12 * (typed["half"].lower() == "p")
        minute = int(typed["minute"] or typed["after_h"] or typed["after_dot"] or 0)
        return 60 * hour + minute + seconds / 60
    return _NAMED.get(value.strip().casefold(), value) if isinstance(value, str) else value


def clock(time: float, seconds: bool = False) -> str:
    """Hours go on past 24, and below 0."""
    whole = round(time * 60) if seconds else round(time) * 60
    text = f"{'-' * (whole < 0)}{abs(whole) // 3600:02}:{abs(whole) // 60 % 60:02}"
    return f"{text}:{abs(whole) % 60:02}" if seconds else text


_AS_TYPED = BeforeValidator(minutes)
Time = Annotated[
    float,
    Field(ge=0, le=LATEST),
    NUMERIC,
    _AS_TYPED,
    Allowed(f"a clock time such as 7:30, or minutes after midnight up to {LATEST}"),
    CLOCK,
]
PlannedTime = Annotated[  # the checker says what is wrong with one out of range
    float,
    Field(ge=-1e9, le=1e9),
    NUMERIC,
    _AS_TYPED,
    CLOCK,
]
Deadline = Annotated[  # in the user's unit of time
    float,
    Field(ge=0, le=LARGEST),
    NUMERIC,
    Allowed("a number from 0 to 1e9, or a clock time such as 7:30"),
    CLOCK,
]
Minutes = Annotated[
    float, Field(ge=0, le=LARGEST), NUMERIC, _AS_TYPED, Allowed("minutes from 0, or such as 2:30")
]
