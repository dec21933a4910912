"""The stops of least reduced cost at one supplier.

Time is cut into short intervals. A stop in an interval is charged delivery from its start, and uses
the supplier and the vehicle as if at its end. Prices never rise in time, so neither can overcharge.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.groups import WORK, Grid, Sets
from planbound.bounds.multibatch.stops import (
    ROLES,
    Prices,
    Terms,
    price_from,
    vehicle_charge,
)
from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Floats, Ints


class Found(NamedTuple):
    """The best stop for each vehicle in each period of prices."""

    cost: Floats
    stop: Ints  # its set, role and interval


class Scratch(NamedTuple):
    charge: Floats  # [vehicle, role]
    block: Floats  # by steps of work: the price of the supplier's time for it


@kernel
def price_stops(
    terms: Terms,
    prices: Prices,
    grid: Grid,
    sets: Sets,
    supplier: int,
    intervals: Ints,
    times: Floats,
    slab: tuple[float, float],
    scratch: Scratch,
    found: Found,
) -> float:
    """Of the stops that deliver within a slab: fill `found`, and return the least reduced cost
    for each unit of weight."""
    least, period = 0.0, 0
    for interval in intervals:
        start, end = times[interval], times[interval + 1]
        while period + 1 < found.cost.shape[1] and prices.edges[period + 1] <= start:
            period += 1
        fixed, each = _charge_vehicles(terms, prices, supplier, start, end, slab, scratch.charge)
        if fixed == np.inf:
            continue
        after = price_from(prices, supplier, end)
        for steps in range(len(scratch.block)):
            begin = end * (1 + 1e-12) - steps * grid.work_step / terms.pace[supplier]
            scratch.block[steps] = (
                price_from(prices, supplier, begin) - after if begin >= 0 else np.inf
            )
        for weight in range(1, sets.length.shape[0]):
            waiting = terms.time_weight * weight * start
            for size in range(sets.length.shape[1]):
                if not sets.length[weight, size]:
                    continue
                front = sets.front[weight, size, : sets.length[weight, size]]
                number, cost = _best_set(
                    sets, front, scratch.block, -waiting - fixed - weight * each
                )
                for v in range(len(terms.speed) if number else 0):
                    if size * grid.size_step > terms.room[v] * (1 + 1e-9):
                        continue
                    for role in range(ROLES):
                        home = terms.time_weight * terms.home[role, supplier] / terms.speed[v]
                        total = cost + waiting + scratch.charge[v, role] + weight * home
                        total += prices.load[v] * size * grid.size_step if role else 0.0
                        least = min(least, total / weight)
                        if total < found.cost[v, period]:
                            found.cost[v, period], stop = total, found.stop[v, period]
                            stop[0], stop[1], stop[2] = number, role, interval
    return least


@inner
def _charge_vehicles(
    terms: Terms,
    prices: Prices,
    supplier: int,
    start: float,
    end: float,
    slab: tuple[float, float],
    charge: Floats,
) -> tuple[float, float]:
    """Returns the least charge of any vehicle, and the least cost of an order's way home."""
    fixed, each = np.inf, np.inf
    for v in range(len(terms.speed)):
        for role in range(ROLES):
            home = terms.home[role, supplier] / terms.speed[v]
            charge[v, role] = np.inf
            if slab[0] <= start + home < slab[1]:
                charge[v, role] = vehicle_charge(terms, prices, v, supplier, role, end)
                fixed, each = min(fixed, charge[v, role]), min(each, terms.time_weight * home)
    return fixed, each


@inner
def _best_set(sets: Sets, front: Ints, block: Floats, limit: float) -> tuple[int, float]:
    """The set whose block less its value is least, if that is below the limit; or else 0."""
    best = 0
    for number in front:
        price = block[sets.link[number, WORK]]
        if price - sets.value[front[-1]] >= limit:
            break
        if price - sets.value[number] < limit:
            best, limit = number, price - sets.value[number]
    return best, limit
