"""What a replan has settled, as the master sees it: time that is taken, and orders that are done.

Every plan that keeps the same uses that time and pays that cost. All else that is kept is left to
the branching, which makes the master a relaxation.
"""

import copy
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.terms import new_terms
from planbound.instances.arrays import Flags, Floats
from planbound.instances.multibatch.network import Network


class Settled(NamedTuple):
    network: Network
    orders: Flags
    cost: float
    uses: Floats  # each is a resource, a start and an end


def settled_batches(network: Network) -> Settled:
    """Each vehicle's kept batches, for as long as all their orders are pinned."""
    batches = [
        list(takewhile(lambda batch: network.is_pinned[batch].all(), own))
        for own in network.kept.batches
    ]
    table = network.timetable(network.kept._replace(batches=batches))
    orders, fuel, uses = np.zeros(network.orders, np.bool_), 0.0, []
    for vehicle, (kind, own) in enumerate(zip(new_terms(network).kind, batches, strict=True)):
        for batch in own:
            places, orders[batch] = [-1, *table.supplier[batch], -1], True
            fuel += network.fuel[vehicle] * network.distance[places[:-1], places[1:]].sum()
        uses += [(network.suppliers + kind, 0, table.delivery[batch[0]]) for batch in own[-1:]]
    supplier, ready, delivery = table.supplier[orders], table.ready[orders], table.delivery[orders]
    uses += zip(supplier, ready - network.work[orders] / network.pace[supplier], ready, strict=True)
    times = delivery.sum() + network.lateness(orders, delivery).sum()
    cost = float(network.time_weight * times + network.fuel_weight * fuel)
    return Settled(network, orders, cost, np.array(uses, float).reshape(-1, 3))


def settled_lines(network: Network) -> Settled:
    """For the branching, which needs a price for every order. Pinned ones are no more work."""
    begun = copy.copy(network)
    begun.work = network.work * ~network.is_pinned
    uses = [(s, 0, end) for s, end in enumerate(network.line_start) if end]
    return Settled(begun, np.zeros(network.orders, np.bool_), 0.0, np.array(uses).reshape(-1, 3))
