"""Times and costs that the models need. It loads no Pyomo."""

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.pdpsi.network import Network, Route


def latest_arrival(network: Network) -> float:
    """No order of any plan arrives later."""
    return min(network.hard_deadline, network.last_arrival)


def arrivals(network: Network, finish: Floats, route: Route) -> Floats:
    orders = list(route)
    return network.arrivals(orders, made=finish[network.item[orders]].max())


def route_cost(network: Network, finish: Floats, route: Route) -> float:
    """Infinite if the route misses the hard deadline."""
    rates, times = network.rates, arrivals(network, finish, route)
    if times[-1] > network.hard_deadline:
        return np.inf
    travel = network.travel[[network.plant, *route], [*route, network.plant]].sum()
    lateness = network.quantity[list(route)] @ np.maximum(times - network.soft_deadline, 0)
    return rates.vehicle_cost + rates.travel_cost * travel + rates.delay_cost * lateness


def dearest_routing(network: Network) -> float:
    """More than the vehicles, travel and delay of any plan cost."""
    rates, late = network.rates, max(latest_arrival(network) - network.soft_deadline, 0)
    each = rates.vehicle_cost + 2 * rates.travel_cost * network.travel.max()
    return float(network.size * each + rates.delay_cost * network.quantity.sum() * late) * 1.01 + 1
