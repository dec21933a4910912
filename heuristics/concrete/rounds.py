"""Rounds of simulated annealing on the search's day."""

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.concrete.docks import fit, lift, load_end, retime
from planbound.heuristics.concrete.moves import propose
from planbound.heuristics.concrete.state import (
    AT_DOCK,
    BEST_COST,
    CONCEDED,
    COST,
    HASTE,
    IN_FOCUS,
    IN_PLACE,
    LARGE,
    LATE,
    LINKS,
    LOADS,
    NEXT,
    OPEN_TRUCKS,
    PENALTY,
    PREVIOUS,
    RELUCTANCE,
    SHIFTED,
    TICKS_PER_MINUTE,
    TRUCKS,
    WANTED,
    State,
    arrival,
    earliest_load,
    latest_load,
    price_truck,
    settle,
)
from planbound.heuristics.lists import copy
from planbound.heuristics.rng import below, tolerated_rise, uniform
from planbound.instances.arrays import Floats
from planbound.instances.concrete.day import TOUCHING, Day
from planbound.instances.concrete.network import OUTSOURCED

MOVES_PER_ROUND = 100
SOUND = 1e-6  # minutes of lateness in all, well within the checker's tolerance


@kernel
def run_rounds(day: Day, state: State, rounds: int, temperature: float, reach: float) -> None:
    counts, move = state.counts, state.move
    _recount(day, state)
    _note_best(state)
    for _ in range(rounds * MOVES_PER_ROUND if counts[OPEN_TRUCKS] else 0):
        job = state.focus[below(state.rng, counts[IN_FOCUS])]
        for k in range(counts[TRUCKS]):
            move.is_touched[move.trucks[k]] = False
        counts[LINKS] = counts[WANTED] = counts[LOADS] = counts[TRUCKS] = counts[SHIFTED] = 0
        if propose(day, state, job, uniform(state.rng), reach) and _is_taken(
            day, state, temperature
        ):
            for k in range(counts[TRUCKS]):
                settle(state, move.trucks[k], move.truck_costs[k, COST], move.truck_costs[k, LATE])
            state.total[COST] += move.change[COST]
            state.total[LATE] += move.change[LATE]
            if move.change[COST] > state.reals[LARGE] and state.reals[CONCEDED] == 0:
                state.reals[CONCEDED] = 1
            _note_best(state)
        else:
            _take_back(day, state)


@inner
def _is_taken(day: Day, state: State, temperature: float) -> bool:
    """A move is first priced as if the docks were free, which is quick and turns most down."""
    now, move, wanted = state.now, state.move, state.counts[WANTED]
    allowance, outsourcing = tolerated_rise(state.rng, temperature), 0.0
    possible, frees_dock = True, False
    for k in range(wanted):
        job, p = move.wanted[k, 0], move.wanted[k, 1]
        move.loads[k, 1], move.load_starts[k] = now.plant[job], now.load_start[job]
        p, before = now.plant[job] if p == IN_PLACE else p, now.ring[AT_DOCK + PREVIOUS, job]
        if now.plant[job] == OUTSOURCED:
            outsourcing -= state.outsourcing[job]
        elif before < len(day.order) and now.plant[before] != OUTSOURCED:
            frees_dock |= load_end(day, state, before) > now.load_start[job] - TOUCHING
        now.plant[job] = p
        if p == OUTSOURCED:
            outsourcing += state.outsourcing[job]
            possible &= not day.limits.must_deliver[job]
        else:
            possible &= day.limits.may_load[job, p]
            now.load_start[job] = latest_load(day, state, job, p)
            possible &= now.load_start[job] >= earliest_load(day, state, job) - TOUCHING
    # Loads that close up may end some lateness, which this first price does not see.
    hope = (
        frees_dock
        * uniform(state.rng) ** 3
        * (state.reals[PENALTY] * min(state.total[LATE], 10.0) + temperature)
    )
    promising = possible and _priced(day, state, outsourcing) <= allowance + hope
    for k in range(wanted):
        job = move.wanted[k, 0]
        now.plant[job], now.load_start[job] = move.loads[k, 1], move.load_starts[k]
    if not (promising and wanted):
        return promising
    for k in range(wanted):
        if move.wanted[k, 1] != IN_PLACE and not lift(day, state, move.wanted[k, 0]):
            return False
    for k in range(wanted - 1, -1, -1):
        job, p = move.wanted[k, 0], move.wanted[k, 1]
        if p != OUTSOURCED and not (
            retime(day, state, job, True) if p == IN_PLACE else fit(day, state, job, p)
        ):
            return False
    return _priced(day, state, outsourcing) <= allowance


