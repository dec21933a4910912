"""One block's assignment in the search, and its cost. Broken capacities are charged, not barred."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.discount.lanes import (
    HIGH,
    LOW,
    RATE,
    TIME,
    Lanes,
    is_allowed,
    mark,
    transport_cost,
)
from planbound.heuristics.rng import Rng
from planbound.instances.arrays import Flags, Floats, Ints

CURRENT, BEST, PENALTY, HIGHEST_PENALTY, LOWEST_PENALTY = range(5)
NO_WAY = 1e6  # in penalties for a whole demand


class Data(NamedTuple):
    lanes: Lanes
    weights: Floats
    onward: Floats  # the cost by distributor and customer; infinite without a lane


class Assignment(NamedTuple):
    maker: Ints  # by customer
    distributor: Ints  # by manufacturer; meaningless while it makes nothing


class State(NamedTuple):
    trial: Assignment
    current: Assignment
    best: Assignment
    costs: Floats
    load: Ints  # by manufacturer, as are the next two
    paid: Floats
    active: Ints  # a list of those in use
    passing: Ints  # by distributor
    receiving: Ints  # bits
    queue: Ints  # a list of the customers to look at
    is_queued: Flags
    is_pinned: Flags  # by customer: a replan keeps its manufacturer
    key: Floats
    rank: Ints
    rng: Rng


@inner
def lane_cost(data: Data, state: State, i: int, j: int, load: int) -> float:
    """The cheapest tier for a load, or the cheapest once the excess over it is charged."""
    if not load:
        return 0.0
    leg, penalty = data.lanes.inbound, state.costs[PENALTY]
    least = NO_WAY * penalty * load
    for tier in range(leg.first[i, j], leg.first[i, j + 1]):
        if load >= leg.whole[tier, LOW] and is_allowed(leg, tier, state.receiving):
            cost = data.weights[TIME] * leg.terms[tier, TIME]
            cost += data.weights[RATE] * transport_cost(leg, tier, load)
            least = min(least, cost + penalty * max(load - leg.whole[tier, HIGH], 0))
    return least


@inner
def onward_cost(data: Data, state: State, j: int, k: int) -> float:
    return min(data.onward[j, k], NO_WAY * state.costs[PENALTY] * data.lanes.demand[k])


@inner
def crowding(data: Data, state: State, j: int, more: int) -> float:
    """The change in a distributor's penalty."""
    over = state.passing[j] - data.lanes.distribution[j]
    return state.costs[PENALTY] * (max(over + more, 0) - max(over, 0))


@inner
def recount(data: Data, state: State) -> float:
    """Work out all that follows from the trial, and return its cost."""
    trial, total = state.trial, 0.0
    for i in range(len(state.load)):
        state.load[i] = 0
    for j in range(len(state.passing)):
        state.passing[j], state.receiving[j >> 6] = 0, 0
    for k in range(len(trial.maker)):
        i = trial.maker[k]
        state.load[i] += data.lanes.demand[k]
        state.passing[trial.distributor[i]] += data.lanes.demand[k]
        mark(state.receiving, trial.distributor[i])
        total += onward_cost(data, state, trial.distributor[i], k)
    state.active[0] = 0
    for i in range(len(state.load)):
        state.paid[i] = lane_cost(data, state, i, trial.distributor[i], state.load[i])
        total += state.paid[i]
        if state.load[i]:
            state.active[0] += 1
            state.active[state.active[0]] = i
    for j in range(len(state.passing)):
        total += state.costs[PENALTY] * max(state.passing[j] - data.lanes.distribution[j], 0)
    return total


@inner
def valid_cost(data: Data, state: State) -> float:
    """The cost of a recounted trial with no penalties, or infinity if it breaks a rule."""
    penalty, total, trial = state.costs[PENALTY], 0.0, state.trial
    state.costs[PENALTY] = 1e100
    for i in range(len(state.load)):
        total += lane_cost(data, state, i, trial.distributor[i], state.load[i])
    state.costs[PENALTY] = penalty
    for k in range(len(trial.maker)):
        total += data.onward[trial.distributor[trial.maker[k]], k]
    for j in range(len(state.passing)):
        total += 1e100 * (state.passing[j] > data.lanes.distribution[j])
    return total if total < 1e99 else np.inf
