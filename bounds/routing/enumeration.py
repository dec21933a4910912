"""Every route that a better solution could use (Baldacci, Christofides and Mingozzi 2008).

A solution costs at least the bound plus the reduced cost of any one of its routes, so only those
within the gap are needed. They are grown backwards from the depot, as *suffixes*. A suffix knows
its delays exactly, and the forward labels tell whether any start leaves it within the gap.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.neighbourhoods import Neighbourhoods
from planbound.bounds.routing.columns import Stops
from planbound.bounds.routing.joining import path_nodes
from planbound.bounds.routing.labelling import NONE, ROUNDING, STATE_WORDS, Arcs, Paths, bucket_of
from planbound.bounds.routing.pricing import Subproblem
from planbound.bounds.routing.resources import Resources, position, work_on
from planbound.bounds.routing.subset_rows import Penalties, price_of, shared_price, visit
from planbound.compiled.jit import any_int, inner, kernel
from planbound.instances.arrays import Flags, Floats, Ints

TIE = 1e-9  # in working units
_MIXER = 0x5851F42D4C957F2D


class Suffixes(NamedTuple):
    reduced: Floats  # without delays
    driving: Floats  # the true cost of its arcs
    load: Floats
    work: Floats
    latest: Floats  # arrival at its first node
    visited: Ints  # [suffix, word]: its nodes as bits
    state: Ints
    node: Ints
    parent: Ints  # the suffix without its first node
    is_dominated: Flags
    is_route: Flags  # whether it is within the gap as it stands
    same_slot: Ints  # the next in its list of the hash table
    table: Ints


class Enumeration(NamedTuple):
    backward: Arcs
    driving: Floats  # by arc
    gap: float
    keeps_ties: bool


def enumerate_routes(
    problem: Subproblem, forward: Paths, driving: Floats, gap: float, keeps_ties: bool, most: int
) -> Stops | None:
    """None if it takes more than so many suffixes. `forward` must be labelled within the gap.

    Of two suffixes on the same nodes from the same first one, one is dropped if the other can take
    its place in any route and make it cheaper, so no optimal solution has it. Unless `keeps_ties`,
    it is enough that neither the cost nor the reduced cost rises. That may change which sets a
    route enters, so it is not for a node with branching limits.
    """
    words = len(driving) // 64 + 1
    reduced, cost, load, work, latest = np.zeros((5, most))
    node, parent, same_slot = np.zeros((3, most), np.int64)
    visited, state = np.zeros((most, words), np.int64), np.zeros((most, STATE_WORDS), np.int64)
    is_dominated, is_route = np.zeros((2, most), np.bool_)
    table = np.zeros(1 << most.bit_length(), np.int64)
    suffixes = Suffixes(
        reduced,
        cost,
        load,
        work,
        latest,
        visited,
        state,
        node,
        parent,
        is_dominated,
        is_route,
        same_slot,
        table,
    )
    resources = problem.kind.resources
    node[0], latest[0] = len(driving) - 1, resources.latest[-1]
    task = Enumeration(problem.arcs(backwards=True), driving, gap, keeps_ties)
    if not _grow(resources, problem.near, problem.cuts, forward, task, suffixes):
        return None
    return path_nodes(node, parent, np.flatnonzero(is_route & ~is_dominated))


@kernel
def _grow(
    resources: Resources,
    near: Neighbourhoods,
    cuts: Penalties,
    forward: Paths,
    task: Enumeration,
    suffixes: Suffixes,
) -> bool:
    """Shorter ones first. False if room runs out."""
    depot, old, new = len(task.driving) - 1, any_int(0), any_int(1)
    while old < new:
        head = suffixes.node[old]
        if old and not suffixes.is_dominated[old]:
            cost = suffixes.reduced[old] + task.backward.cost[head, depot]
            cost += _delay_from(resources, suffixes, old, depot, resources.start)
            work = suffixes.work[old] + work_on(resources, depot, head)
            suffixes.is_route[old] = cost < task.gap and work <= resources.most_work
        for tail in task.backward.heads[head]:
            if tail == NONE or suffixes.is_dominated[old]:
                break
            if _visits(suffixes, old, tail):
                continue
            if not _has_start(resources, near, cuts, forward, task, suffixes, old, tail):
                continue
            if new == len(suffixes.node):
                return False
            _prepend(resources, cuts, task, suffixes, old, tail, new)
            if suffixes.latest[new] >= resources.opens[tail]:
                new += _enter(resources, cuts, task, suffixes, new)
        old += 1
    return True


@inner
def _visits(suffixes: Suffixes, suffix: int, node: int) -> int:
    return suffixes.visited[suffix, node >> 6] >> (node & 63) & 1


@inner
def _has_start(
    resources: Resources,
    near: Neighbourhoods,
    cuts: Penalties,
    forward: Paths,
    task: Enumeration,
    suffixes: Suffixes,
    suffix: int,
    tail: int,
) -> bool:
    """Whether a forward label at the tail and this suffix make a route within the gap."""
    labels, segments = forward
    room = resources.capacity - suffixes.load[suffix]
    spare = task.gap - suffixes.reduced[suffix] - task.backward.cost[suffixes.node[suffix], tail]
    work_left = (
        resources.most_work
        - suffixes.work[suffix]
        - work_on(resources, tail, suffixes.node[suffix])
    )
    last = bucket_of(position(resources, room, suffixes.latest[suffix]) + ROUNDING)
    segment = segments.by_bucket[last, tail]
    if segment == NONE or segments.least[segment] >= spare:
        return False
    visited = 0
    for k in range(1, near.members.shape[1]):
        visited |= _visits(suffixes, suffix, near.members[tail, k]) << k
    least_delay = _delay_from(resources, suffixes, suffix, tail, resources.earliest[tail])
    while segment != NONE and segments.least[segment] + least_delay < spare:
        for label in range(segments.first[segment], segments.end[segment]):
            cost = labels.cost[label]
            if cost + least_delay >= spare:
                break
            if (
                labels.load[label] <= room
                and labels.work[label] <= work_left
                and not labels.memory[label] & visited
            ):
                cost += shared_price(cuts, labels.state[label], suffixes.state[suffix])
                if cost + least_delay < spare:
                    cost += _delay_from(resources, suffixes, suffix, tail, labels.clock[label])
                    if cost < spare:
                        return True
        segment = segments.older[segment]
    return False


@inner
def _delay_from(
    resources: Resources, suffixes: Suffixes, suffix: int, tail: int, clock: float
) -> float:
    """Its delay cost after a path that was at the tail then, before this load was on board."""
    if not resources.is_clocked:
        return 0.0
    arrival = clock + resources.duration[tail, suffixes.node[suffix]]
    arrival += resources.loading * suffixes.load[suffix]
    return (
        _delay(resources, suffixes, suffix, arrival)
        if arrival <= suffixes.latest[suffix]
        else np.inf
    )


@inner
def _delay(resources: Resources, suffixes: Suffixes, suffix: int, arrival: float) -> float:
    lateness = 0.0
    while suffix and resources.due < np.inf:
        node, suffix = suffixes.node[suffix], suffixes.parent[suffix]
        arrival = max(arrival, resources.opens[node])
        lateness += resources.quantity[node] * max(arrival - resources.due, 0.0)
        arrival += resources.duration[node, suffixes.node[suffix]]
    return resources.delay_cost * lateness


@inner
def _prepend(
    resources: Resources,
    cuts: Penalties,
    task: Enumeration,
    suffixes: Suffixes,
    old: int,
    tail: int,
    new: int,
) -> None:
    head = suffixes.node[old]
    suffixes.node[new], suffixes.parent[new], suffixes.is_dominated[new] = tail, old, False
    suffixes.reduced[new] = suffixes.reduced[old] + task.backward.cost[head, tail]
    suffixes.reduced[new] += shared_price(cuts, suffixes.state[old], cuts.members[tail])
    visit(cuts, suffixes.state[old], tail, suffixes.state[new])
    suffixes.driving[new] = suffixes.driving[old] + task.driving[tail, head]
    suffixes.load[new] = suffixes.load[old] + resources.weight[tail]
    suffixes.work[new] = suffixes.work[old] + work_on(resources, tail, head)
    suffixes.latest[new] = resources.latest[tail]
    if resources.is_clocked:
        leaving = suffixes.latest[old] - resources.duration[tail, head]
        suffixes.latest[new] = min(resources.latest[tail], leaving)
    for word in range(suffixes.visited.shape[1]):
        suffixes.visited[new, word] = suffixes.visited[old, word]
    suffixes.visited[new, tail >> 6] |= 1 << (tail & 63)


@inner
def _enter(
    resources: Resources, cuts: Penalties, task: Enumeration, suffixes: Suffixes, new: int
) -> bool:
    """Put a suffix in the table and mark those that it dominates, unless it is dominated itself."""
    slot = suffixes.node[new] * _MIXER
    for word in suffixes.visited[new]:
        slot = (slot ^ word ^ word >> 29) * _MIXER
    slot = slot >> 32 & len(suffixes.table) - 1
    other = suffixes.table[slot]
    while other:
        is_same = suffixes.node[other] == suffixes.node[new] and not suffixes.is_dominated[other]
        for word in range(suffixes.visited.shape[1]):
            is_same &= suffixes.visited[other, word] == suffixes.visited[new, word]
        for one, rival in ((other, new), (new, other)):
            if is_same and _dominates(resources, cuts, task, suffixes, one, rival):
                if rival == new:
                    return False
                suffixes.is_dominated[other] = True
        other = suffixes.same_slot[other]
    suffixes.same_slot[new], suffixes.table[slot] = suffixes.table[slot], new
    return True


@inner
def _dominates(
    resources: Resources,
    cuts: Penalties,
    task: Enumeration,
    suffixes: Suffixes,
    one: int,
    other: int,
) -> bool:
    if suffixes.latest[one] < suffixes.latest[other] or suffixes.work[one] > suffixes.work[other]:
        return False
    more_delay = (
        _most_extra_delay(resources, suffixes, one, other) if resources.due < np.inf else 0.0
    )
    dearer = suffixes.driving[one] - suffixes.driving[other] + more_delay
    if dearer < -TIE or dearer > TIE or task.keeps_ties:
        return dearer < -TIE
    reduced = suffixes.reduced[one] - suffixes.reduced[other] + more_delay
    for word in range(cuts.members.shape[1]):
        reduced += price_of(cuts, word, suffixes.state[one, word] & ~suffixes.state[other, word])
    return reduced <= TIE


@inner
def _most_extra_delay(resources: Resources, suffixes: Suffixes, one: int, other: int) -> float:
    """Both are convex in the arrival, so the difference is greatest at an end, or where the other's
    bends: where a stop becomes late, or stops waiting if it is late anyway. Past the last of those
    the difference can only fall."""
    first, last = resources.earliest[suffixes.node[other]], suffixes.latest[other]
    most, stop, arrival = -np.inf, other, first
    way, soonest = 0.0, -np.inf  # to the stop: without waiting, and if the suffix starts early
    while True:
        most = max(
            most,
            _delay(resources, suffixes, one, arrival) - _delay(resources, suffixes, other, arrival),
        )
        if not stop:
            return most
        node, stop = suffixes.node[stop], suffixes.parent[stop]
        soonest = max(soonest, resources.opens[node])
        arrival = max(min(max(resources.due, soonest) - way, last), first)
        step = resources.duration[node, suffixes.node[stop]]
        way, soonest = way + step, soonest + step
