"""The cheapest batch for every set of orders under prices of time, by dynamic programming.

Time is cut into equal intervals, of which the last has no end. A batch is charged delivery from the
start of its last stop's interval, and legs are rounded down to whole intervals. It uses suppliers
as if at the ends of its intervals, and its vehicle for as short as they allow. So no true batch
costs less.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.sets import Sets
from planbound.bounds.multibatch.stops import Prices, Terms, lateness_cost, price_from
from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Floats, Ints


class Tables(NamedTuple):
    """By [set of orders, supplier, interval]."""

    block: Floats  # the price of making the set there by then
    arriving: Floats  # the least cost of being there by then, with the set on board
    leaving: Floats
    step: float  # the length of an interval


@kernel
def price_blocks(terms: Terms, prices: Prices, sets: Sets, tables: Tables) -> None:
    _, suppliers, intervals = tables.block.shape
    for s in range(suppliers):
        for k in range(intervals):
            end = _end(tables, k)
            after = price_from(prices, s, end)
            for orders in range(1, len(sets.size)):
                begin = end - sets.work[orders] / terms.pace[s]
                possible = begin >= 0 and sets.eligible[orders, s]
                tables.block[orders, s, k] = (
                    price_from(prices, s, begin) - after if possible else np.inf
                )


@kernel
def route_batches(
    terms: Terms,
    prices: Prices,
    distance: Floats,
    sets: Sets,
    v: int,
    tables: Tables,
    best: Floats,
    ends: Ints,
) -> None:
    """For one vehicle and each set: the least cost, and its last stop's supplier and interval."""
    _, suppliers, intervals = tables.block.shape
    rate, resource = terms.fuel_weight * terms.fuel[v], suppliers + v
    for s in range(suppliers):
        for k in range(intervals):
            leave = _end(tables, k) - distance[-1, s] / terms.speed[v]
            cost = rate * distance[-1, s] + price_from(prices, resource, leave)
            tables.arriving[0, s, k] = cost if leave >= 0 else np.inf
    for orders in range(1, len(best)):
        best[orders] = np.inf
        if sets.size[orders] > terms.room[v]:
            continue
        for s in range(suppliers):
            leaving = tables.leaving[orders, s]
            _collect(tables, orders, s)
            for k in range(intervals):
                back = k * tables.step + distance[s, -1] / terms.speed[v]
                cost = (
                    leaving[k]
                    + rate * distance[s, -1]
                    + terms.time_weight * sets.orders[orders] * back
                )
                if cost - prices.time_from[resource, 0] < best[orders]:
                    cost += lateness_cost(terms, orders, back) - price_from(prices, resource, back)
                    if cost < best[orders]:
                        best[orders], ends[orders, 0], ends[orders, 1] = cost, s, k
        for s in range(suppliers):
            _arrive(distance, terms.speed[v], rate, tables, orders, s)


@inner
def _end(tables: Tables, interval: int) -> float:
    return (
        (interval + 1) * tables.step * (1 + 1e-12) if interval + 1 < tables.block.shape[2] else 1e30
    )


@inner
def _collect(tables: Tables, orders: int, s: int) -> None:
    leaving, stop = tables.leaving[orders, s], orders
    for k in range(len(leaving)):
        leaving[k] = np.inf
    while stop:
        arriving, block = tables.arriving[orders ^ stop, s], tables.block[stop, s]
        for k in range(len(leaving)):
            cost = arriving[k] + block[k]
            leaving[k] = cost if cost < leaving[k] else leaving[k]
        stop = (stop - 1) & orders


@inner
def _arrive(
    distance: Floats, speed: float, rate: float, tables: Tables, orders: int, s: int
) -> None:
    arriving = tables.arriving[orders, s]
    for k in range(len(arriving)):
        arriving[k] = np.inf
    for origin in range(tables.block.shape[1]):
        if origin != s:
            shift, fuel = _shift(distance[origin, s] / speed, tables), rate * distance[origin, s]
            leaving, later = tables.leaving[orders, origin], arriving[shift:]
            for k in range(len(later)):
                cost = leaving[k] + fuel
                later[k] = cost if cost < later[k] else later[k]
            for k in range(len(later), len(leaving)):
                arriving[-1] = min(arriving[-1], leaving[k] + fuel)
    for k in range(1, len(arriving)):
        arriving[k] = min(arriving[k], arriving[k - 1])


@inner
def _shift(time: float, tables: Tables) -> int:
    return int(min(time / tables.step, tables.block.shape[2] - 1))


@kernel
def trace_batch(terms: Terms, distance: Floats, v: int, tables: Tables, stops: Ints) -> int:
    """Row 0 has a batch's orders, last supplier and interval. Fill in its stops, last first."""
    _, suppliers, intervals = tables.block.shape
    left, count = stops[0, 0], 0
    while left:
        s, k, stop, least = stops[count, 1], stops[count, 2], left, np.inf
        while stop:
            cost = tables.arriving[left ^ stop, s, k] + tables.block[stop, s, k]
            if cost < least:
                least, stops[count, 0] = cost, stop
            stop = (stop - 1) & left
        left, count, least = left ^ stops[count, 0], count + 1, np.inf
        for origin in range(suppliers if left else 0):
            shift = _shift(distance[origin, s] / terms.speed[v], tables)
            for earlier in range(intervals if k + 1 == intervals else k - shift + 1):
                cost = tables.leaving[left, origin, earlier]
                cost += terms.fuel_weight * terms.fuel[v] * distance[origin, s]
                if cost < least and origin != s:
                    least, stops[count, 1], stops[count, 2] = cost, origin, earlier
    return count
