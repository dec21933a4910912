"""The search's moves. Each changes trucks or a pour's time, and lists the jobs to fit anew."""

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.concrete.docks import first_from
from planbound.heuristics.concrete.state import (
    IN_PLACE,
    NEXT,
    NONE,
    ON_TRUCK,
    OPEN_TRUCKS,
    PREVIOUS,
    SHIFTED,
    State,
    arrival,
    latest_load,
    link,
    pour_end,
    touch,
    want,
)
from planbound.heuristics.rng import below, uniform
from planbound.instances.concrete.day import Day
from planbound.instances.concrete.network import OUTSOURCED

WITH_PART_OF_POUR = 0.6  # the chance that a job which may pause takes others along when it shifts
# The kinds of move end at these shares.
SHIFT, RETIME, REPLANT, OUTSOURCE, SWAP_LOADS, SWAP_TAILS, SWAP_JOBS = (
    0.05,
    0.09,
    0.14,
    0.142,
    0.24,
    0.68,
    0.88,
)


@inner
def propose(day: Day, state: State, job: int, draw: float, reach: float) -> bool:
    """A move around a job, or False. `reach` is a typical change of time."""
    now = state.now
    if draw < SHIFT:
        return _shift_pour(day, state, job, reach)
    if now.plant[job] == OUTSOURCED:
        truck = state.kept_truck[job]
        truck = _any_truck(day, state) if truck == NONE else truck
        _insert(state, job, _place_for(day, state, job, truck))
        want(state, job, _any_plant(day, state, job))
    elif draw < REPLANT:
        want(state, job, now.plant[job] if draw < RETIME else _any_plant(day, state, job))
    elif draw < OUTSOURCE:
        link(state, ON_TRUCK, now.ring[PREVIOUS, job], now.ring[NEXT, job])
        want(state, job, OUTSOURCED)
    else:
        other = _neighbour(day, state, job, reach)
        if draw >= SWAP_LOADS:
            return _change_trucks(day, state, job, other, draw, reach)
        if other in (NONE, job):
            return False
        want(state, job, now.plant[other])
        want(state, other, now.plant[job])
    return True


@inner
def _change_trucks(day: Day, state: State, job: int, other: int, draw: float, reach: float) -> bool:
    now, ring, jobs, how = state.now, state.now.ring, len(day.order), uniform(state.rng)
    mine = ring[PREVIOUS, job]
    if other == NONE or uniform(state.rng) < 0.25:
        theirs = _place_for(day, state, job, _any_truck(day, state))
        other = ring[NEXT, theirs]
    else:
        theirs = ring[PREVIOUS, other]
    if state.truck[mine] == state.truck[theirs]:
        return False
    plant, other_plant = now.plant[job], now.plant[other] if other < jobs else NONE
    trades = other < jobs and draw < SWAP_JOBS
    if how < 0.3 and trades:
        plant, other_plant = other_plant, plant
    elif how < 0.5:
        plant = _any_plant(day, state, job)
    there = arrival(day, state, theirs, plant)
    other_there = arrival(day, state, mine, other_plant) if trades else 0.0
    hopeless = 6 * reach
    if there - latest_load(day, state, job, plant) > hopeless or (
        trades and other_there - latest_load(day, state, other, other_plant) > hopeless
    ):
        return False
    touch(state, mine)
    touch(state, theirs)
    if draw < SWAP_TAILS:
        _swap_tails(state, mine, theirs)
    else:
        link(state, ON_TRUCK, mine, ring[NEXT, job])
        if trades:
            link(state, ON_TRUCK, theirs, ring[NEXT, other])
            _insert(state, other, mine)
        _insert(state, job, theirs)
    if plant != now.plant[job] or there > now.load_start[job]:
        want(state, job, plant)
    if trades and (other_plant != now.plant[other] or other_there > now.load_start[other]):
        want(state, other, other_plant)
    return True


@inner
def _swap_tails(state: State, one: int, other: int) -> None:
    ring, truck, other_truck = state.now.ring, state.truck[one], state.truck[other]
    tail = ring[NEXT, one], ring[PREVIOUS, truck], truck
    other_tail = ring[NEXT, other], ring[PREVIOUS, other_truck], other_truck
    for head, own, (first, last, former) in ((one, truck, other_tail), (other, other_truck, tail)):
        if first != former:
            link(state, ON_TRUCK, head, first)
        link(state, ON_TRUCK, head if first == former else last, own)


@inner
def _insert(state: State, job: int, before: int) -> None:
    touch(state, before)
    after = state.now.ring[NEXT, before]
    link(state, ON_TRUCK, before, job)
    link(state, ON_TRUCK, job, after)


