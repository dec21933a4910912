"""Labelling for the resource-constrained shortest path problem, relaxed to ng-routes.

A *label* is a path from the depot: its reduced cost, load, clock, the nodes that it remembers, and
its state in the subset-row cuts. Labels are made bucket by bucket, by rising load or time
(Sadykov, Uchoa and Pessoa 2021). Within a bucket, the *candidates* that wait at a node are sorted
by cost, and those that no label dominates become a *segment* of that node's labels.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.neighbourhoods import Neighbourhoods, carried_memory
from planbound.bounds.routing.resources import BUCKETS, Resources, arrive, position, work_on
from planbound.bounds.routing.subset_rows import Penalties, price_of, shared_price, visit
from planbound.compiled.jit import any_int, inner, kernel
from planbound.compiled.sorting import sort_by
from planbound.instances.arrays import Floats, Ints

MOST_LABELS, MOST_CANDIDATES, MOST_SEGMENTS = 600_000, 3_000_000, 400_000
STATE_WORDS = 4  # of 64 subset-row cuts each
NONE = -1
HALFWAY, ROUNDING = BUCKETS / 2, 1e-6  # of a position


class Arcs(NamedTuple):
    cost: Floats  # reduced
    heads: Ints  # [tail, k]: the nodes that may come next, ended by NONE
    most_delay: Floats  # by node: with more delay cost than this, a route does better without it


class Pruning(NamedTuple):
    """Which labels are made. A narrow `width`, or `by_cost`, makes it a heuristic."""

    to_go: Floats  # [bucket of the room that is left, node]: the completion bound
    threshold: float  # only routes of a lower reduced cost are wanted
    halfway: float  # a label past this position is not extended
    width: int  # labels in a segment
    by_cost: bool  # whether any cheaper label dominates
    most_labels: int


class Labels(NamedTuple):
    cost: Floats
    load: Floats
    clock: Floats
    work: Floats
    late: Floats  # the quantity that is late already
    memory: Ints  # as bits of the node's neighbourhood
    state: Ints  # [label, word]
    node: Ints
    parent: Ints
    used: Ints  # one number


class Segments(NamedTuple):
    """A node's labels, as a list of runs from the newest back."""

    first: Ints
    end: Ints
    older: Ints
    least: Floats  # the least cost in this segment and all older ones
    newest: Ints  # by node
    by_bucket: Ints  # [bucket, node]: the newest when that bucket was finished


class Paths(NamedTuple):
    labels: Labels
    segments: Segments


class Ceilings(NamedTuple):
    """By node and bucket, a path in an earlier bucket that remembers no other node. It dominates
    any candidate that has no less of anything, and so most are never stored."""

    cost: Floats  # with all that it may yet pay for its cuts and for what is late
    load: Floats
    clock: Floats
    work: Floats


class Candidates(NamedTuple):
    """Linked lists of extensions that wait for their bucket."""

    cost: Floats
    parent: Ints
    following: Ints
    waiting: Ints  # [bucket, node]: the first
    free: Ints  # the first of those that were used before, and the first never used
    sorted_cost: Floats
    sorted_parent: Ints
    order: Ints
    ceilings: Ceilings


def new_paths(size: int) -> Paths:
    """Memory that is never touched costs nothing."""
    cost, load, clock, work, late = np.zeros((5, MOST_LABELS))
    memory, node, parent = np.zeros((3, MOST_LABELS), np.int64)
    state = np.zeros((MOST_LABELS, STATE_WORDS), np.int64)
    labels = Labels(
        cost, load, clock, work, late, memory, state, node, parent, np.zeros(1, np.int64)
    )
    first, end, older = np.zeros((3, MOST_SEGMENTS), np.int64)
    newest, by_bucket = np.zeros(size, np.int64), np.zeros((BUCKETS + 1, size), np.int64)
    return Paths(labels, Segments(first, end, older, np.zeros(MOST_SEGMENTS), newest, by_bucket))


def new_candidates(size: int) -> Candidates:
    cost, sorted_cost = np.zeros((2, MOST_CANDIDATES))
    parent, following, sorted_parent, order = np.zeros((4, MOST_CANDIDATES), np.int64)
    waiting, free = np.zeros((BUCKETS + 1, size), np.int64), np.zeros(2, np.int64)
    ceilings = Ceilings(*np.zeros((4, size, BUCKETS + 1)))
    return Candidates(
        cost, parent, following, waiting, free, sorted_cost, sorted_parent, order, ceilings
    )


