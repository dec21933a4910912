"""Model (P) of Moin, Salhi and Aziz (2011): trucks and loads as flows on legs.

It is a relaxation, since its flows may swap loads where two trucks meet. Its bound is a lower
bound, and its solutions count only once they have been turned into trips.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np
import pyomo.environ as pyo

from planbound.instances.irp import Plan
from planbound.instances.irp.network import Network, Trip
from planbound.models.formulation import Unfit, Value
from planbound.models.irp.flows import Leg, plan_from_routes, routes_from_legs
from planbound.models.irp.held import trips_near_legs, trips_on_legs
from planbound.models.irp.stock import stock_model, stock_values


class PaperFormulation:
    @staticmethod
    def nonzeros(network: Network) -> int:
        return network.periods * (
            (8 + 7 * network.limits_trips) * network.size * (network.size + 1) + 5 * network.size
        )

    def __init__(self, network: Network, start: Plan | None = None, once: bool = True) -> None:
        self._network = network
        # (10) rests on leaving out a stop, which needs the triangle inequality. A start may
        # also drive a leg twice, though no optimum needs to.
        driven = self._driven(network.to_trips(start)) if start else Counter()
        repeats = any(count > 1 and self._joins_suppliers(*leg) for leg, count in driven.items())
        self._binary = once and network.metric and not repeats
        self.model = stock_model(network)
        self._add_variables(self.model)
        self._add_flows(self.model)
        if network.limits_trips:
            self._add_lengths(self.model)

    @classmethod
    def unreduced(cls, network: Network) -> Self:
        return cls(network, once=False)

    def values(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        network, model = self._network, self.model
        trips, ids = network.to_trips(plan), network.ids
        yield from stock_values(model, network, trips)
        for leg, count in self._driven(trips).items():
            if count > 1 and self._binary and self._joins_suppliers(*leg):
                raise Unfit
            yield model.trucks[leg], count
        loads: dict[tuple[str, str, int], float] = defaultdict(float)
        for period, suppliers, quantities in trips:
            legs = pairwise((*suppliers, network.plant))
            for (tail, head), load in zip(legs, accumulate(quantities), strict=True):
                loads[ids[tail], ids[head], period + 1] += load
        yield from ((model.cargo[leg], load) for leg, load in loads.items())
        driven: dict[tuple[str, str, int], float] = defaultdict(float)
        for period, suppliers, _ in trips if network.limits_trips else ():
            path = network.depot, *suppliers, network.plant
            lengths = network.length[path[:-1], path[1:]].cumsum()
            for (tail, head), length in zip(pairwise(path), lengths, strict=True):
                driven[ids[tail], ids[head], period + 1] += length
        yield from ((model.driven[leg], length) for leg, length in driven.items())

    def plan(self, value: Value) -> Plan:
        return plan_from_routes(self._network, routes_from_legs(self._network, self._legs(value)))

    def held_plan(self, value: Value) -> Plan:
        return self._with_amounts(value, trips_on_legs)

    def nearest_plan(self, value: Value) -> Plan:
        return self._with_amounts(value, trips_near_legs)

    def _with_amounts(self, value: Value, trips_of: Callable[..., list[Trip]]) -> Plan:
        network, legs, trips = self._network, self._legs(value), []
        for t in range(network.periods):
            collected = [max(value(self.model.collected[i, t + 1]), 0) for i in network.position]
            driven = [leg for leg in legs if leg.period == t]
            trips += trips_of(network, t, driven, np.array(collected, float))
        return network.to_plan(trips)

    def _legs(self, value: Value) -> list[Leg]:
        node, model = {name: k for k, name in enumerate(self._network.ids)}, self.model
        legs = []
        for (tail, head, period), trucks in model.trucks.items():
            if count := round(value(trucks)):
                load = value(model.cargo[tail, head, period]) if tail in model.suppliers else 0.0
                legs += [Leg(period - 1, node[tail], node[head], load / count)] * count
        return legs

    def _driven(self, trips: list[Trip]) -> Counter[tuple[str, str, int]]:
        network = self._network
        return Counter(
            (network.ids[tail], network.ids[head], trip.period + 1)
            for trip in trips
            for tail, head in pairwise((network.depot, *trip.suppliers, network.plant))
        )

    def _joins_suppliers(self, tail: str, head: str, period: int) -> bool:
        return tail in self._network.position and head in self._network.position

    def _add_variables(self, model: Any) -> None:
        *suppliers, depot, plant = self._network.ids
        # (13) to (15) and (17): there are no other legs, and trucks leave the depot empty.
        loaded = [(i, j) for i in suppliers for j in (*suppliers, plant) if i != j]
        model.loaded_legs = pyo.Set(initialize=loaded, dimen=2)
        model.legs = pyo.Set(initialize=[(depot, i) for i in suppliers] + loaded, dimen=2)

        def domain(m: Any, *leg: Any) -> Any:
            """(10) to (12)"""
            once = self._binary and self._joins_suppliers(*leg)
            return pyo.Binary if once else pyo.NonNegativeIntegers

        model.trucks = pyo.Var(model.legs, model.periods, domain=domain)
        model.cargo = pyo.Var(model.loaded_legs, model.periods, domain=pyo.NonNegativeReals)  # (16)

    def _add_flows(self, model: Any) -> None:
        network = self._network
        *suppliers, depot, plant = network.ids

        def into(variable: Any, node: str, period: int) -> Any:
            return sum(variable[i, node, period] for i in suppliers if i != node)

        def out_of(variable: Any, node: str, period: int) -> Any:
            onward = sum(variable[node, j, period] for j in suppliers if j != node)
            return onward if node == depot else onward + variable[node, plant, period]

        busy = model.periods if suppliers else []

        @model.Objective()
        def cost(m: Any) -> Any:
            """(1) Holding, driving, and each trip with its way back from the plant."""
            node, leg_cost = {name: k for k, name in enumerate(network.ids)}, network.leg_cost
            rate = {(i, j): float(leg_cost[node[i], node[j]]) for i, j in m.legs}
            driving = sum(rate[i, j] * trucks for (i, j, _), trucks in m.trucks.items())
            trips = sum(out_of(m.trucks, depot, period) for period in m.periods)
            return m.holding_cost + driving + network.trip_cost * trips

        @model.Constraint(model.suppliers, model.periods)
        def load_balance(m: Any, supplier: str, period: int) -> Any:
            """(3) The load grows by what is collected."""
            arriving = into(m.cargo, supplier, period)
            return arriving + m.collected[supplier, period] == out_of(m.cargo, supplier, period)

        @model.Constraint(busy)
        def delivery(m: Any, period: int) -> Any:
            """(4) All that is collected reaches the plant."""
            return into(m.cargo, plant, period) == sum(m.collected[i, period] for i in suppliers)

        @model.Constraint(model.suppliers, model.periods)
        def truck_balance(m: Any, supplier: str, period: int) -> Any:
            """(5) Trucks that arrive at a supplier leave it."""
            arriving = m.trucks[depot, supplier, period] + into(m.trucks, supplier, period)
            return arriving == out_of(m.trucks, supplier, period)

        @model.Constraint(busy)
        def trips_end_at_plant(m: Any, period: int) -> Any:
            """(6) As many trucks reach the plant as leave the depot."""
            return out_of(m.trucks, depot, period) == into(m.trucks, plant, period)

        @model.Constraint(model.loaded_legs, model.periods)
        def capacity(m: Any, tail: str, head: str, period: int) -> Any:
            """(7) A leg's load fits on its trucks."""
            return m.cargo[tail, head, period] <= network.capacity * m.trucks[tail, head, period]

        @model.Constraint([t for t in busy if network.trip_limits[t - 1] < np.inf])
        def fleet(m: Any, period: int) -> Any:
            """The optional limit of section 2.2."""
            return out_of(m.trucks, depot, period) <= float(network.trip_limits[period - 1])

    def _add_lengths(self, model: Any) -> None:
        network = self._network
        *suppliers, depot, plant = network.ids
        node = {name: k for k, name in enumerate(network.ids)}
        shortest = network.shortest_length[0]
        model.driven = pyo.Var(model.legs, model.periods, domain=pyo.NonNegativeReals)

        def before(tail: str, head: str, period: int) -> Any:
            length = float(network.length[node[tail], node[head]])
            return model.driven[tail, head, period] - length * model.trucks[tail, head, period]

        @model.Constraint(model.suppliers, model.periods)
        def distance_balance(m: Any, i: str, period: int) -> Any:
            """Ours: `driven` is how far the trucks on a leg have come at its end, together."""
            arriving = sum(m.driven[j, i, period] for j in (depot, *suppliers) if j != i)
            return arriving == sum(before(i, j, period) for j in (*suppliers, plant) if j != i)

        @model.Constraint(model.legs, model.periods)
        def leg_is_driven(m: Any, tail: str, head: str, period: int) -> Any:
            """Ours: each has come from the depot."""
            least = float(shortest[network.depot, node[tail]])
            return before(tail, head, period) >= least * m.trucks[tail, head, period]

        @model.Constraint(model.legs, model.periods)
        def max_trip_distance(m: Any, tail: str, head: str, period: int) -> Any:
            """Ours: they can still reach the plant. Like loads, distances can be swapped."""
            left = network.longest_trip - float(shortest[node[head], network.plant])
            return m.driven[tail, head, period] <= left * m.trucks[tail, head, period]
