"""The best stops at one supplier and time, which are worked out when a route first gets there.

A stop at *point* k is picked up within k steps, and priced as if at the latest. Prices never rise,
so that cannot overcharge. The point after the horizon stands for all later times, which are free.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.groups import SIZE, START, WEIGHT, Fronts, Sets
from planbound.bounds.multibatch.terms import Prices, Terms, price_from
from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats, Ints

MOST_STOPS = 2_000_000
UNKNOWN = -1


class Stops(NamedTuple):
    work_step: float
    link: Ints  # of the sets
    fronts: Fronts
    group: Ints  # by supplier: that of its fronts
    span: Ints  # [supplier, point]: where its stops start and end in the next two, or UNKNOWN
    gain: Floats  # the value of its orders, less the price of its block
    stop: Ints  # its weight, size and set
    used: Ints  # one number
    rival: Floats  # by size
    block: Floats  # by steps of work: its price


def new_stops(
    work_step: float, most_work: int, sets: Sets, fronts: Fronts, group: Ints, steps: int
) -> Stops:
    span, rival = np.zeros((len(group), steps + 2, 2), np.int64), np.zeros(sets.length.shape[1])
    gain, stop = np.zeros(MOST_STOPS), np.zeros((MOST_STOPS, 3), np.int64)
    used, block = np.zeros(1, np.int64), np.zeros(most_work + 1)
    return Stops(work_step, sets.link, fronts, group, span, gain, stop, used, rival, block)


@inner
def best_by_size(
    terms: Terms,
    prices: Prices,
    stops: Stops,
    s: int,
    point: int,
    per_weight: float,
    gain: Floats,
    chosen: Ints,
) -> None:
    """Fill in each size's best gain and set, if delivery costs so much for each unit of weight."""
    if stops.span[s, point, 0] == UNKNOWN:
        _work_out(terms, prices, stops, s, point)
    for size in range(len(gain)):
        gain[size] = -np.inf
    for k in range(stops.span[s, point, 0], stops.span[s, point, 1]):
        size, net = stops.stop[k, 1], stops.gain[k] - per_weight * stops.stop[k, 0]
        if size < len(gain) and net > gain[size]:
            gain[size], chosen[size] = net, stops.stop[k, 2]


@inner
def _work_out(terms: Terms, prices: Prices, stops: Stops, s: int, point: int) -> None:
    """A stop is left out if one that is no larger and no heavier gains as much at the earliest
    delivery, and so at every later one."""
    fronts, block, rival, group = stops.fronts, stops.block, stops.rival, stops.group[s]
    if stops.used[0] + fronts.first_cell[group + 1] - fronts.first_cell[group] > len(stops.gain):
        _forget(stops)
    end = point * prices.step * (1 + 1e-12) if point < prices.time_from.shape[1] else 1e30
    after, per_step = price_from(prices, s, end), stops.work_step / terms.pace[s]
    per_weight, used = terms.time_weight * (point - 1) * prices.step, stops.used[0]
    for work in range(len(block)):
        begin = end - work * per_step
        block[work] = price_from(prices, s, begin) - after if begin >= 0 else np.inf
    for size in range(len(rival)):
        rival[size] = -np.inf
    for cell in range(fronts.first_cell[group], fronts.first_cell[group + 1]):
        weight, size = fronts.cells[cell, WEIGHT], fronts.cells[cell, SIZE]
        best, highest = 0, rival[size] + per_weight * weight
        first, last = fronts.cells[cell, START], fronts.cells[cell + 1, START]
        for k in range(first, last):
            price = block[fronts.work[k]]
            if fronts.value[last - 1] - price <= highest:
                break
            if fronts.value[k] - price > highest:
                best, highest = fronts.members[k], fronts.value[k] - price
        if best:
            stops.gain[used] = highest
            stops.stop[used, 0], stops.stop[used, 1], stops.stop[used, 2] = weight, size, best
            used += 1
            for larger in range(size, len(rival)):
                rival[larger] = max(rival[larger], highest - per_weight * weight)
    stops.span[s, point, 0], stops.span[s, point, 1] = stops.used[0], used
    stops.used[0] = used


@inner
def _forget(stops: Stops) -> None:
    stops.used[0] = 0
    for s in range(stops.span.shape[0]):
        for point in range(stops.span.shape[1]):
            stops.span[s, point, 0] = UNKNOWN
