"""PH&B, the decoupled baseline of Park and Hong (2009), section 5.1: routes, then the line."""

from itertools import chain

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Network

Visit = list[int]  # the orders of one customer, which travel together


def plan_decoupled(network: Network, exchange: Exchange) -> None:
    routes = _nearest_routes(network, _visits(network))
    sequence = _sequence(network, routes)
    for _ in range(2 * len(sequence)):
        kept, unreachable = _meet_deadline(network, network.finish_times(sequence), routes)
        if not unreachable:
            break
        # The paper has no step for this. Their items move to the front, and Step 5 starts again.
        sequence.sort(key=lambda item: item not in network.item[unreachable])
    if unreachable:
        exchange.note("phb has no plan: its sequence makes a customer miss the hard deadline")
    elif len(kept) > network.most_vehicles:
        exchange.note(f"phb has no plan: it needs {len(kept)} vehicles, above max_vehicles")
    else:
        exchange.offer_plan(network.to_plan(sequence, kept), "phb")


def _meet_deadline(
    network: Network, finish: Floats, routes: list[list[Visit]]
) -> tuple[list[list[int]], list[int]]:
    """Step 5. Returns the routes, and the orders that are late even on a vehicle of their own."""
    kept: list[list[int]] = []
    while routes:
        in_time = [_in_time(network, finish, route) for route in routes]
        if not any(in_time):
            # Those routes would only be built again, so each first customer gets its own vehicle.
            in_time = [_in_time(network, finish, route[:1]) for route in routes]
        if not any(in_time):
            return kept, [max(r[0], key=lambda order: finish[network.item[order]]) for r in routes]
        pairs = list(zip(routes, in_time, strict=True))
        kept += [list(chain(*route[:count])) for route, count in pairs if count]
        routes = _nearest_routes(network, [v for route, count in pairs for v in route[count:]])
    return kept, []


def _visits(network: Network) -> list[Visit]:
    """A customer is split only if its orders do not fit on one vehicle."""
    visits: list[Visit] = []
    for order in np.argsort(network.customer, kind="stable").tolist():
        joins = visits and network.customer[visits[-1][0]] == network.customer[order]
        if joins and _fits(network, [*visits[-1], order]):
            visits[-1].append(order)
        else:
            visits.append([order])
    return visits


def _fits(network: Network, orders: list[int]) -> bool:
    return bool(network.quantity[orders].sum() <= network.capacity)


def _nearest_routes(network: Network, visits: list[Visit]) -> list[list[Visit]]:
    """Step 1: from the farthest customer to the nearest next one, until the vehicle is full."""
    first, is_open = [visit[0] for visit in visits], np.ones(len(visits), np.bool_)
    zone = network.item[first] * network.single_orders
    routes = []
    while is_open.any():
        at = int(np.where(is_open, network.travel[network.plant, first], -1).argmax())
        route: list[Visit] = []
        while not route or _fits(network, [*chain(*route), *visits[at]]):
            route.append(visits[at])
            is_open[at] = False
            reachable = is_open & (zone == zone[at])
            if not reachable.any():
                break
            at = int(np.where(reachable, network.travel[first[at], first], np.inf).argmin())
        routes.append(route)
    return routes


def _sequence(network: Network, routes: list[list[Visit]]) -> list[int]:
    """Steps 2 to 4: the items of the longest route first, each next one by shortest setup."""
    sequence: list[int] = []
    for orders in sorted((list(chain(*r)) for r in routes), key=lambda o: -network.arrivals(o)[-1]):
        items = [
            item for item in dict.fromkeys(network.item[orders].tolist()) if item not in sequence
        ]
        while items:
            if sequence:
                items.sort(key=network.setup[sequence[-1]].__getitem__)
            sequence.append(items.pop(0))
    return sequence


def _in_time(network: Network, finish: Floats, route: list[Visit]) -> int:
    """How many of the route's customers are reached by the hard deadline."""
    orders = list(chain(*route))
    arrivals = finish[network.item[orders]].max() + network.arrivals(orders)
    last_orders = np.cumsum([len(visit) for visit in route]) - 1
    return int((arrivals[last_orders] <= network.hard_deadline).sum())
