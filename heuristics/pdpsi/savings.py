"""First routes by the savings of Clarke and Wright (1964).

Annealing reshapes long routes slowly, so on a large map it ends near the shape that it began with.
"""

import numpy as np

from planbound.instances.arrays import Ints
from planbound.instances.pdpsi.network import Network, Schedule

JOINS_PER_ORDER = 30


def first_schedule(network: Network, sequence: tuple[int, ...]) -> Schedule:
    """Savings know only the capacity. Under windows or a mixed fleet, no order is placed yet."""
    if network.has_windows or len(network.fleet.number) > 1:
        return Schedule(sequence, [])
    finish = network.finish_times(sequence)[network.item]
    is_urgent = finish + 2 * network.quickest.max() > min(
        network.soft_deadline, network.hard_deadline
    )
    group = np.where(is_urgent, finish, -1)  # an order that can be late waits for no other item
    routes = [
        route
        for key in np.unique(group)
        for route in _joined(network, np.flatnonzero(group == key))
    ]
    routes = sorted(routes, key=len, reverse=True)[: network.most_vehicles]
    return Schedule(sequence, routes, [0] * len(routes))


def _joined(network: Network, orders: Ints) -> list[tuple[int, ...]]:
    travel = network.travel
    between = travel[np.ix_(orders, orders)]
    saving = travel[orders, -1, None] + travel[-1, orders] - between
    may_turn, count = np.array_equal(between, between.T), min(JOINS_PER_ORDER, len(orders))
    heads = np.argpartition(between, count - 1, axis=1)[:, :count].ravel()
    tails = np.repeat(np.arange(len(orders)), count)
    best_first = np.argsort(-saving[tails, heads], kind="stable")
    route_of, load = list(range(len(orders))), network.quantity[orders].tolist()
    routes = {k: [k] for k in route_of}
    for tail, head in zip(tails[best_first].tolist(), heads[best_first].tolist(), strict=True):
        one, other = route_of[tail], route_of[head]
        if one == other or load[one] + load[other] > network.capacity:
            continue
        front, back = routes[one], routes[other]
        front = front[::-1] if may_turn and front[0] == tail else front
        back = back[::-1] if may_turn and back[-1] == head else back
        if front[-1] == tail and back[0] == head:
            routes[one], load[one] = front + back, load[one] + load[other]
            for member in routes.pop(other):
                route_of[member] = one
    return [tuple(orders[route].tolist()) for route in routes.values()]
