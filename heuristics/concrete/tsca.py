"""The trucks' half of the schedule builder of Naso et al. (2004, section 4.2): who drives what."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.compiled.sorting import sort_by
from planbound.heuristics.concrete.costs import closing_cost, opening_cost
from planbound.heuristics.concrete.dsca import Docks
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.day import TOUCHING, Day
from planbound.instances.concrete.network import HIRED, OUTSOURCED

NONE = -1


class Fleet(NamedTuple):
    home: Ints  # by truck: the own ones by plant, then room for a hired one for each job
    first: Ints
    last: Ints
    in_all: Ints  # the number of own trucks, and of all that are open
    following: Ints  # by job
    waiting: Ints  # the jobs left for the second phase
    key: Floats
    rank: Ints


@inner
def schedule_trucks(day: Day, docks: Docks, fleet: Fleet, shortest_idle: bool) -> None:
    """A truck that has not left its base counts as idle for the longest."""
    own, postponed, base = fleet.in_all[0], 0, 0
    for truck in range(own):
        fleet.first[truck] = fleet.last[truck] = NONE
    for p in range(len(day.trucks)):
        for job in docks.queue[p, : docks.length[p]]:
            best, best_key = NONE, -np.inf
            for truck in range(base, base + day.trucks[p]):
                back = _reaches(day, docks, fleet.last[truck], p)
                key = back if shortest_idle else -back
                if back <= docks.load_start[job] + TOUCHING and key > best_key:
                    best, best_key = truck, key
            if best == NONE:
                fleet.waiting[postponed], fleet.key[postponed] = job, docks.load_start[job]
                postponed += 1
            else:
                _link(fleet, best, fleet.last[best], job)
        base += day.trucks[p]
    fleet.in_all[1] = own
    sort_by(fleet.key, fleet.rank, postponed)
    for turn in range(postponed):
        _insert_anywhere(day, docks, fleet, fleet.waiting[fleet.rank[turn]])


@inner
def _insert_anywhere(day: Day, docks: Docks, fleet: Fleet, job: int) -> None:
    """The truck whose last job ends soonest, of those with room after a job. Else one is hired."""
    best, best_key, after = NONE, -np.inf, NONE
    for truck in range(fleet.in_all[1]):
        key = -_pour_end(day, docks, fleet.last[truck])
        if key <= best_key:
            continue
        before, later = NONE, fleet.first[truck]
        while later != NONE and docks.load_start[later] < docks.load_start[job]:
            before, later = later, fleet.following[later]
        if later != NONE and (before == NONE or not _in_time(day, docks, job, later)):
            continue
        if _in_time(day, docks, before, job):
            best, best_key, after = truck, key, before
    if best == NONE:
        best = fleet.in_all[1]
        fleet.in_all[1] += 1
        fleet.home[best], fleet.first[best], fleet.last[best] = HIRED, NONE, NONE
    _link(fleet, best, after, job)


@inner
def _link(fleet: Fleet, truck: int, before: int, job: int) -> None:
    if before == NONE:
        fleet.first[truck], fleet.following[job] = job, NONE
    else:
        fleet.following[job], fleet.following[before] = fleet.following[before], job
    if fleet.following[job] == NONE:
        fleet.last[truck] = job


@inner
def _pour_end(day: Day, docks: Docks, job: int) -> float:
    return -1e18 if job == NONE else day.pour_end[job] + docks.delay[day.order[job]]


@inner
def _reaches(day: Day, docks: Docks, job: int, p: int) -> float:
    return -1e18 if job == NONE else _pour_end(day, docks, job) + day.back[day.order[job], p]


@inner
def _in_time(day: Day, docks: Docks, before: int, job: int) -> bool:
    return _reaches(day, docks, before, docks.plant[job]) <= docks.load_start[job] + TOUCHING


@inner
def total_cost(day: Day, docks: Docks, fleet: Fleet) -> float:
    cost = 0.0
    for job in range(len(day.order)):
        cost += day.outsourcing[day.order[job]] * (docks.plant[job] == OUTSOURCED)
    for truck in range(fleet.in_all[1]):
        before, job, home = NONE, fleet.first[truck], fleet.home[truck]
        while job != NONE:
            order, p, end = day.order[job], docks.plant[job], _pour_end(day, docks, job)
            if before == NONE:
                there = docks.load_start[job]
                cost += opening_cost(day, home, p, there)
            else:
                there = _reaches(day, docks, before, p)
                cost += day.driving_cost * day.back[day.order[before], p]
            cost += day.driving_cost * day.out[order, p]
            cost += day.idle_cost * (end - day.cycle[order, p] - there)
            before, job = job, fleet.following[job]
            if job == NONE:
                cost += closing_cost(day, home, order, p, end)
    return cost
