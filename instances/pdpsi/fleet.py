"""The types of vehicle as arrays. Rows that differ only in their ids are one *kind*."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.pdpsi.data import Instance, VehicleType


class Fleet(NamedTuple):
    capacity: Floats
    number: Ints  # of its vehicles, up to one for each order
    vehicle_cost: Floats
    travel_cost: Floats

    def fewest_for(self, quantity: float) -> int:
        """With the largest first. One more than there are, if they cannot carry it."""
        room = np.sort(np.repeat(self.capacity, self.number))[::-1].cumsum()
        return int(room.searchsorted(quantity * (1 - 1e-13))) + 1


def kinds_of(instance: Instance) -> list[list[VehicleType]]:
    """Without those that have no vehicles, unless all are such. Kept routes have taken theirs."""
    taken = Counter(route[0].vehicle for route in instance.kept.routes) if instance.kept else {}
    types = [
        kind._replace(most=kind.most - taken.get(kind.id, 0)) for kind in instance.vehicle_types
    ]
    kinds = dict[tuple[float, ...], list[VehicleType]]()
    for kind in [kind for kind in types if kind.most] or types[:1]:
        kinds.setdefault((kind.capacity, kind.vehicle_cost, kind.travel_cost), []).append(kind)
    return list(kinds.values())


def fleet_of(kinds: list[list[VehicleType]], orders: int) -> Fleet:
    return Fleet(
        np.array([rows[0].capacity for rows in kinds], float),
        np.array([min(sum(row.most for row in rows), orders) for rows in kinds], np.int64),
        np.array([rows[0].vehicle_cost for rows in kinds], float),
        np.array([rows[0].travel_cost for rows in kinds], float),
    )


def ids_of(rows: list[VehicleType], orders: int) -> Iterator[str | None]:
    """One for each vehicle of a kind. After that the last repeats, which the checker refuses."""
    each = (repeat(row.id, int(min(row.most, orders))) for row in rows)
    return chain(*each, repeat(rows[-1].id))
