"""Due times, for any drawn instance."""

from dataclasses import replace

import numpy as np

from planbound.instances.multibatch.data import Instance
from planbound.instances.multibatch.network import Network

WITH_DUE = 0.8  # of the orders
LATENESS_WEIGHT = 2.0


def with_rules(instance: Instance, seed: int) -> Instance:
    """Due times are uniform, from one round trip until suppliers and vehicles could be done."""
    rng, network = np.random.default_rng([seed, 2]), Network.of(instance)
    trip = float(np.add(*network.shortest_ways).mean() / network.speed.mean())
    work = max(
        network.work.sum() / network.pace.sum(), trip * network.size.sum() / network.room.sum()
    )
    orders = [
        order.model_copy(update={"due": float(round(trip + work * rng.random()))})
        if rng.random() < WITH_DUE
        else order
        for order in instance.orders
    ]
    settings = instance.settings.model_copy(update={"lateness_weight": LATENESS_WEIGHT})
    return replace(instance, settings=settings, orders=orders)
