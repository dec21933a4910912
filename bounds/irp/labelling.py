"""The trips of least reduced cost in one period, by labelling over loads.

Trips are ng-routes (see `bounds.neighbourhoods`), so no real trip is cheaper than the cheapest.
"""

from typing import NamedTuple

import numpy as np

from planbound.bounds.irp.cells import Cells
from planbound.bounds.neighbourhoods import Neighbourhoods, carried_memory, nearest
from planbound.bounds.tolerances import NEGATIVE
from planbound.compiled.jit import any_int, inner, kernel
from planbound.instances.arrays import Floats, Ints

NEIGHBOURS = 10
LABELS_PER_NODE = 2000
ARRIVING, LEAVING = 0, 1


class Label(NamedTuple):
    cost: float
    load: int
    length: float
    memory: int
    parent: int
    origin: int


class Labels(NamedTuple):
    """Partial trips, by [arriving or leaving, supplier, number]."""

    used: Ints
    cost: Floats
    load: Ints
    length: Floats
    memory: Ints  # bit k: the supplier's k-th neighbour may not be visited next
    parent: Ints  # the number of the label before this one
    origin: Ints  # by [supplier, number]: where an arriving label comes from


class Lengths(NamedTuple):
    """All 0 where trips may be of any length."""

    leg: Floats
    most: Floats  # by supplier: with more driven, the plant is too far


class Tables(NamedTuple):
    lengths: Lengths
    near: Neighbourhoods
    pickup: Floats  # [supplier, amount]: the least reduced cost of a run of so many cells
    pickup_start: Ints
    to_go: Floats  # [arriving or leaving, room, supplier]: no way to finish costs less
    best: Floats  # by last supplier: the reduced cost of the best trip
    best_label: Ints


def new_labels(suppliers: int) -> Labels:
    shape = 2, suppliers, LABELS_PER_NODE
    load, memory, parent = np.zeros((3, *shape), np.int64)
    count, origin = np.zeros(shape[:2], np.int64), np.zeros(shape[1:], np.int64)
    return Labels(count, np.zeros(shape), load, np.zeros(shape), memory, parent, origin)


def new_tables(leg: Floats, capacity: int, lengths: Lengths) -> Tables:
    size = len(leg) - 2
    return Tables(
        lengths=lengths,
        near=nearest(leg, size, NEIGHBOURS),
        pickup=np.zeros((size, capacity + 1)),
        pickup_start=np.zeros((size, capacity + 1), np.int64),
        to_go=np.zeros((2, capacity + 1, size)),
        best=np.zeros(size),
        best_label=np.zeros(size, np.int64),
    )


@kernel
def price_pickups(cells: Cells, cell_cost: Floats, period: int, tables: Tables) -> None:
    """A longer run that starts with a cell of no gain is skipped: the rest of it is better."""
    capacity = tables.pickup.shape[1] - 1
    for supplier in range(len(cells.first)):
        for amount in range(capacity + 1):
            tables.pickup[supplier, amount] = np.inf
        last = cells.end[supplier, period]
        for start in range(cells.first[supplier, period], last):
            cost = 0.0
            for amount in range(1, min(capacity if cell_cost[start] < 0 else 1, last - start) + 1):
                cost += cell_cost[start + amount - 1]
                if cost < tables.pickup[supplier, amount]:
                    tables.pickup[supplier, amount] = cost
                    tables.pickup_start[supplier, amount] = start


@kernel
def bound_completions(leg: Floats, tables: Tables) -> None:
    """The cheapest ways to finish when any supplier may be visited again."""
    size, to_go = len(tables.best), tables.to_go
    for room in range(to_go.shape[1]):
        for supplier in range(size):
            lowest = np.inf
            for amount in range(1, room + 1):
                cost = tables.pickup[supplier, amount] + to_go[LEAVING, room - amount, supplier]
                lowest = min(lowest, cost)
            to_go[ARRIVING, room, supplier] = lowest
        for supplier in range(size):
            lowest = leg[supplier, size + 1]
            for following in range(size):
                cost = leg[supplier, following] + to_go[ARRIVING, room, following]
                if cost < lowest and following != supplier:
                    lowest = cost
            to_go[LEAVING, room, supplier] = lowest


