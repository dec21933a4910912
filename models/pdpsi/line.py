"""The production half of the compact formulations, and how they number things.

Items are indexed by id. Orders are numbered from 1 in the order of their table, and 0 is the plant.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.arrays import Floats
from planbound.instances.pdpsi.network import Network, Route
from planbound.models.formulation import Value

IDLE = ""  # the line before the first item and after the last; no id is blank


def line_model(network: Network) -> Any:
    """A model with the sequence `follows`, each item's `finish`, and the cost of production."""
    ids = [*network.item_ids, IDLE]
    number = {name: k for k, name in enumerate(ids)}
    model = pyo.ConcreteModel(name="pdpsi")
    model.products = pyo.Set(initialize=network.item_ids)
    model.orders = pyo.RangeSet(network.size)
    model.changes = pyo.Set(initialize=[(g, h) for g in ids for h in ids if g != h], dimen=2)
    model.follows = pyo.Var(model.changes, domain=pyo.Binary)
    model.position = pyo.Var(model.products, bounds=(1, len(ids)))
    model.finish = pyo.Var(model.products, bounds=(0, network.longest_line))
    in_line = ids if network.size else []
    kept_cost = _add_kept(model, network)

    def duration(g: str, h: str) -> float:
        return float(network.setup[number[g], number[h]] + network.processing[number[h]])

    @model.Expression()
    def production_cost(m: Any) -> Any:
        time = sum(duration(g, h) * m.follows[g, h] for g, h in m.changes if h != IDLE)
        return network.rates.production_cost * time + kept_cost

    @model.Constraint(in_line)
    def one_before(m: Any, h: str) -> Any:
        """(2)"""
        return sum(m.follows[g, h] for g in ids if g != h) == 1

    @model.Constraint(in_line)
    def one_after(m: Any, g: str) -> Any:
        """(3)"""
        return sum(m.follows[g, h] for h in ids if g != h) == 1

    @model.Constraint([change for change in model.changes if IDLE not in change])
    def no_subtour(m: Any, g: str, h: str) -> Any:
        """(4)"""
        items = len(m.products)
        return m.position[g] - m.position[h] + items * m.follows[g, h] <= items - 1

    @model.Constraint([(g, h) for g, h in model.changes if h != IDLE])
    def finish_time(m: Any, g: str, h: str) -> Any:
        """(5) An item is finished a setup and its own processing after the one before."""
        if g == IDLE:
            return m.finish[h] >= duration(g, h) * m.follows[g, h]
        big = network.longest_line + duration(g, h)
        return m.finish[h] >= m.finish[g] + duration(g, h) - big * (1 - m.follows[g, h])

    return model


def _add_kept(model: Any, network: Network) -> Any:
    """What a replan keeps. Returns the cost of its routes."""
    kept, ids = network.kept_routes, network.item_ids
    if not network.instance.kept:
        return 0
    latest = np.minimum(kept.ready_by, network.longest_line).tolist()
    model.kept_ready = pyo.Var(range(len(latest)), bounds=lambda m, route: (0, latest[route]))
    model.kept_delay = pyo.Var(range(len(kept.rate)), domain=pyo.NonNegativeReals)
    model.kept = pyo.ConstraintList(doc="Ours: the sequence's start, and the times of kept routes")
    for change in pairwise([IDLE, *(ids[item] for item in network.first_items)]):
        model.kept.add(model.follows[change] == 1)
    for route, item in np.argwhere(kept.carries).tolist():
        model.kept.add(model.kept_ready[route] >= model.finish[ids[item]])
    for stop, route in enumerate(kept.route.tolist()):
        model.kept.add(model.kept_delay[stop] >= model.kept_ready[route] - kept.late_from[stop])
    return kept.fixed_cost + sum(float(kept.rate[k]) * d for k, d in model.kept_delay.items())


def line_values(
    model: Any, network: Network, sequence: tuple[int, ...]
) -> Iterator[tuple[Any, float]]:
    ids, finish = [network.item_ids[item] for item in sequence], network.finish_times(sequence)
    for change in pairwise([IDLE, *ids, IDLE] if ids else []):
        yield model.follows[change], 1
    for position, (name, item) in enumerate(zip(ids, sequence, strict=True), 1):
        yield model.position[name], position
        yield model.finish[name], finish[item]
    if network.instance.kept:
        ready, kept = network.kept_routes.ready(finish), network.kept_routes
        yield from zip(model.kept_ready.values(), ready, strict=True)
        delays = np.maximum(ready[kept.route] - kept.late_from, 0)
        yield from zip(model.kept_delay.values(), delays, strict=True)


def forbid_empty_cycles(model: Any, network: Network, driven: Callable[[int, int], Any]) -> None:
    """Loads rule out every cycle that misses the plant, except among orders of no quantity."""
    empty = (np.flatnonzero(network.is_weightless) + 1).tolist()
    model.rank = pyo.Var(empty, bounds=(0, network.size))

    @model.Constraint([(i, j) for i in empty for j in empty if i != j])
    def no_empty_cycle(m: Any, i: int, j: int) -> Any:
        return m.rank[j] >= m.rank[i] + 1 - (network.size + 1) * (1 - driven(i, j))


def rank_values(model: Any, routes: list[Route]) -> Iterator[tuple[Any, float]]:
    places = ((order + 1, k) for route in routes for k, order in enumerate(route))
    return ((model.rank[order], k) for order, k in places if order in model.rank)


def chosen_sequence(model: Any, value: Value) -> list[int]:
    positions = [value(variable) for variable in model.position.values()]
    return np.argsort(positions).tolist()


def chosen_routes(legs: list[tuple[int, int]]) -> list[list[int]]:
    """From the legs that are driven, in the model's numbers, to routes in the network's."""
    following, routes = dict(legs), [[head] for tail, head in legs if not tail]
    for route in routes:
        while head := following.pop(route[-1]):  # taken out, so that a cycle cannot go on for ever
            route.append(head)
    return [[order - 1 for order in route] for route in routes]


def renumbered(by_node: Floats) -> Any:
    """Lists in the model's numbers."""
    return np.roll(by_node, 1, axis=tuple(range(by_node.ndim))).tolist()


def add_windows(
    model: Any, network: Network, arrival: Callable[[int], Any], goes_home: Callable[[int], Any]
) -> None:
    """`arrival` is that of an order, and `goes_home` is 1 if it is the last of its route."""
    opens, closes, duration = map(renumbered, (network.earliest, network.latest, network.duration))

    @model.Constraint([j for j in model.orders if opens[j]])
    def earliest(m: Any, j: int) -> Any:
        """Ours: a vehicle that comes sooner waits."""
        return arrival(j) >= opens[j]

    @model.Constraint([j for j in model.orders if closes[j] < network.hard_deadline])
    def latest(m: Any, j: int) -> Any:
        """Ours: no order arrives after its customer's window."""
        return arrival(j) <= closes[j]

    @model.Constraint(model.orders if closes[0] < np.inf else [])
    def return_by(m: Any, j: int) -> Any:
        """Ours: every vehicle is back in time."""
        return arrival(j) + duration[j][0] * goes_home(j) <= closes[0]
