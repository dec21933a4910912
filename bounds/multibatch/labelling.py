"""The batches of least reduced cost that are back in one interval, by labelling from the end.

A label is the end of a route, with its least cost for each load. Labels are made in the order of
their time from home, so an earlier one at the same supplier leaves at least as late. It dominates
where it costs no more, carries no more and remembers no more. The vehicle's time is paid last.

A batch is charged delivery from the interval's start, uses suppliers as if it were back at its end,
and uses the vehicle where that is cheapest. So no true batch costs less. An order may come up at
several stops, which is a relaxation too. The last interval has no end.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.groups import TOTAL
from planbound.bounds.multibatch.stops import Stops, best_by_size
from planbound.bounds.multibatch.terms import Prices, Terms, price_from
from planbound.bounds.neighbourhoods import Neighbourhoods, carried_memory
from planbound.compiled.heap import Heap, new_heap, pop, push
from planbound.compiled.jit import any_int, inner, kernel
from planbound.instances.arrays import Floats, Ints

MOST_LABELS, LONGEST_ROUTE = 20_000, 40
SUPPLIER, MEMORY, PARENT, DEPTH = range(4)


class Roads(NamedTuple):
    near: Neighbourhoods
    out: Floats  # by supplier: the shortest way from the factory
    home: Floats


class Labels(NamedTuple):
    link: Ints
    driven: Floats  # from its first stop until it is back
    cost: Floats  # [label, load]
    made_of: Ints  # [label, load]: the parent's load, and the stop's set
    waiting: Heap  # of a parent and a supplier
    arrived: Floats  # [supplier, memory, load]: the least cost so far, without a stop there
    left: Floats  # and with it
    gain: Floats  # by size: of a stop
    chosen: Ints
    best_stop: Floats  # the same, of any supplier
    most_gain: Floats  # by size: of any stops


class Found(NamedTuple):
    """The best batch of each [resource, period]."""

    cost: Floats
    back: Floats
    batch: Ints  # its kind, interval and number of stops
    stops: Ints  # by stop: the supplier and the set


class Setting(NamedTuple):
    kind: int
    interval: int
    period: int
    per_weight: float  # the cost of delivery
    loads: int  # that the vehicle can have


def new_labels(roads: Roads, loads: int) -> Labels:
    memories = 1 << roads.near.members.shape[1] - 1
    arrived, left = np.zeros((2, len(roads.out), memories, loads))
    return Labels(
        np.zeros((MOST_LABELS, 4), np.int64),
        np.zeros(MOST_LABELS),
        np.zeros((MOST_LABELS, loads)),
        np.zeros((MOST_LABELS, loads, 2), np.int64),
        new_heap(20 * MOST_LABELS),
        arrived,
        left,
        np.zeros(loads),
        np.zeros(loads, np.int64),
        *np.zeros((2, loads)),
    )


def new_found(shape: tuple[int, int], limit: float) -> Found:
    stops = np.zeros((*shape, LONGEST_ROUTE, 2), np.int64)
    return Found(np.full(shape, limit), np.zeros(shape), np.zeros((*shape, 3), np.int64), stops)


@kernel
def label_batches(
    terms: Terms, prices: Prices, roads: Roads, stops: Stops, at: Setting, labels: Labels, found: Found
) -> tuple[float, bool]:
    """Improve `found`. Returns the least reduced cost per weight of the batches that it has met,
    and whether it has met the best of all, if that is negative."""
    suppliers, rate = len(terms.pace), terms.fuel_weight * terms.fuel[at.kind]
    _start(terms, prices, roads, stops, at, labels)
    count, least = any_int(1), 0.0
    while _queue_suppliers(terms, prices, roads, at, labels, count - 1):
        while True:
            if not labels.waiting.size[0]:
                return least, True
            parent, s = divmod(pop(labels.waiting), suppliers)
            if _extend(terms, prices, roads, stops, at, labels, parent, s, count):
                break
        out = terms.distance[-1, s]
        price, back = _vehicle(terms, prices, at, labels.driven[count] + out)
        load = 0
        for other in range(at.loads):
            load = other if labels.cost[count, other] < labels.cost[count, load] else load
        cost = labels.cost[count, load] + rate * out + price
        if cost < 0:
            least = min(least, cost / _record(stops, at, labels, count, load, cost, back, found))
        count += 1
        if count == MOST_LABELS or labels.link[count - 1, DEPTH] == LONGEST_ROUTE:
            break
    return least, False


@inner
def _start(
    terms: Terms, prices: Prices, roads: Roads, stops: Stops, at: Setting, labels: Labels
) -> None:
    """Label 0 is at the factory. No stop gains more than it would as the last one."""
    best, gain, most = labels.best_stop, labels.gain[: at.loads], labels.most_gain
    labels.link[0, SUPPLIER], labels.waiting.size[0] = len(terms.pace), 0
    for load in range(at.loads):
        labels.cost[0, load], best[load] = np.inf if load else 0.0, 0.0
    for s in range(len(terms.pace)):
        point = _point(terms, prices, at, roads.home[s])
        if point > 0:
            best_by_size(terms, prices, stops, s, point, at.per_weight, gain, labels.chosen)
            for size in range(at.loads):
                best[size] = max(best[size], gain[size])
        for memory in range(labels.left.shape[1]):
            for load in range(at.loads):
                labels.arrived[s, memory, load] = labels.left[s, memory, load] = np.inf
    for load in range(at.loads):
        most[load] = np.inf if best[0] else 0.0
        for size in range(1, load + 1):
            most[load] = max(most[load], most[load - size] + best[size])


@inner
def _point(terms: Terms, prices: Prices, at: Setting, driven: float) -> int:
    if at.interval == prices.time_from.shape[1] - 1:
        return at.interval + 1
    steps = driven / terms.speed[at.kind] / prices.step * (1 - 1e-12)
    return at.interval + 1 - int(min(steps, at.interval + 1))


@inner
def _vehicle(terms: Terms, prices: Prices, at: Setting, driven: float) -> tuple[float, float]:
    """The least price of the vehicle's time for this distance, and when it is back for that.

    The price is linear in that time, but for one kink where the departure passes a step.
    """
    resource, duration = len(terms.pace) + at.kind, driven / terms.speed[at.kind]
    start, end = at.interval * prices.step, (at.interval + 1) * prices.step
    if at.interval == prices.time_from.shape[1] - 1:
        return 0.0, start + duration
    if duration > end * (1 + 1e-12):
        return np.inf, end
    least, best, kink = np.inf, end, np.ceil((start - duration) / prices.step) * prices.step
    for back in (max(start, duration), min(max(kink, 0.0) + duration, end), end):
        price = price_from(prices, resource, back - duration) - price_from(prices, resource, back)
        if price <= least:
            least, best = price, back
    return least, best


@inner
def _allowance(terms: Terms, prices: Prices, at: Setting, driven: float, out: float) -> float:
    """Minus the least that the way out and the vehicle's time add, for a route that ends so."""
    fuel = terms.fuel_weight * terms.fuel[at.kind] * out
    return -fuel - _vehicle(terms, prices, at, driven + out)[0]


