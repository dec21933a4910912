"""The depots' half of the schedule builder of Naso et al. (2004, section 4.2): who loads when."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.compiled.sorting import sort_by
from planbound.heuristics.lists import copy
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.day import TOUCHING, Day
from planbound.instances.concrete.network import OUTSOURCED


class Docks(NamedTuple):
    delay: Floats  # by order
    plant: Ints  # by job
    load_start: Floats
    queue: Ints  # by plant, its jobs in time order
    length: Ints
    workload: Floats
    by_distance: Ints  # by order, the plants
    ranking: Ints


@inner
def schedule_docks(day: Day, docks: Docks, genes: Ints, priority: Ints) -> None:
    """`genes` gives each order's plant, and is corrected."""
    _clear(docks)
    for order in priority:
        for turn in range(-1, len(docks.ranking)):
            p = genes[order] if turn < 0 else docks.by_distance[order, turn]
            if _start_order(day, docks, order, p):
                genes[order] = p
                break
    for forcing in range(2):
        for order in priority:
            for job in range(day.first_job[order], day.first_job[order + 1]):
                if docks.plant[job] == OUTSOURCED:
                    for p in docks.by_distance[order]:
                        if _force(day, docks, job, p) if forcing else _fit(day, docks, job, p):
                            break


@inner
def dispatch_docks(day: Day, docks: Docks, priority: Ints, balancing: bool) -> None:
    """Section 5: each job goes to the nearest plant that can load it, or the least busy."""
    _clear(docks)
    for order in priority:
        started = False
        for job in range(day.first_job[order], day.first_job[order + 1]):
            _rank_plants(docks, order, balancing)
            for p in docks.ranking:
                if _fit(day, docks, job, p) if started else _start_with(day, docks, job, p, job):
                    started = True
                    break


@inner
def _clear(docks: Docks) -> None:
    for p in range(len(docks.length)):
        docks.length[p], docks.workload[p] = 0, 0
    for job in range(len(docks.plant)):
        docks.plant[job] = OUTSOURCED
    for order in range(len(docks.delay)):
        docks.delay[order] = 0


@inner
def _rank_plants(docks: Docks, order: int, balancing: bool) -> None:
    if balancing:
        sort_by(docks.workload, docks.ranking, len(docks.workload))
    else:
        copy(docks.by_distance[order], docks.ranking)


@inner
def _start_order(day: Day, docks: Docks, order: int, p: int) -> bool:
    """A later job may start it only if each job before that can be loaded somewhere."""
    first, started = day.first_job[order], False
    for job in range(first, day.first_job[order + 1]):
        if started:
            _fit(day, docks, job, p)
        else:
            started = _start_with(day, docks, job, p, first)
    return started


@inner
def _start_with(day: Day, docks: Docks, job: int, p: int, unplaced_from: int) -> bool:
    """The first job that fits fixes the pour's time: by a shift forward, or else a shift back."""
    order = day.order[job]
    if day.cycle[order, p] == np.inf:
        return False
    ideal = day.pour_end[job] - day.cycle[order, p]
    shift = _free_from(day, docks, p, max(ideal, 0.0), day.loading[order, p]) - ideal
    docks.delay[order] = shift if shift <= day.slack[order] else 0
    fits = True
    for earlier in range(unplaced_from, job):
        fits = fits and _fits_somewhere(day, docks, earlier)
    if fits and _fit(day, docks, job, p):
        return True
    docks.delay[order] = 0
    return False


@inner
def _fits_somewhere(day: Day, docks: Docks, job: int) -> bool:
    latest = -np.inf
    for p in range(len(docks.length)):
        latest = max(latest, _latest_slot(day, docks, job, p)[1])
    return latest >= _first_load(day, docks, job)


@inner
def _end_of(day: Day, docks: Docks, job: int) -> float:
    return docks.load_start[job] + day.loading[day.order[job], docks.plant[job]]


@inner
def _first_load(day: Day, docks: Docks, job: int) -> float:
    order = day.order[job]
    return max(day.pour_end[job] + docks.delay[order] - day.life[order], 0.0) - TOUCHING


@inner
def _starting_before(docks: Docks, p: int, time: float) -> int:
    low, high = 0, docks.length[p]
    while low < high:
        middle = (low + high) // 2
        if docks.load_start[docks.queue[p, middle]] < time - TOUCHING:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _free_from(day: Day, docks: Docks, p: int, start: float, duration: float) -> float:
    for place in range(max(_starting_before(docks, p, start) - 1, 0), docks.length[p]):
        other = docks.queue[p, place]
        if docks.load_start[other] >= start + duration - TOUCHING:
            break
        start = max(start, _end_of(day, docks, other))
    return start


@inner
def _latest_slot(day: Day, docks: Docks, job: int, p: int) -> tuple[int, float]:
    """The place and time to load just in time, or shifted back as little as the dock allows."""
    order = day.order[job]
    start, duration = (
        day.pour_end[job] + docks.delay[order] - day.cycle[order, p],
        day.loading[order, p],
    )
    place = _starting_before(docks, p, start + duration)
    while place and _end_of(day, docks, docks.queue[p, place - 1]) > start + TOUCHING:
        place -= 1
        start = docks.load_start[docks.queue[p, place]] - duration
    return place, start


@inner
def _fit(day: Day, docks: Docks, job: int, p: int) -> bool:
    place, start = _latest_slot(day, docks, job, p)
    if start < _first_load(day, docks, job):
        return False
    _insert(day, docks, job, p, place, start)
    return True


@inner
def _force(day: Day, docks: Docks, job: int, p: int) -> bool:
    """Load just in time and push earlier jobs back, if none sets and it beats outsourcing."""
    order = day.order[job]
    start = day.pour_end[job] + docks.delay[order] - day.cycle[order, p]
    if start < _first_load(day, docks, job):
        return False
    place = _starting_before(docks, p, start + day.loading[order, p])
    cost = day.driving_cost * (day.out[order, p] + day.back[order, p])
    for for_real in range(2):
        edge = start
        for earlier in range(place - 1, -1, -1):
            other = docks.queue[p, earlier]
            push = _end_of(day, docks, other) - edge
            if push <= TOUCHING:
                break
            edge = docks.load_start[other] - push
            if for_real:
                docks.load_start[other] = edge
            else:
                cost += day.idle_cost * push if edge >= _first_load(day, docks, other) else np.inf
        if cost >= day.outsourcing[order]:
            return False
    _insert(day, docks, job, p, place, start)
    return True


@inner
def _insert(day: Day, docks: Docks, job: int, p: int, place: int, start: float) -> None:
    for later in range(docks.length[p], place, -1):
        docks.queue[p, later] = docks.queue[p, later - 1]
    docks.queue[p, place], docks.plant[job], docks.load_start[job] = job, p, start
    docks.length[p] += 1
    docks.workload[p] += day.loading[day.order[job], p]
