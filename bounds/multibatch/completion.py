"""Completion bounds: the least that the part of a batch before a supplier can cost.

Each stop gains what it would as the batch's last, which is the most. Routes take the shortest ways
and may repeat suppliers. The vehicle's time costs its lowest rate while a useful batch can be out.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.setting import Roads, Setting, point_of
from planbound.bounds.multibatch.stops import Stops, best_by_size
from planbound.bounds.multibatch.terms import Prices, Terms
from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats, Ints


class Completion(NamedTuple):
    before: Floats  # [most load, supplier]: up to the arrival there
    through: Floats  # the same, with a stop there
    gain: Floats  # [supplier, size]
    chosen: Ints
    rate: Floats  # one number: of the vehicle's time, for each unit of distance


def new_completion(suppliers: int, loads: int) -> Completion:
    (before, through), gain = np.zeros((2, loads, suppliers)), np.zeros((suppliers, loads))
    return Completion(before, through, gain, np.zeros(loads, np.int64), np.zeros(1))


@inner
def bound_completions(
    terms: Terms, prices: Prices, roads: Roads, stops: Stops, at: Setting, bounds: Completion
) -> None:
    suppliers, per_size = len(terms.pace), 0.0
    for s in range(suppliers):
        point, gain = point_of(terms, prices, at, roads.way[s, -1]), bounds.gain[s, : at.loads]
        best_by_size(terms, prices, stops, s, point, at.per_weight, gain, bounds.chosen)
        for size in range(at.loads):
            per_size = max(per_size, gain[size] / size if gain[size] > 0 else 0.0)
    bounds.rate[0] = _lowest_rate(terms, prices, at, per_size * at.loads) / terms.speed[at.kind]
    rate = bounds.rate[0] + terms.fuel_weight * terms.fuel[at.kind]
    for load in range(at.loads):
        before, through = bounds.before[load], bounds.through[load]
        for s in range(suppliers):
            # Stops that gain and take no room could be repeated without end.
            before[s] = rate * roads.way[-1, s] if per_size < np.inf else -np.inf
            through[s] = bounds.through[load - 1, s] if load else np.inf
            for size in range(1, load + 1):
                if bounds.gain[s, size] > -np.inf:
                    through[s] = min(
                        through[s], bounds.before[load - size, s] - bounds.gain[s, size]
                    )
        for origin in range(suppliers):
            cost, own, ways = through[origin], before[origin], roads.way[origin]
            if cost < (bounds.through[load - 1, origin] if load else np.inf):
                for s in range(suppliers):
                    onward = cost + rate * ways[s]
                    before[s] = onward if onward < before[s] else before[s]
                before[origin] = own
        for s in range(suppliers):
            before[s] = min(before[s], bounds.before[load - 1, s]) if load else before[s]
    for load in range(at.loads):
        for s in range(suppliers):
            bounds.through[load, s] = min(bounds.through[load, s], bounds.before[load, s])


@inner
def _lowest_rate(terms: Terms, prices: Prices, at: Setting, most_gain: float) -> float:
    """Back to where the vehicle's time alone costs more than any batch gains."""
    time_from, lowest = prices.time_from[len(terms.pace) + at.kind], np.inf
    if at.interval == len(time_from) - 1:
        return 0.0
    for k in range(at.interval, -1, -1):
        lowest = min(lowest, time_from[k] - time_from[k + 1])
        if time_from[k] - time_from[at.interval] > most_gain:
            break
    return max(lowest, 0.0) / prices.step
