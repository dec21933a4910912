"""Times that the models need. It loads no Pyomo."""

from planbound.instances.arrays import Floats
from planbound.instances.pdpsi.network import Network, Route


def latest_arrival(network: Network) -> float:
    """No order of any plan arrives later."""
    return float(min(network.latest[:-1].max(initial=0), network.latest[-1], network.last_arrival))


def arrivals(network: Network, finish: Floats, route: Route) -> Floats:
    orders = list(route)
    return network.arrivals(orders, made=finish[network.item[orders]].max())
