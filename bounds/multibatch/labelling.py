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

from planbound.bounds.multibatch.completion import Completion, bound_completions, new_completion
from planbound.bounds.multibatch.groups import TOTAL
from planbound.bounds.multibatch.setting import Roads, Setting, point_of, vehicle_price
from planbound.bounds.multibatch.stops import Stops, best_by_size
from planbound.bounds.multibatch.terms import Prices, Terms
from planbound.bounds.neighbourhoods import carried_memory
from planbound.compiled.heap import Heap, new_heap, pop, push
from planbound.compiled.jit import any_int, inner, kernel
from planbound.instances.arrays import Floats, Ints

MOST_LABELS, LONGEST_ROUTE = 20_000, 40
RIVAL = 0.7  # of the least reduced cost so far: what another batch must reach
OVERSHOOT = 1.02  # of a surcharge, so that it has to rise less often
SUPPLIER, MEMORY, PARENT, DEPTH = range(4)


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
    hope: Floats  # by supplier
    bounds: Completion


class Found(NamedTuple):
    """The best batch of each [resource, period]."""

    cost: Floats
    back: Floats
    batch: Ints  # its kind, interval and number of stops
    stops: Ints  # by stop: the supplier and the set


def new_labels(roads: Roads, loads: int) -> Labels:
    memories = 1 << roads.near.members.shape[1] - 1
    arrived, left = np.zeros((2, len(roads.way) - 1, memories, loads))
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
        np.zeros(len(arrived)),
        new_completion(len(arrived), loads),
    )


def new_found(shape: tuple[int, int], limit: float) -> Found:
    stops = np.zeros((*shape, LONGEST_ROUTE, 2), np.int64)
    return Found(np.full(shape, limit), np.zeros(shape), np.zeros((*shape, 3), np.int64), stops)


@kernel
def label_batches(
    terms: Terms,
    prices: Prices,
    roads: Roads,
    stops: Stops,
    runs: Ints,
    surcharge: float,
    least_rise: float,
    most_labels: int,
    labels: Labels,
    found: Found,
) -> float:
    """Improve `found`. Each run is a kind, an interval, its period and the number of loads.

    With a `least_rise`, the surcharge on each unit of weight rises until no batch has a negative
    reduced cost (Dinkelbach 1967). Returns it, or infinity if that could not be shown.
    """
    run = 0
    while run < len(runs):
        per_weight = terms.time_weight * runs[run, 1] * prices.step + surcharge
        at = Setting(runs[run, 0], runs[run, 1], runs[run, 2], per_weight, runs[run, 3])
        least, is_complete = _label(terms, prices, roads, stops, at, most_labels, labels, found)
        if not least_rise or (is_complete and not least):
            run += 1
        elif least:
            surcharge += least_rise - OVERSHOOT * least
        elif surcharge < 1e100:  # too many labels, such as those of a cycle that gains
            surcharge = 2 * surcharge + 100 * least_rise
        else:
            return np.inf
    return surcharge


@inner
def _label(
    terms: Terms,
    prices: Prices,
    roads: Roads,
    stops: Stops,
    at: Setting,
    most: int,
    labels: Labels,
    found: Found,
) -> tuple[float, bool]:
    """The least reduced cost per weight that it has met, and whether it has run to the end."""
    bound_completions(terms, prices, roads, stops, at, labels.bounds)
    labels.link[0, SUPPLIER], labels.waiting.size[0] = len(terms.pace), 0  # at the factory
    for load in range(at.loads):
        labels.cost[0, load] = np.inf if load else 0.0
    count, least, limit = any_int(1), 0.0, 0.0
    while _queue_suppliers(terms, prices, roads, at, labels, count - 1, limit):
        if count == 1 and labels.waiting.size[0]:
            _forget(labels, at.loads)
        while True:
            if not labels.waiting.size[0]:
                return least, True
            parent, s = divmod(pop(labels.waiting), len(terms.pace))
            if _extend(terms, prices, roads, stops, at, labels, parent, s, count, limit):
                break
        out, load = terms.distance[-1, s], any_int(0)
        price, back = vehicle_price(terms, prices, at, labels.driven[count] + out)
        for other in range(at.loads):
            load = other if labels.cost[count, other] < labels.cost[count, load] else load
        cost = labels.cost[count, load] + terms.fuel_weight * terms.fuel[at.kind] * out + price
        if cost < 0:
            weight = _record(stops, at, labels, count, load, cost, back, found)
            least, limit = min(least, cost / weight), min(limit, RIVAL * cost)
        count += 1
        if count == most or labels.link[count - 1, DEPTH] == LONGEST_ROUTE:
            break
    return least, False


