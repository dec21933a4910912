"""Docks in the search. Each is a sequence, and every load starts as late as that allows.

No later start is ever worse: it leaves the truck more time, and the concrete less to wait.
"""

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.concrete.state import (
    AT_DOCK,
    LOADS,
    NEXT,
    PREVIOUS,
    TICKS_PER_MINUTE,
    State,
    arrival,
    earliest_load,
    latest_load,
    link,
    touch,
)
from planbound.heuristics.rng import uniform
from planbound.instances.concrete.day import TOUCHING, Day
from planbound.instances.concrete.network import OUTSOURCED

MOST_PASSED = 8


@inner
def load_end(day: Day, state: State, job: int) -> float:
    return state.now.load_start[job] + day.loading[day.order[job], state.now.plant[job]]


@inner
def first_from(day: Day, state: State, p: int, time: float) -> int:
    """The first load at a dock that starts at a time or later, or else the dock's own node."""
    now, jobs, tick = state.now, len(day.order), int(time * state.reals[TICKS_PER_MINUTE]) >> 2
    tick = min(tick, state.landmark.shape[1] - 1)
    node = state.landmark[p, tick]
    if node >= jobs or now.plant[node] != p:
        node = jobs + p
    while node < jobs and now.load_start[node] < time:
        node = now.ring[AT_DOCK + NEXT, node]
    before = now.ring[AT_DOCK + PREVIOUS, node]
    while before < jobs and now.load_start[before] >= time:
        node, before = before, now.ring[AT_DOCK + PREVIOUS, before]
    state.landmark[p, tick] = node
    return node


@inner
def _note(state: State, job: int) -> None:
    move, k = state.move, state.counts[LOADS]
    move.loads[k, 0], move.loads[k, 1] = job, state.now.plant[job]
    move.load_starts[k], state.counts[LOADS] = state.now.load_start[job], k + 1


@inner
def retime(day: Day, state: State, job: int, forced: bool) -> bool:
    """From a job back, until a start stays as it is. False if some concrete would set."""
    now, jobs = state.now, len(day.order)
    while job < jobs:
        p, after = now.plant[job], now.ring[AT_DOCK + NEXT, job]
        start = latest_load(day, state, job, p)
        if after < jobs:
            start = min(start, now.load_start[after] - day.loading[day.order[job], p])
        if start == now.load_start[job] and not forced:
            break
        full = state.counts[LOADS] >= len(state.move.load_starts) - len(state.move.wanted)
        if start < earliest_load(day, state, job) - TOUCHING or full:
            return False
        _note(state, job)
        touch(state, job)
        now.load_start[job], job, forced = start, now.ring[AT_DOCK + PREVIOUS, job], False
    return True


@inner
def lift(day: Day, state: State, job: int) -> bool:
    """Take a job off its dock. The loads before it close up."""
    now, before = state.now, state.now.ring[AT_DOCK + PREVIOUS, job]
    if now.plant[job] == OUTSOURCED:
        return True
    _note(state, job)
    now.plant[job] = OUTSOURCED
    link(state, AT_DOCK, before, now.ring[AT_DOCK + NEXT, job])
    return retime(day, state, before, False)


@inner
def fit(day: Day, state: State, job: int, p: int) -> bool:
    """Go in at the latest place, or ahead of some of the loads that this would push back."""
    now, jobs, duration = state.now, len(day.order), day.loading[day.order[job], p]
    start = latest_load(day, state, job, p)
    there = arrival(day, state, now.ring[PREVIOUS, job], p)
    after = first_from(day, state, p, start + duration * uniform(state.rng))
    if after < jobs:
        start = min(start, now.load_start[after] - duration)
    for _ in range(MOST_PASSED):
        before = now.ring[AT_DOCK + PREVIOUS, after]
        if before >= jobs or load_end(day, state, before) <= start + TOUCHING:
            break
        sooner = now.load_start[before] - duration
        its_truck = arrival(day, state, now.ring[PREVIOUS, before], p)
        pushed_to = start - day.loading[day.order[before], p]
        # Whichever of the two has more time to spare for its truck goes first.
        mine, its = max(there - sooner, 0.0), max(its_truck - pushed_to, 0.0)
        chance = 0.5 if mine == its else 0.93 if mine < its else 0.07
        if uniform(state.rng) >= chance:
            break
        after, start = before, sooner
    _note(state, job)
    now.plant[job], now.load_start[job] = p, np.inf
    link(state, AT_DOCK, now.ring[AT_DOCK + PREVIOUS, after], job)
    link(state, AT_DOCK, job, after)
    return retime(day, state, job, True)
