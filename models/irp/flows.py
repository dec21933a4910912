"""From trucks on legs to real trips, with networkx."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from planbound.instances.irp import Plan
from planbound.instances.irp.network import Network, Trip

Route = tuple[int, tuple[int, ...]]  # a period, and the suppliers in order


class Leg(NamedTuple):
    """One truck on one leg."""

    period: int
    tail: int
    head: int
    load: float


def routes_from_legs(
    network: Network, legs: list[Leg], crossing: np.random.Generator | None = None
) -> Iterator[Route]:
    """At each supplier the lightest truck in becomes the lightest truck out, and so on.

    If any pairing keeps every load from falling, this one does. With `crossing` it is random.
    """
    arriving, leaving = defaultdict(list), defaultdict(list)
    for number in sorted(range(len(legs)), key=lambda k: legs[k].load):
        arriving[legs[number].period, legs[number].head].append(number)
        leaving[legs[number].period, legs[number].tail].append(number)
    follows = nx.DiGraph()
    follows.add_nodes_from(range(len(legs)))
    for place, numbers in arriving.items():
        if crossing:
            crossing.shuffle(numbers)
        follows.add_edges_from(zip(numbers, leaving[place], strict=False))
    for number, leg in enumerate(legs):
        if leg.tail == network.depot:
            heads = (legs[k].head for k in nx.dfs_preorder_nodes(follows, number))
            yield leg.period, tuple(dict.fromkeys(h for h in heads if h != network.plant))


def with_shortcuts(network: Network, suppliers: tuple[int, ...]) -> tuple[int, ...]:
    """The route with empty calls wherever they shorten a leg and repeat no supplier."""
    first_hop = (network.shortest_length if network.limits_trips else network.shortest)[1]
    calls: list[int] = []
    for node, end in pairwise((network.depot, *suppliers, network.plant)):
        passed: list[int] = []
        while (node := int(first_hop[node, end])) != end and node not in passed:
            passed.append(node)
        if node == end and not {*passed} & {*suppliers, *calls}:
            calls += passed
        calls.append(end)
    return tuple(calls[:-1])


def plan_from_routes(network: Network, routes: Iterable[Route]) -> Plan:
    """Load the routes at least holding cost. What they cannot carry gets trips of its own."""
    routes = [route for route in routes if network.is_short_enough(route[1])]
    room = (network.most - network.due - network.forgiven).clip(0).tolist()
    demand, truckload = network.demand_units.tolist(), network.truckload
    # The network simplex is exact only on whole numbers.
    holding = np.rint(network.holding * 1e12 / max(network.holding.max(initial=0), 1e-300))
    total, last_resort = sum(map(sum, demand)), 10**13 * network.periods * (network.size + 1)
    graph = nx.DiGraph()
    graph.add_node("trucks", demand=-total)
    for i, row in enumerate(demand):
        for t, units in enumerate(row):
            graph.add_node((i, t), demand=units)
            graph.add_edge("trucks", (i, t), capacity=units, weight=last_resort)
            if t:
                graph.add_edge((i, t - 1), (i, t), weight=int(holding[i]), capacity=room[i][t - 1])
            if t and (forgiven := int(network.forgiven[i, t - 1])):
                nx.add_path(graph, [(i, t - 1), (i, t, "forgiven"), (i, t)], capacity=forgiven)
    for number, (period, suppliers) in enumerate(routes):
        graph.add_edge("trucks", number, capacity=truckload)
        graph.add_edges_from((number, (i, period)) for i in suppliers)
    flow = nx.min_cost_flow(graph)
    trips = [
        Trip(period, suppliers, tuple(flow[number][i, period] * network.unit for i in suppliers))
        for number, (period, suppliers) in enumerate(routes)
        if flow["trucks"][number]
    ]
    for i, t in np.argwhere(network.demand).tolist():
        for rest in range(flow["trucks"][i, t], 0, -truckload):
            calls = (i,) if network.is_short_enough((i,)) else with_shortcuts(network, (i,))
            load = min(rest, truckload) * network.unit
            trips.append(Trip(t, calls, tuple(load * (call == i) for call in calls)))
    return network.to_plan(trips)
