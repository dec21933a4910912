"""For each set of orders, the ways to make a stop of it, by their least reduced cost."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.master import Relaxed
from planbound.bounds.multibatch.sets import Sets, all_sets, cheapest_splits
from planbound.bounds.multibatch.stops import (
    ROLES,
    Prices,
    Terms,
    lateness_cost,
    price_from,
    vehicle_charge,
)
from planbound.compiled.jit import kernel
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network


class Choices(NamedTuple):
    """By set of orders: the pairs of supplier and vehicle, by rising least reduced cost."""

    least: Floats
    supplier: Ints
    vehicle: Ints
    price: Floats
    rest: Floats  # the least that the reduced costs of any stops for this set add up to


def sets_and_choices(network: Network, relaxed: Relaxed) -> tuple[Sets, Choices]:
    sets = all_sets(network)
    price = sets.members @ relaxed.prices.order
    allowed = sets.eligible[:, :, None] & (sets.size[:, None] <= network.room)[:, None]
    allowed[0] = False
    least: Floats = np.full(allowed.shape, inf)
    _least_reduced_costs(
        relaxed.terms,
        relaxed.prices,
        relaxed.times,
        sets,
        least,
        np.zeros((network.vehicles, ROLES)),
    )
    least = np.where(allowed, least - price[:, None, None], inf).reshape(len(least), -1)
    supplier, vehicle = np.divmod(np.argsort(least, axis=1, kind="stable"), network.vehicles)
    choices = Choices(np.sort(least, axis=1), supplier, vehicle, price, np.zeros(len(least)))
    cheapest_splits(choices.least[:, 0].copy(), choices.rest)
    return sets, choices


@kernel
def _least_reduced_costs(
    terms: Terms, prices: Prices, times: Floats, sets: Sets, least: Floats, charge: Floats
) -> None:
    for s in range(least.shape[1]):
        for interval in range(len(times) - 1):
            start, end = times[interval], times[interval + 1]
            for v in range(least.shape[2]):
                for role in range(ROLES):
                    charge[v, role] = vehicle_charge(terms, prices, v, s, role, end)
            after = price_from(prices, s, end)
            for orders in range(1, len(least)):
                begin = end * (1 + 1e-12) - sets.work[orders] / terms.pace[s]
                own = price_from(prices, s, begin) - after
                weight = terms.time_weight * sets.orders[orders]
                for v in range(least.shape[2] if begin >= 0 else 0):
                    for role in range(ROLES):
                        delivery = start + terms.home[role, s] / terms.speed[v]
                        cost = own + charge[v, role] + weight * delivery
                        cost += prices.load[v] * sets.size[orders] if role else 0.0
                        if cost < least[orders, s, v]:
                            cost += lateness_cost(terms, orders, delivery)
                            least[orders, s, v] = min(least[orders, s, v], cost)
