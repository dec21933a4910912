"""The routes of least reduced cost in one stage, by labelling over load and time.

Routes are ng-routes (see `models.neighbourhoods`), so no real route is cheaper than the cheapest.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_int, inner, kernel
from planbound.instances.arrays import Floats, Ints
from planbound.models.neighbourhoods import Neighbourhoods, carried_memory
from planbound.models.pdpsi.relaxation.stages import Rules, Stage, step

BUCKETS = 128
MOST_LABELS = 2_000_000
LONGEST_FRONT = 1000
COST, LOAD, CLOCK, LATE = range(4)
NODE, MEMORY, PARENT, NEXT = range(4)
BY_COST, BY_RESOURCES, EXACTLY = range(3)  # what a label must match in order to dominate


class Labels(NamedTuple):
    """Partial routes. Those that wait at an order in a bucket of load or time form a list."""

    number: Floats
    link: Ints
    used: Ints  # how many are stored, and the first that is free again
    waiting: Ints  # [bucket, order]
    front_size: Ints  # by order: the labels that have left it and may dominate, by rising cost
    front_number: Floats
    front_memory: Ints
    least: Floats  # [bucket, order]: the least cost of a label
    ceiling: Floats  # by order: a new label of this cost is sure to be dominated
    next_ceiling: Floats  # from the next bucket on
    known: Floats  # [order, bucket]: the least cost of a path in an earlier one, with no memory
    best: Floats  # by last order: the reduced cost of the best route
    best_label: Ints


class Legs(NamedTuple):
    cost: Floats  # reduced, with the dual of the order at the head
    worth: Floats  # by order: with more delay than this, a route does better without it
    heads: Ints  # [tail, k]: the orders that may come next


def new_labels(size: int) -> Labels:
    return Labels(
        number=np.zeros((MOST_LABELS, 4)),
        link=np.zeros((MOST_LABELS, 4), np.int64),
        used=np.zeros(2, np.int64),
        waiting=np.zeros((BUCKETS + 1, size), np.int64),
        front_size=np.zeros(size, np.int64),
        front_number=np.zeros((size, LONGEST_FRONT, 4)),
        front_memory=np.zeros((size, LONGEST_FRONT), np.int64),
        least=np.zeros((BUCKETS + 1, size)),
        ceiling=np.zeros(size),
        next_ceiling=np.zeros(size),
        known=np.zeros((size, BUCKETS + 1)),
        best=np.zeros(size),
        best_label=np.zeros(size, np.int64),
    )


def reset(labels: Labels, same_costs: bool) -> None:
    """Under the same costs, the paths of the last pass still rule out dearer ones."""
    if not same_costs:
        labels.known[:] = np.inf
    labels.waiting[:], labels.front_size[:], labels.used[:] = -1, 0, (1, -1)
    labels.least[:] = labels.ceiling[:] = labels.next_ceiling[:] = labels.best[:] = np.inf


def route_of(labels: Labels, label: int) -> tuple[int, ...]:
    orders = []
    while label:
        order, _, label, _ = labels.link[label].tolist()
        orders.append(order)
    return tuple(reversed(orders))


@inner
def bucket_of(rules: Rules, load: float) -> int:
    return min(int(load / rules.capacity * BUCKETS), BUCKETS)


@kernel
def label_routes(
    rules: Rules, stage: Stage, near: Neighbourhoods, legs: Legs, labels: Labels, rigour: int
) -> bool:
    """Fill `labels.best` and `labels.least`. False if room ran out, so that nothing is proved."""
    plant = len(rules.quantity)
    labels.number[0, COST], labels.number[0, LOAD] = 0.0, 0.0
    labels.number[0, CLOCK], labels.number[0, LATE] = stage.release, 0.0
    labels.link[0, NODE], labels.link[0, MEMORY] = plant, 0
    for head in range(plant):
        if stage.allowed[head]:
            _extend(rules, stage, near, legs, labels, rigour, any_int(0), head)
    for bucket in range(BUCKETS + 1):
        # No label of this bucket leaves before this, so any next order has at least that delay.
        now = stage.release + (0 if stage.loaded else bucket * rules.longest_route / BUCKETS)
        for node in range(plant):
            delay = rules.delay_cost * rules.quantity[node] * max(now - rules.soft_deadline, 0.0)
            labels.ceiling[node] = (
                labels.next_ceiling[node] - delay if delay <= legs.worth[node] else -np.inf
            )
        node, idle = 0, 0
        while idle < plant:  # a small order leads to the same bucket
            label = labels.waiting[bucket, node]
            if label < 0:
                node, idle = (node + 1) % plant, idle + 1
                continue
            labels.waiting[bucket, node], idle = labels.link[label, NEXT], 0
            if not _join_front(rules, stage, labels, rigour, label):
                _release(labels, label)
                continue
            cost = labels.number[label, COST]
            labels.least[bucket, node] = min(labels.least[bucket, node], cost)
            forgetful = rigour != EXACTLY or labels.link[label, MEMORY] == 1
            if forgetful and not (stage.timed and stage.loaded):
                labels.next_ceiling[node] = min(labels.next_ceiling[node], cost)
            if cost + legs.cost[node, plant] < labels.best[node]:
                labels.best[node], labels.best_label[node] = cost + legs.cost[node, plant], label
            if labels.used[0] + plant > len(labels.link):
                return False
            for head in legs.heads[node]:
                if cost + legs.cost[node, head] >= labels.ceiling[head] or head == node:
                    continue
                if not labels.link[label, MEMORY] & near.bit[node, head]:
                    _extend(rules, stage, near, legs, labels, rigour, label, head)
    return True


@inner
def _extend(
    rules: Rules,
    stage: Stage,
    near: Neighbourhoods,
    legs: Legs,
    labels: Labels,
    rigour: int,
    parent: int,
    head: int,
) -> None:
    old, tail = labels.number[parent], labels.link[parent, NODE]
    load = old[LOAD] + rules.quantity[head] if stage.loaded else 0.0
    if load > rules.capacity:
        return
    arrival, delay, late = step(rules, stage, tail, head, old[CLOCK], old[LOAD], old[LATE])
    if arrival > rules.hard_deadline or (parent and delay > legs.worth[head]):
        return
    clock = arrival + rules.unloading[head] if stage.timed else 0.0
    new = (old[COST] + legs.cost[tail, head] + delay, load, clock, late)
    bucket, before = bucket_of(rules, load), -1
    if not stage.loaded:
        bucket = int(min((clock - stage.release) / rules.longest_route, 1.0) * BUCKETS)
    if new[COST] > labels.known[head, bucket] + 1e-9:
        return
    memory = carried_memory(near, tail, head, labels.link[parent, MEMORY]) if parent else 1
    if memory == 1 and not (stage.timed and stage.loaded):
        # With one resource, a path that does better from here on cannot come in a later bucket.
        for later in range(bucket + 1, BUCKETS + 1):
            if labels.known[head, later] <= new[COST]:
                break
            labels.known[head, later] = new[COST]
    if _front_dominates(rules, labels, rigour, head, new, memory):
        return
    other = labels.waiting[bucket, head]
    while other >= 0:
        theirs, following = _numbers(labels.number[other]), labels.link[other, NEXT]
        if _dominates(rules, rigour, theirs, labels.link[other, MEMORY], new, memory):
            return
        if _dominates(rules, rigour, new, memory, theirs, labels.link[other, MEMORY]):
            if before < 0:
                labels.waiting[bucket, head] = following
            else:
                labels.link[before, NEXT] = following
            _release(labels, other)
        else:
            before = other
        other = following
    label = labels.used[1]
    if label < 0:
        label = labels.used[0]
        labels.used[0] += 1
    else:
        labels.used[1] = labels.link[label, NEXT]
    for k in range(4):
        labels.number[label, k] = new[k]
    link = labels.link[label]
    link[NODE], link[MEMORY], link[PARENT] = head, memory, parent
    link[NEXT], labels.waiting[bucket, head] = labels.waiting[bucket, head], label


Numbers = tuple[float, float, float, float]


@inner
def _numbers(row: Floats) -> Numbers:
    return row[COST], row[LOAD], row[CLOCK], row[LATE]


@inner
def _dominates(
    rules: Rules, rigour: int, one: Numbers, memory: int, other: Numbers, other_memory: int
) -> bool:
    """Exactly: whatever follows the other can follow this one, and at no more cost in all.

    More that is late costs more for each unit loaded later, at most for the room that is left.
    """
    if rigour == BY_COST:
        return one[COST] <= other[COST]
    if one[CLOCK] > other[CLOCK] or one[LOAD] > other[LOAD]:
        return False
    if rigour == BY_RESOURCES:
        return one[COST] <= other[COST]
    lateness = max(one[LATE] - other[LATE], 0.0) * rules.loading * (rules.capacity - other[LOAD])
    return one[COST] + rules.delay_cost * lateness <= other[COST] and not memory & ~other_memory


@inner
def _front_dominates(
    rules: Rules, labels: Labels, rigour: int, node: int, new: Numbers, memory: int
) -> bool:
    for k in range(labels.front_size[node]):
        theirs = _numbers(labels.front_number[node, k])
        if theirs[COST] > new[COST]:
            break
        if _dominates(rules, rigour, theirs, labels.front_memory[node, k], new, memory):
            return True
    return False


@inner
def _join_front(rules: Rules, stage: Stage, labels: Labels, rigour: int, label: int) -> bool:
    """False if the label is dominated. Leaving any label off the front costs only time."""
    node, memory = labels.link[label, NODE], labels.link[label, MEMORY]
    new = _numbers(labels.number[label])
    if _front_dominates(rules, labels, rigour, node, new, memory):
        return False
    numbers, memories, kept = labels.front_number[node], labels.front_memory[node], 0
    # What the buckets go by only grows from here, so it no longer keeps a label on the front.
    unloaded = (new[COST], 0.0, new[CLOCK] if stage.loaded else 0.0, new[LATE])
    for k in range(min(labels.front_size[node], len(memories) - 1)):
        if not _dominates(rules, rigour, unloaded, memory, _numbers(numbers[k]), memories[k]):
            _move(numbers, memories, k, kept)
            kept += 1
    labels.front_size[node] = kept + 1
    while kept and numbers[kept - 1, COST] > new[COST]:
        _move(numbers, memories, kept - 1, kept)
        kept -= 1
    for field in range(4):
        numbers[kept, field] = new[field]
    memories[kept] = memory
    return True


@inner
def _move(numbers: Floats, memories: Ints, source: int, target: int) -> None:
    for field in range(4):
        numbers[target, field] = numbers[source, field]
    memories[target] = memories[source]


@inner
def _release(labels: Labels, label: int) -> None:
    labels.link[label, NEXT], labels.used[1] = labels.used[1], label
