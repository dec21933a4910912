"""Tables over every set of orders, for instances of few orders."""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.counting import least_fuel
from planbound.compiled.jit import kernel
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network

MOST_ORDERS, MOST_VEHICLES = 16, 62
MOST_STOPS, MOST_PAIRS = 1_000_000, 1.5e8


class Sets(NamedTuple):
    members: Floats
    orders: Floats
    size: Floats
    work: Floats
    fuel: Floats  # the least to fetch it
    eligible: Ints  # by supplier: its orders, as bits


def is_small(network: Network) -> bool:
    if network.orders > MOST_ORDERS or network.vehicles > MOST_VEHICLES:
        return False
    stops = network.suppliers * network.vehicles * 2**network.orders
    # Of a set on board and one that is picked up, for each interval of a table:
    pairs = network.vehicles * 2**network.orders * (1.5 ** network.eligible.sum(axis=0)).sum()
    return stops <= MOST_STOPS and pairs <= MOST_PAIRS


def all_sets(network: Network) -> Sets:
    members = (np.arange(2**network.orders)[:, None] >> np.arange(network.orders) & 1).astype(float)
    size, eligible = members @ network.size, (1 << np.arange(network.orders)) @ network.eligible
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
    """For each set and each column of costs, the least total of parts that make the set up."""
    for whole in range(1, len(least)):
        first = whole & -whole
        others = companions = whole ^ first
        for column in range(least.shape[1]):
            least[whole, column] = cost[first, column] + least[others, column]
        while companions:
            part = companions | first
            for column in range(least.shape[1]):
                total = cost[part, column] + least[whole ^ part, column]
                least[whole, column] = min(least[whole, column], total)
            companions = (companions - 1) & others
