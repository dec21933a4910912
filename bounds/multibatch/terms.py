"""The data that kernels read, and the prices of time."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, lowest_bit
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network


class Terms(NamedTuple):
    """Vehicles that are alike in all three respects are of one *kind*."""

    distance: Floats
    size: Floats
    work: Floats
    due: Floats
    pace: Floats
    speed: Floats  # by kind
    fuel: Floats
    room: Floats
    kind: Ints  # by vehicle
    time_weight: float
    fuel_weight: float
    lateness_rate: float  # 0 without due times


class Prices(NamedTuple):
    """The *resources* are the suppliers, and then the kinds of vehicle."""

    order: Floats
    step: float
    time_from: Floats  # [resource, k]: of all its time from k steps on. It is 0 at the last.
    all_time: float  # of every supplier and vehicle, as far as it is to be had


def new_terms(network: Network) -> Terms:
    vehicles = np.column_stack([network.speed, network.fuel, network.room])
    kinds, kind = np.unique(vehicles, axis=0, return_inverse=True)
    speed, fuel, room = kinds.T.copy()
    return Terms(
        distance=network.distance,
        size=network.size,
        work=network.work,
        due=network.due,
        pace=network.pace,
        speed=speed,
        fuel=fuel,
        room=room,
        kind=kind.ravel(),
        time_weight=float(network.time_weight),
        fuel_weight=float(network.fuel_weight),
        lateness_rate=float(network.time_weight * network.lateness_weight * network.has_dues),
    )


@inner
def lateness_cost(terms: Terms, orders: int, delivery: float) -> float:
    """Of a set of orders, given as bits."""
    late = 0.0
    while orders and terms.lateness_rate:
        late += max(delivery - terms.due[lowest_bit(orders)], 0.0)
        orders &= orders - 1
    return terms.lateness_rate * late


@inner
def price_from(prices: Prices, resource: int, time: float) -> float:
    """Of all of a supplier's or a vehicle's time from this moment on."""
    position = max(time, 0.0) / prices.step
    if position >= prices.time_from.shape[1] - 1:
        return 0.0
    k = int(position)
    earlier, later = prices.time_from[resource, k], prices.time_from[resource, k + 1]
    return earlier + (position - k) * (later - earlier)
