"""Our formulation: a binary for each undominated tier, in blocks that share no variable."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
import pyomo.environ as pyo

from planbound.instances.arrays import Ints
from planbound.instances.discount import Plan
from planbound.instances.discount.blocks import Block, Tiers
from planbound.instances.discount.network import Network, Routing, most_by, routing_on
from planbound.models.discount.arcs import above_half, lanes_from
from planbound.models.discount.common import (
    add_objective,
    base_model,
    grouped,
    minimum_charges,
    tier_names,
    weighted,
)
from planbound.models.formulation import Unfit, Value, Values


class StrongFormulation:
    """All blocks in one model. `blocks` are reduced for the instance's weights by default."""

    def __init__(
        self, network: Network, start: Plan | None, blocks: Mapping[int, Block] | None = None
    ) -> None:
        self._network, self.model = network, base_model(network, network.blocks)
        self._parts = []
        for number, scope in enumerate(network.scopes):
            block = blocks[number] if blocks else network.reduced(number)
            pools = Pools.by_manufacturer(network, block)
            self._parts.append(Part(self.model.part[scope], network, block, pools))
        add_objective(self.model, network, *network.constants.tolist())

    @classmethod
    def unreduced(cls, network: Network) -> Self:
        return cls(network, None, {k: network.whole(k).usable() for k in network.blocks})

    @staticmethod
    def nonzeros(network: Network, blocks: Iterable[Block] | None = None) -> int:
        return sum(
            Part.nonzeros(block, len(Pools.by_manufacturer(network, block).lane))
            for block in blocks or map(network.reduced, network.blocks)
        )

    def values(self, plan: Plan) -> Values:
        for part, routing in zip(self._parts, self._network.to_routings(plan), strict=True):
            yield from part.values(routing)

    def plan(self, value: Value) -> Plan:
        return self._network.to_plan(part.routing(value) for part in self._parts)

    def decisions(self, value: Value) -> list[Any]:
        return [variable for part in self._parts for variable in part.decisions(value)]


