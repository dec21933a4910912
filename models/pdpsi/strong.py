"""The strong formulation: a choice among listed routes, and its compact form over legs."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.pdpsi import Plan
from planbound.instances.pdpsi.network import Network
from planbound.models.formulation import Value
from planbound.models.pdpsi import line
from planbound.models.pdpsi.timetable import arrivals, latest_arrival

ALL_SUBTOURS_UP_TO = 9  # items


class LegFormulation:
    """Two indices, with load and time as flows on the legs. It is exact at any size."""

    @staticmethod
    def nonzeros(network: Network) -> int:
        items = len(network.processing)
        return (
            (22 if network.timed else 13) * network.size**2
            + 10 * items**2
            + 10 * 2 ** min(items, 9)
        )

    def __init__(self, network: Network, start: Plan | None = None) -> None:
        self._network = network
        self.model = model = line.line_model(network)
        nodes = range(network.size + 1)
        model.legs = pyo.Set(initialize=[(i, j) for i in nodes for j in nodes if i != j], dimen=2)
        model.outward = pyo.Set(initialize=[leg for leg in model.legs if leg[1]], dimen=2)
        model.drives = pyo.Var(model.legs, domain=pyo.Binary)
        model.cargo = pyo.Var(model.outward, domain=pyo.NonNegativeReals)
        model.delay = pyo.Var(model.orders, domain=pyo.NonNegativeReals)
        self._add_routes(model)
        self._add_cuts(model)
        if network.timed:
            self._add_times(model)
        line.forbid_empty_cycles(model, network, lambda i, j: model.drives[i, j])

    def values(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        network, model = self._network, self.model
        sequence, routes = network.to_schedule(plan)
        finish = network.finish_times(sequence)
        yield from line.line_values(model, network, sequence)
        yield from line.rank_values(model, routes)
        for route in routes:
            legs = list(pairwise([0, *(order + 1 for order in route), 0]))
            yield from ((model.drives[leg], 1) for leg in legs)
            for k, arrival in enumerate(arrivals(network, finish, route)):
                yield model.cargo[legs[k]], network.quantity[list(route[k:])].sum()
                yield model.delay[legs[k][1]], max(arrival - network.soft_deadline, 0)
                if network.timed:
                    yield model.arrival[legs[k]], arrival
                    yield model.ready[legs[k][1]], finish[network.item[list(route)]].max()

    def plan(self, value: Value) -> Plan:
        legs = [leg for leg, drives in self.model.drives.items() if value(drives) > 0.5]
        sequence = line.chosen_sequence(self.model, value)
        return self._network.to_plan(sequence, line.chosen_routes(legs))

    def decisions(self, value: Value) -> list[Any]:
        return [*self.model.follows.values(), *self.model.drives.values()]

    def _add_routes(self, model: Any) -> None:
        network, rates = self._network, self._network.rates
        travel, quantity = line.travel_times(network), [0.0, *network.quantity.tolist()]
        nodes, vehicles = range(network.size + 1), sum(model.drives[0, j] for j in model.orders)

        @model.Objective()
        def cost(m: Any) -> Any:
            driving = sum(travel[i][j] * drives for (i, j), drives in m.drives.items())
            lateness = sum(quantity[j] * m.delay[j] for j in m.orders)
            routing = rates.travel_cost * driving + rates.delay_cost * lateness
            return m.production_cost + routing + rates.vehicle_cost * vehicles

        @model.Constraint(model.orders)
        def one_arrival(m: Any, j: int) -> Any:
            return sum(m.drives[i, j] for i in nodes if i != j) == 1

        @model.Constraint(model.orders)
        def one_departure(m: Any, i: int) -> Any:
            return sum(m.drives[i, j] for j in nodes if i != j) == 1

        @model.Constraint(model.orders)
        def delivery(m: Any, j: int) -> Any:
            onward = sum(m.cargo[j, k] for k in m.orders if k != j)
            return sum(m.cargo[i, j] for i in nodes if i != j) == quantity[j] + onward

        @model.Constraint(model.outward)
        def capacity(m: Any, i: int, j: int) -> Any:
            """The order that was just delivered has made room."""
            return m.cargo[i, j] <= (network.capacity - quantity[i]) * m.drives[i, j]

        @model.Constraint(model.outward)
        def on_board(m: Any, i: int, j: int) -> Any:
            return m.cargo[i, j] >= quantity[j] * m.drives[i, j]

        if network.size:
            model.enough_vehicles = pyo.Constraint(expr=vehicles >= network.fewest_vehicles)
            model.fleet = pyo.Constraint(expr=vehicles <= network.most_vehicles)

    def _add_cuts(self, model: Any) -> None:
        """A set of items, or of orders, holds no cycle: it has fewer links than members."""
        network, items = self._network, self._network.item_ids
        sizes = range(2, len(items)) if len(items) <= ALL_SUBTOURS_UP_TO else [2]
        model.item_subtours = pyo.ConstraintList()
        for group in (group for size in sizes for group in combinations(items, size)):
            links = sum(model.follows[g, h] for g in group for h in group if g != h)
            model.item_subtours.add(links <= len(group) - 1)
        near = np.argsort((network.travel + network.travel.T)[:-1, :-1], axis=1, kind="stable")
        model.order_subtours = pyo.ConstraintList()
        for orders in sorted(
            {tuple(sorted(r[:k])) for r in (near + 1).tolist() for k in range(2, 7)}
        ):
            if len(orders) > 1:
                links = sum(model.drives[i, j] for i in orders for j in orders if i != j)
                model.order_subtours.add(links <= len(orders) - 1)

    def _add_times(self, model: Any) -> None:
        network, nodes = self._network, range(self._network.size + 1)
        travel, latest = line.travel_times(network), latest_arrival(network)
        longest, loading = network.longest_line, network.rates.loading_time
        model.ready = pyo.Var(
            model.orders, bounds=(0, longest)
        )  # all the route's items from here on
        model.arrival = pyo.Var(model.outward, domain=pyo.NonNegativeReals)  # 0 off the routes

        def arrival_at(j: int) -> Any:
            return sum(model.arrival[i, j] for i in nodes if i != j)

        @model.Constraint(model.orders)
        def own_item(m: Any, j: int) -> Any:
            return m.ready[j] >= m.finish[network.item_ids[network.item[j - 1]]]

        @model.Constraint(model.outward)
        def later_items(m: Any, i: int, j: int) -> Any:
            """An order waits for the items of those after it, and the first for the loading too."""
            off = longest * (1 - m.drives[i, j])
            if i:
                return m.ready[i] >= m.ready[j] - off
            away = loading * m.cargo[0, j] + travel[0][j] * m.drives[0, j]
            return m.arrival[0, j] >= m.ready[j] + away - off

        @model.Constraint(model.outward)
        def hard_deadline(m: Any, i: int, j: int) -> Any:
            return m.arrival[i, j] <= latest * m.drives[i, j]

        @model.Constraint(model.orders)
        def next_arrival(m: Any, i: int) -> Any:
            """It does not bind the last stop of a route."""
            unloading = float(network.unloading[i - 1])
            onward = sum(
                m.arrival[i, j] - (unloading + travel[i][j]) * m.drives[i, j]
                for j in m.orders
                if j != i
            )
            return onward >= arrival_at(i) - latest * m.drives[i, 0]

        @model.Constraint(model.orders if network.soft_deadline < latest else [])
        def lateness(m: Any, j: int) -> Any:
            return m.delay[j] >= arrival_at(j) - network.soft_deadline