@inner
def _forget(labels: Labels, loads: int) -> None:
    for s in range(labels.left.shape[0]):
        for memory in range(labels.left.shape[1]):
            for load in range(loads):
                labels.arrived[s, memory, load] = labels.left[s, memory, load] = np.inf


@inner
def _driving(
    terms: Terms, prices: Prices, roads: Roads, at: Setting, labels: Labels, s: int, driven: float
) -> float:
    """The least price of the vehicle's time, beyond what the completion bounds hold of it."""
    out = roads.way[-1, s]
    return vehicle_price(terms, prices, at, driven + out)[0] - labels.bounds.rate[0] * out


@inner
def _queue_suppliers(
    terms: Terms,
    prices: Prices,
    roads: Roads,
    at: Setting,
    labels: Labels,
    label: int,
    limit: float,
) -> bool:
    """Those that may come before the label's. False if there is no room."""
    place, memory = labels.link[label, SUPPLIER], labels.link[label, MEMORY]
    if labels.waiting.size[0] + len(terms.pace) > len(labels.waiting.key):
        return False
    hope, bounds = labels.hope, labels.bounds
    for s in range(len(hope)):
        hope[s] = np.inf
    for load in range(at.loads):
        cost, through = labels.cost[label, load], bounds.through[at.loads - 1 - load]
        for s in range(len(hope) if cost < np.inf else 0):
            hope[s] = cost + through[s] if cost + through[s] < hope[s] else hope[s]
    for s in range(len(hope)):
        leg = terms.distance[s, place]
        cost = hope[s] + terms.fuel_weight * terms.fuel[at.kind] * leg
        driven, is_remembered = (
            labels.driven[label] + leg,
            label and roads.near.bit[place, s] & memory,
        )
        if is_remembered or cost + bounds.rate[0] * driven >= limit:
            continue
        if cost < limit - _driving(terms, prices, roads, at, labels, s, driven):
            push(labels.waiting, driven, label * len(hope) + s)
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
    limit: float,
) -> bool:
    """Make the label with a stop at `s` before its parent's. False if no load of it is useful."""
    place, cost, gain = (
        labels.link[parent, SUPPLIER],
        labels.cost[new, : at.loads],
        labels.gain[: at.loads],
    )
    memory = carried_memory(roads.near, place, s, labels.link[parent, MEMORY])
    driven = labels.driven[parent] + terms.distance[s, place]
    leg = terms.fuel_weight * terms.fuel[at.kind] * terms.distance[s, place]
    allowance = limit - _driving(terms, prices, roads, at, labels, s, driven)
    for load in range(at.loads):
        cost[load] = labels.cost[parent, load] + leg
    if not _keep_useful(
        cost, labels.bounds.through[:, s], allowance, labels.arrived[s], memory >> 1
    ):
        return False
    point = point_of(terms, prices, at, driven)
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
    return _keep_useful(cost, labels.bounds.before[:, s], allowance, labels.left[s], memory >> 1)


@inner
def _keep_useful(cost: Floats, rest: Floats, allowance: float, least: Floats, memory: int) -> bool:
    """Strike out the loads that are dominated or hopeless, and let the others dominate."""
    lowest = np.inf
    for load in range(len(cost)):
        is_hopeless = cost[load] == np.inf or cost[load] + rest[len(cost) - 1 - load] >= allowance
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
    """Keep it where it is the best of its first supplier or its vehicle. Returns its weight."""
    weight = 0
    for resource in (labels.link[label, SUPPLIER], len(stops.group) + at.kind):
        is_best, depth, weight = cost < found.cost[resource, at.period], 0, 0
        current, carried, route = label, load, found.stops[resource, at.period]
        while current:
            carried, number = (
                labels.made_of[current, carried, 0],
                labels.made_of[current, carried, 1],
            )
            if is_best:
                route[depth, 0], route[depth, 1] = labels.link[current, SUPPLIER], number
            current, depth = labels.link[current, PARENT], depth + 1
            weight += stops.link[number, TOTAL]
        if is_best:
            batch = found.batch[resource, at.period]
            batch[0], batch[1], batch[2] = at.kind, at.interval, depth
            found.cost[resource, at.period], found.back[resource, at.period] = cost, back
    return weight