@inner
def _queue_suppliers(
    terms: Terms, prices: Prices, roads: Roads, at: Setting, labels: Labels, label: int
) -> bool:
    """Those that may come before the label's. False if there is no room."""
    place, memory, hope = labels.link[label, SUPPLIER], labels.link[label, MEMORY], np.inf
    for load in range(at.loads):
        if labels.cost[label, load] < np.inf:
            hope = min(hope, labels.cost[label, load] - labels.most_gain[at.loads - 1 - load])
    if labels.waiting.size[0] + len(terms.pace) > len(labels.waiting.key):
        return False
    for s in range(len(terms.pace)):
        if not (label and roads.near.bit[place, s] & memory):
            leg = terms.distance[s, place]
            cost, driven = terms.fuel_weight * terms.fuel[at.kind] * leg, labels.driven[label] + leg
            if hope + cost < _allowance(terms, prices, at, driven, roads.out[s]):
                push(labels.waiting, driven, label * len(terms.pace) + s)
    return True


@inner
def _extend(
    terms: Terms,
    prices: Prices,
    roads: Roads,
    stops: Stops,
    at: Setting,
    labels: Labels,
    parent: int,
    s: int,
    new: int,
) -> bool:
    """Make the label with a stop at `s` before its parent's. False if no load of it is useful."""
    place, cost, gain = labels.link[parent, SUPPLIER], labels.cost[new], labels.gain[: at.loads]
    memory = carried_memory(roads.near, place, s, labels.link[parent, MEMORY])
    driven = labels.driven[parent] + terms.distance[s, place]
    leg = terms.fuel_weight * terms.fuel[at.kind] * terms.distance[s, place]
    allowance = _allowance(terms, prices, at, driven, roads.out[s])
    for load in range(at.loads):
        cost[load] = labels.cost[parent, load] + leg
    if not _keep_useful(labels, labels.arrived[s], memory >> 1, cost[: at.loads], allowance):
        return False
    point = max(_point(terms, prices, at, driven), 1)
    best_by_size(terms, prices, stops, s, point, at.per_weight, gain, labels.chosen)
    for load in range(at.loads - 1, -1, -1):  # downwards, so that each is read before it is written
        before, cost[load] = cost[load], np.inf
        for size in range(at.loads - load if before < np.inf else 0):
            if before - gain[size] < cost[load + size]:
                cost[load + size], made_of = before - gain[size], labels.made_of[new, load + size]
                made_of[0], made_of[1] = load, labels.chosen[size]
    link, labels.driven[new] = labels.link[new], driven
    link[SUPPLIER], link[MEMORY], link[PARENT] = s, memory, parent
    link[DEPTH] = labels.link[parent, DEPTH] + 1
    return _keep_useful(labels, labels.left[s], memory >> 1, cost[: at.loads], allowance)


