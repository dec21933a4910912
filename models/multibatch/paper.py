"""The position-indexed model (1) to (19) of Beheshtinia, Ahmadi and Fathi (2021), corrected.

It is exact. Its index of a position in a batch is `positions`, and so is that of a batch.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise, permutations
from typing import Any

import pyomo.environ as pyo

from planbound.instances.multibatch import Plan
from planbound.instances.multibatch.network import Network
from planbound.instances.multibatch.plan import Run, Stop
from planbound.models.formulation import Value
from planbound.models.multibatch.common import (
    add_objective,
    base_model,
    by_id,
    by_ids,
    due_times,
    last_delivery,
    last_ready,
    named_legs,
)
from planbound.models.multibatch.kept import keep_from_the_start


class PaperFormulation:
    @staticmethod
    def nonzeros(network: Network) -> int:
        n, suppliers = network.orders, network.suppliers
        return network.vehicles * n**3 * (8 * n * suppliers**2 + (n + 5) * suppliers + 12)

    def __init__(self, network: Network, start: Plan | None = None) -> None:
        self._network = network
        self.model = m = base_model(network)
        m.before = pyo.Var(list(combinations(m.orders, 2)), domain=pyo.Binary)  # (9)
        m.batches = pyo.Set(initialize=[(v, b) for v in m.vehicles for b in m.positions], dimen=2)
        m.carries = pyo.Var(m.batches, m.orders, m.positions, domain=pyo.Binary)
        times = {"bounds": (0, last_delivery(network))}
        m.pickup, m.delivery = pyo.Var(m.orders, **times), pyo.Var(m.orders, **times)
        m.available, m.back = pyo.Var(m.batches, m.orders, **times), pyo.Var(m.batches, **times)
        m.drives_out = pyo.Var(m.batches, m.suppliers, bounds=(0, 1))
        m.drives_home = pyo.Var(m.batches, m.suppliers, bounds=(0, 1))
        # By position, so that a leg that a batch drives twice is counted twice.
        m.legs = pyo.Set(initialize=list(permutations(m.suppliers, 2)), dimen=2)
        m.drives_on = pyo.Var(m.batches, m.positions, m.legs, bounds=(0, 1))
        self._due = due_times(m, network)
        m.lateness = pyo.Var(list(self._due), domain=pyo.NonNegativeReals)
        self._add_production(m)
        self._add_batches(m)
        self._add_times(m)
        self._add_fuel(m)
        if network.instance.kept:
            keep_from_the_start(m, network)

    def values(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        network, m = self._network, self.model
        schedule, orders, suppliers = network.to_schedule(plan), list(m.orders), list(m.suppliers)
        table = network.timetable(schedule)
        for i, order in enumerate(orders):
            yield m.makes[order, suppliers[table.supplier[i]]], 1
            yield m.ready[order], table.ready[i]
            yield m.pickup[order], table.pickup[i]
            yield m.delivery[order], table.delivery[i]
            if order in self._due:
                yield m.lateness[order], max(table.delivery[i] - self._due[order], 0)
        for made in schedule.production:
            yield from (
                (m.before[orders[i], orders[q]], 1) for i, q in combinations(made, 2) if i < q
            )
        for v, batches in zip(m.vehicles, schedule.batches, strict=True):
            for b, batch in enumerate(batches, 1):
                places = [suppliers[s] for s in table.supplier[batch]]
                yield m.back[v, b], table.delivery[batch[0]]
                yield m.drives_out[v, b, places[0]], 1
                yield m.drives_home[v, b, places[-1]], 1
                for p, i in enumerate(batch, 1):
                    yield m.carries[v, b, orders[i], p], 1
                    yield m.available[v, b, orders[i]], table.arrival[i]
                legs = enumerate(pairwise(places), 1)
                yield from ((m.drives_on[v, b, p, s, t], 1) for p, (s, t) in legs if s != t)

    def plan(self, value: Value) -> Plan:
        m = self.model
        chosen = sorted((b, p, v, i) for (v, b, i, p), x in m.carries.items() if value(x) > 0.5)
        source = {i: s for (i, s), x in m.makes.items() if value(x) > 0.5}
        ahead = dict.fromkeys(m.orders, 0)  # at the order's own supplier
        for (q, i), before in m.before.items():
            ahead[i if value(before) > 0.5 else q] += source[q] == source[i]
        runs = sorted(m.orders, key=ahead.__getitem__)
        return Plan(
            production=[Run(supplier=source[order], order=order) for order in runs],
            stops=[Stop(vehicle=v, batch=b, order=order) for b, _, v, order in chosen],
        )

    def decisions(self, value: Value) -> list[Any]:
        m = self.model
        source = {i: s for (i, s), x in m.makes.items() if value(x) > 0.5}
        in_line = [x for (q, i), x in m.before.items() if source[q] == source[i]]
        return [*m.makes.values(), *m.carries.values(), *in_line]

    def _add_production(self, model: Any) -> None:
        network, big = self._network, 2 * last_ready(self._network)
        duration = by_ids(network.making_times(), model.orders, model.suppliers)

        @model.Constraint(model.orders, model.suppliers)
        def processing(m: Any, i: str, s: str) -> Any:
            """(7)"""
            return m.ready[i] >= duration[i, s] - big * (1 - m.makes[i, s])

        @model.Constraint(list(permutations(model.orders, 2)), model.suppliers)
        def one_at_a_time(m: Any, q: str, i: str, s: str) -> Any:
            """(8), for q before i."""
            first = m.before[q, i] if (q, i) in m.before else 1 - m.before[i, q]
            off = big * (3 - first - m.makes[i, s] - m.makes[q, s])
            return m.ready[i] >= m.ready[q] + duration[i, s] - off

    def _add_batches(self, model: Any) -> None:
        network, last = self._network, self._network.orders
        size, capacity = by_id(model.orders, network.size), by_id(model.vehicles, network.room)

        def filled(v: str, b: int, p: int) -> Any:
            return sum(model.carries[v, b, i, p] for i in model.orders)

        @model.Constraint(model.orders)
        def one_position(m: Any, i: str) -> Any:
            """(4)"""
            return sum(m.carries[v, b, i, p] for v, b in m.batches for p in m.positions) == 1

        @model.Constraint(model.batches, model.positions)
        def one_order(m: Any, v: str, b: int, p: int) -> Any:
            """(5)"""
            return filled(v, b, p) <= 1

        @model.Constraint(model.batches)
        def batch_capacity(m: Any, v: str, b: int) -> Any:
            """(6)"""
            sizes = (size[i] * m.carries[v, b, i, p] for i in m.orders for p in m.positions)
            return sum(sizes) <= capacity[v]

        @model.Constraint(model.batches, range(1, last))
        def no_empty_position(m: Any, v: str, b: int, p: int) -> Any:
            """(10)"""
            return filled(v, b, p + 1) <= filled(v, b, p)

        @model.Constraint(model.vehicles, range(1, last))
        def no_empty_batch(m: Any, v: str, b: int) -> Any:
            """(11)"""
            return filled(v, b + 1, 1) <= filled(v, b, 1)

    def _add_times(self, model: Any) -> None:
        network, (_, driving) = self._network, named_legs(self._network)
        factory, big = network.instance.sites[0].id, 2 * last_delivery(network)

        def elsewhere(v: str, b: int, i: str) -> Any:
            return 1 - sum(model.carries[v, b, i, p] for p in model.positions)

        @model.Constraint(model.batches, model.orders)
        def vehicle_present(m: Any, v: str, b: int, i: str) -> Any:
            """(12)"""
            return m.pickup[i] >= m.available[v, b, i] - big * elsewhere(v, b, i)

        @model.Constraint(model.orders)
        def order_ready(m: Any, i: str) -> Any:
            """(13)"""
            return m.pickup[i] >= m.ready[i]

        @model.Constraint(model.batches, model.orders, model.suppliers)
        def first_stop(m: Any, v: str, b: int, i: str, s: str) -> Any:
            """(14) and (15)"""
            arrival = (m.back[v, b - 1] if b > 1 else 0) + driving[v, factory, s]
            return m.available[v, b, i] >= arrival - big * (
                2 - m.carries[v, b, i, 1] - m.makes[i, s]
            )

        pairs, steps = list(permutations(model.orders, 2)), range(1, network.orders)

        @model.Constraint(model.batches, steps, pairs, model.suppliers, model.suppliers)
        def next_stop(m: Any, v: str, b: int, p: int, q: str, i: str, t: str, s: str) -> Any:
            """(16)"""
            on = m.carries[v, b, q, p] + m.carries[v, b, i, p + 1] + m.makes[q, t] + m.makes[i, s]
            return m.available[v, b, i] >= m.pickup[q] + driving[v, t, s] - big * (4 - on)

        @model.Constraint(model.batches, model.orders, model.suppliers)
        def batch_back(m: Any, v: str, b: int, i: str, s: str) -> Any:
            """(17), from the first batch on. Only the supplier that the batch leaves last binds."""
            off = big * (elsewhere(v, b, i) + 1 - m.drives_home[v, b, s])
            return m.back[v, b] >= m.pickup[i] + driving[v, s, factory] - off

        @model.Constraint(model.batches, model.orders)
        def delivered(m: Any, v: str, b: int, i: str) -> Any:
            """(18)"""
            return m.delivery[i] >= m.back[v, b] - big * elsewhere(v, b, i)

        @model.Constraint(list(self._due))
        def due(m: Any, i: str) -> Any:
            """Ours: an order is late by as much as it is delivered after its due time."""
            return m.lateness[i] >= m.delivery[i] - self._due[i]

    def _add_fuel(self, model: Any) -> None:
        network, (distance, _) = self._network, named_legs(self._network)
        rate = by_id(model.vehicles, network.fuel)
        factory, last = network.instance.sites[0].id, network.orders

        @model.Constraint(model.batches, model.orders, model.suppliers)
        def leg_out(m: Any, v: str, b: int, i: str, s: str) -> Any:
            """(19-1)"""
            return m.drives_out[v, b, s] >= m.carries[v, b, i, 1] + m.makes[i, s] - 1

        @model.Constraint(model.batches, model.positions, model.orders, model.suppliers)
        def leg_home(m: Any, v: str, b: int, p: int, i: str, s: str) -> Any:
            """(19-2)"""
            more = sum(m.carries[v, b, q, p + 1] for q in m.orders) if p < last else 0
            return m.drives_home[v, b, s] >= m.carries[v, b, i, p] - more + m.makes[i, s] - 1

        @model.Constraint(
            model.batches, range(1, last), list(permutations(model.orders, 2)), model.legs
        )
        def leg_on(m: Any, v: str, b: int, p: int, q: str, i: str, t: str, s: str) -> Any:
            """(19-3)"""
            on = m.carries[v, b, q, p] + m.carries[v, b, i, p + 1] + m.makes[q, t] + m.makes[i, s]
            return m.drives_on[v, b, p, t, s] >= on - 3

        fuel = sum(rate[v] * distance[factory, s] * x for (v, _, s), x in model.drives_out.items())
        fuel += sum(
            rate[v] * distance[s, factory] * x for (v, _, s), x in model.drives_home.items()
        )
        fuel += sum(rate[v] * distance[t, s] * x for (v, _, _, t, s), x in model.drives_on.items())
        late = network.lateness_weight * sum(model.lateness.values())
        add_objective(model, network, sum(model.delivery.values()) + late, fuel)  # (1-1) and (1-2)
