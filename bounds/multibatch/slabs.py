"""Lateness, as a linear cost within each *slab* of delivery times.

In a slab, the orders that were due by its start count as late and the others as on time. Since
(x)+ is at least x and at least 0, that never overcharges. A late order has a greater whole *weight*
on the delivery time. The rest of its cost is charged at the slab's start, and comes off its price.
"""

from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network

MOST_SLABS = 16
HEAVIEST = 3  # since the table of sets grows with the weights


class Slab(NamedTuple):
    start: float
    end: float
    weight: Ints  # by order
    fixed: Floats  # by order: its cost is that, and its weight times the delivery time


def slabs_of(network: Network, horizon: float, periods: int) -> list[Slab]:
    """They start at due times, or at some quantiles of them."""
    dues, rate = np.unique(network.due[network.due < horizon]), network.lateness_weight
    if len(dues) > (most := min(MOST_SLABS, periods // 2 + 1)):
        dues = np.quantile(dues, np.arange(1, most + 1) / (most + 1), method="lower")
    starts, extra = np.unique(np.append(dues, 0)).tolist(), int(min(rate, HEAVIEST - 1))
    if rate > extra and len(dues):  # then the cost rises within a slab too
        later = np.linspace(starts[-1], horizon, most // 2 + 1, endpoint=False)
        starts += later[1:].tolist()
    slabs = []
    for start, end in zip(starts, [*starts[1:], np.inf], strict=True):
        is_late = network.due <= start
        fixed = network.lateness(slice(None), start) - extra * start * is_late
        slabs.append(Slab(start, end, 1 + extra * is_late, fixed))
    return slabs
