"""A lower bound that takes milliseconds, so that every answer has one."""

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.multibatch import Instance
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import MARGIN


def counting_bound(instance: Instance) -> float:
    """The least delivery time that the suppliers or the vehicles allow, plus the least fuel."""
    return network_bound(Network.of(instance))


def network_bound(network: Network) -> float:
    if not network.orders:
        return 0.0
    times = max(_supplier_times(network), _vehicle_times(network)) + _least_lateness(network)
    fuel = least_fuel(network, np.array([network.size.sum()]))[0]
    return float(network.time_weight * times + network.fuel_weight * fuel)


def least_fuel(network: Network, loads: Floats) -> Floats:
    """To fetch each load: at least one batch, and no less per unit than the best full vehicle."""
    batch = network.fuel * np.add(*network.shortest_ways).min()
    return np.maximum(batch.min(), loads * (batch / network.room).min())


def _least_lateness(network: Network) -> float:
    """Of each order, if it is made first and fetched by the quickest vehicle."""
    out, back = (way / network.speed.max() for way in network.shortest_ways)
    delivery = np.where(network.eligible, np.maximum(network.making_times(), out) + back, np.inf)
    return float(network.lateness(slice(None), delivery.min(axis=1)).sum())


def _supplier_times(network: Network) -> float:
    """An order that is k-th from its supplier's end holds up k orders; long ones go to small k."""
    places = np.arange(1, network.orders + 1)[:, None] / network.pace
    ready = np.sort(places, axis=None)[: network.orders] @ np.sort(network.work)[::-1]
    return float(ready + network.orders * network.shortest_ways[1].min() / network.speed.max())


def _vehicle_times(network: Network) -> float:
    """A vehicle's b-th batch takes b round trips, and holds at most the smallest orders."""
    most = np.searchsorted(np.sort(network.size).cumsum(), network.room * MARGIN, side="right")
    batches = np.arange(network.orders)[:, None] // np.maximum(most, 1) + 1
    times = batches * np.add(*network.shortest_ways).min() / network.speed
    return float(np.sort(times[:, most > 0], axis=None)[: network.orders].sum())
