"""The routing problem that remains under given finish times.

Its nodes are the orders. The vehicles of a *stage* leave when an item is finished, and may carry
the orders that are ready by then. Each stage has a type for each kind of vehicle.
"""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.routing.resources import BUCKETS, Resources, VehicleType, by_time, unclocked
from planbound.instances.arrays import Floats
from planbound.instances.pdpsi.network import Network
from planbound.instances.scale import ordinary
from planbound.models.pdpsi.timetable import latest_arrival


def routing_problem(network: Network, types: Sequence[VehicleType]) -> RoutingProblem:
    fleet = network.fewest_vehicles, network.most_vehicles
    quantity = np.append(network.quantity, 0)
    return RoutingProblem(
        arc_costs(network),
        quantity,
        network.capacity,
        fleet,
        types,
        _dearest(network),
        network.travel,
        network.fleet.number,
    )


def exact_stages(network: Network, finish: Floats) -> list[VehicleType]:
    if not network.timed:
        return _for_each_kind(network, _loaded(network), np.zeros(network.size))
    types = [
        kind
        for release in np.unique(finish[network.item]).tolist()
        for kind in timed_stage(network, finish, release)
    ]
    if network.earliest.any() and network.soft_deadline == inf:
        return [kind._replace(resources=by_time(kind.resources)) for kind in types]
    return types


def arc_costs(network: Network) -> Floats:
    """At the lowest rates of any vehicle. Each arc at the plant carries half a vehicle's cost.

    Orders that a customer gets in a row may as well come by rising quantity. Unloading takes r for
    each unit, so with s to go until the soft deadline, a before b is late by b(ra - s), and b
    before a by a(rb - s), which is no less. The last arrives no later, and no other stop moves.
    An arc that comes too late from the soonest arrival at its tail is left out.
    """
    cost = network.rates.travel_cost * network.travel
    cost[-1] += network.rates.vehicle_cost / 2
    cost[:, -1] += network.rates.vehicle_cost / 2
    rank = network.quantity.argsort(kind="stable").argsort()
    together = network.customer[:, None] == network.customer
    cost[:-1, :-1][together & (rank[:, None] >= rank)] = cost[-1, -1] = inf
    if network.has_windows:
        soonest = np.maximum(network.earliest, np.append(network.quickest, 0) * (1 - 1e-12))
        cost[soonest[:, None] + network.duration > network.latest] = inf
    return cost


def timed_stage(network: Network, finish: Floats, release: float) -> list[VehicleType]:
    quantity, rates = np.append(network.quantity, 0), network.rates
    soonest = release + np.append(network.quickest, 0) * (1 - 1e-12)
    resources = _loaded(network)._replace(
        is_clocked=True,
        duration=network.duration,
        opens=network.earliest,
        earliest=np.maximum(
            soonest, network.earliest - rates.loading_time * (network.capacity - quantity)
        ),
        latest=network.latest,
        start=float(release),
        loading=float(rates.loading_time),
        due=float(network.soft_deadline),
        delay_cost=float(rates.delay_cost),
    )
    return _for_each_kind(network, resources, np.where(finish[network.item] <= release, 0, inf))


def early_stage(network: Network, finish: Floats, release: float) -> list[VehicleType]:
    """A relaxation without a clock: every order is taken to arrive alone, by the quickest way."""
    arrival = network.soonest_arrivals(release)
    delay = (
        network.rates.delay_cost * network.quantity * np.maximum(arrival - network.soft_deadline, 0)
    )
    is_allowed = (finish[network.item] <= release) & (arrival <= network.latest[:-1])
    resources = unclocked(np.append(network.quantity, 0), network.capacity)
    return _for_each_kind(network, resources, np.where(is_allowed, delay, inf))


def late_stage(network: Network, finish: Floats, release: float) -> list[VehicleType]:
    """A relaxation with only a clock, whose master must hold it to the capacity on average."""
    span = max(2 * typical_route(network), network.earliest.max() - release)
    weight, per_time = np.zeros(network.size + 1), BUCKETS / (span + 1e-9)
    only_clock: dict[str, Any] = {
        "weight": weight,
        "work": np.zeros((0, 0)),
        "buckets_per_time": per_time,
    }
    return [
        kind._replace(resources=kind.resources._replace(**only_clock))
        for kind in timed_stage(network, finish, release)
    ]


def _loaded(network: Network) -> Resources:
    """Half of each stop's time counts on either side of it, which keeps symmetric times so."""
    resources = unclocked(np.append(network.quantity, 0), network.capacity)
    if network.max_route_time == inf:
        return resources
    handling = np.append(network.unloading, 0)[:, None] + network.service_between
    work = network.travel + (handling + handling.T) / 2
    return resources._replace(work=work, most_work=float(network.max_route_time))


def _for_each_kind(network: Network, resources: Resources, toll: Floats) -> list[VehicleType]:
    fleet, rates = network.fleet, network.rates
    return [
        VehicleType(
            resources._replace(capacity=capacity, buckets_per_load=BUCKETS / capacity),
            np.append(
                np.where(network.quantity <= capacity, toll, inf),
                fleet.vehicle_cost[kind] - rates.vehicle_cost,
            ),
            kind,
            float(fleet.travel_cost[kind] - rates.travel_cost),
        )
        for kind, capacity in enumerate(fleet.capacity.tolist())
    ]


def typical_route(network: Network) -> float:
    """The time to load a vehicle, drive to the farthest order and unload."""
    loaded = network.quantity > 0
    rates = network.unloading[loaded] / network.quantity[loaded] if loaded.any() else np.zeros(1)
    handling = network.rates.loading_time + float(np.median(rates))
    return float(ordinary(network.quickest).max() + handling * network.capacity * loaded.any())


def _dearest(network: Network) -> float:
    """More than the vehicles, travel and delay of any plan cost."""
    rates, late = network.rates, max(latest_arrival(network) - network.soft_deadline, 0)
    each = (
        network.fleet.vehicle_cost.max()
        + 2 * network.fleet.travel_cost.max() * network.travel.max()
    )
    return float(network.size * each + rates.delay_cost * network.quantity.sum() * late) * 1.01 + 1