@inner
def _place_for(day: Day, state: State, job: int, truck: int) -> int:
    """The truck's last node that ends before a job does."""
    ring, end, before = state.now.ring, pour_end(day, state, job), truck
    while ring[NEXT, before] != truck and pour_end(day, state, ring[NEXT, before]) < end:
        before = ring[NEXT, before]
    return before


@inner
def _any_truck(day: Day, state: State) -> int:
    return len(day.order) + below(state.rng, state.counts[OPEN_TRUCKS])


@inner
def _any_plant(day: Day, state: State, job: int) -> int:
    near, order = state.near, day.order[job]
    p = near[order, below(state.rng, min(near.shape[1], 3 << below(state.rng, 3)))]
    return near[order, 0] if p == NONE else p


@inner
def _neighbour(day: Day, state: State, job: int, reach: float) -> int:
    """A job that loads at about the same time, at a plant that could serve this one."""
    p = state.now.plant[job] if uniform(state.rng) < 0.15 else _any_plant(day, state, job)
    time = state.now.load_start[job] + 10 * reach * (uniform(state.rng) - 0.65)
    other = first_from(day, state, p, max(time, 0.0))
    return other if other < len(day.order) else NONE


@inner
def _shift_pour(day: Day, state: State, job: int, reach: float) -> bool:
    """By a random amount, or so that this job's truck is just in time for it or for its next."""
    now, order, how = state.now, day.order[job], uniform(state.rng)
    shift = reach * (2 * uniform(state.rng) - 1) * (1 << 2 * below(state.rng, 3)) / 4
    if how < 0.4 and now.plant[job] != OUTSOURCED:
        before, after, p = now.ring[PREVIOUS, job], now.ring[NEXT, job], now.plant[job]
        if how < 0.2 and arrival(day, state, before, p) > -np.inf:
            shift = arrival(day, state, before, p) - latest_load(day, state, job, p)
        elif after < len(day.order):
            shift = now.load_start[after] - arrival(day, state, job, now.plant[after])
    before = now.delay[day.piece[job]]
    shift = _within_limits(day, job, before + shift) - before
    if abs(shift) <= 1e-9:
        return False
    first, last = job, job + 1
    if day.pause[order] and uniform(state.rng) < WITH_PART_OF_POUR:
        first = day.first_job[order] if uniform(state.rng) < 0.7 else first
        last = day.first_job[order + 1] if uniform(state.rng) < 0.7 else last
    for member in range(first, last):
        delay = now.delay[day.piece[member]] + shift
        _set_delay(day, state, member, _within_limits(day, member, delay))
    if not _push_tied_pieces(day, state):
        return False
    _want_shifted_jobs(day, state, abs(shift) < 2 * reach)
    return True


@inner
def _within_limits(day: Day, job: int, delay: float) -> float:
    return min(max(delay, day.limits.delay_from[job]), day.limits.delay_until[job])


@inner
def _set_delay(day: Day, state: State, job: int, delay: float) -> None:
    move, k = state.move, state.counts[SHIFTED]
    move.shifted[k], move.delays[k] = job, state.now.delay[day.piece[job]]
    state.counts[SHIFTED], state.now.delay[day.piece[job]] = k + 1, delay


@inner
def _push_tied_pieces(day: Day, state: State) -> bool:
    """The windows leave room for that. False if there is none to note it."""
    ties, delay, done = state.ties, state.now.delay, 0
    while done < state.counts[SHIFTED]:
        piece, done = day.piece[state.move.shifted[done]], done + 1
        for tie in range(ties.first[piece], ties.first[piece + 1]):
            limit = delay[piece] - ties.sign[tie] * ties.spare[tie]
            if ties.sign[tie] * (limit - delay[day.piece[ties.other[tie]]]) > 1e-10:
                if state.counts[SHIFTED] == len(state.move.shifted):
                    return False
                _set_delay(day, state, ties.other[tie], limit)
    return True


@inner
def _want_shifted_jobs(day: Day, state: State, in_place: bool) -> None:
    """Each once."""
    shifted, plant = state.move.shifted, state.now.plant
    for k in range(state.counts[SHIFTED]):
        order, piece, is_new = day.order[shifted[k]], day.piece[shifted[k]], True
        for earlier in range(k):
            is_new &= day.piece[shifted[earlier]] != piece
        for job in range(day.first_job[order], day.first_job[order + 1] if is_new else 0):
            if day.piece[job] == piece and plant[job] != OUTSOURCED:
                want(state, job, IN_PLACE if in_place else plant[job])
