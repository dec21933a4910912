"""The instance as our search sees it: with the rules that the paper's algorithms do not know."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats, Ints
from planbound.instances.pdpsi.kept_routes import KeptRoutes
from planbound.instances.pdpsi.network import Network


class Rules(NamedTuple):
    """Arrays of times are by node, with the plant last."""

    travel: Floats
    item: Ints
    quantity: Floats
    unloading: Floats
    processing: Floats
    setup: Floats
    loading: float
    soft_deadline: float
    hard_deadline: float
    production_cost: float
    delay_cost: float
    most_vehicles: int
    penalty: float  # more than any one order can cost
    first_items: int  # that stay where they are in the sequence
    kept: KeptRoutes
    # By kind of vehicle:
    capacity: Floats
    vehicles: Ints
    vehicle_cost: Floats
    travel_cost: Floats
    # Unless `has_windows`, these are not read:
    has_windows: bool
    customer: Ints
    service: Floats
    earliest: Floats
    latest: Floats
    max_route_time: float


def new_rules(network: Network) -> Rules:
    rates, fleet = network.rates, network.fleet
    longest = network.longest_line + 2 * network.travel.max() + network.unloading.max()
    longest += network.earliest.max() + network.service.max()
    rate = rates.production_cost + fleet.travel_cost.max()
    rate += rates.delay_cost * min(network.capacity, network.quantity.sum())
    rate += network.kept_routes.rate.sum()
    is_limited = network.max_route_time < np.inf or (network.timed and network.service.any())
    return Rules(
        travel=network.travel,
        item=network.item,
        quantity=network.quantity,
        unloading=np.append(network.unloading, 0),
        processing=network.processing,
        setup=network.setup,
        loading=float(rates.loading_time),
        soft_deadline=float(network.soft_deadline),
        hard_deadline=float(network.hard_deadline),
        production_cost=float(rates.production_cost),
        delay_cost=float(rates.delay_cost),
        most_vehicles=network.most_vehicles,
        penalty=float(10 * (fleet.vehicle_cost.max() + rate * longest) + 1),
        first_items=len(network.first_items),
        kept=network.kept_routes,
        capacity=fleet.capacity,
        vehicles=fleet.number,
        vehicle_cost=fleet.vehicle_cost,
        travel_cost=fleet.travel_cost,
        has_windows=bool(network.has_windows or is_limited),
        customer=np.append(network.customer, -1),
        service=np.append(network.service, 0),
        earliest=network.earliest,
        latest=network.latest,
        max_route_time=float(network.max_route_time),
    )


@inner
def duration(rules: Rules, tail: int, head: int) -> float:
    """From one arrival to the next, but for waiting."""
    service = rules.service[tail] if rules.customer[tail] != rules.customer[head] else 0.0
    return rules.unloading[tail] + service + rules.travel[tail, head]


@inner
def driving_cost(rules: Rules, kind: int, travel: float) -> float:
    return rules.vehicle_cost[kind] + rules.travel_cost[kind] * travel