@kernel
def label_trips(leg: Floats, tables: Tables, labels: Labels, breadth: int) -> float:
    """Fill `tables.best`, and return the least reduced cost per cell of any trip sought.

    At most `breadth` labels are kept for a supplier and a load. If that loses one, or room runs
    out, the trips found are still trips, but nothing is proved: the result is minus infinity.
    """
    size, capacity = len(tables.best), tables.pickup.shape[1] - 1
    for supplier in range(size):
        length = labels.length[ARRIVING, supplier, 0] = tables.lengths.leg[size, supplier]
        labels.used[ARRIVING, supplier] = length <= tables.lengths.most[supplier]
        labels.used[LEAVING, supplier] = 0
        labels.cost[ARRIVING, supplier, 0] = leg[size, supplier]
        labels.load[ARRIVING, supplier, 0], labels.memory[ARRIVING, supplier, 0] = 0, 1
        labels.origin[supplier, 0] = size
        tables.best[supplier] = 0.0
    per_cell, complete = 0.0, True
    for load in range(1, capacity + 1):
        for supplier in range(size):
            known = labels.used[LEAVING, supplier]
            complete &= _collect(tables, labels, supplier, load, breadth)
            for label in range(known, labels.used[LEAVING, supplier]):
                cost = labels.cost[LEAVING, supplier, label] + leg[supplier, size + 1]
                per_cell = min(per_cell, cost / load)
                if cost < tables.best[supplier]:
                    tables.best[supplier], tables.best_label[supplier] = cost, label
                complete &= _drive_on(leg, tables, labels, supplier, label, breadth)
    return per_cell if complete else -np.inf


@inner
def _collect(tables: Tables, labels: Labels, supplier: int, load: int, breadth: int) -> bool:
    """Make the labels that leave a supplier with this load."""
    to_go, complete = tables.to_go[LEAVING, tables.to_go.shape[1] - 1 - load, supplier], True
    for label in range(labels.used[ARRIVING, supplier]):
        amount = load - labels.load[ARRIVING, supplier, label]
        cost = labels.cost[ARRIVING, supplier, label] + tables.pickup[supplier, amount]
        if cost + to_go < -NEGATIVE:
            at = ARRIVING, supplier, label
            new = Label(cost, load, labels.length[at], labels.memory[at], label, any_int(-1))
            complete &= _keep(labels, any_int(LEAVING), supplier, new, breadth)
    return complete


@inner
def _drive_on(
    leg: Floats, tables: Tables, labels: Labels, supplier: int, label: int, breadth: int
) -> bool:
    load, memory = labels.load[LEAVING, supplier, label], labels.memory[LEAVING, supplier, label]
    to_go, complete = tables.to_go[ARRIVING, tables.to_go.shape[1] - 1 - load], True
    for head in range(len(tables.best)):
        cost = labels.cost[LEAVING, supplier, label] + leg[supplier, head]
        if cost + to_go[head] < -NEGATIVE and not memory & tables.near.bit[supplier, head]:
            length = labels.length[LEAVING, supplier, label] + tables.lengths.leg[supplier, head]
            if length <= tables.lengths.most[head]:
                carried = carried_memory(tables.near, supplier, head, memory)
                new = Label(cost, load, length, carried, label, supplier)
                complete &= _keep(labels, any_int(ARRIVING), head, new, breadth)
    return complete


@inner
def _keep(labels: Labels, side: int, supplier: int, new: Label, breadth: int) -> bool:
    """Store a label unless one with no more of anything exists. False if one is lost.

    Labels are made by rising load, and those of the current load have no successors yet.
    """
    costs, memories = labels.cost[side, supplier], labels.memory[side, supplier]
    count, lengths = labels.used[side, supplier], labels.length[side, supplier]
    cost, load, length, memory, parent, origin = new
    place, peers, dearest = count, 0, -1
    for other in range(count - 1, -1, -1):
        if costs[other] <= cost and lengths[other] <= length and not memories[other] & ~memory:
            return True
        if labels.load[side, supplier, other] == load:
            peers += 1
            if cost <= costs[other] and length <= lengths[other] and not memory & ~memories[other]:
                place = other
            if dearest < 0 or costs[other] > costs[dearest]:
                dearest = other
    crowded = place == count and (peers >= breadth or count == len(costs))
    if crowded:
        if dearest < 0 or costs[dearest] <= cost:
            return False
        place = dearest
    costs[place], lengths[place], memories[place] = cost, length, memory
    labels.load[side, supplier, place], labels.parent[side, supplier, place] = load, parent
    if side == ARRIVING:
        labels.origin[supplier, place] = origin
    labels.used[side, supplier] = max(count, place + 1)
    return not crowded


@kernel
def write_trip(tables: Tables, labels: Labels, supplier: int, steps: Ints) -> int:
    """Write the steps of the best trip that ends at a supplier, last first. Returns how many."""
    depot, label = len(tables.best), tables.best_label[supplier]
    steps[0, 0], steps[0, 1], steps[0, 2], steps[0, 3] = supplier, depot + 1, 0, 0
    count = 1
    while supplier != depot:
        arrival = labels.parent[LEAVING, supplier, label]
        amount = labels.load[LEAVING, supplier, label] - labels.load[ARRIVING, supplier, arrival]
        start, origin = tables.pickup_start[supplier, amount], labels.origin[supplier, arrival]
        steps[count, 0], steps[count, 1] = origin, supplier
        steps[count, 2], steps[count, 3] = start, start + amount
        count += 1
        supplier, label = origin, labels.parent[ARRIVING, supplier, arrival]
    return count
