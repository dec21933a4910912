"""Tables over every set of orders, for instances of about a dozen orders at most."""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.counting import least_fuel
from planbound.compiled.jit import kernel
from planbound.instances.arrays import Flags, Floats
from planbound.instances.multibatch.network import Network

MOST_ORDERS, MOST_STOPS = 12, 1_000_000


class Sets(NamedTuple):
    members: Floats
    orders: Floats
    size: Floats
    work: Floats
    fuel: Floats  # the least to fetch it
    eligible: Flags  # by supplier


def is_small(network: Network) -> bool:
    stops = network.suppliers * network.vehicles * 2 ** min(network.orders, 30)
    return network.orders <= MOST_ORDERS and stops <= MOST_STOPS


def all_sets(network: Network) -> Sets:
    members = (np.arange(2**network.orders)[:, None] >> np.arange(network.orders) & 1).astype(float)
    size, eligible = members @ network.size, members @ ~network.eligible == 0
    return Sets(
        members,
        members.sum(axis=1),
        size,
        members @ network.work,
        least_fuel(network, size),
        eligible,
    )


@kernel
def cheapest_splits(cost: Floats, least: Floats) -> None:
    """For each set, the least total cost of parts that make it up."""
    for whole in range(1, len(least)):
        least[whole], part = np.inf, whole
        while part:
            least[whole] = min(least[whole], cost[part] + least[whole ^ part])
            part = (part - 1) & whole
