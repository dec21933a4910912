"""Safety stocks, limits on stock and on the length of trips, for any drawn instance."""

from math import ceil

import numpy as np

from planbound.instances.irp.data import Instance
from planbound.instances.irp.demand import gross_demand

SAFETY, ROOM = (0, 1), (0.5, 3)  # in periods of a part's mean demand
DETOUR = 0.1  # that the longest direct trip may make


def with_rules(instance: Instance, seed: int) -> Instance:
    rng, distance = np.random.default_rng([seed, 2]), instance.distance
    suppliers = []
    for supplier, usual in zip(
        instance.suppliers, gross_demand(instance).mean(axis=1), strict=True
    ):
        safety, room = round(usual * rng.uniform(*SAFETY)), ceil(usual * rng.uniform(*ROOM))
        suppliers.append(supplier.to_dict() | {"safety_stock": safety, "max_stock": safety + room})
    direct = distance[-2, :-2] + distance[:-2, -1] + distance[-1, -2]
    settings = instance.settings.to_dict() | {
        "max_trip_distance": ceil((1 + DETOUR) * direct.max())
    }
    return Instance.from_dict(instance.to_dict() | {"settings": settings, "suppliers": suppliers})
