"""Routes from a forward and a backward label (Righini and Salani 2006), and completion bounds."""

from typing import NamedTuple

import numpy as np

from planbound.bounds.neighbourhoods import Neighbourhoods, carried_memory
from planbound.bounds.routing.columns import Stops
from planbound.bounds.routing.labelling import NONE, Arcs, Paths, bucket_left
from planbound.bounds.routing.resources import BUCKETS, Resources, arrive, position, work_on
from planbound.bounds.routing.subset_rows import Penalties, shared_price
from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Floats, Ints


class Joins(NamedTuple):
    """The best route through each arc; or with one column, through any arc from each node."""

    cost: Floats  # which starts as the threshold
    forward: Ints
    backward: Ints  # label 0 is the depot


def new_joins(nodes: int, threshold: float, by_arc: bool) -> Joins:
    shape = nodes, nodes if by_arc else 1
    return Joins(np.full(shape, threshold), np.full(shape, NONE), np.zeros(shape, np.int64))


@kernel
def join(
    resources: Resources,
    arcs: Arcs,
    near: Neighbourhoods,
    cuts: Penalties,
    forward: Paths,
    backward: Paths,
    halfway: float,
    joins: Joins,
) -> None:
    """A route is found on the arc on which it passes `halfway`, or else on its last one.

    By arc, every arc is tried, and any route below the threshold will do.
    """
    labels, depot = forward.labels, len(arcs.cost) - 1
    by_arc = joins.cost.shape[1] > 1
    for label in range(labels.used[0]):
        tail, load = labels.node[label], labels.load[label]
        cost, slot = labels.cost[label] + arcs.cost[tail, depot], depot * by_arc
        if label and cost < joins.cost[tail, slot] and _is_back_in_time(resources, forward, label):
            joins.cost[tail, slot], joins.forward[tail, slot] = cost, label
            joins.backward[tail, slot] = 0
        is_before_halfway = position(resources, load, labels.clock[label]) <= halfway < BUCKETS
        for head in arcs.heads[tail]:
            if head == NONE or not (by_arc or is_before_halfway):
                break
            slot, arrival = head * by_arc, 0.0
            if resources.is_clocked:
                arrival = arrive(resources, tail, head, labels.clock[label], 0.0)[0]
            if by_arc and joins.forward[tail, slot] != NONE:
                continue
            if (
                not by_arc
                and position(resources, load + resources.weight[head], arrival) <= halfway
            ):
                continue
            cost, other = _cheapest_rest(
                resources,
                arcs,
                near,
                cuts,
                forward,
                backward,
                label,
                head,
                arrival,
                joins.cost[tail, slot],
            )
            if other != NONE:
                joins.cost[tail, slot], joins.forward[tail, slot] = cost, label
                joins.backward[tail, slot] = other


@inner
def _is_back_in_time(resources: Resources, forward: Paths, label: int) -> bool:
    labels, depot = forward.labels, len(resources.weight) - 1
    tail = labels.node[label]
    if labels.work[label] + work_on(resources, tail, depot) > resources.most_work:
        return False
    return (
        not resources.is_clocked
        or labels.clock[label] + resources.duration[tail, depot] <= resources.latest[depot]
    )


@inner
def _cheapest_rest(
    resources: Resources,
    arcs: Arcs,
    near: Neighbourhoods,
    cuts: Penalties,
    forward: Paths,
    backward: Paths,
    label: int,
    head: int,
    arrival: float,
    below: float,
) -> tuple[float, int]:
    """The backward label at the head that makes the cheapest route below this cost, or NONE."""
    ours, (theirs, segments) = forward.labels, backward
    tail, room, found = ours.node[label], resources.capacity - ours.load[label], NONE
    so_far = ours.cost[label] + arcs.cost[tail, head]
    segment = segments.by_bucket[bucket_left(position(resources, ours.load[label], arrival)), head]
    if segment == NONE or so_far + segments.least[segment] >= below:
        return below, found
    if label and ours.memory[label] & near.bit[tail, head]:
        return below, found
    remembered = carried_memory(near, tail, head, ours.memory[label]) & ~1
    work_left = resources.most_work - ours.work[label] - work_on(resources, tail, head)
    while segment != NONE and so_far + segments.least[segment] < below:
        for other in range(segments.first[segment], segments.end[segment]):
            cost = so_far + theirs.cost[other]
            if cost >= below:
                break
            fits = theirs.load[other] <= room and arrival + theirs.clock[other] <= 0
            if fits and theirs.work[other] <= work_left and not theirs.memory[other] & remembered:
                cost += shared_price(cuts, ours.state[label], theirs.state[other])
                if cost < below:
                    below, found = cost, other
        segment = segments.older[segment]
    return below, found


def stops_of(joins: Joins, forward: Paths, backward: Paths, most: int) -> Stops:
    """The cheapest of the routes that were found."""
    found = np.flatnonzero(joins.forward.ravel() != NONE)
    found = found[np.argsort(joins.cost.ravel()[found], kind="stable")[:most]]
    there = path_nodes(forward.labels.node, forward.labels.parent, joins.forward.ravel()[found])
    back = path_nodes(backward.labels.node, backward.labels.parent, joins.backward.ravel()[found])
    stops = np.hstack([there[:, ::-1], back])
    depot_last = np.argsort(stops == forward.labels.node[0], axis=1, kind="stable")
    return np.take_along_axis(stops, depot_last, axis=1)


def path_nodes(node: Ints, parent: Ints, ends: Ints) -> Stops:
    """From each end back to path 0, which is the depot."""
    columns = [node[ends]]
    while ends.any():
        columns.append(node[ends := parent[ends]])
    return np.column_stack(columns).astype(np.int16)


def completion_bounds(arcs: Arcs, opposite: Paths, buckets: int) -> Floats:
    """By the room that is left and the node, no way on to the depot costs less.

    The labels from the opposite direction must be complete in their first so many buckets. Memory
    and cuts are left out, which only lowers the bound.
    """
    segments, to_go = opposite.segments, np.full((BUCKETS + 1, len(arcs.cost) - 1), -np.inf)
    newest = segments.by_bucket[:buckets]
    _least_ways_on(arcs, np.where(newest == NONE, np.inf, segments.least[newest]), to_go)
    return to_go


@kernel
def _least_ways_on(arcs: Arcs, least: Floats, to_go: Floats) -> None:
    for bucket in range(len(least)):
        for tail in range(to_go.shape[1]):
            lowest = arcs.cost[tail, -1]
            for head in arcs.heads[tail]:
                if head == NONE:
                    break
                lowest = min(lowest, arcs.cost[tail, head] + least[bucket, head])
            to_go[bucket, tail] = lowest
