"""The three-index model (1) to (16) of Park and Hong (2009), corrected. It is exact.

There is a vehicle for each order, or `max_vehicles`, of each kind: with fewer, the bound might not
be valid.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.pdpsi import Plan
from planbound.instances.pdpsi.network import Network
from planbound.models.formulation import Value
from planbound.models.pdpsi import line
from planbound.models.pdpsi.timetable import arrivals, latest_arrival


def _kinds(network: Network) -> list[int]:
    """Of each vehicle."""
    counts = network.fleet.number.clip(max=network.most_vehicles).clip(min=min(network.size, 1))
    return np.repeat(np.arange(len(counts)), counts).tolist()


class PaperFormulation:
    @staticmethod
    def nonzeros(network: Network) -> int:
        legs = network.size * (network.size + 1)
        return len(_kinds(network)) * (15 * legs + 5 * network.size * len(network.processing))

    def __init__(self, network: Network, start: Plan | None = None) -> None:
        self._network = network
        self.model = model = line.line_model(network)
        nodes = range(network.size + 1)
        self._kind = dict(enumerate(_kinds(network), 1))
        model.vehicles = pyo.RangeSet(len(self._kind))
        model.legs = pyo.Set(initialize=[(i, j) for i in nodes for j in nodes if i != j], dimen=2)
        model.drives = pyo.Var(model.legs, model.vehicles, domain=pyo.Binary)
        model.carries = pyo.Var(model.products, model.vehicles, domain=pyo.Binary)
        model.cargo = pyo.Var(model.legs, model.vehicles, domain=pyo.NonNegativeReals)
        model.arrival = pyo.Var(model.orders, bounds=(0, latest_arrival(network)))  # (9)
        model.delay = pyo.Var(model.orders, domain=pyo.NonNegativeReals)
        self._add_times(model)
        self._add_routes(model)
        self._add_our_rules(model)
        line.forbid_empty_cycles(model, network, lambda i, j: sum(model.drives[i, j, :]))

    def values(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        network, model = self._network, self.model
        sequence, routes, kinds = network.to_schedule(plan)
        free = dict(self._kind)
        finish = network.finish_times(sequence)
        yield from line.line_values(model, network, sequence)
        yield from line.rank_values(model, routes)
        for route, kind in zip(routes, kinds, strict=True):
            free.pop(vehicle := next(v for v in free if free[v] == kind))
            for k, (i, j) in enumerate(pairwise([0, *(order + 1 for order in route), 0])):
                yield model.drives[i, j, vehicle], 1
                yield model.cargo[i, j, vehicle], network.quantity[list(route[k:])].sum()
            load = network.quantity[list(route)].sum()
            yield model.loading[vehicle], network.rates.loading_time * load
            for item in set(network.item[list(route)].tolist()):
                yield model.carries[network.item_ids[item], vehicle], 1
            for order, arrival in zip(route, arrivals(network, finish, route), strict=True):
                yield model.arrival[order + 1], arrival
                yield model.delay[order + 1], max(arrival - network.soft_deadline, 0)

    def plan(self, value: Value) -> Plan:
        driven = [index for index, drives in self.model.drives.items() if value(drives) > 0.5]
        routes = line.chosen_routes([(i, j) for i, j, _ in driven])
        kinds = [self._kind[v] for i, _, v in driven if not i]
        return self._network.to_plan(line.chosen_sequence(self.model, value), routes, kinds)

    def decisions(self, value: Value) -> list[Any]:
        return [*self.model.follows.values(), *self.model.drives.values()]

    def _add_times(self, model: Any) -> None:
        network, rates = self._network, self._network.rates
        travel, quantity = line.renumbered(network.travel), [0.0, *network.quantity.tolist()]
        latest, nodes = latest_arrival(network), range(network.size + 1)
        last_departure = network.longest_line + rates.loading_time * sum(quantity)
        per_time = {v: float(network.fleet.travel_cost[kind]) for v, kind in self._kind.items()}
        per_route = {v: float(network.fleet.vehicle_cost[kind]) for v, kind in self._kind.items()}

        @model.Objective()
        def cost(m: Any) -> Any:
            """(1)"""
            return (
                m.production_cost
                + sum(per_time[v] * travel[i][j] * x for (i, j, v), x in m.drives.items())
                + rates.delay_cost * sum(quantity[j] * m.delay[j] for j in m.orders)
                + sum(per_route[v] * m.drives[0, j, v] for j in m.orders for v in m.vehicles)
            )

        @model.Constraint(model.products, model.vehicles)
        def loaded_items(m: Any, item: str, v: int) -> Any:
            """(6) A vehicle carries the item of each order that it delivers."""
            orders = [j for j in m.orders if network.item_ids[network.item[j - 1]] == item]
            calls = sum(m.drives[i, j, v] for j in orders for i in nodes if i != j)
            return calls <= len(orders) * m.carries[item, v]

        model.loading = pyo.Var(model.vehicles, domain=pyo.NonNegativeReals)

        @model.Constraint(model.vehicles)
        def loading_time(m: Any, v: int) -> Any:
            return m.loading[v] == rates.loading_time * sum(m.cargo[0, j, v] for j in m.orders)

        @model.Constraint(model.orders, model.products, model.vehicles)
        def first_arrival(m: Any, j: int, item: str, v: int) -> Any:
            """(7) The first stop waits for each item on board, and for the whole load's loading."""
            off = (last_departure + travel[0][j]) * (2 - m.carries[item, v] - m.drives[0, j, v])
            return m.arrival[j] >= m.finish[item] + m.loading[v] + travel[0][j] - off

        @model.Constraint([leg for leg in model.legs if 0 not in leg], model.vehicles)
        def next_arrival(m: Any, i: int, j: int, v: int) -> Any:
            """(8)"""
            step = float(network.unloading[i - 1]) + travel[i][j]
            return m.arrival[j] >= m.arrival[i] + step - (latest + step) * (1 - m.drives[i, j, v])

        @model.Constraint(model.orders if network.soft_deadline < latest else [])
        def lateness(m: Any, j: int) -> Any:
            """(10), with the earliness left as the slack."""
            return m.delay[j] >= m.arrival[j] - network.soft_deadline

    def _add_routes(self, model: Any) -> None:
        network, nodes = self._network, range(self._network.size + 1)

        def into(variable: Any, j: int, v: int) -> Any:
            return sum(variable[i, j, v] for i in nodes if i != j)

        def out_of(variable: Any, i: int, v: int) -> Any:
            return sum(variable[i, j, v] for j in nodes if i != j)

        @model.Constraint(model.vehicles)
        def one_route(m: Any, v: int) -> Any:
            """(11) at the plant."""
            return out_of(m.drives, 0, v) <= min(network.most_vehicles, 1)

        @model.Constraint(model.orders)
        def one_delivery(m: Any, j: int) -> Any:
            """(11) at the orders, over all vehicles: as printed, it lets an order be split."""
            return sum(out_of(m.drives, j, v) for v in m.vehicles) == 1

        @model.Constraint(nodes, model.vehicles)
        def vehicle_balance(m: Any, i: int, v: int) -> Any:
            """(12)"""
            return out_of(m.drives, i, v) == into(m.drives, i, v)

        @model.Constraint(model.legs, model.vehicles)
        def capacity(m: Any, i: int, j: int, v: int) -> Any:
            """(13), by the kind of vehicle."""
            return (
                m.cargo[i, j, v] <= float(network.fleet.capacity[self._kind[v]]) * m.drives[i, j, v]
            )

        @model.Constraint(model.orders, model.vehicles)
        def load_falls(m: Any, i: int, v: int) -> Any:
            """(14)"""
            return out_of(m.cargo, i, v) <= into(m.cargo, i, v)

        @model.Constraint(model.orders)
        def delivery(m: Any, i: int) -> Any:
            """(15)"""
            left = sum(into(m.cargo, i, v) - out_of(m.cargo, i, v) for v in m.vehicles)
            return left == float(network.quantity[i - 1])

    def _add_our_rules(self, model: Any) -> None:
        network, latest = self._network, latest_arrival(self._network)
        duration, service = map(line.renumbered, (network.duration, network.service_between))
        line.add_windows(
            model, network, model.arrival.__getitem__, lambda j: sum(model.drives[j, 0, :])
        )

        @model.Constraint([(i, j) for i, j in model.legs if j and service[i][j]])
        def service_time(m: Any, i: int, j: int) -> Any:
            """Ours: (8) with the service that ends a call."""
            off = (latest + duration[i][j]) * (1 - sum(m.drives[i, j, :]))
            return m.arrival[j] >= m.arrival[i] + duration[i][j] - off

        @model.Constraint(model.vehicles if network.max_route_time < np.inf else [])
        def max_route_time(m: Any, v: int) -> Any:
            """Ours: travel, unloading and service together."""
            return (
                sum(duration[i][j] * m.drives[i, j, v] for i, j in m.legs) <= network.max_route_time
            )

        @model.Constraint([0] if network.instance.vehicles and network.size else [])
        def vehicle_types(m: Any, _: int) -> Any:
            """Ours: each kind has its own vehicles, and max_vehicles limits them all."""
            return sum(m.drives[0, :, :]) <= network.most_vehicles
