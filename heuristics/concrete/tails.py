"""Trading the rest of the day among all trucks at once, which is an assignment problem.

Swaps between two trucks bring a large fleet home only slowly, since most gains need a long cycle.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.concrete.costs import closing_cost, opening_cost
from planbound.heuristics.concrete.state import (
    NEXT,
    NONE,
    OPEN_TRUCKS,
    PENALTY,
    PREVIOUS,
    State,
    arrival,
    pour_end,
    weighted,
)
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.day import Day
from planbound.instances.concrete.network import HIRED


def reassign_tails(day: Day, state: State, time: float) -> None:
    """Each truck keeps its loads before a time. No truck is hired, and no load or pour moves."""
    ring, jobs = state.now.ring, len(day.order)
    trucks = jobs + np.arange(state.counts[OPEN_TRUCKS])
    trucks = trucks[(state.home[trucks] != HIRED) | (ring[NEXT, trucks] != trucks)]
    heads, costs = trucks.copy(), np.zeros((len(trucks), len(trucks)))
    _price_pairs(day, state, time, trucks, heads, costs)
    taken = linear_sum_assignment(costs)[1]
    first, last = ring[NEXT, heads[taken]], ring[PREVIOUS, trucks[taken]]
    has_tail = first < jobs
    before = np.append(heads[has_tail], np.where(has_tail, last, heads))
    after = np.append(first[has_tail], trucks)
    ring[NEXT, before], ring[PREVIOUS, after] = after, before


@inner
def _has_kept_job(day: Day, state: State, job: int) -> bool:
    """From this one on, of those that a replan keeps on their truck."""
    while job < len(day.order) and state.kept_truck[job] == NONE:
        job = state.now.ring[NEXT, job]
    return job < len(day.order)


@kernel
def _price_pairs(
    day: Day, state: State, time: float, trucks: Ints, heads: Ints, costs: Floats
) -> None:
    """Find each truck's last node before the time, and what each tail would cost after that."""
    now, jobs = state.now, len(day.order)
    for k in range(len(trucks)):
        while now.ring[NEXT, heads[k]] < jobs and now.load_start[now.ring[NEXT, heads[k]]] < time:
            heads[k] = now.ring[NEXT, heads[k]]
    for k in range(len(trucks)):
        head, home = heads[k], state.home[trucks[k]]
        for other in range(len(trucks)):
            first, last, cost = now.ring[NEXT, heads[other]], head, 0.0
            if first < jobs:
                p, start = now.plant[first], now.load_start[first]
                there, last = arrival(day, state, head, p), now.ring[PREVIOUS, trucks[other]]
                cost = state.reals[PENALTY] * weighted(state, p, start, there)
                if head < jobs:
                    cost += day.driving_cost * day.back[day.order[head], p]
                    cost += day.idle_cost * max(start - there, 0.0)
                else:
                    cost += opening_cost(day, home, p, start)
                if other != k and _has_kept_job(day, state, first):
                    cost = np.inf
            if last < jobs:
                end = pour_end(day, state, last)
                cost += closing_cost(day, home, day.order[last], now.plant[last], end)
            costs[k, other] = cost
