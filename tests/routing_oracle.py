"""Seeded tiny routing problems, with all their routes and solutions by brute force.

It uses the product's containers and none of its arithmetic.
"""

from functools import cache
from math import ceil, inf

import numpy as np

from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.routing.resources import VehicleType, by_time, unclocked

KINDS = ("symmetric", "asymmetric", "windows", "delays", "work", "all")


@cache
def tiny(kind, seed, size=8):
    """Costs are whole numbers for even seeds, so that ties are common."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    places = rng.uniform(0, 100, (size + 1, 2))
    cost = np.linalg.norm(places[:, None] - places, axis=2)
    if kind != "symmetric" and (kind == "asymmetric" or seed % 3):
        cost *= rng.uniform(0.3, 2, cost.shape)
    cost = cost if seed % 2 else 10 * np.ceil(cost / 10)
    demand, capacity = np.append(rng.integers(2, 10, size), 0.0), float(rng.integers(13, 24))
    resources, no_toll = unclocked(demand, capacity), np.zeros(size + 1)
    if kind in ("windows", "all"):
        opens = np.append(rng.uniform(0, 200, size), 0)
        closes = np.maximum(opens, cost[-1]) + np.append(rng.uniform(20, 200, size), 800)
        resources = resources._replace(
            is_clocked=True, duration=cost + 5, opens=opens, earliest=opens, latest=closes + 5
        )
    if kind == "delays":
        resources = resources._replace(
            is_clocked=True, duration=cost + demand[:, None], loading=1.5, due=90.0, delay_cost=0.1
        )
    if kind == "windows" and seed % 4:
        resources = by_time(resources)
    if kind == "all":
        earliest = (opens - 1.5 * (capacity - demand)).clip(0)
        resources = resources._replace(
            earliest=earliest, latest=closes + 25, loading=1.5, due=150.0, delay_cost=0.1
        )
    if kind in ("work", "all"):
        resources = resources._replace(
            work=cost + 10, most_work=25 + (cost[-1] + cost[:, -1]).max()
        )
    types, vehicles = [VehicleType(resources, no_toll)], np.array([size])
    if kind == "delays":
        barred = np.where(np.arange(size + 1) < 3, inf, 0)
        types = [
            VehicleType(resources, barred),
            VehicleType(resources._replace(start=30.0), no_toll),
        ]
    np.fill_diagonal(cost := cost.copy(), inf)
    return RoutingProblem(
        cost,
        demand,
        capacity,
        (ceil(demand.sum() / capacity), size),
        types,
        1e5,
        np.zeros_like(cost),
        vehicles,
    )


def route_cost(problem, kind, route):
    resources, depot = kind.resources, problem.size
    load = sum(problem.demand[node] for node in route)
    total, clock, tail = 0.0, resources.start + resources.loading * load, depot
    for head in (*route, depot):
        total += problem.cost[tail, head] + kind.toll[head]
        if resources.is_clocked:
            clock = max(clock + resources.duration[tail, head], resources.opens[head])
            total += resources.delay_cost * problem.demand[head] * max(clock - resources.due, 0)
            total += inf if clock > resources.latest[head] else 0
        tail = head
    if (
        len(resources.work)
        and resources.work[[depot, *route], [*route, depot]].sum() > resources.most_work
    ):
        return inf
    return total if load <= resources.capacity else inf


@cache
def all_routes(problem):
    """Each elementary route that some type can drive, with its least cost."""
    routes, waiting = {}, [()]
    while waiting:
        start = waiting.pop()
        for node in set(range(problem.size)) - set(start):
            if problem.demand[[*start, node]].sum() <= problem.capacity:
                waiting.append(route := (*start, node))
                routes[route] = min(route_cost(problem, kind, route) for kind in problem.types)
    return {route: cost for route, cost in routes.items() if cost < inf}


@cache
def cheapest_by_set(problem):
    cheapest = {}
    for route, cost in all_routes(problem).items():
        cheapest[frozenset(route)] = min(cost, cheapest.get(frozenset(route), inf))
    return cheapest


@cache
def least_cost(problem, nodes):
    """Of serving just these nodes."""
    sets = cheapest_by_set(problem).items()
    costs = (c + least_cost(problem, nodes - s) for s, c in sets if s <= nodes and min(nodes) in s)
    return min(costs, default=inf) if nodes else 0.0


def optimum(problem):
    return least_cost(problem, frozenset(range(problem.size)))


def best_solution_with(problem, route):
    """Its cost."""
    rest = frozenset(range(problem.size)) - set(route)
    return all_routes(problem)[route] + least_cost(problem, rest)