def label(
    resources: Resources,
    arcs: Arcs,
    near: Neighbourhoods,
    cuts: Penalties,
    pruning: Pruning,
    paths: Paths,
    queue: Candidates,
) -> bool:
    """Fill `paths`. False if room ran out, so that they prove nothing."""
    labels, segments = paths
    labels.clock[0], labels.node[0], labels.used[0] = resources.start, len(segments.newest), 1
    segments.newest[:] = segments.by_bucket[:] = queue.waiting[:] = NONE
    queue.free[:], queue.ceilings.cost[:] = (NONE, 0), np.inf
    return _label(resources, arcs, near, cuts, pruning, paths, queue)


@inner
def bucket_of(place: float) -> int:
    return int(min(max(place, 0.0), BUCKETS))


@inner
def bucket_left(place: float) -> int:
    """The last that a label from the other end can be in, to fit one at this position."""
    return bucket_of(BUCKETS - place + ROUNDING)


@kernel
def _label(
    resources: Resources,
    arcs: Arcs,
    near: Neighbourhoods,
    cuts: Penalties,
    pruning: Pruning,
    paths: Paths,
    queue: Candidates,
) -> bool:
    labels, segments = paths
    size, extended, segment = len(segments.newest), any_int(0), any_int(0)
    for bucket in range(BUCKETS + 1):
        node, idle = any_int(0), 0
        while True:  # a small step stays in its bucket, so nodes take turns until none waits
            while extended < labels.used[0]:
                if queue.free[1] + size > len(queue.cost):
                    return False
                place = position(resources, labels.load[extended], labels.clock[extended])
                if place <= pruning.halfway + ROUNDING:
                    _extend(resources, arcs, near, cuts, pruning, paths, queue, extended)
                extended += 1
            while idle < size and queue.waiting[bucket, node] == NONE:
                node, idle = (node + 1) % size, idle + 1
            if idle == size:
                break
            count, idle = _take_sorted(queue, bucket, node), 0
            if segment == len(segments.first) or not _settle(
                resources, near, cuts, pruning, paths, queue, node, count, segment
            ):
                return False
            segment += segments.newest[node] == segment
        for node in range(size):
            segments.by_bucket[bucket, node] = segments.newest[node]
    return True


@inner
def _extend(
    resources: Resources,
    arcs: Arcs,
    near: Neighbourhoods,
    cuts: Penalties,
    pruning: Pruning,
    paths: Paths,
    queue: Candidates,
    parent: int,
) -> None:
    """Make a candidate of each next stop that could still lead below the threshold."""
    labels, segments = paths
    tail, ceilings = labels.node[parent], queue.ceilings
    for head in arcs.heads[tail]:
        if head == NONE:
            break
        cost = labels.cost[parent] + arcs.cost[tail, head]
        load = labels.load[parent] + resources.weight[head]
        if load > resources.capacity or (parent and labels.memory[parent] & near.bit[tail, head]):
            continue
        work, clock, late = labels.work[parent] + work_on(resources, tail, head), 0.0, 0.0
        if work > resources.most_work:
            continue
        if resources.is_clocked:
            clock, delay, late = arrive(
                resources, tail, head, labels.clock[parent], labels.late[parent]
            )
            if clock > resources.latest[head] or (parent and delay > arcs.most_delay[head]):
                continue
            cost += delay
        place = position(resources, load, clock)
        bucket = bucket_of(place)
        at = head, bucket
        if (
            cost >= ceilings.cost[at]
            and clock >= ceilings.clock[at]
            and load >= ceilings.load[at]
            and work >= ceilings.work[at]
        ):
            continue
        cost += shared_price(cuts, labels.state[parent], cuts.members[head])
        to_go = pruning.to_go[bucket_left(place), head]
        if cost + to_go >= pruning.threshold:
            continue
        newest = segments.newest[head]
        if pruning.by_cost and newest != NONE and segments.least[newest] <= cost:
            continue
        if carried_memory(near, tail, head, labels.memory[parent]) == 1:
            most = cost + resources.delay_cost * resources.loading * resources.capacity * late
            for word in range(cuts.members.shape[1]):
                odd = labels.state[parent, word] & cuts.memory[head, word]
                most += price_of(cuts, word, odd ^ cuts.members[head, word])
            for later in range(bucket + 1, BUCKETS + 1):
                if ceilings.cost[head, later] <= most:
                    break
                ceilings.cost[head, later], ceilings.load[head, later] = most, load
                ceilings.clock[head, later], ceilings.work[head, later] = clock, work
        candidate = queue.free[0]
        if candidate == NONE:
            candidate = queue.free[1]
            queue.free[1] += 1
        else:
            queue.free[0] = queue.following[candidate]
        queue.cost[candidate], queue.parent[candidate] = cost, parent
        queue.following[candidate] = queue.waiting[bucket, head]
        queue.waiting[bucket, head] = candidate


