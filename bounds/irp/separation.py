"""The greedy search for sets of suppliers that too few trucks enter."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planbound.bounds.tolerances import VIOLATED
from planbound.compiled.jit import kernel
from planbound.instances.arrays import Floats, Ints

LARGEST_SET = 100
# What a set needs: its amount in vehicles, rounded up or not; or the largest amount in it.
ROUNDED, CAPACITY, CONNECTED = range(3)


def violated_sets(
    family: int, legs: Floats, amount: Floats, early: Floats, capacity: float
) -> Iterator[tuple[float, tuple[int, ...]]]:
    """The most violated set around each node, unless it overlaps much with a better one.

    `legs` counts vehicles between the nodes, which come first, and the depots. `early` is the part
    of each amount that needs no vehicle now.
    """
    size = len(amount)
    graph = Graph(legs + legs.T, legs.sum(axis=0), amount, early, capacity)
    members = np.zeros((size, min(size, LARGEST_SET)), np.int64)
    sizes, violations = np.zeros(size, np.int64), np.zeros(size)
    _grow_sets(family, graph, members, sizes, violations, np.zeros(size))
    taken = np.zeros(size, np.bool_)
    for seed in np.argsort(-violations / np.sqrt(sizes + 2), kind="stable"):
        nodes = members[seed, : sizes[seed]]
        if violations[seed] > VIOLATED and taken[nodes].mean() <= 0.5:
            taken[nodes] = True
            yield float(violations[seed]), tuple(sorted(nodes.tolist()))


class Graph(NamedTuple):
    between: Floats  # vehicles between two nodes, either way
    visits: Floats
    amount: Floats
    early: Floats
    capacity: float


@kernel
def rounded_need(due: float, early: float, capacity: float) -> float:
    trips = np.ceil(due / capacity)
    return trips - early / (due - (trips - 1) * capacity)


@kernel
def _grow_sets(
    family: int, graph: Graph, members: Ints, sizes: Ints, violations: Floats, link: Floats
) -> None:
    """From each node, keep adding the neighbour that leaves the set the least slack."""
    for seed in range(len(members)):
        for node in range(len(members)):
            link[node] = 0.0
        node, entering, amount, early, most = seed, 0.0, 0.0, 0.0, 0.0
        for count in range(members.shape[1] if graph.amount[seed] > 0 else 0):
            members[seed, count] = node
            entering += graph.visits[node] - link[node]
            amount, early = amount + graph.amount[node], early + graph.early[node]
            most = max(most, graph.amount[node])
            if family == ROUNDED:
                need = rounded_need(amount, early, graph.capacity)
            else:
                need = amount / graph.capacity if family == CAPACITY else most
            if need - entering > violations[seed] + 1e-6:
                violations[seed], sizes[seed] = need - entering, count + 1
            link[node] = -np.inf
            added, node, lowest = node, -1, np.inf
            for other in range(len(members)):
                link[other] += graph.between[added, other]
                if link[other] > 1e-6:
                    slack = graph.visits[other] - link[other]
                    if family != CONNECTED:
                        slack -= graph.amount[other] / graph.capacity
                    if family == ROUNDED:
                        slack += 2 * graph.early[other] / graph.capacity
                    if slack < lowest:
                        node, lowest = other, slack
            if node < 0:
                break
