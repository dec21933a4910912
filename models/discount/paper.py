"""The model (1) to (27) of Kazemi, Kangi and Amiri, repaired. Each variable gives its letter."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.discount import Plan
from planbound.instances.discount.blocks import Block, Tiers
from planbound.instances.discount.network import Network, Routing, in_quantities
from planbound.instances.discount.plan import Inbound, Outbound
from planbound.models.discount.common import (
    add_objective,
    base_model,
    minimum_charges,
    tier_names,
    weighted,
)
from planbound.models.formulation import Value, Values


class PaperFormulation:
    def __init__(self, network: Network, start: Plan | None) -> None:
        self._network, self.model = network, base_model(network, network.blocks)
        model, settings = self.model, network.instance.settings
        self._parts = [
            _Part(model.part[scope], network, network.whole(number))
            for number, scope in enumerate(network.scopes)
        ]
        model.vehicles = pyo.Var(domain=pyo.NonNegativeIntegers, doc="U + τ")
        legs = (leg for part in model.part.values() for leg in (part.inbound, part.outbound))
        shipped = sum(sum(leg.amount.values()) for leg in legs)
        model.enough_vehicles = pyo.Constraint(
            expr=settings.vehicle_capacity * model.vehicles >= shipped,
            doc="(22) to (25), which only compute a ceiling",
        )
        if network.scale.working:  # all demand is shipped twice, so the count is known
            model.vehicles.fix(network.vehicles)
            model.enough_vehicles.deactivate()
        # By (8), the production lead time in (1) is the same in every plan.
        making = float(network.constants[0])
        add_objective(model, network, making, settings.vehicle_cost * model.vehicles)

    @staticmethod
    def nonzeros(network: Network) -> int:
        """From some of the blocks, since making all of a large instance's takes seconds."""
        makers, distributors, _, carriers = map(len, network.instance.ids)
        sample, total = network.blocks[:: len(network.blocks) // 10 + 1], 0
        for block in map(network.whole, sample):
            total += 9 * (len(block.inbound.low) + len(block.outbound.low))
            total += makers * distributors * len(block.demand) * (carriers + 2)
            total += block.lead_times.size * distributors
        return total * len(network.blocks) // max(len(sample), 1)

    def values(self, plan: Plan) -> Values:
        yield self.model.vehicles, self._network.vehicles
        for part, routing in zip(self._parts, self._network.to_routings(plan), strict=True):
            yield from part.values(routing)

    def plan(self, value: Value) -> Plan:
        inbound, outbound = [], []
        for (product, period), part in self.model.part.items():
            when: dict[str, Any] = {"product": product, "period": period}
            maker = {k: i for (k, i), makes in part.makes.items() if value(makes) > 0.5}
            first, second = (
                [lane for lane, used in leg.used.items() if value(used) > 0.5]
                for leg in (part.inbound, part.outbound)
            )
            sent_to = {i: j for i, j, _ in first}
            inbound += [
                Inbound(**when, manufacturer=i, distributor=j, carrier=carrier)
                for i, j, carrier in first
                if i in maker.values()
            ]
            outbound += [
                Outbound(**when, customer=k, manufacturer=maker[k], carrier=carrier)
                for j, k, carrier in second
                if sent_to.get(maker[k]) == j
            ]
        return Plan(inbound=inbound, outbound=outbound)

    def decisions(self, value: Value) -> list[Any]:
        """Of an overloaded plan only those that overload, or each other part would repeat it."""
        for part in self._parts:
            if cause := part.overloading(value):
                return cause
        return [
            variable
            for part in self.model.part.values()
            for family in (part.makes, part.inbound.used, part.outbound.used)
            for variable in family.values()
            if value(variable) > 0.5
        ]


class _Leg:
    """The lanes and price levels of one leg. The paper states both legs alike."""

    def __init__(
        self, leg: Any, network: Network, tiers: Tiers, unit: float, names: list[Any]
    ) -> None:
        reached = (tiers.low <= tiers.high) & (tiers.high > 0)
        tiers, names = tiers.at(reached), [names[k] for k in np.flatnonzero(reached)]
        self._leg, self.high = leg, dict(zip(names, tiers.high.tolist(), strict=True))
        low = dict(zip(names, network.widened(tiers.low, unit, upper=False), strict=True))
        high = dict(zip(names, network.widened(tiers.high, unit), strict=True))
        self._unit, self.charge = unit, dict(zip(names, tiers.charge.tolist(), strict=True))
        amounts = pyo.NonNegativeIntegers if unit == 1 else pyo.NonNegativeReals
        self.lead_time = {n[:3]: t for n, t in zip(names, tiers.lead_time.tolist(), strict=True)}
        self.levels: dict[Any, list[Any]] = defaultdict(list)
        self.lanes: dict[Any, list[Any]] = defaultdict(list)
        for name in names:
            self.levels[name[:3]].append(name)
        for lane in self.levels:
            self.lanes[lane[:2]].append(lane)
        lanes, levels = list(self.levels), self.levels
        most = {lane: (0, high[levels[lane][-1]]) for lane in lanes}
        leg.amount = pyo.Var(lanes, domain=amounts, bounds=most, doc="NP or ND")
        leg.used = pyo.Var(lanes, domain=pyo.Binary, doc="WP or WD")
        leg.amount_at = pyo.Var(
            names,
            domain=amounts,
            bounds={n: (0, high[n]) for n in names},
            doc="QP or QD",
        )
        leg.level = pyo.Var(names, domain=pyo.Binary, doc="X or Y")
        self.time = weighted(self.lead_time.values(), leg.used.values())
        self.cost = weighted(tiers.unit_cost / unit, leg.amount_at.values())
        self.cost += minimum_charges(leg, tiers.charge, leg.level.values())

        @leg.Constraint(list(self.lanes))
        def one_carrier(b: Any, *pair: str) -> Any:
            """(6) and (7)"""
            return sum(b.used[lane] for lane in self.lanes[pair]) <= 1

        @leg.Constraint(lanes)
        def lane_capacity(b: Any, *lane: str) -> Any:
            """(11) and (12). A lane's last level ends at its capacity."""
            capacity = high[levels[lane][-1]]
            return sum(b.amount_at[level] for level in levels[lane]) <= capacity * b.used[lane]

        @leg.Constraint(lanes)
        def levels_add_up(b: Any, *lane: str) -> Any:
            """(14) and (15)"""
            return sum(b.amount_at[level] for level in levels[lane]) == b.amount[lane]

        @leg.Constraint(names)
        def level_reached(b: Any, *level: Any) -> Any:
            """(16) and (18)"""
            return low[level] * b.level[level] <= b.amount_at[level]

        @leg.Constraint(names)
        def level_not_passed(b: Any, *level: Any) -> Any:
            """(17) and (19), with "less than r" as "at most r - 1"."""
            return b.amount_at[level] <= high[level] * b.level[level]

        @leg.Constraint(lanes)
        def one_level(b: Any, *lane: str) -> Any:
            """(20) and (21)"""
            return sum(b.level[level] for level in levels[lane]) <= 1

    def total(self, variables: Any, origins: list[str], ends: list[str]) -> Any:
        pairs = ((origin, end) for origin in origins for end in ends)
        return sum(variables[lane] for pair in pairs for lane in self.lanes.get(pair, ()))

    def values(self, shipments: list[tuple[Any, int]]) -> Iterator[tuple[Any, float]]:
        """Of lanes with their whole units."""
        leg, charged = self._leg, 0.0
        for lane, units in shipments:
            level = next(name for name in self.levels[lane] if units <= self.high[name])
            charged, amount = charged + self.charge[level], units * self._unit
            yield from ((leg.amount[lane], amount), (leg.amount_at[level], amount))
            yield from ((leg.used[lane], 1), (leg.level[level], 1))
        if charged:
            yield leg.charged, charged


class _Part:
    """One product in one period."""

    def __init__(self, part: Any, network: Network, block: Block) -> None:
        if network.scale.working:
            block = _within_demand(block)
        self._part, self._block, self._network = part, block, network
        self._ids = network.instance.ids
        makers, distributors, _, carriers = self._ids
        customers, first, second = block.customers, block.inbound, block.outbound
        part.inbound, part.outbound = pyo.Block(), pyo.Block()
        names = tier_names(first, block.unit, makers, distributors, carriers)
        self._first = _Leg(part.inbound, network, first, block.unit, names)
        names = tier_names(second, block.unit, distributors, customers, carriers)
        self._second = _Leg(part.outbound, network, second, block.unit, names)
        part.produces = pyo.Var(makers, domain=pyo.Binary, doc="V")
        part.receives = pyo.Var(distributors, domain=pyo.Binary, doc="W")
        part.makes = pyo.Var(customers, makers, domain=pyo.Binary, doc="XP")
        part.sends = pyo.Var(makers, distributors, domain=pyo.Binary, doc="XD")
        part.delivery_time = pyo.Expression(expr=self._first.time + self._second.time, doc="(1)")
        part.transport = pyo.Expression(expr=self._first.cost + self._second.cost, doc="(2)")
        self._add_flows()
        self._add_assignments()
        if block.lead_times.size:
            self._add_nearest_rule()

    def _add_flows(self) -> None:
        part, block, first, second = self._part, self._block, self._first, self._second
        makers, distributors, customers = *self._ids[:2], block.customers
        demand = dict(zip(customers, in_quantities(block.demand, block.unit), strict=True))
        limits = self._network.widened(np.append(block.production, block.distribution), block.unit)
        making = dict(zip(makers, limits, strict=False))
        capacity = dict(zip(distributors, limits[len(makers) :], strict=True))

        @part.Constraint(customers)
        def demand_met(b: Any, k: str) -> Any:
            """(3)"""
            return _stated(second.total(b.outbound.amount, distributors, [k]) == demand[k])

        @part.Constraint(makers)
        def production_capacity(b: Any, i: str) -> Any:
            """(4)"""
            return first.total(b.inbound.amount, [i], distributors) <= making[i] * b.produces[i]

        @part.Constraint(distributors)
        def distribution_capacity(b: Any, j: str) -> Any:
            """(5)"""
            return second.total(b.outbound.amount, [j], customers) <= capacity[j] * b.receives[j]

        @part.Constraint(makers)
        def all_sent(b: Any, i: str) -> Any:
            """(10), in quantities."""
            made = sum(demand[k] * b.makes[k, i] for k in customers)
            return made == first.total(b.inbound.amount, [i], distributors)

        @part.Constraint(distributors)
        def balance(b: Any, j: str) -> Any:
            """Added: what enters a distributor leaves it."""
            entering = first.total(b.inbound.amount, makers, [j])
            return _stated(entering == second.total(b.outbound.amount, [j], customers))

        @part.Constraint(customers, makers, distributors)
        def forwarded_whole(b: Any, k: str, i: str, j: str) -> Any:
            """Added: a demand leaves, whole, from its manufacturer's distributor."""
            on_this_way = b.makes[k, i] + b.sends[i, j] - 1
            return second.total(b.outbound.amount, [j], [k]) >= demand[k] * on_this_way

    def _add_assignments(self) -> None:
        part, (makers, distributors, *_) = self._part, self._ids

        @part.Constraint(self._block.customers)
        def one_manufacturer(b: Any, k: str) -> Any:
            """(8)"""
            return _stated(sum(b.makes[k, i] for i in makers) == 1)

        pins = zip(self._block.customers, self._block.pinned.tolist(), strict=True)

        @part.Constraint([(k, makers[i]) for k, i in pins if i >= 0])
        def kept(b: Any, k: str, i: str) -> Any:
            """Ours: a replan keeps this manufacturer."""
            return b.makes[k, i] == 1

        @part.Constraint(makers)
        def one_distributor(b: Any, i: str) -> Any:
            """(9)"""
            return _stated(sum(b.sends[i, j] for j in distributors) <= 1)

        @part.Constraint(makers, distributors)
        def lane_to_own_distributor(b: Any, i: str, j: str) -> Any:
            """Added: the paper never ties XD to the lanes."""
            return self._first.total(b.inbound.used, [i], [j]) <= b.sends[i, j]

    def _add_nearest_rule(self) -> None:
        (makers, distributors, _, carriers), first = self._ids, self._first
        leads = self._block.lead_times
        # Only the order of lead times counts, and their ranks keep the constant small.
        times = np.unique(leads[np.isfinite(leads)])
        allowed = times.searchsorted(self._block.slowest_allowed(leads), "right")
        rank, limits, longest = {}, {}, len(times)
        for i, c, j in np.argwhere(np.isfinite(leads)):
            lane = makers[i], distributors[j], carriers[c]
            rank[lane], limits[lane] = (
                int(times.searchsorted(leads[i, c, j])) + 1,
                int(allowed[i, c, j]),
            )

        @self._part.Constraint(list(limits))
        def nearest(b: Any, i: str, j: str, carrier: str) -> Any:
            """(13)"""
            lanes = (lane for n in distributors if (lane := (i, n, carrier)) in first.lead_time)
            taken = sum(rank[lane] * b.inbound.used[lane] for lane in lanes)
            return taken <= (limits[i, j, carrier] - longest) * b.receives[j] + longest

    def overloading(self, value: Value) -> list[Any]:
        """Choices that together pass a capacity, and so occur together in no valid plan."""
        part, block, first = self._part, self._block, self._first
        demand = dict(zip(block.customers, block.demand.tolist(), strict=True))
        room = dict(zip(self._ids[0], block.production.tolist(), strict=True))
        room |= zip(self._ids[1], block.distribution.tolist(), strict=True)
        causes: dict[Any, list[Any]] = defaultdict(list)
        for lane in (lane for lane, used in part.inbound.used.items() if value(used) > 0.5):
            room[lane] = first.high[first.levels[lane][-1]]
            made = [k for k in demand if value(part.makes[k, lane[0]]) > 0.5]
            for limit in (lane, *lane[:2]):
                causes[limit] += [part.inbound.used[lane], *(part.makes[k, lane[0]] for k in made)]
                room[limit] -= sum(demand[k] for k in made)
        return next((cause for limit, cause in causes.items() if room[limit] < 0), [])

    def values(self, routing: Routing) -> Iterator[tuple[Any, float]]:
        part, block, (makers, distributors, _, carriers) = self._part, self._block, self._ids
        loads, inbound, outbound = np.bincount(routing.maker, block.demand), [], []
        for i in np.flatnonzero(loads):
            pair = makers[i], distributors[routing.distributor[i]]
            inbound.append(((*pair, carriers[routing.inbound_carrier[i]]), loads[i]))
            yield from ((part.produces[pair[0]], 1), (part.sends[pair], 1))
        yield from ((part.receives[distributors[j]], 1) for j in set(routing.distributor) - {-1})
        for k, (customer, i) in enumerate(zip(block.customers, routing.maker, strict=True)):
            way = distributors[routing.distributor[i]], customer
            lane = (*way, carriers[routing.outbound_carrier[k]])
            outbound.append((lane, block.demand[k]))
            yield part.makes[customer, makers[i]], 1
        yield from self._first.values(inbound)
        yield from self._second.values(outbound)


def _within_demand(block: Block) -> Block:
    """A capacity that stands for "no limit" would be too large a constant for HiGHS."""
    total, first, second = block.demand.sum(), block.inbound, block.outbound
    return block._replace(
        production=np.minimum(block.production, total),
        distribution=np.minimum(block.distribution, total),
        inbound=first._replace(high=np.minimum(first.high, total)),
        outbound=second._replace(high=np.minimum(second.high, block.demand[second.end])),
    )


def _stated(relation: Any) -> Any:
    """A relation between sums of nothing is a truth value, which Pyomo refuses."""
    if isinstance(relation, bool):
        return pyo.Constraint.Skip if relation else pyo.Constraint.Infeasible
    return relation
