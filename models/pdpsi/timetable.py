"""Times and costs that the models need. It loads no Pyomo."""

import numpy as np

from ...instances.arrays import Floats
from ...instances.base import TOLERANCE
from ...instances.pdpsi.network import Network, Route


def latest_arrival(network: Network) -> float:
    """No order of any plan arrives later."""
    loading = network.settings.loading_time * network.quantity.sum()
    way = network.travel.max(axis=0).sum() + network.unloading.sum()
    return float(min(network.hard_deadline, network.longest_line + loading + way))


def arrivals(network: Network, finish: Floats, route: Route) -> Floats:
    orders = list(route)
    return network.arrivals(orders, made=finish[network.item[orders]].max())


def route_cost(network: Network, finish: Floats, route: Route) -> float:
    """Infinite if the route misses the hard deadline."""
    settings, times = network.settings, arrivals(network, finish, route)
    if times[-1] > network.hard_deadline + TOLERANCE:
        return np.inf
    travel = network.travel[[network.plant, *route], [*route, network.plant]].sum()
    lateness = network.quantity[list(route)] @ np.maximum(times - network.soft_deadline, 0)
    return settings.vehicle_cost + settings.travel_cost * travel + settings.delay_cost * lateness


def dearest_routing(network: Network) -> float:
    """More than the vehicles, travel and delay of any plan cost."""
    settings, late = network.settings, max(latest_arrival(network) - network.soft_deadline, 0)
    each = settings.vehicle_cost + 2 * settings.travel_cost * network.travel.max()
    return (
        float(network.size * each + settings.delay_cost * network.quantity.sum() * late) * 1.01 + 1
    )
