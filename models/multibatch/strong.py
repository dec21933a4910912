"""The strong formulation: everything is counted from the end, as in minimum-latency models.

A vehicle's position j holds its j-th last order. A batch that starts at position r keeps r orders
waiting, so each of its legs and waits counts r times, and the objective needs no big-M. Likewise an
order that is k-th from its supplier's end holds up k orders. It is exact.
"""

from collections import defaultdict
from collections.abc import Iterator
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
from planbound.models.multibatch.kept import keep_from_the_end


class LatencyFormulation:
    @staticmethod
    def nonzeros(network: Network) -> int:
        n, suppliers = network.orders, network.suppliers
        return n**2 * (
            network.vehicles * (4 * suppliers**2 + 12 * suppliers + n // 2 + 8) + 10 * suppliers
        )

    def __init__(self, network: Network, start: Plan | None = None) -> None:
        self._network, self._factory = network, network.instance.sites[0].id
        self.model = m = base_model(network)
        m.slots = pyo.Set(
            initialize=[(r, j) for r in m.positions for j in range(1, r + 1)], dimen=2
        )
        m.made_at = pyo.Var(m.orders, m.suppliers, m.positions, domain=pyo.Binary)
        m.finish = pyo.Var(m.suppliers, m.positions, domain=pyo.NonNegativeReals)
        m.carries = pyo.Var(m.orders, m.suppliers, m.vehicles, m.positions, domain=pyo.Binary)
        # The batch that started at r: it drives to position j, waits there, and goes home from it.
        legs = [
            (r, j, a, b)
            for r, j in m.slots
            for a in ([self._factory] if r == j else m.suppliers)
            for b in m.suppliers
        ]
        m.legs = pyo.Set(initialize=legs, dimen=4)
        m.drives = pyo.Var(m.vehicles, m.legs, bounds=(0, 1))
        m.returns = pyo.Var(m.vehicles, m.slots, m.suppliers, domain=pyo.Binary)
        m.waits = pyo.Var(m.vehicles, m.slots, domain=pyo.NonNegativeReals)
        m.pickup = pyo.Var(m.vehicles, m.positions, domain=pyo.NonNegativeReals)
        self._due = due_times(m, network)
        timed = (m.vehicles, m.positions) if self._due else ([],)
        m.delivery = pyo.Var(*timed, domain=pyo.NonNegativeReals)
        m.lateness = pyo.Var(*timed, domain=pyo.NonNegativeReals)
        self._add_production(m)
        self._add_batches(m)
        self._add_times(m)
        if self._due:
            self._add_lateness(m)
        if network.instance.kept:
            keep_from_the_end(m, network)

    def values(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        network, m = self._network, self.model
        schedule, orders, suppliers = network.to_schedule(plan), list(m.orders), list(m.suppliers)
        table = network.timetable(schedule)
        for s, made in zip(suppliers, schedule.production, strict=True):
            for k, i in enumerate(reversed(made), 1):
                yield from ((m.makes[orders[i], s], 1), (m.made_at[orders[i], s, k], 1))
                yield from ((m.finish[s, k], table.ready[i]), (m.ready[orders[i]], table.ready[i]))
        for v, batches in zip(m.vehicles, schedule.batches, strict=True):
            r = sum(map(len, batches))
            for batch in batches:
                place = self._factory
                for j, i in zip(range(r, 0, -1), batch, strict=False):
                    s = suppliers[table.supplier[i]]
                    yield from (
                        (m.carries[orders[i], s, v, j], 1),
                        (m.drives[v, r, j, place, s], 1),
                    )
                    yield m.waits[v, r, j], table.pickup[i] - table.arrival[i]
                    yield m.pickup[v, j], table.pickup[i]
                    if self._due:
                        yield m.delivery[v, j], table.delivery[i]
                        yield m.lateness[v, j], max(table.delivery[i] - network.due[i], 0)
                    place = s
                yield m.returns[v, r, j, place], 1
                r -= len(batch)

    def plan(self, value: Value) -> Plan:
        m = self.model
        runs = sorted((-k, s, i) for (i, s, k), x in m.made_at.items() if value(x) > 0.5)
        ends = {(v, j) for (v, _, j, _), x in m.returns.items() if value(x) > 0.5}
        loads = sorted((v, -j, i) for (i, _, v, j), x in m.carries.items() if value(x) > 0.5)
        batch, stops = dict.fromkeys(m.vehicles, 1), []
        for v, position, order in loads:
            stops.append(Stop(vehicle=v, batch=batch[v], order=order))
            batch[v] += (v, -position) in ends
        return Plan(production=[Run(supplier=s, order=i) for _, s, i in runs], stops=stops)

    def decisions(self, value: Value) -> list[Any]:
        m = self.model
        return [*m.made_at.values(), *m.carries.values(), *m.returns.values()]

    def _add_production(self, model: Any) -> None:
        network, last, big = self._network, self._network.orders, last_ready(self._network)
        duration = by_ids(network.making_times(), model.orders, model.suppliers)

        def filled(s: str, k: int) -> Any:
            return sum(model.made_at[i, s, k] for i in model.orders)

        @model.Constraint(model.orders, model.suppliers)
        def one_place_in_line(m: Any, i: str, s: str) -> Any:
            return sum(m.made_at[i, s, k] for k in m.positions) == m.makes[i, s]

        @model.Constraint(model.suppliers, model.positions)
        def line_without_gaps(m: Any, s: str, k: int) -> Any:
            return filled(s, k) <= (filled(s, k - 1) if k > 1 else 1)

        @model.Constraint(model.suppliers, model.positions)
        def finish_time(m: Any, s: str, k: int) -> Any:
            making = sum(duration[i, s] * m.made_at[i, s, k] for i in m.orders)
            return m.finish[s, k] == making + (m.finish[s, k + 1] if k < last else 0)

        @model.Constraint(model.orders, model.suppliers, model.positions)
        def ready_time(m: Any, i: str, s: str, k: int) -> Any:
            """An order at k or nearer the end is ready no sooner than the one at k."""
            later = sum(m.made_at[i, s, place] for place in range(1, k + 1))
            return m.ready[i] >= m.finish[s, k] - big * (1 - later)

    def _add_batches(self, model: Any) -> None:
        network, last = self._network, self._network.orders
        size, capacity = by_id(model.orders, network.size), by_id(model.vehicles, network.room)
        total = float(network.size.sum())

        def starts(v: str, r: int) -> Any:
            return sum(model.drives[v, r, r, self._factory, s] for s in model.suppliers)

        def used(v: str, j: int) -> Any:
            return sum(model.carries[i, s, v, j] for i in model.orders for s in model.suppliers)

        @model.Constraint(model.orders, model.suppliers)
        def one_pickup(m: Any, i: str, s: str) -> Any:
            return (
                sum(m.carries[i, s, v, j] for v in m.vehicles for j in m.positions) == m.makes[i, s]
            )

        @model.Constraint(model.vehicles, model.positions)
        def one_order(m: Any, v: str, j: int) -> Any:
            return used(v, j) <= 1

        @model.Constraint(model.vehicles, model.positions, model.suppliers)
        def present(m: Any, v: str, j: int, s: str) -> Any:
            calls = sum(self._into(v, r, j, s) for r in range(j, last + 1))
            return calls == sum(m.carries[i, s, v, j] for i in m.orders)

        @model.Constraint(model.vehicles, model.slots, model.suppliers)
        def goes_on(m: Any, v: str, r: int, j: int, s: str) -> Any:
            onward = sum(m.drives[v, r, j - 1, s, b] for b in m.suppliers) if j > 1 else 0
            return self._into(v, r, j, s) == onward + m.returns[v, r, j, s]

        @model.Constraint(model.vehicles, range(1, last))
        def next_batch(m: Any, v: str, j: int) -> Any:
            back = sum(
                m.returns[v, r, j + 1, s] for r in range(j + 1, last + 1) for s in m.suppliers
            )
            return starts(v, j) >= back

        @model.Constraint(model.vehicles, model.slots)
        def batch_capacity(m: Any, v: str, r: int, j: int) -> Any:
            """If one batch holds the positions from r down to j, their orders fit."""
            load = sum(
                size[i] * m.carries[i, s, v, k]
                for i in m.orders
                for s in m.suppliers
                for k in range(j, r + 1)
            )
            most = min(total, (r - j + 1) * max(size.values()))
            if most <= capacity[v]:
                return pyo.Constraint.Skip
            together = sum(self._into(v, r, j, s) for s in m.suppliers)
            return load <= capacity[v] + (most - capacity[v]) * (1 - together)

        @model.Constraint(model.vehicles if last else [])
        def enough_batches(m: Any, v: str) -> Any:
            sizes = (
                size[i] * m.carries[i, s, v, j]
                for i in m.orders
                for s in m.suppliers
                for j in m.positions
            )
            return sum(sizes) <= capacity[v] * sum(starts(v, r) for r in m.positions)

    def _add_times(self, model: Any) -> None:
        network, (distance, duration) = self._network, named_legs(self._network)
        rate = by_id(model.vehicles, network.fuel)
        last, big = network.orders, last_ready(network)
        steps: dict[tuple[str, int], list[Any]] = defaultdict(list)  # the time up to each pickup
        times, fuel = [], []
        legs = [(v, r, j, (a, b), x) for (v, r, j, a, b), x in model.drives.items()]
        legs += [(v, r, j - 1, (s, self._factory), x) for (v, r, j, s), x in model.returns.items()]
        for v, r, j, leg, driven in legs:
            steps[v, j].append(duration[v, *leg] * driven)
            times.append(r * duration[v, *leg] * driven)
            fuel.append(rate[v] * distance[leg] * driven)
        for (v, r, j), wait in model.waits.items():
            steps[v, j].append(wait)
            times.append(r * wait)
        late = network.lateness_weight * sum(model.lateness.values())
        add_objective(model, network, sum(times) + late, sum(fuel))

        @model.Constraint(model.vehicles, model.slots)
        def waits_in_its_batch(m: Any, v: str, r: int, j: int) -> Any:
            return m.waits[v, r, j] <= big * sum(self._into(v, r, j, s) for s in m.suppliers)

        @model.Constraint(model.vehicles, model.positions)
        def pickup_time(m: Any, v: str, j: int) -> Any:
            return m.pickup[v, j] == (m.pickup[v, j + 1] if j < last else 0) + sum(steps[v, j])

        @model.Constraint(model.orders, model.vehicles, model.positions)
        def order_ready(m: Any, i: str, v: str, j: int) -> Any:
            """An order at j or before it has been picked up by then."""
            loaded = sum(m.carries[i, s, v, k] for s in m.suppliers for k in range(j, last + 1))
            return m.pickup[v, j] >= m.ready[i] - big * (1 - loaded)

        home = by_ids(
            network.driving_times(network.shortest_ways[1]), model.vehicles, model.suppliers
        )

        @model.Constraint([0] if last else [])
        def after_production(m: Any, _: int) -> Any:
            """Each order is delivered no sooner than it is made and taken home the shortest way."""
            driving = sum(home[v, s] * x for (_, s, v, _), x in m.carries.items())
            return sum(times) >= sum(m.finish.values()) + driving

    def _add_lateness(self, model: Any) -> None:
        network, (_, duration) = self._network, named_legs(self._network)
        last, big = network.orders, last_delivery(network)

        def returns(v: str, j: int, s: str) -> Any:
            return sum(model.returns[v, r, j, s] for r in range(j, last + 1))

        def carried(i: str, v: str, j: int) -> Any:
            return sum(model.carries[i, s, v, j] for s in model.suppliers)

        @model.Constraint(model.vehicles, model.positions)
        def delivery_after_pickup(m: Any, v: str, j: int) -> Any:
            """Ours. Above a vehicle's first position, `pickup` is 0."""
            home = sum(duration[v, s, self._factory] * returns(v, j, s) for s in m.suppliers)
            return m.delivery[v, j] >= m.pickup[v, j] + home

        @model.Constraint(model.vehicles, range(2, last + 1))
        def delivery_with_batch(m: Any, v: str, j: int) -> Any:
            """Ours: an order comes with the next, unless its batch ends with it."""
            goes_on = sum(carried(i, v, j) for i in m.orders)
            goes_on -= sum(returns(v, j, s) for s in m.suppliers)
            return m.delivery[v, j] >= m.delivery[v, j - 1] - big * (1 - goes_on)

        @model.Constraint(model.vehicles, model.positions)
        def due(m: Any, v: str, j: int) -> Any:
            """Ours: an order is late by as much as it is delivered after its due time."""
            allowed = sum(self._due.get(i, big) * carried(i, v, j) for i in m.orders)
            return m.lateness[v, j] >= m.delivery[v, j] - allowed

    def _into(self, v: str, r: int, j: int, s: str) -> Any:
        origins = [self._factory] if r == j else self.model.suppliers
        return sum(self.model.drives[v, r, j, a, s] for a in origins)
