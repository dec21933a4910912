"""ng-routes (Baldacci, Mingozzi and Roberti 2011), for pricing.

A route remembers a node only while it stays among nodes that count it as a neighbour, and may not
return to a node that it remembers. Every real route is such a route.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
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
    members = np.tile(np.arange(size)[:, None], min(wanted.sum(axis=1).max(), LONGEST_MEMORY))
    bit = np.zeros((size, size), np.int64)
    for node in range(size):
        own = ranking[node, wanted[node]][:LONGEST_MEMORY]
        members[node, : len(own)], bit[node, own] = own, 1 << np.arange(len(own))
    return Neighbourhoods(members, bit)


@inner
def carried_memory(near: Neighbourhoods, tail: int, head: int, memory: int) -> int:
    carried = 1
    for k in range(near.members.shape[1]):
        carried |= near.bit[head, near.members[tail, k]] * (memory >> k & 1)
    return carried
