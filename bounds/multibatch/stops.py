"""What a stop is charged, by its role in its batch, and the prices of time."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, lowest_bit
from planbound.instances.arrays import Floats
from planbound.instances.multibatch.network import Network

NOT_LAST, NOT_FIRST = 1, 2  # the bits of a role
ROLES = 4


class Terms(NamedTuple):
    """Distances are by [role, supplier], and none is more than the true one."""

    before: Floats  # the stop's share of the leg to it
    after: Floats  # and of the leg from it; two shares of one leg add up to no more than the leg
    arrival: Floats  # driven before it
    home: Floats  # still to drive after it
    pace: Floats
    speed: Floats
    fuel: Floats
    room: Floats
    time_weight: float
    fuel_weight: float
    due: Floats  # by order
    lateness_rate: float  # 0 without due times


class Prices(NamedTuple):
    order: Floats
    balance: Floats  # by vehicle: of a first stop, against a last one
    load: Floats  # by vehicle: of a unit in a batch of several stops
    edges: Floats  # of the periods in which time has one price
    time_from: Floats  # [supplier, then vehicle, edge]: the price of all its time from the edge on


def new_terms(network: Network) -> Terms:
    (out, back), distance = network.shortest_ways, network.distance
    between = distance[:-1, :-1] + np.diag(np.full(network.suppliers, np.inf))
    alone = network.suppliers == 1
    after = np.zeros(1) if alone else between.min(axis=1) / 2
    before = np.zeros(1) if alone else (between - after[:, None]).min(axis=0)
    direct_out, direct_home = distance[-1, :-1], distance[:-1, -1]
    via_out, via_home = (out[:, None] + between).min(axis=0), (between + back).min(axis=1)
    return Terms(
        before=np.array([direct_out, direct_out, before, before]),
        after=np.array([direct_home, after, direct_home, after]),
        arrival=np.array([direct_out, via_out if alone else direct_out, via_out, via_out]),
        home=np.array([direct_home, via_home, direct_home, via_home]).clip(max=1e30),
        pace=network.pace,
        speed=network.speed,
        fuel=network.fuel,
        room=network.room,
        time_weight=network.time_weight,
        fuel_weight=network.fuel_weight,
        due=network.due,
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
    low, high = 0, len(prices.edges) - 1
    if time >= prices.edges[high]:
        return 0.0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if prices.edges[middle] <= time else (low, middle)
    share = (max(time, 0.0) - prices.edges[low]) / (prices.edges[high] - prices.edges[low])
    return (1 - share) * prices.time_from[resource, low] + share * prices.time_from[resource, high]


@inner
def vehicle_charge(terms: Terms, prices: Prices, v: int, s: int, role: int, end: float) -> float:
    """The part of a stop's reduced cost that its orders do not change, if it ends by this time."""
    before, after, resource = terms.before[role, s], terms.after[role, s], len(terms.pace) + v
    if end * terms.speed[v] * (1 + 1e-12) < terms.arrival[role, s]:
        return np.inf
    charge = terms.fuel_weight * terms.fuel[v] * (before + after)
    charge += price_from(prices, resource, end - before / terms.speed[v])
    charge -= price_from(prices, resource, end + after / terms.speed[v])
    if role == NOT_LAST:
        charge -= prices.balance[v] + prices.load[v] * terms.room[v]
    return charge + prices.balance[v] if role == NOT_FIRST else charge
