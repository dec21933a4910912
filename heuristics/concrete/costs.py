"""What a truck's day costs, for all heuristics."""

from planbound.compiled.jit import inner
from planbound.instances.concrete.day import Day
from planbound.instances.concrete.network import HIRED


@inner
def off_hours(day: Day, time: float) -> float:
    """A clock that stands still during the working day, so that a difference is overtime."""
    return min(time - day.day_start, 0.0) + max(time - day.day_end, 0.0)


@inner
def opening_cost(day: Day, home: int, plant: int, load_start: float) -> float:
    drive = 0.0 if home == HIRED else day.across[home, plant]
    cost = day.driving_cost * drive - day.overtime_cost * off_hours(day, load_start - drive)
    return cost + day.hire_cost * (home == HIRED)


@inner
def closing_cost(day: Day, home: int, order: int, plant: int, pour_end: float) -> float:
    drive = day.back[order, plant if home == HIRED else day.base[home]]
    return day.driving_cost * drive + day.overtime_cost * off_hours(day, pour_end + drive)
