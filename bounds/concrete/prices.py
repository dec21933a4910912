"""The prices, and what a job pays at them."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.day import Day


class Prices(NamedTuple):
    """A bound holds for any of these that keep the rules in the comments.

    A *kind* of truck is a home, or last of all a hired one. Its *yard* is its plant, or again last
    that of the hired. Trucks may trade kinds during the day, as long as as many end at each yard as
    start there. That is a relaxation.
    """

    truck: Floats  # by plant and grid point. It rises no faster than waiting costs.
    dock: Floats  # the same: the price of all dock time until then. It never falls.
    scarcity: Floats  # by kind, on top of its hire: of one more truck. From 0 for own ones.
    returning: Floats  # by yard: paid at a truck's start, and refunded at its end


class Grid(NamedTuple):
    start: float
    per_minute: float
    all_in_hours: float  # from then on, no truck leaves before the working day or its shift
    homes: Ints  # by kind, without the hired one
    yard: Ints  # by kind
    yard_plants: Ints  # by yard, without that of the hired
    plants: Ints  # by order: all, with those first that it has used last
    yards: Ints
    tried: int  # of those. For a bound, it must be all.


@inner
def _on_grid(grid: Grid, values: Floats, time: float) -> tuple[int, float]:
    position = min((time - grid.start) * grid.per_minute, len(values) - 1.000001)
    return int(position), position


@inner
def at(grid: Grid, values: Floats, time: float) -> float:
    """It stays level beyond the grid."""
    point, position = _on_grid(grid, values, time)
    return values[point] + (position - point) * (values[point + 1] - values[point])


@inner
def spread(grid: Grid, values: Floats, time: float, amount: float) -> None:
    """The derivative of `at`."""
    point, position = _on_grid(grid, values, time)
    values[point] += amount * (1 - position + point)
    values[point + 1] += amount * (position - point)


@inner
def _overtime(day: Day, time: float) -> float:
    return day.overtime_cost * (min(time - day.day_start, 0.0) + max(time - day.day_end, 0.0))


@inner
def truck_price(day: Day, grid: Grid, prices: Prices, p: int, time: float) -> float:
    """Beyond the grid it falls by the overtime that the truck's day then holds."""
    end = grid.start + (prices.truck.shape[1] - 1) / grid.per_minute
    beyond = max(time - max(end, day.day_end), 0.0)
    return at(grid, prices.truck[p], time) - day.overtime_cost * beyond


@inner
def new_truck(day: Day, grid: Grid, prices: Prices, p: int, time: float) -> tuple[float, int]:
    """The price and kind of the cheapest truck that starts its day with this load."""
    least, chosen = np.inf, 0
    for kind in range(len(grid.homes) + 1):
        hired = kind == len(grid.homes)
        drive = 0.0 if hired else day.across[grid.homes[kind], p]
        cost = day.driving_cost * drive - _overtime(day, time - drive)
        cost += prices.returning[grid.yard[kind]] + day.hire_cost * hired + prices.scarcity[kind]
        if cost < least and (hired or time - drive >= day.shift_start[grid.homes[kind]] - 1e-7):
            least, chosen = cost, kind
    return least, chosen


@inner
def going_home(day: Day, prices: Prices, yard: int, drive: float, time: float) -> float:
    return day.driving_cost * drive + _overtime(day, time + drive) - prices.returning[yard]


@inner
def best_release(
    day: Day, grid: Grid, prices: Prices, order: int, time: float
) -> tuple[float, int]:
    """Where an empty truck does best: at a plant, or at an own yard, numbered after those."""
    least, chosen, plants = np.inf, 0, day.out.shape[1]
    for p in grid.plants[order, : grid.tried]:
        drive = day.back[order, p]
        cost = day.driving_cost * drive - truck_price(day, grid, prices, p, time + drive)
        if cost < least:
            least, chosen = cost, p
    for yard in grid.yards[order, : grid.tried]:
        cost = going_home(day, prices, yard, day.back[order, grid.yard_plants[yard]], time)
        if cost < least:
            least, chosen = cost, plants + yard
    return least, chosen
