"""The ng-neighbourhoods of pricing (Baldacci, Mingozzi and Roberti 2011).

A route remembers a node only while it stays among nodes that count it as a neighbour, and may not
return to a node that it remembers. Every real route is such a route.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, lowest_bit
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.paths import by_nearness

LONGEST_MEMORY = 62  # nodes, for a bit each in one integer


class Neighbourhoods(NamedTuple):
    members: Ints  # [node, k]; the first is the node itself, and so are those left over
    bit: Ints  # [node, other]: the other's bit in a memory at the node, or 0


def nearest(leg: Floats, size: int, count: int, weightless: Flags | None = None) -> Neighbourhoods:
    """Among the first `size` nodes.

    No capacity ends a cycle of `weightless` nodes, so each of those remembers the others too.
    """
    ranking = by_nearness(leg, size)
    wanted = np.tile(np.arange(size) < count, (size, 1))
    if weightless is not None:
        wanted |= weightless[:, None] & weightless[ranking]
    return _of([ranking[node, wanted[node]].tolist() for node in range(size)])


def grown(near: Neighbourhoods, cycles: Iterable[list[int]], most: int) -> Neighbourhoods | None:
    """So that no route drives these cycles (Roberti and Mingozzi 2014). None if none can go.

    A cycle is a node and those that follow until it comes again.
    """
    lists, changed = [list(dict.fromkeys(row)) for row in near.members.tolist()], False
    for repeated, *between in cycles:
        lacking = {node for node in between if repeated not in lists[node]}
        if lacking and all(len(lists[node]) < most for node in lacking):
            changed = True
            for node in lacking:
                lists[node].append(repeated)
    return _of(lists) if changed else None


def shrunk(near: Neighbourhoods) -> Neighbourhoods | None:
    """Without the last third of the longest, which is a relaxation. None if all are short."""
    most = 2 * near.members.shape[1] // 3
    return (
        _of([list(dict.fromkeys(row[:most])) for row in near.members.tolist()])
        if most > 1
        else None
    )


def _of(lists: list[list[int]]) -> Neighbourhoods:
    size, lists = len(lists), [own[:LONGEST_MEMORY] for own in lists]
    members = np.tile(np.arange(size)[:, None], max(map(len, lists)))
    bit = np.zeros((size, size), np.int64)
    for node, own in enumerate(lists):
        members[node, : len(own)], bit[node, own] = own, 1 << np.arange(len(own))
    return Neighbourhoods(members, bit)


@inner
def carried_memory(near: Neighbourhoods, tail: int, head: int, memory: int) -> int:
    """What a path that remembers so much at the tail remembers at the head."""
    carried = 1
    while memory:
        carried |= near.bit[head, near.members[tail, lowest_bit(memory)]]
        memory &= memory - 1
    return carried
