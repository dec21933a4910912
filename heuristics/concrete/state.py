"""The search's day. Trucks may be late, at a penalty for each minute."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.concrete.costs import closing_cost, opening_cost
from planbound.heuristics.rng import Rng
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.concrete.day import Day
from planbound.instances.concrete.network import HIRED

NONE = -1
NEXT, PREVIOUS = range(2)
ON_TRUCK, AT_DOCK = 0, 2  # where those two rows stand for each kind of ring
COST, LATE = range(2)  # money, and weighted minutes
PENALTY, HASTE, LARGE, RELUCTANCE, CONCEDED, TICKS_PER_MINUTE, BEST_COST = range(7)
LINKS, WANTED, LOADS, TRUCKS, SHIFTED, OPEN_TRUCKS, IN_FOCUS = range(7)
IN_PLACE = -2  # as a wanted plant: the job keeps its place at its dock


class Decisions(NamedTuple):
    """A truck or a dock is a ring: its own node, which comes after all jobs', and its jobs."""

    delay: Floats
    plant: Ints
    load_start: Floats
    ring: Ints


class Move(NamedTuple):
    """What a move wants and what it has changed, so that it can be taken back."""

    wanted: Ints  # jobs, each with the plant to fit it to
    links: Ints  # the row, the node and what stood there
    loads: Ints  # jobs, each with its former plant
    load_starts: Floats
    shifted: Ints  # jobs, each standing for its piece
    delays: Floats  # their former ones
    trucks: Ints
    is_touched: Flags
    truck_costs: Floats  # the new ones
    change: Floats


class Ties(NamedTuple):
    """By piece, a range of its links. Each names a job of the other piece."""

    first: Ints
    other: Ints
    sign: Floats  # 1 if a longer delay pushes the other, and -1 if a shorter one does
    spare: Floats  # by how much more than the other's it can change before that


class State(NamedTuple):
    now: Decisions
    best: Decisions
    move: Move
    ties: Ties
    truck: Ints  # by node, its truck's node
    home: Ints  # by node
    kept_truck: Ints  # by job: the node of the only truck that may drive it, or NONE
    outsourcing: Floats  # by job; a penalty where it must be delivered
    truck_costs: Floats  # by node
    total: Floats
    landmark: Ints  # by plant and span of time, a job that has loaded about then
    near: Ints  # by order, its plants from the nearest
    focus: Ints  # the jobs that moves start from
    weight: Floats  # by plant and tick: the sum of the weights of all minutes before it
    reals: Floats
    counts: Ints
    rng: Rng


@inner
def pour_end(day: Day, state: State, job: int) -> float:
    return day.pour_end[job] + state.now.delay[day.piece[job]]


@inner
def latest_load(day: Day, state: State, job: int, p: int) -> float:
    in_time = pour_end(day, state, job) - day.cycle[day.order[job], p]
    return min(in_time, day.limits.load_until[job])


@inner
def earliest_load(day: Day, state: State, job: int) -> float:
    return max(pour_end(day, state, job) - day.life[day.order[job]], day.limits.load_from[job])


@inner
def arrival(day: Day, state: State, before: int, p: int) -> float:
    """Of a truck at a plant, after a node, at the earliest."""
    if before >= len(day.order):
        home = state.home[before]
        return -np.inf if home == HIRED else day.shift_start[home] + day.across[home, p]
    return pour_end(day, state, before) + day.back[day.order[before], p]


@inner
def weighted(state: State, p: int, start: float, end: float) -> float:
    """The minutes by which a truck is late at a plant, each at its weight."""
    if end <= start:
        return 0.0
    total, sums = 0.0, state.weight
    for time, sign in ((start, -1.0), (end, 1.0)):
        position = max(time * state.reals[TICKS_PER_MINUTE], 0.0)
        tick = int(min(position, sums.shape[1] - 2))  # the last weight goes on for ever
        below = sums[p, tick]
        total += sign * (below + (position - tick) * (sums[p, tick + 1] - below))
    return total


@inner
def price_truck(day: Day, state: State, truck: int) -> tuple[float, float]:
    """Its cost and lateness. The price of haste draws loads towards their pours and to quick docks,
    which leaves the room that it takes to do without a truck."""
    now, home = state.now, state.home[truck]
    job, cost, late, order, end, p = now.ring[NEXT, truck], 0.0, 0.0, NONE, 0.0, 0
    if job == truck:
        return 0.0, 0.0
    while job != truck:
        if state.kept_truck[job] != NONE and state.kept_truck[job] != truck:
            return np.inf, 0.0
        p, start = now.plant[job], now.load_start[job]
        if order == NONE:
            there = start
            cost += opening_cost(day, home, p, start)
            late += weighted(state, p, start, arrival(day, state, truck, p))
        else:
            there = end + day.back[order, p]
            cost += day.driving_cost * day.back[order, p]
            late += weighted(state, p, start, there)
        order = day.order[job]
        end = day.pour_end[job] + now.delay[day.piece[job]]
        cost += day.idle_cost * (end - day.cycle[order, p] - min(there, start))
        cost += day.driving_cost * day.out[order, p]
        cost += state.reals[HASTE] * (end - day.cycle[order, p] - start + day.loading[order, p])
        job = now.ring[NEXT, job]
    cost += closing_cost(day, home, order, p, end)
    return cost, late


@inner
def settle(state: State, truck: int, cost: float, late: float) -> None:
    state.truck_costs[truck, COST], state.truck_costs[truck, LATE] = cost, late
    job = state.now.ring[NEXT, truck]
    while job != truck:
        state.truck[job], job = truck, state.now.ring[NEXT, job]


@inner
def touch(state: State, node: int) -> None:
    """Note that a node's truck has changed."""
    truck, move = state.truck[node], state.move
    if not move.is_touched[truck]:
        move.is_touched[truck], move.trucks[state.counts[TRUCKS]] = True, truck
        state.counts[TRUCKS] += 1


@inner
def link(state: State, kind: int, before: int, after: int) -> None:
    links, ring, k = state.move.links, state.now.ring, state.counts[LINKS]
    links[k, 0], links[k, 1], links[k, 2] = kind + NEXT, before, ring[kind + NEXT, before]
    links[k + 1, 0], links[k + 1, 1] = kind + PREVIOUS, after
    links[k + 1, 2], state.counts[LINKS] = ring[kind + PREVIOUS, after], k + 2
    ring[kind + NEXT, before], ring[kind + PREVIOUS, after] = after, before


@inner
def want(state: State, job: int, p: int) -> None:
    k = state.counts[WANTED]
    state.move.wanted[k, 0], state.move.wanted[k, 1], state.counts[WANTED] = job, p, k + 1
    touch(state, job)
