"""An instance as blocks of arrays, for models and heuristics. The checker does not use it."""

from collections.abc import Callable, Iterable
from math import ceil, fsum, inf
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.discount.blocks import Block, Tiers, make_block
from planbound.instances.discount.data import Instance
from planbound.instances.discount.dominance import undominated
from planbound.instances.discount.plan import Inbound, Outbound, Plan
from planbound.instances.discount.scopes import demand_by_scope
from planbound.instances.scale import Scale, ScaledNetwork, least_positive, ordinary
from planbound.instances.tolerance import TOLERANCE

T = TypeVar("T", bound=tuple[Any, ...])

KEPT_BYTES = 3e8
LEEWAY = 1e-5  # of a limit: ten times what HiGHS can tell apart


class Routing(NamedTuple):
    """A block's plan by positions."""

    maker: Ints  # by customer
    outbound_carrier: Ints
    distributor: Ints  # by manufacturer; -1 if it is not in use
    inbound_carrier: Ints


class Priced(NamedTuple):
    """With the weighted cost of its lanes, which is for choosing and never a bound."""

    cost: float
    routing: Routing


class Shelf(Generic[T]):
    """Arrays for each block, kept while there is room and otherwise made again."""

    def __init__(self, make: Callable[[int], T], room: float = KEPT_BYTES) -> None:
        self._make, self._room = make, room
        self.kept: dict[int, T] = {}

    def __call__(self, number: int) -> T:
        if (made := self.kept.get(number)) is None:
            self.keep(number, made := self._make(number))
        return made

    def keep(self, number: int, made: T) -> None:
        if self._room > 0:
            self.kept[number] = made
            self._room -= _bytes(made)


