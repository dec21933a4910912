"""ng-routes (Baldacci, Mingozzi and Roberti 2011), for pricing.

A route remembers a node only while it stays among nodes that count it as a neighbour, and may not
return to a node that it remembers. Every real route is such a route.
"""

from typing import NamedTuple

import numpy as np

from ..compiled.jit import inner
from ..instances.arrays import Floats, Ints
from ..instances.paths import by_nearness


class Neighbourhoods(NamedTuple):
    members: Ints  # [node, k]; the first is the node itself
    bit: Ints  # [node, other]: the other's bit in a memory at the node, or 0


def nearest(leg: Floats, size: int, count: int) -> Neighbourhoods:
    """Among the first `size` nodes."""
    members = by_nearness(leg, size)[:, :count].copy()
    bit = np.zeros((size, size), np.int64)
    np.put_along_axis(bit, members, 1 << np.arange(members.shape[1]), axis=1)
    return Neighbourhoods(members, bit)


@inner
def carried_memory(near: Neighbourhoods, tail: int, head: int, memory: int) -> int:
    carried = 1
    for k in range(near.members.shape[1]):
        carried |= near.bit[head, near.members[tail, k]] * (memory >> k & 1)
    return carried