@inner
def _priced(day: Day, state: State, outsourcing: float) -> float:
    """A large concession, such as one more truck, counts for more than it costs: it ends lateness
    at a stroke that small moves could have ended for less, and is hard to take back.

    Once concessions are counted, one bars the next, and a large saving may add no lateness.
    """
    move, cost, late = state.move, outsourcing, 0.0
    for k in range(state.counts[TRUCKS]):
        truck = move.trucks[k]
        move.truck_costs[k, COST], move.truck_costs[k, LATE] = price_truck(day, state, truck)
        cost += move.truck_costs[k, COST] - state.truck_costs[truck, COST]
        late += move.truck_costs[k, LATE] - state.truck_costs[truck, LATE]
    move.change[COST], move.change[LATE] = cost, late
    reals = state.reals
    penalised = cost + reals[PENALTY] * late
    if cost > reals[LARGE]:
        reluctance = np.inf if reals[CONCEDED] > 0 else reals[RELUCTANCE]
        return penalised + reluctance * (cost - reals[LARGE]) * cost / reals[LARGE]
    return np.inf if cost < -reals[LARGE] and late > SOUND and reals[CONCEDED] >= 0 else penalised


@inner
def _take_back(day: Day, state: State) -> None:
    now, move = state.now, state.move
    for k in range(state.counts[SHIFTED] - 1, -1, -1):
        now.delay[day.piece[move.shifted[k]]] = move.delays[k]
    for k in range(state.counts[LOADS] - 1, -1, -1):
        job = move.loads[k, 0]
        now.plant[job], now.load_start[job] = move.loads[k, 1], move.load_starts[k]
    for k in range(state.counts[LINKS] - 1, -1, -1):
        now.ring[move.links[k, 0], move.links[k, 1]] = move.links[k, 2]


@inner
def _recount(day: Day, state: State) -> None:
    jobs, cost, late = len(day.order), 0.0, 0.0
    for job in range(jobs):
        if state.now.plant[job] == OUTSOURCED:
            cost += state.outsourcing[job]
            state.truck[job] = jobs
    for truck in range(jobs, jobs + state.counts[OPEN_TRUCKS]):
        money, minutes = price_truck(day, state, truck)
        settle(state, truck, money, minutes)
        cost, late = cost + money, late + minutes
    state.total[COST], state.total[LATE] = cost, late


@kernel
def find_lateness(day: Day, state: State, by_job: Floats, by_tick: Floats) -> None:
    """A little lateness counts for much in its tick, since it is as hard to end as more."""
    now, ticks = state.now, state.reals[TICKS_PER_MINUTE]
    for job in range(len(day.order)):
        p, start = now.plant[job], now.load_start[job]
        there = start if p == OUTSOURCED else arrival(day, state, now.ring[PREVIOUS, job], p)
        by_job[job] = there - start if there - start > SOUND else 0.0
        last = int(min(there * ticks, by_tick.shape[1] - 1))
        for tick in range(int(start * ticks), last + 1 if by_job[job] else 0):
            by_tick[p, tick] += np.sqrt(min(there * ticks, tick + 1) - max(start * ticks, tick))


@inner
def _note_best(state: State) -> None:
    reals, now, best = state.reals, state.now, state.best
    better = state.total[COST] < reals[BEST_COST] - 1e-7
    if better and state.total[LATE] < SOUND and not reals[HASTE]:
        reals[BEST_COST] = state.total[COST]
        for k in range(len(now.delay)):
            best.delay[k] = now.delay[k]
        for k in range(len(now.plant)):
            best.plant[k], best.load_start[k] = now.plant[k], now.load_start[k]
        copy(now.ring[NEXT], best.ring[NEXT])
