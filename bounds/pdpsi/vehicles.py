"""The routing problem that remains under given finish times.

Its nodes are the orders. Each *stage* is a type of vehicle: it leaves when an item is finished, and
may carry the orders that are ready by then.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from planbound.bounds.routing.problem import (
    BUCKETS,
    Resources,
    RoutingProblem,
    VehicleType,
    unclocked,
)
from planbound.instances.arrays import Floats
from planbound.instances.pdpsi.network import Network
from planbound.instances.scale import ordinary
from planbound.models.pdpsi.timetable import latest_arrival


def routing_problem(network: Network, types: Sequence[VehicleType]) -> RoutingProblem:
    fleet = network.fewest_vehicles, network.most_vehicles
    quantity = np.append(network.quantity, 0)
    return RoutingProblem(
        arc_costs(network), quantity, network.capacity, fleet, types, _dearest(network)
    )


def exact_stages(network: Network, finish: Floats) -> list[VehicleType]:
    if not network.timed:
        return [early_stage(network, 0 * finish, 0.0)]
    return [timed_stage(network, finish, release) for release in np.unique(finish).tolist()]


def arc_costs(network: Network) -> Floats:
    """Each arc at the plant carries half a vehicle's cost.

    Orders that a customer gets in a row may as well come by rising quantity. Unloading takes r for
    each unit, so with s to go until the soft deadline, a before b is late by b(ra - s), and b
    before a by a(rb - s), which is no less. The last arrives no later, and no other stop moves.
    """
    cost = network.rates.travel_cost * network.travel
    cost[-1] += network.rates.vehicle_cost / 2
    cost[:, -1] += network.rates.vehicle_cost / 2
    rank = network.quantity.argsort(kind="stable").argsort()
    together = network.customer[:, None] == network.customer
    cost[:-1, :-1][together & (rank[:, None] >= rank)] = cost[-1, -1] = inf
    return cost


def timed_stage(network: Network, finish: Floats, release: float) -> VehicleType:
    quantity, rates = np.append(network.quantity, 0), network.rates
    resources = Resources(
        weight=quantity,
        capacity=network.capacity,
        is_clocked=True,
        duration=network.travel + np.append(network.unloading, 0)[:, None],
        earliest=release + np.append(network.quickest, 0) * (1 - 1e-12),
        latest=np.append(np.full(network.size, network.hard_deadline), inf),
        start=release,
        quantity=quantity,
        loading=float(rates.loading_time),
        due=float(network.soft_deadline),
        delay_cost=float(rates.delay_cost),
        buckets_per_load=BUCKETS / network.capacity,
        buckets_per_time=0.0,
    )
    return VehicleType(resources, np.append(np.where(finish[network.item] <= release, 0, inf), 0))


def early_stage(network: Network, finish: Floats, release: float) -> VehicleType:
    """A relaxation without a clock: every order is taken to arrive alone, by the quickest way."""
    rates = network.rates
    arrival = release + rates.loading_time * network.quantity + network.quickest
    delay = rates.delay_cost * network.quantity * np.maximum(arrival - network.soft_deadline, 0)
    is_allowed = (finish[network.item] <= release) & (arrival <= network.hard_deadline)
    resources = unclocked(np.append(network.quantity, 0), network.capacity)
    return VehicleType(resources, np.append(np.where(is_allowed, delay, inf), 0))


def late_stage(network: Network, finish: Floats, release: float) -> VehicleType:
    """A relaxation without a load, whose master must hold it to the capacity on average."""
    resources, toll = timed_stage(network, finish, release)
    per_time = BUCKETS / (2 * typical_route(network) + 1e-9)
    return VehicleType(
        resources._replace(weight=0 * resources.weight, buckets_per_time=per_time), toll
    )


def typical_route(network: Network) -> float:
    """The time to load a vehicle, drive to the farthest order and unload."""
    loaded = network.quantity > 0
    rates = network.unloading[loaded] / network.quantity[loaded] if loaded.any() else np.zeros(1)
    handling = network.rates.loading_time + float(np.median(rates))
    return float(ordinary(network.quickest).max() + handling * network.capacity * loaded.any())


def _dearest(network: Network) -> float:
    """More than the vehicles, travel and delay of any plan cost."""
    rates, late = network.rates, max(latest_arrival(network) - network.soft_deadline, 0)
    each = rates.vehicle_cost + 2 * rates.travel_cost * network.travel.max()
    return float(network.size * each + rates.delay_cost * network.quantity.sum() * late) * 1.01 + 1
