"""The strong formulation: over routes where all can be listed, and over legs beyond that."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.irp import Plan
from planbound.instances.irp.network import Network, Trip
from planbound.models.formulation import Unfit, Value
from planbound.models.irp.flows import plan_from_routes
from planbound.models.irp.held import trips_on_route
from planbound.models.irp.inequalities import Group, add_inequalities, inequality_nonzeros
from planbound.models.irp.paper import PaperFormulation
from planbound.models.irp.stock import stock_model, stock_values


class RouteFormulation:
    """How many trips drive each route in each period, and what they collect together.

    Exact on any input: each set of suppliers is there in its cheapest order, and trips on one
    route can share their total load evenly.
    """

    @staticmethod
    def nonzeros(network: Network) -> int:
        routes = 2 ** min(network.size, 60)
        return routes * network.periods * (network.size + 2) + inequality_nonzeros(network, routes)

    def __init__(self, network: Network, start: Plan | None = None) -> None:
        self._network = network
        orders = _cheapest_orders(network)
        routes = [(period, order) for period in range(network.periods) for order in orders]
        started = [trip[:2] for trip in network.to_trips(start)] if start else []
        self._routes = list(dict.fromkeys([*routes, *started]))
        self._number = {route: number for number, route in enumerate(self._routes)}
        self._by_set: dict[tuple[int, frozenset[int]], int] = {}
        for number, (period, order) in enumerate(self._routes):
            self._by_set.setdefault((period, frozenset(order)), number)
        self.model = stock_model(network)
        self._add_routes(self.model)

    def values(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        network, model = self._network, self.model
        trips = network.to_trips(plan)
        numbers = [self._route_of(trip) for trip in trips]
        pickups: dict[tuple[int, str], float] = defaultdict(float)
        for number, trip in zip(numbers, trips, strict=True):
            for i, quantity in zip(trip.suppliers, trip.quantities, strict=True):
                pickups[number, network.ids[i]] += quantity
        yield from stock_values(model, network, trips)
        yield from ((model.trips[number], count) for number, count in Counter(numbers).items())
        yield from ((model.pickup[call], quantity) for call, quantity in pickups.items())
        yield from _entry_values(model, network, trips, once_a_trip=True)

    def plan(self, value: Value) -> Plan:
        counts = [round(value(self.model.trips[number])) for number in self._number.values()]
        driven = [route for route, n in zip(self._routes, counts, strict=True) for _ in range(n)]
        return plan_from_routes(self._network, driven)

    def held_plan(self, value: Value) -> Plan:
        network, model, trips = self._network, self.model, []
        for route, number in self._number.items():
            if count := round(value(model.trips[number])):
                pickups = [max(value(model.pickup[number, network.ids[i]]), 0) for i in route[1]]
                trips += trips_on_route(network, route, count, np.array(pickups, float))
        return network.to_plan(trips)

    def leaves_out(self, used: set[str]) -> str | None:
        """A dearer order changes neither what is collected nor the stock."""
        return "all but the cheapest order of each route" if used - {"collected", "stock"} else None

    def _route_of(self, trip: Trip) -> int:
        same_set = self._by_set.get((trip.period, frozenset(trip.suppliers)))
        number = self._number.get(trip[:2], same_set)
        if number is None:
            raise Unfit
        return number

    def _add_routes(self, model: Any) -> None:
        network, ids, routes = self._network, self._network.ids, self._routes
        calling, driven = defaultdict(list), defaultdict(list)
        for number, (period, order) in enumerate(routes):
            driven[period + 1].append(number)
            for i in order:
                calling[ids[i], period + 1].append(number)
        model.routes = pyo.RangeSet(0, len(routes) - 1)
        model.route_period = pyo.Param(model.routes, initialize=lambda m, r: routes[r][0] + 1)
        calls = [(number, ids[i]) for number, (_, order) in enumerate(routes) for i in order]
        model.calls = pyo.Set(initialize=calls, dimen=2)
        model.trips = pyo.Var(model.routes, domain=pyo.NonNegativeIntegers)
        model.pickup = pyo.Var(model.calls, domain=pyo.NonNegativeReals)

        @model.Objective()
        def cost(m: Any) -> Any:
            rates = (network.route_cost(order) for _, order in routes)
            return m.holding_cost + sum(rate * m.trips[r] for r, rate in enumerate(rates))

        @model.Constraint(model.routes)
        def capacity(m: Any, route: int) -> Any:
            load = sum(m.pickup[route, ids[i]] for i in routes[route][1])
            return load <= network.capacity * m.trips[route]

        @model.Constraint(model.suppliers, model.periods)
        def collection(m: Any, supplier: str, period: int) -> Any:
            pickups = sum(m.pickup[route, supplier] for route in calling[supplier, period])
            return m.collected[supplier, period] == pickups

        @model.Constraint([t for t in driven if network.trip_limits[t - 1] < np.inf])
        def fleet(m: Any, period: int) -> Any:
            trips: Any = sum(m.trips[route] for route in driven[period])
            return trips <= float(network.trip_limits[period - 1])

        @model.Constraint(
            [r for r, (_, order) in enumerate(routes) if not network.is_short_enough(order)]
        )
        def max_trip_distance(m: Any, route: int) -> Any:
            """Ours: no order of these suppliers is short enough."""
            return m.trips[route] == 0

        def trips_into(group: Group, period: int) -> Any:
            numbers = {route for i in group for route in calling[ids[i], period]}
            return sum(model.trips[route] for route in sorted(numbers))

        add_inequalities(model, network, trips_into)


class LegFormulation(PaperFormulation):
    """Model (P) with the inequalities. Like (P) it is a relaxation, but a much closer one."""

    @staticmethod
    def nonzeros(network: Network) -> int:
        return PaperFormulation.nonzeros(network) + inequality_nonzeros(network, 3 * network.size)

    def __init__(self, network: Network, start: Plan | None = None, once: bool = True) -> None:
        super().__init__(network, start, once)
        ids, trucks = network.ids, self.model.trucks

        def trips_into(group: Group, period: int) -> Any:
            outside = [i for i in range(network.depot + 1) if i not in group]
            return sum(trucks[ids[i], ids[j], period] for i in outside for j in group)

        add_inequalities(self.model, network, trips_into)

    def values(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        yield from super().values(plan)
        trips = self._network.to_trips(plan)
        yield from _entry_values(self.model, self._network, trips, once_a_trip=False)


def _entry_values(
    model: Any, network: Network, trips: list[Trip], once_a_trip: bool
) -> Iterator[tuple[Any, float]]:
    for group in model.groups:
        members = {network.position[supplier] for supplier in model.members[group]}
        entries: Counter[int] = Counter()
        for period, suppliers, _ in trips:
            if not members.isdisjoint(suppliers):
                legs = zip((network.depot, *suppliers), suppliers, strict=False)
                entering = sum(tail not in members and head in members for tail, head in legs)
                entries[period + 1] += 1 if once_a_trip else entering
        yield from ((model.entries[group, period], count) for period, count in entries.items())


def _cheapest_orders(network: Network) -> list[tuple[int, ...]]:
    """Every set of suppliers in its cheapest and shortest order, by dynamic programming."""
    leg = (network.length if network.limits_trips else network.leg_cost).tolist()
    suppliers = range(network.size)
    paths: list[list[tuple[float, tuple[int, ...]]]] = [[(0.0, (network.depot,))]]
    for members in range(1, 2**network.size):
        paths.append(
            [
                min((cost + leg[path[-1]][i], (*path, i)) for cost, path in paths[members ^ 1 << i])
                for i in suppliers
                if members >> i & 1
            ]
        )
    return [
        min((cost + leg[path[-1]][network.plant], path[1:]) for cost, path in ends)[1]
        for ends in paths[1:]
    ]
