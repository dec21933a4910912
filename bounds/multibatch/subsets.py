"""The cheapest batch for every set of orders under prices of time, by dynamic programming.

Time is cut into equal intervals, of which the last has no end. A batch is charged delivery from the
start of its last stop's interval, and legs are rounded down to whole intervals. It uses suppliers
as if at the ends of its intervals, and its vehicle for as short as they allow. So no true batch
costs less.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.sets import Sets
from planbound.bounds.multibatch.terms import Prices, Terms, lateness_cost, price_from
from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Floats


class Tables(NamedTuple):
    """By [set of orders, supplier, interval]."""

    block: Floats  # the price of making the set there by then
    arriving: Floats  # the least cost of being there by then, with the set on board
    leaving: Floats
    step: float  # the length of an interval


def new_tables(terms: Terms, horizon: float, intervals: int) -> Tables:
    block, arriving, leaving = np.zeros((3, 1 << len(terms.size), len(terms.pace), intervals))
    return Tables(block, arriving, leaving, horizon / (intervals - 1))


@kernel
def price_blocks(terms: Terms, prices: Prices, sets: Sets, tables: Tables) -> None:
    _, suppliers, intervals = tables.block.shape
    for s in range(suppliers):
        orders = sets.eligible[s]
        while orders:
            for k in range(intervals):
                end = _end(tables, k)
                begin = end - sets.work[orders] / terms.pace[s]
                price = price_from(prices, s, begin) - price_from(prices, s, end)
                tables.block[orders, s, k] = price if begin >= 0 else np.inf
            orders = (orders - 1) & sets.eligible[s]


@kernel
def route_batches(
    terms: Terms, prices: Prices, sets: Sets, kind: int, tables: Tables, best: Floats
) -> None:
    """Lower each set's least cost, by the phase of its last stop. All phases are equally long."""
    _, suppliers, intervals = tables.block.shape
    for s in range(suppliers):
        for k in range(intervals):
            tables.arriving[0, s, k] = _setting_out(terms, prices, kind, tables, s, k)
    for orders in range(1, len(best)):
        if sets.size[orders] > terms.room[kind]:
            continue
        for s in range(suppliers):
            _collect(tables, orders, orders & sets.eligible[s], s)
            for k in range(intervals if orders & sets.eligible[s] else 0):
                cost = tables.leaving[orders, s, k]
                cost += _going_home(terms, prices, sets, kind, tables, orders, s, k)
                phase = k // (intervals // best.shape[1])
                best[orders, phase] = min(best[orders, phase], cost)
        for s in range(suppliers):
            _arrive(terms, sets, kind, tables, orders, s)


@inner
def _setting_out(terms: Terms, prices: Prices, kind: int, tables: Tables, s: int, k: int) -> float:
    """With the price of all the vehicle's time from then on."""
    leave = _end(tables, k) - terms.distance[-1, s] / terms.speed[kind]
    fuel = terms.fuel_weight * terms.fuel[kind] * terms.distance[-1, s]
    return fuel + price_from(prices, len(terms.pace) + kind, leave) if leave >= 0 else np.inf


@inner
def _going_home(
    terms: Terms, prices: Prices, sets: Sets, kind: int, tables: Tables, orders: int, s: int, k: int
) -> float:
    """With delivery, and less the price of all the vehicle's time from then on."""
    back = k * tables.step + terms.distance[s, -1] / terms.speed[kind]
    cost = terms.fuel_weight * terms.fuel[kind] * terms.distance[s, -1]
    cost += terms.time_weight * sets.orders[orders] * back + lateness_cost(terms, orders, back)
    return cost - price_from(prices, len(terms.pace) + kind, back)


@inner
def _end(tables: Tables, interval: int) -> float:
    return (
        (interval + 1) * tables.step * (1 + 1e-12) if interval + 1 < tables.block.shape[2] else 1e30
    )