@inner
def _take_sorted(queue: Candidates, bucket: int, node: int) -> int:
    """Empty one list into `sorted_cost` and `sorted_parent`, with their `order`."""
    candidate, count = queue.waiting[bucket, node], any_int(0)
    queue.waiting[bucket, node] = NONE
    while candidate != NONE:
        queue.sorted_cost[count] = queue.cost[candidate]
        queue.sorted_parent[count] = queue.parent[candidate]
        following, count = queue.following[candidate], count + 1
        queue.following[candidate], queue.free[0] = queue.free[0], candidate
        candidate = following
    sort_by(queue.sorted_cost, queue.order, count)
    return count


@inner
def _settle(
    resources: Resources,
    near: Neighbourhoods,
    cuts: Penalties,
    pruning: Pruning,
    paths: Paths,
    queue: Candidates,
    node: int,
    count: int,
    segment: int,
) -> bool:
    """Turn the candidates that are not dominated into a new segment. False if room ran out."""
    labels, segments = paths
    older, new = segments.newest[node], labels.used[0]
    segments.first[segment] = segments.end[segment] = new
    segments.older[segment] = older
    segments.least[segment] = np.inf if older == NONE else segments.least[older]
    for k in range(count):
        if new == pruning.most_labels:
            return False
        cost, parent = queue.sorted_cost[queue.order[k]], queue.sorted_parent[queue.order[k]]
        if new - segments.first[segment] == pruning.width:
            break
        if pruning.by_cost and cost >= segments.least[segment]:
            break
        tail = labels.node[parent]
        labels.cost[new], labels.load[new] = cost, labels.load[parent] + resources.weight[node]
        labels.node[new], labels.parent[new] = node, parent
        labels.memory[new] = carried_memory(near, tail, node, labels.memory[parent])
        visit(cuts, labels.state[parent], node, labels.state[new])
        labels.work[new] = labels.work[parent] + work_on(resources, tail, node)
        labels.clock[new], labels.late[new] = 0.0, 0.0
        if resources.is_clocked:
            clock, _, late = arrive(
                resources, tail, node, labels.clock[parent], labels.late[parent]
            )
            labels.clock[new], labels.late[new] = clock, late
        if not _is_dominated(resources, cuts, paths, segment, new):
            new += 1
            segments.end[segment] = labels.used[0] = new
            segments.least[segment] = min(segments.least[segment], cost)
            segments.newest[node] = segment
    return True


@inner
def _is_dominated(
    resources: Resources, cuts: Penalties, paths: Paths, segment: int, new: int
) -> bool:
    """By a label that can go on in every way that this one can, at no more cost in all.

    That needs no more load, clock, work or memory. It may yet pay for each cut in which only it has
    an odd visit; and for more that is late, at most for loading the room that is left.
    """
    labels, segments = paths
    cost, load, clock = labels.cost[new], labels.load[new], labels.clock[new]
    work, forgotten = labels.work[new], ~labels.memory[new]
    per_late = resources.delay_cost * resources.loading * (resources.capacity - load)
    while segment != NONE and segments.least[segment] <= cost:
        for other in range(segments.first[segment], segments.end[segment]):
            spare = cost - labels.cost[other]
            if spare < 0:
                break
            if labels.memory[other] & forgotten:
                continue
            if (
                labels.load[other] > load
                or labels.clock[other] > clock
                or labels.work[other] > work
            ):
                continue
            spare -= per_late * max(labels.late[other] - labels.late[new], 0.0)
            for word in range(cuts.members.shape[1]):
                if spare < 0:
                    break
                spare -= price_of(cuts, word, labels.state[other, word] & ~labels.state[new, word])
            if spare >= 0:
                return True
        segment = segments.older[segment]
    return False