class Pools(NamedTuple):
    """Groups of tiers from one manufacturer to one distributor, and the lanes that each feeds."""

    of_tier: Ints
    names: Sequence[Any]
    pool: Ints  # by delivery
    lane: Ints

    @classmethod
    def by_manufacturer(cls, network: Network, block: Block) -> "Pools":
        """The smallest model. A pool for each tier gives a stronger LP."""
        first, size = block.inbound, len(block.distribution)
        pairs, of_tier = np.unique(first.origin * size + first.end, return_inverse=True)
        pool, lane = lanes_from(block, pairs % size)
        fits = block.outbound.low[lane] <= most_by(of_tier, first.high, len(pairs))[pool]
        fits &= block.may_make((pairs // size)[pool], block.outbound.end[lane])
        names = [network.instance.ids.manufacturers[i] for i in pairs // size]
        return cls(of_tier, names, pool[fits], lane[fits])


class Part:
    """One product in one period. Each demand is delivered whole from one pool."""

    def __init__(self, part: Any, network: Network, block: Block, pools: Pools) -> None:
        self._part, self._network, self._block, self._pools = part, network, block, pools
        makers, distributors, _, carriers = network.instance.ids
        first, second = block.inbound, block.outbound.at(pools.lane)
        inbound = tier_names(first, block.unit, makers, distributors, carriers)
        lanes = tier_names(second, block.unit, distributors, block.customers, carriers)
        outbound = [(pools.names[p], *n[:3]) for p, n in zip(pools.pool, lanes, strict=True)]
        part.ships = pyo.Var(inbound, domain=pyo.Binary)
        most = dict(zip(inbound, network.widened(first.high, block.unit), strict=True))
        part.load = pyo.Var(inbound, bounds=lambda b, *tier: (0, most[tier]))
        part.delivers = pyo.Var(outbound, domain=pyo.Binary)
        part.sends = pyo.Var(range(len(pools.names)), domain=pyo.Binary)
        self._ships, self._load, self._delivers, self._sends = (
            list(family.values()) for family in (part.ships, part.load, part.delivers, part.sends)
        )
        self._add_tiers(inbound)
        self._add_pools(second)
        self._add_places(second)
        if block.lead_times.size:
            self._add_nearest_rule(second)
        part.delivery_time = pyo.Expression(
            expr=weighted(first.lead_time, self._ships) + weighted(second.lead_time, self._delivers)
        )
        part.transport = pyo.Expression(
            expr=weighted(first.unit_cost / block.unit, self._load)
            + weighted(second.unit_cost * second.low, self._delivers)
            + minimum_charges(
                part, np.append(first.charge, second.charge), self._ships + self._delivers
            )
        )

    @staticmethod
    def nonzeros(block: Block, deliveries: int) -> int:
        return int(9 * len(block.inbound.low) + 4 * deliveries + block.bars().sum())

    def _add_tiers(self, names: list[Any]) -> None:
        first, number = self._block.inbound, {name: k for k, name in enumerate(names)}
        low = self._network.widened(first.low, self._block.unit, upper=False)
        high = self._network.widened(first.high, self._block.unit)

        @self._part.Constraint(names)
        def tier_reached(b: Any, *tier: Any) -> Any:
            return b.load[tier] >= low[number[tier]] * b.ships[tier]

        @self._part.Constraint(names)
        def tier_not_passed(b: Any, *tier: Any) -> Any:
            """`high` is also within the capacities of the lane and the manufacturer."""
            return b.load[tier] <= high[number[tier]] * b.ships[tier]

        # No two shipments can each hold more than half of all demand.
        if large := [self._ships[k] for k in np.flatnonzero(above_half(self._block))]:
            self._part.one_large = pyo.Constraint(expr=sum(large) <= 1)

    def _add_pools(self, second: Tiers) -> None:
        part, pools = self._part, self._pools
        part.sent, part.balance, part.supplied = (pyo.Constraint(pyo.Any) for _ in range(3))
        leaving = grouped(range(len(pools.pool)), pools.pool)
        for pool, tiers in grouped(range(len(pools.of_tier)), pools.of_tier).items():
            part.sent[pool] = self._sends[pool] == sum(self._ships[k] for k in tiers)
            amounts = second.low[leaving[pool]] * self._block.unit
            passing = weighted(amounts, (self._delivers[k] for k in leaving[pool]))
            part.balance[pool] = sum(self._load[k] for k in tiers) == passing
        for (pool, customer), lanes in grouped(self._delivers, pools.pool, second.end).items():
            part.supplied[pool, self._block.customers[customer]] = sum(lanes) <= self._sends[pool]

    def _add_places(self, second: Tiers) -> None:
        part, block, ids = self._part, self._block, self._network.instance.ids
        part.one_lane, part.served, part.capacity = (pyo.Constraint(pyo.Any) for _ in range(3))
        for maker, ships in grouped(self._ships, block.inbound.origin).items():
            part.one_lane[ids.manufacturers[maker]] = sum(ships) <= 1
        serving = grouped(self._delivers, second.end)
        for number, customer in enumerate(block.customers):
            lanes = serving[number]
            part.served[customer] = sum(lanes) == 1 if lanes else pyo.Constraint.Infeasible
        capacity = self._network.widened(block.distribution, block.unit)
        for j, loads in grouped(self._load, block.inbound.end).items():
            part.capacity[ids.distributors[j]] = sum(loads) <= capacity[j]

    def _add_nearest_rule(self, second: Tiers) -> None:
        part, first, ids = self._part, self._block.inbound, self._network.instance.ids
        part.receives = pyo.Var(ids.distributors, domain=pyo.Binary)
        part.nearest, part.received, part.forwarded = (pyo.Constraint(pyo.Any) for _ in range(3))
        tiers, barred = np.nonzero(self._block.bars())
        for (i, j), chosen in grouped(tiers.tolist(), first.origin[tiers], barred).items():
            index = ids.manufacturers[i], ids.distributors[j]
            part.nearest[index] = sum(self._ships[k] for k in chosen) + part.receives[index[1]] <= 1
        for (i, j), ships in grouped(self._ships, first.origin, first.end).items():
            index = ids.manufacturers[i], ids.distributors[j]
            part.received[index] = sum(ships) <= part.receives[index[1]]
        for (j, k), lanes in grouped(self._delivers, second.origin, second.end).items():
            index = ids.distributors[j], self._block.customers[k]
            part.forwarded[index] = sum(lanes) <= part.receives[index[0]]

    def values(self, routing: Routing) -> Iterator[tuple[Any, float]]:
        """A carrier that was dropped gives way to the one that dominates it."""
        block, pools, maker = self._block, self._pools, routing.maker
        cheapest = partial(self._network.cheapest_tiers, block, maker, routing.distributor)
        if not (chosen := cheapest(routing) or cheapest()):
            raise Unfit
        tiers, loads = chosen[0], np.bincount(maker, block.demand)
        pool_of = np.zeros(len(block.production), np.int64)
        pool_of[block.inbound.origin[tiers]] = pools.of_tier[tiers]
        from_own_pool = pools.pool == pool_of[maker[block.outbound.end[pools.lane]]]
        deliveries = np.flatnonzero(from_own_pool & np.isin(pools.lane, chosen[1]))
        if len(deliveries) < len(maker):
            raise Unfit
        for tier in tiers:
            yield self._ships[tier], 1
            yield self._sends[pools.of_tier[tier]], 1
            yield self._load[tier], loads[block.inbound.origin[tier]] * block.unit
        yield from ((self._delivers[k], 1) for k in deliveries)
        if charged := block.inbound.charge[tiers].sum() + block.outbound.charge[chosen[1]].sum():
            yield self._part.charged, charged
        if block.lead_times.size:
            distributors = self._network.instance.ids.distributors
            yield from ((self._part.receives[distributors[j]], 1) for j in block.inbound.end[tiers])

    def decisions(self, value: Value) -> list[Any]:
        """No other plan has all of these, since each shipment needs a delivery of its own."""
        return [variable for variable in self._ships + self._delivers if value(variable) > 0.5]

    def routing(self, value: Value) -> Routing:
        block, pools = self._block, self._pools
        tiers = np.flatnonzero([value(variable) > 0.5 for variable in self._ships])
        deliveries = np.flatnonzero([value(variable) > 0.5 for variable in self._delivers])
        first, second = block.inbound.at(tiers), block.outbound.at(pools.lane[deliveries])
        sender, maker = np.zeros(len(pools.names), np.int64), np.zeros_like(block.demand)
        sender[pools.of_tier[tiers]] = first.origin
        maker[second.end] = sender[pools.pool[deliveries]]
        return routing_on(block, maker, first, second)
