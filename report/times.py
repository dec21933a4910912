"""Times as the user knows them: on a clock, where the instance has its own so."""

from collections.abc import Iterable, Mapping
from typing import Any

from planbound.instances.base import Instance, brief
from planbound.instances.clock import clock
from planbound.instances.formats.unit_names import factor, parse_unit

MOMENTS = {  # the columns of any plan that hold one
    *("load_start", "unload_start", "start", "finish", "departure", "arrival", "last arrival"),
    *("leaves", "back", "pickup", "delivery", "due"),
}


def minutes_per_unit(instance: Instance) -> float | None:
    """None where times are plain numbers."""
    reading, unit = instance.reading, instance.fixed_units.get("time")
    if reading and reading.has_clock_times:
        unit = reading.units.get("time")
    term = parse_unit(unit).of if unit else None
    return factor(term, "min") if term else None


def time_text(instance: Instance, time: float) -> str:
    minutes = instance.derived(minutes_per_unit)
    return clock(time * minutes) if minutes else brief(time)


def span_text(instance: Instance, start: float, end: float) -> str:
    return f"{time_text(instance, start)} to {time_text(instance, end)}"


def with_clock_times(instance: Instance, rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    def shown(column: str, value: Any) -> Any:
        is_moment = column in MOMENTS and isinstance(value, int | float)
        return time_text(instance, value) if is_moment else value

    if not instance.derived(minutes_per_unit):
        return list(map(dict, rows))
    return [{column: shown(column, value) for column, value in row.items()} for row in rows]
