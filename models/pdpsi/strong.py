"""The strong formulation: a choice among listed routes, and its compact form over legs."""

from collections.abc import Iterator
from itertools import accumulate, combinations, pairwise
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
            (
                (22 if network.timed else 13)
                + 5 * (len(network.fleet.number) - 1)
                + 5 * (network.max_route_time < np.inf)
            )
            * network.size**2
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
        self._add_vehicle_types(model)
        self._add_routes(model)
        if network.max_route_time < np.inf:
            self._add_route_times(model)
        self._add_cuts(model)
        if network.timed:
            self._add_times(model)
        line.forbid_empty_cycles(model, network, lambda i, j: model.drives[i, j])

    def values(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        network, model = self._network, self.model
        sequence, routes, kinds = network.to_schedule(plan)
        duration = line.renumbered(network.duration)
        finish = network.finish_times(sequence)
        yield from line.line_values(model, network, sequence)
        yield from line.rank_values(model, routes)
        for route, kind in zip(routes, kinds, strict=True):
            legs = list(pairwise([0, *(order + 1 for order in route), 0]))
            yield from ((model.drives[leg], 1) for leg in legs)
            yield from ((model.drives_as[*leg, kind], 1) for leg in legs if model.kinds)
            if network.max_route_time < np.inf:
                times = accumulate(duration[i][j] for i, j in legs)
                yield from zip((model.route_time[leg] for leg in legs), times, strict=True)
            for k, arrival in enumerate(arrivals(network, finish, route)):
                yield model.cargo[legs[k]], network.quantity[list(route[k:])].sum()
                yield model.delay[legs[k][1]], max(arrival - network.soft_deadline, 0)
                if network.timed:
                    yield model.arrival[legs[k]], arrival
                    yield model.ready[legs[k][1]], finish[network.item[list(route)]].max()

    def plan(self, value: Value) -> Plan:
        legs = [leg for leg, drives in self.model.drives.items() if value(drives) > 0.5]
        sequence = line.chosen_sequence(self.model, value)
        model = self.model
        kinds = [
            k
            for i, j in legs
            for k in model.kinds
            if not i and value(model.drives_as[i, j, k]) > 0.5
        ]
        return self._network.to_plan(sequence, line.chosen_routes(legs), kinds)

    def decisions(self, value: Value) -> list[Any]:
        return [
            *self.model.follows.values(),
            *self.model.drives.values(),
            *self.model.drives_as.values(),
        ]

    def _add_routes(self, model: Any) -> None:
        network, rates = self._network, self._network.rates
        travel, quantity = line.renumbered(network.travel), [0.0, *network.quantity.tolist()]
        nodes, vehicles = range(network.size + 1), sum(model.drives[0, j] for j in model.orders)

        @model.Objective()
        def cost(m: Any) -> Any:
            driving = sum(travel[i][j] * drives for (i, j), drives in m.drives.items())
            lateness = sum(quantity[j] * m.delay[j] for j in m.orders)
            routing = rates.travel_cost * driving + rates.delay_cost * lateness
            return m.production_cost + routing + rates.vehicle_cost * vehicles + m.dearer_types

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

    def _add_vehicle_types(self, model: Any) -> None:
        """Other rules take the largest capacity and the lowest rates, and these add the rest."""
        network, fleet, rates = self._network, self._network.fleet, self._network.rates
        travel, nodes = line.renumbered(network.travel), range(network.size + 1)
        model.kinds = pyo.Set(initialize=range(len(fleet.number)) if len(fleet.number) > 1 else ())
        model.drives_as = pyo.Var(model.legs, model.kinds, domain=pyo.Binary)
        per_time = (fleet.travel_cost - rates.travel_cost).tolist()
        per_route = (fleet.vehicle_cost - rates.vehicle_cost).tolist()

        @model.Expression()
        def dearer_types(m: Any) -> Any:
            legs = m.drives_as.items()
            return sum(
                (per_time[k] * travel[i][j] + per_route[k] * (not i)) * x for (i, j, k), x in legs
            )

        @model.Constraint(model.legs if model.kinds else [])
        def vehicle_types(m: Any, i: int, j: int) -> Any:
            """Ours: each leg is driven by one kind of vehicle."""
            return sum(m.drives_as[i, j, k] for k in m.kinds) == m.drives[i, j]

        @model.Constraint(model.orders, model.kinds)
        def same_type(m: Any, i: int, k: int) -> Any:
            """Ours: the kind that comes is the kind that leaves."""
            return sum(m.drives_as[j, i, k] - m.drives_as[i, j, k] for j in nodes if j != i) == 0

        @model.Constraint(model.outward if model.kinds else [])
        def type_capacity(m: Any, i: int, j: int) -> Any:
            """Ours."""
            return m.cargo[i, j] <= sum(
                float(fleet.capacity[k]) * m.drives_as[i, j, k] for k in m.kinds
            )

        @model.Constraint(model.kinds if network.size else [])
        def type_count(m: Any, k: int) -> Any:
            """Ours."""
            return sum(m.drives_as[0, j, k] for j in m.orders) <= int(fleet.number[k])

    def _add_route_times(self, model: Any) -> None:
        network, nodes = self._network, range(self._network.size + 1)
        duration = line.renumbered(network.duration)
        model.route_time = pyo.Var(model.legs, domain=pyo.NonNegativeReals)  # at the leg's end

        def before(i: int, j: int) -> Any:
            return model.route_time[i, j] - duration[i][j] * model.drives[i, j]

        @model.Constraint(model.legs)
        def leg_takes_time(m: Any, i: int, j: int) -> Any:
            """Ours."""
            return before(i, j) >= 0

        @model.Constraint(model.orders)
        def route_time_adds_up(m: Any, i: int) -> Any:
            """Ours."""
            return sum(m.route_time[j, i] - before(i, j) for j in nodes if j != i) == 0

        @model.Constraint(model.legs)
        def max_route_time(m: Any, i: int, j: int) -> Any:
            """Ours: travel, unloading and service together."""
            return m.route_time[i, j] <= network.max_route_time * m.drives[i, j]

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
        travel, latest = line.renumbered(network.travel), latest_arrival(network)
        longest, loading = network.longest_line, network.rates.loading_time
        # When all the route's items from an order on are made.
        model.ready = pyo.Var(model.orders, bounds=(0, longest))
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

        def spare_time(i: int, steps: list[list[float]]) -> Any:
            """Between two arrivals. It does not bind the last stop of a route."""
            legs = (j for j in model.orders if j != i)
            onward = sum(model.arrival[i, j] - steps[i][j] * model.drives[i, j] for j in legs)
            return onward - arrival_at(i) + latest * model.drives[i, 0]

        duration = line.renumbered(network.duration)
        without_service = line.renumbered(network.duration - network.service_between)
        line.add_windows(model, network, arrival_at, lambda j: model.drives[j, 0])

        @model.Constraint(model.orders)
        def next_arrival(m: Any, i: int) -> Any:
            return spare_time(i, without_service) >= 0

        @model.Constraint([i for i in model.orders if network.service[i - 1]])
        def service_time(m: Any, i: int) -> Any:
            """Ours: the same, with the service that ends a call."""
            return spare_time(i, duration) >= 0

        @model.Constraint(model.orders if network.soft_deadline < latest else [])
        def lateness(m: Any, j: int) -> Any:
            return m.delay[j] >= arrival_at(j) - network.soft_deadline