class Network(ScaledNetwork):
    """Blocks share nothing, so a weighted sum is `constant` plus the cost of each block's lanes.

    Only the weights are converted. Both objectives stay in the user's units.
    """

    instance: Instance

    def __init__(self, instance: Instance, scale: Scale | None = None) -> None:
        super().__init__(instance, scale)
        settings, demand, scale = instance.settings, instance.demand, self.scale
        self.weights = (
            scale.converted(settings.time_weight, scale.money),
            scale.converted(settings.cost_weight, scale.money),
        )
        self._rows = demand_by_scope(demand)
        self.scopes = list(self._rows)
        self.blocks = range(len(self.scopes))
        quantity, lead = (
            demand.numbers(name, np.arange(len(demand)))
            for name in ("quantity", "production_lead_time")
        )
        self.decisions = int(np.count_nonzero(quantity))
        self.vehicles = ceil(2 * fsum(quantity) / settings.vehicle_capacity - 1e-9)
        self.constants = np.array([fsum(quantity * lead), settings.vehicle_cost * self.vehicles])
        self.constant = float(self.constants @ self.weights)
        self._allowance = TOLERANCE
        if settings.nearest_distributor and not instance.drawn_lanes:
            usual = float(np.median(ordinary(instance.lanes.distinct("lead_time"))))
            self._allowance = scale.allowance("lead_time", usual or inf)
        # Dominance does not depend on the unit of money, and is most of the work on a block.
        shared = scale.working and self._allowance == TOLERANCE
        self._undominated: Shelf[Block] = (
            Network.of(instance)._undominated
            if shared
            else Shelf(lambda number: undominated(self._uncapped(number), self.weights))
        )

    def groundwork(self) -> dict[int, Block]:
        return dict(self._undominated.kept)

    def take_over(self, groundwork: dict[int, Block]) -> None:
        for number, block in groundwork.items():
            self._undominated.keep(number, block)

    def whole(self, number: int) -> Block:
        return self._capped(self._uncapped(number))

    def reduced(self, number: int) -> Block:
        """Without the tiers that others dominate under the weights."""
        return self._capped(self._undominated(number))

    def _uncapped(self, number: int) -> Block:
        scope = self.scopes[number]
        block = make_block(self.instance, scope, self._rows[scope])
        return block._replace(allowance=self._allowance)

    def _capped(self, block: Block) -> Block:
        scale, (on_time, on_cost) = self.scale, self.weights
        if scale.ceiling == inf:
            return block
        inbound, outbound = (
            tiers._replace(
                lead_time=scale.cap(tiers.lead_time, scale.affordable(on_time)),
                charge=scale.cap(tiers.charge, scale.affordable(on_cost)),
                unit_cost=scale.cap(
                    tiers.unit_cost,
                    scale.affordable(on_cost) / np.maximum(tiers.low, block.demand.min()),
                ),
            )
            for tiers in (block.inbound, block.outbound)
        )
        return block._replace(inbound=inbound, outbound=outbound)

    def widened(self, limits: Ints, unit: float, upper: bool = True) -> list[float]:
        """For HiGHS, which errs either way on a large load within a few units of its limit.

        Such a load then clearly fits, so the model is a relaxation, and the checker has the say.
        They come in the user's quantities.
        """
        leeway = (limits * LEEWAY * self.scale.working).astype(np.int64)
        return in_quantities(limits + leeway if upper else limits - leeway, unit)

    def least_cost(self) -> float:
        legs = (leg for b in map(self.reduced, self.blocks) for leg in (b.inbound, b.outbound))
        return min((least_positive(self.costs(leg, leg.low)) for leg in legs), default=inf)

    def customers(self, number: int) -> list[str]:
        return self.instance.demand.columns["customer"].at(self._rows[self.scopes[number]])

    def costs(self, tiers: Tiers, quantity: Ints) -> Floats:
        return self.fixed_costs(tiers) + self.weights[1] * tiers.unit_cost * quantity

    def fixed_costs(self, tiers: Tiers) -> Floats:
        return self.weights[0] * tiers.lead_time + self.weights[1] * tiers.charge

    def cheapest_tiers(
        self, block: Block, maker: Ints, distributor: Ints, carriers: Routing | None = None
    ) -> tuple[Ints, Ints] | None:
        """The best tiers on each leg for an assignment, or None if it breaks a rule."""
        first, second = block.inbound, block.outbound
        loads = np.bincount(maker, block.demand, len(block.production)).astype(np.int64)
        passing = np.bincount(distributor[maker], block.demand, len(block.distribution))
        load = loads[first.origin]
        fits = (first.end == distributor[first.origin]) & (first.low <= load) & (load <= first.high)
        if carriers:
            fits &= first.carrier == carriers.inbound_carrier[first.origin]
        if block.lead_times.size:
            fits[fits] = ~block._replace(inbound=first.at(fits)).bars()[:, passing > 0].any(axis=1)
        inbound = least_of_each(first.origin, self.costs(first, load), fits)
        on_way = second.origin == distributor[maker[second.end]]
        if carriers:
            on_way &= second.carrier == carriers.outbound_carrier[second.end]
        outbound = least_of_each(second.end, self.costs(second, second.low), on_way)
        complete = len(inbound) == np.count_nonzero(loads) and len(outbound) == len(maker)
        complete = complete and bool(block.may_make(maker, np.arange(len(maker))).all())
        return (inbound, outbound) if complete and (passing <= block.distribution).all() else None

    def priced(self, block: Block, maker: Ints, distributor: Ints) -> Priced | None:
        """An assignment with its best carriers."""
        if not (chosen := self.cheapest_tiers(block, maker, distributor)):
            return None
        first, second = block.inbound.at(chosen[0]), block.outbound.at(chosen[1])
        loads = np.bincount(maker, block.demand)[first.origin].astype(np.int64)
        cost = self.costs(first, loads).sum() + self.costs(second, second.low).sum()
        return Priced(float(cost), routing_on(block, maker, first, second))

    def to_plan(self, routings: Iterable[Routing]) -> Plan:
        makers, distributors, _, carriers = self.instance.ids
        inbound, outbound = [], []
        for number, routing in enumerate(routings):
            when: dict[str, Any] = dict(
                zip(("product", "period"), self.scopes[number], strict=True)
            )
            maker, onward, distributor, carrier = (column.tolist() for column in routing)
            inbound += [
                Inbound(**when, manufacturer=name, distributor=distributors[j], carrier=carriers[c])
                for name, j, c in zip(makers, distributor, carrier, strict=True)
                if j >= 0
            ]
            outbound += [
                Outbound(**when, customer=name, manufacturer=makers[i], carrier=carriers[c])
                for name, i, c in zip(self.customers(number), maker, onward, strict=True)
            ]
        return Plan(inbound=inbound, outbound=outbound)

    def to_routings(self, plan: Plan) -> list[Routing]:
        makers, distributors, _, carriers = (
            {name: k for k, name in enumerate(ids)} for ids in self.instance.ids
        )
        sent = {(row.product, row.period, row.manufacturer): row for row in plan.inbound}
        served = {(row.product, row.period, row.customer): row for row in plan.outbound}
        routings = []
        for number, scope in enumerate(self.scopes):
            rows = [served[*scope, customer] for customer in self.customers(number)]
            distributor, carrier = np.full((2, len(makers)), -1)
            for name in {row.manufacturer for row in rows}:
                distributor[makers[name]] = distributors[sent[*scope, name].distributor]
                carrier[makers[name]] = carriers[sent[*scope, name].carrier]
            maker = np.array([makers[row.manufacturer] for row in rows])
            onward = np.array([carriers[row.carrier] for row in rows])
            routings.append(Routing(maker, onward, distributor, carrier))
        return routings


def in_quantities(units: Ints, unit: float) -> list[float]:
    return (units if unit == 1 else units * unit).tolist()


def routing_on(block: Block, maker: Ints, inbound: Tiers, outbound: Tiers) -> Routing:
    distributor, carrier = np.full((2, len(block.production)), -1)
    distributor[inbound.origin], carrier[inbound.origin] = inbound.end, inbound.carrier
    onward = np.zeros(len(maker), np.int64)
    onward[outbound.end] = outbound.carrier
    return Routing(maker.copy(), onward, distributor, carrier)


def least_by(group: Ints, values: Floats, size: int) -> Floats:
    """The least value of each group; infinite where it has none."""
    least = np.full(size, inf)
    np.minimum.at(least, group, values)
    return least


def most_by(group: Ints, values: Ints, size: int) -> Ints:
    most = np.zeros(size, np.int64)
    np.maximum.at(most, group, values)
    return most


def least_of_each(group: Ints, costs: Floats, allowed: Any) -> Ints:
    """Among the allowed, the position of each group's least cost."""
    chosen = np.flatnonzero(allowed)
    chosen = chosen[np.lexsort((costs[chosen], group[chosen]))]
    return chosen[np.diff(group[chosen], prepend=-1) > 0]


def _bytes(value: Any) -> int:
    return sum(map(_bytes, value)) if isinstance(value, tuple) else getattr(value, "nbytes", 0)
