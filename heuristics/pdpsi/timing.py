"""What a sequence and a route cost, for the paper's algorithms."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.pdpsi.rules import Rules
from planbound.instances.arrays import Floats, Ints
from planbound.instances.pdpsi.network import Network


class Data(NamedTuple):
    travel: Floats
    item: Ints
    quantity: Floats
    unloading: Floats
    processing: Floats
    setup: Floats
    capacity: float
    loading: float
    soft_deadline: float
    hard_deadline: float
    production_cost: float
    travel_cost: float
    delay_cost: float
    vehicle_cost: float
    most_vehicles: int
    penalty: float  # more than any one order can cost


def new_data(network: Network) -> Data:
    rates = network.rates
    longest = network.longest_line + 2 * network.travel.max() + network.unloading.max()
    rate = rates.production_cost + rates.travel_cost
    rate += rates.delay_cost * min(network.capacity, network.quantity.sum())
    return Data(
        travel=network.travel,
        item=network.item,
        quantity=network.quantity,
        unloading=network.unloading,
        processing=network.processing,
        setup=network.setup,
        capacity=network.capacity,
        loading=rates.loading_time,
        soft_deadline=network.soft_deadline,
        hard_deadline=network.hard_deadline,
        production_cost=rates.production_cost,
        travel_cost=rates.travel_cost,
        delay_cost=rates.delay_cost,
        vehicle_cost=rates.vehicle_cost,
        most_vehicles=network.most_vehicles,
        penalty=float(10 * (rates.vehicle_cost + rate * longest) + 1),
    )


@kernel
def time_sequence(data: Data | Rules, sequence: Ints, finish: Floats) -> float:
    """Fill in each item's finish, and return the cost of production."""
    clock, previous = 0.0, len(sequence)
    for item in sequence:
        clock += data.setup[previous, item] + data.processing[item]
        finish[item], previous = clock, item
    return data.production_cost * clock


@kernel
def route_cost(data: Data, finish: Floats, route: Ints) -> float:
    """Infinite if the route is overloaded or misses the hard deadline."""
    load, ready = load_and_ready(data, finish, route)
    return np.inf if load > data.capacity else cost_from(data, route, ready + data.loading * load)


@inner
def load_and_ready(data: Data, finish: Floats, route: Ints) -> tuple[float, float]:
    load, ready = 0.0, 0.0
    for order in route:
        load, ready = load + data.quantity[order], max(ready, finish[data.item[order]])
    return load, ready


@inner
def cost_from(data: Data, route: Ints, clock: float) -> float:
    """Of a route that leaves at this time."""
    if not len(route):
        return 0.0
    travel, lateness, node = 0.0, 0.0, len(data.item)
    for order in route:
        travel += data.travel[node, order]
        if clock + travel > data.hard_deadline:
            return np.inf
        lateness += data.quantity[order] * max(clock + travel - data.soft_deadline, 0.0)
        clock, node = clock + data.unloading[order], order
    travel += data.travel[node, len(data.item)]
    return data.vehicle_cost + data.travel_cost * travel + data.delay_cost * lateness
