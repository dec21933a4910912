"""Which stops the branching may make, where a replan keeps orders or batches."""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.sets import Sets
from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network


class KeptStops(NamedTuple):
    """Sets of orders are bits."""

    pinned: int
    release: Floats  # by set: when its pinned orders are made
    in_batches: int
    first: Ints  # by vehicle and k: its first k kept orders, or all of them
    batch: Ints  # likewise: the batch of the next one, or -1


def kept_stops(network: Network, sets: Sets) -> KeptStops:
    first = np.zeros((network.vehicles, network.orders + 1), np.int64)
    batch = np.full_like(first, -1)
    for vehicle, own in enumerate(network.kept.batches):
        for k, (number, order) in enumerate((b, o) for b, orders in enumerate(own) for o in orders):
            first[vehicle, k + 1 :] |= 1 << order
            batch[vehicle, k] = number
    return KeptStops(
        pinned=int((1 << np.arange(network.orders)) @ network.is_pinned),
        release=(sets.members * network.release.clip(0)).max(axis=1),
        in_batches=int(first[:, -1].sum()),
        first=first,
        batch=batch,
    )


@inner
def is_allowed(kept: KeptStops, sets: Sets, v: int, left: int, orders: int, goes_on: int) -> bool:
    """A vehicle's stops take its kept orders in turn, and its batches end where they are to."""
    if not kept.first[v, -1] & left:
        return not orders & kept.in_batches
    done = kept.first[v, -1] & ~left
    before, after = int(sets.orders[done]), int(sets.orders[done | orders])
    if done | orders != kept.first[v, after] or kept.batch[v, before] != kept.batch[v, after - 1]:
        return False
    return bool(goes_on) == (kept.batch[v, after] == kept.batch[v, before])
