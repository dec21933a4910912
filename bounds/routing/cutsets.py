"""Rows that count the routes which enter a set of nodes, and the search for ones worth having.

One node is entered once, and all nodes by the fleet. A *rounded capacity cut* says that a set is
entered at least as often as its demand takes vehicles (Laporte, Nobert and Desrochers 1985). Every
such count is whole in a solution, so it can be branched on. A route leaves a set as often as it
enters, so a row counts half of each arc that crosses, and its dual falls on the arcs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planbound.bounds.branching import Candidate, is_fractional
from planbound.bounds.routing.columns import Stops
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.tolerances import POSITIVE, VIOLATED
from planbound.compiled.jit import any_bool, inner, kernel
from planbound.instances.arrays import Flags, Floats

MOST_STEPS = 50_000_000  # of growing sets in one round
TABU_MOVES = 12
ROUNDING = 1e-13  # of a sum of demands


class Cutset(NamedTuple):
    nodes: tuple[int, ...]
    is_branch: bool = False  # keeps a row to branch on apart from the cut on the same nodes


def members_of(sets: Sequence[Cutset], nodes: int) -> Flags:
    """By node and set."""
    members = np.zeros((nodes, len(sets)), np.bool_)
    for number, cutset in enumerate(sets):
        members[cutset.nodes, number] = True
    return members


def duals_on_arcs(members: Flags, duals: Floats) -> Floats:
    inside = members[:, duals != 0].astype(float)
    priced = inside * duals[duals != 0]
    both, either = priced @ inside.T, priced.sum(axis=1)
    return (either[:, None] + either - both - both.T) / 2


def route_entries(members: Flags, stops: Stops) -> Floats:
    """By set and route."""
    entries = np.zeros((len(stops), members.shape[1]))
    _count_entries(members, stops, entries)
    return entries.T


@kernel
def _count_entries(members: Flags, stops: Stops, entries: Floats) -> None:
    depot = len(members) - 1
    for route in range(len(stops)):
        before = members[depot]
        for node in stops[route]:
            if node == depot:
                break
            for cutset in range(members.shape[1]):
                entries[route, cutset] += members[node, cutset] > before[cutset]
            before = members[node]


class Support(NamedTuple):
    between: Floats  # half the flow between two nodes, either way
    demand: Floats  # in vehicles


class Growth(NamedTuple):
    """A set while it changes."""

    inside: Flags
    link: Floats  # by node: its `between` to the set
    free_from: Floats  # by node: the move from which it is no longer tabu


class Sets(NamedTuple):
    """By seed and rule of growth: the set with the highest score, and how often it is entered."""

    inside: Flags
    score: Floats
    entering: Floats


def violated_capacity_cuts(problem: RoutingProblem, flows: Floats, most: int) -> list[Cutset]:
    """The most violated for their size."""
    sets = _best_sets(problem, flows, for_branching=False)
    found = np.flatnonzero(sets.score > 0)
    sizes = sets.inside[found].sum(axis=1)
    ranked = found[
        np.argsort(-sets.score[found] * (sizes + 2) ** (0.5 * (found % 2 == 0)), kind="stable")
    ]
    cuts = dict.fromkeys(Cutset(tuple(np.flatnonzero(sets.inside[k]).tolist())) for k in ranked)
    return list(cuts)[:most]


def branching_candidates(problem: RoutingProblem, flows: Floats) -> list[Candidate]:
    """The fleet, sets, and pairs of nodes, which are entered once if their edge is driven.

    With none left every edge is whole, so the routes are settled but for their direction.
    """
    edges, vehicles = np.triu(flows + flows.T)[:-1, :-1], float(flows[-1].sum())
    far = problem.round_trips / (problem.round_trips.mean() or 1)
    candidates: dict[tuple[int, ...], tuple[float, float]] = {
        (i, j): (2 - float(edges[i, j]), 1 / (1 + 0.1 * (far[i] + far[j])))
        for i, j in np.argwhere(is_fractional(edges)).tolist()
    }
    if candidates:
        sets = _best_sets(problem, flows, for_branching=True)
        for k in np.flatnonzero((sets.score > 0) & is_fractional(sets.entering)):
            nodes = tuple(np.flatnonzero(sets.inside[k]).tolist())
            candidates.setdefault(nodes, (float(sets.entering[k]), float(sets.score[k]) + 0.2))
    if is_fractional(vehicles):
        candidates[tuple(range(problem.size))] = vehicles, 100.0
    return [Candidate(Cutset(nodes, True), *found) for nodes, found in candidates.items()]


def _best_sets(problem: RoutingProblem, flows: Floats, for_branching: bool) -> Sets:
    size = problem.size
    support = Support((flows + flows.T) / 2, problem.demand / problem.capacity * (1 - ROUNDING))
    growth, trial = (
        Growth(np.zeros(size + 1, np.bool_), *np.zeros((2, size + 1))) for _ in range(2)
    )
    sets = Sets(np.zeros((2 * size, size + 1), np.bool_), np.zeros(2 * size), np.zeros(2 * size))
    _grow_sets(support, growth, trial, sets, min(size, MOST_STEPS // size**2), for_branching)
    return sets


@kernel
def _grow_sets(
    support: Support, growth: Growth, trial: Growth, sets: Sets, largest: int, for_branching: bool
) -> None:
    """From each node, greedily add the most closely linked neighbour, once with and once without
    regard to its demand. Tabu search goes on from each set that has just
    filled another vehicle (Augerat et al. 1998)."""
    size = len(support.demand) - 1
    for row in range(2 * size):
        sets.score[row], node, entering, demand = -np.inf, row // 2, 0.0, 0.0
        for other in range(size + 1):
            growth.inside[other], growth.link[other] = False, 0.0
        for count in range(1, largest + 1):
            entering, demand = _toggle(support, growth, node, entering, demand)
            _note(growth, sets, row, entering, demand, count, for_branching)
            if not for_branching and _need(demand) > _need(demand - support.demand[node]):
                for other in range(size + 1):
                    trial.inside[other], trial.link[other] = (
                        growth.inside[other],
                        growth.link[other],
                    )
                    trial.free_from[other] = 0
                _tabu_search(support, trial, sets, row, entering, demand, count)
            node, highest = -1, -np.inf
            for other in range(size):
                if growth.link[other] > POSITIVE and not growth.inside[other]:
                    gain = 2 * growth.link[other] + row % 2 * support.demand[other]
                    if gain > highest:
                        node, highest = other, gain
            if node < 0:
                break


@inner
def _tabu_search(
    support: Support,
    growth: Growth,
    sets: Sets,
    row: int,
    entering: float,
    demand: float,
    count: int,
) -> None:
    """Add and drop nodes so that few routes enter, while the demand stays above the same loads."""
    size, full = len(support.demand) - 1, _need(demand) - 1
    for move in range(TABU_MOVES):
        chosen, highest = -1, -np.inf
        for node in range(size):
            if growth.link[node] > POSITIVE and growth.free_from[node] <= move:
                sign = -1 if growth.inside[node] else 1
                load = demand + sign * support.demand[node]
                score = -sign * (1 - 2 * growth.link[node]) + 0.3 * load
                score -= 0.3 + 2 * (full - load) if load <= full else 0.0
                if score > highest:
                    chosen, highest = node, score
        if chosen < 0:
            return
        entering, demand = _toggle(support, growth, chosen, entering, demand)
        growth.free_from[chosen] = move + 5
        count += 1 if growth.inside[chosen] else -1
        _note(growth, sets, row, entering, demand, count, any_bool(False))


@inner
def _need(demand: float) -> float:
    return max(np.ceil(demand - 1e-11), 1.0)


@inner
def _toggle(
    support: Support, growth: Growth, node: int, entering: float, demand: float
) -> tuple[float, float]:
    """Each node is entered once, so it brings one entry, less its links to the set both ways."""
    sign = -1 if growth.inside[node] else 1
    growth.inside[node] = sign > 0
    entering += sign * (1 - 2 * growth.link[node])
    for other in range(len(growth.link)):
        growth.link[other] += sign * support.between[node, other]
    return entering, demand + sign * support.demand[node]


@inner
def _note(
    growth: Growth,
    sets: Sets,
    row: int,
    entering: float,
    demand: float,
    count: int,
    for_branching: bool,
) -> None:
    """A cut should be violated much for its size, since large sets make dense rows and overlap. For
    branching, a set should be entered 1.5 times and nearly fill one vehicle."""
    score = (_need(demand) - entering - VIOLATED) / (count + 2) ** (0.5 + 0.5 * (row % 2 == 0))
    if for_branching:
        score = demand - 2 * abs(entering - 1.5) if demand <= 1 else -np.inf
    if score > sets.score[row] + POSITIVE:
        sets.score[row], sets.entering[row] = score, entering
        for node in range(len(growth.inside)):
            sets.inside[row, node] = growth.inside[node]