@inner
def _keep_useful(labels: Labels, least: Floats, memory: int, cost: Floats, allowance: float) -> bool:
    """Strike out the loads that are dominated or hopeless, and let the others dominate."""
    lowest = np.inf
    for load in range(len(cost)):
        is_hopeless = cost[load] - labels.most_gain[len(cost) - 1 - load] >= allowance
        if is_hopeless or cost[load] >= min(lowest, least[memory, load]):
            cost[load] = np.inf
        lowest = min(lowest, cost[load])
    more = memory
    while lowest < np.inf and more < len(least):
        running = np.inf
        for load in range(len(cost)):
            running = min(running, cost[load])
            least[more, load] = min(least[more, load], running)
        more = (more + 1) | memory
    return lowest < np.inf


@inner
def _record(
    stops: Stops,
    at: Setting,
    labels: Labels,
    label: int,
    load: int,
    cost: float,
    back: float,
    found: Found,
) -> int:
    """As the best batch of its first supplier or of its vehicle, where it is. Returns its weight."""
    weight = 0
    for resource in (labels.link[label, SUPPLIER], len(stops.group) + at.kind):
        is_best, depth, weight = cost < found.cost[resource, at.period], 0, 0
        current, carried, route = label, load, found.stops[resource, at.period]
        while current:
            carried, number = labels.made_of[current, carried, 0], labels.made_of[current, carried, 1]
            if is_best:
                route[depth, 0], route[depth, 1] = labels.link[current, SUPPLIER], number
            current, depth = labels.link[current, PARENT], depth + 1
            weight += stops.sets.link[number, TOTAL]
        if is_best:
            batch = found.batch[resource, at.period]
            batch[0], batch[1], batch[2] = at.kind, at.interval, depth
            found.cost[resource, at.period], found.back[resource, at.period] = cost, back
    return weight