@inner
def _collect(tables: Tables, orders: int, eligible: int, s: int) -> None:
    leaving, stop = tables.leaving[orders, s], eligible
    for k in range(len(leaving)):
        leaving[k] = np.inf
    while stop:
        arriving, block = tables.arriving[orders ^ stop, s], tables.block[stop, s]
        for k in range(len(leaving)):
            cost = arriving[k] + block[k]
            leaving[k] = cost if cost < leaving[k] else leaving[k]
        stop = (stop - 1) & eligible


@inner
def _arrive(terms: Terms, sets: Sets, kind: int, tables: Tables, orders: int, s: int) -> None:
    arriving = tables.arriving[orders, s]
    for k in range(len(arriving)):
        arriving[k] = np.inf
    for origin in range(tables.block.shape[1]):
        if origin != s and orders & sets.eligible[origin]:
            shift, fuel = _leg(terms, kind, tables, origin, s)
            leaving, later = tables.leaving[orders, origin], arriving[shift:]
            for k in range(len(later)):
                cost = leaving[k] + fuel
                later[k] = cost if cost < later[k] else later[k]
            for k in range(len(later), len(leaving)):
                arriving[-1] = min(arriving[-1], leaving[k] + fuel)
    for k in range(1, len(arriving)):
        arriving[k] = min(arriving[k], arriving[k - 1])


@inner
def _leg(terms: Terms, kind: int, tables: Tables, origin: int, end: int) -> tuple[int, float]:
    """Its whole intervals, and the cost of its fuel."""
    distance = terms.distance[origin, end]
    shift = int(min(distance / terms.speed[kind] / tables.step, tables.block.shape[2] - 1))
    return shift, terms.fuel_weight * terms.fuel[kind] * distance


@kernel
def complete_batches(
    terms: Terms,
    prices: Prices,
    sets: Sets,
    price: Floats,
    kind: int,
    tables: Tables,
    onward: Floats,
    first: Floats,
) -> None:
    """The same batches from their ends, with the `price` of the orders still to come taken off.

    `onward` gets the least cost of going on to another supplier, by [set on board, supplier,
    interval]. `first` gets the least reduced cost of a batch, by its first stop's set and supplier.
    Here `arriving` and `leaving` hold the cost of what is still to come.
    """
    count, suppliers, intervals = tables.block.shape
    for orders in range(count - 1, 0, -1):
        if sets.size[orders] > terms.room[kind]:
            continue
        for s in range(suppliers):
            _collect_more(terms, sets, price, kind, tables, orders, s)
        for s in range(suppliers):
            least = onward[orders, s]
            for k in range(intervals):
                least[k] = np.inf
            for other in range(suppliers if orders & sets.eligible[s] else 0):
                shift, fuel = _leg(terms, kind, tables, s, other)
                for k in range(intervals if other != s else 0):
                    cost = tables.arriving[orders, other, min(k + shift, intervals - 1)] + fuel
                    least[k] = min(least[k], cost)
            for k in range(intervals):
                cost = min(least[k], _going_home(terms, prices, sets, kind, tables, orders, s, k))
                tables.leaving[orders, s, k] = cost
                if not orders & ~sets.eligible[s]:
                    cost += _setting_out(terms, prices, kind, tables, s, k) - price[orders]
                    first[orders, s] = min(first[orders, s], cost + tables.block[orders, s, k])


@inner
def _collect_more(
    terms: Terms, sets: Sets, price: Floats, kind: int, tables: Tables, orders: int, s: int
) -> None:
    arriving, stop = tables.arriving[orders, s], sets.eligible[s] & ~orders
    for k in range(len(arriving)):
        arriving[k] = np.inf
    while stop:
        if sets.size[orders | stop] <= terms.room[kind]:
            leaving, block, gain = (
                tables.leaving[orders | stop, s],
                tables.block[stop, s],
                price[stop],
            )
            for k in range(len(arriving)):
                cost = leaving[k] + block[k] - gain
                arriving[k] = cost if cost < arriving[k] else arriving[k]
        stop = (stop - 1) & sets.eligible[s] & ~orders
    for k in range(len(arriving) - 2, -1, -1):
        arriving[k] = min(arriving[k], arriving[k + 1])
