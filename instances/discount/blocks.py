"""One product in one period as arrays. Blocks are made one at a time, when they are needed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.columnar import Columnar, Rows
from planbound.instances.discount.data import Instance
from planbound.instances.discount.drawn import draw, hashed
from planbound.instances.discount.scopes import KEYS, Scope, scoped_rows, winners
from planbound.instances.tolerance import LAST_DIGITS, TOLERANCE


class Tiers(NamedTuple):
    """Each is one rate of one lane, and the whole quantities from `low` to `high` that pay it.

    They stand by origin, then by end, then by carrier.
    """

    origin: Ints
    end: Ints
    carrier: Ints
    low: Ints
    high: Ints
    lead_time: Floats
    unit_cost: Floats

    def at(self, chosen: Any) -> "Tiers":
        return Tiers._make(column[chosen] for column in self)


class Block(NamedTuple):
    """Only customers with demand count, and they are numbered within the block."""

    scope: Scope
    customers: list[str]
    demand: Ints
    production: Ints  # capacities
    distribution: Ints
    inbound: Tiers
    outbound: Tiers
    lead_times: Floats  # by manufacturer, carrier and distributor; only for the nearest rule
    allowance: float = TOLERANCE  # by which a lane may be slower than the nearest

    def usable(self) -> "Block":
        """With the quantities that capacities and demands allow: one, on the second leg."""
        first, second, demand = self.inbound, self.outbound, self.demand
        room = np.minimum(self.production[first.origin], self.distribution[first.end])
        high = np.minimum(first.high, np.minimum(room, demand.sum()))
        first = first._replace(low=np.maximum(first.low, demand.min()), high=high)
        whole = demand[second.end]
        fits = (second.low <= whole) & (whole <= second.high)
        fits &= whole <= self.distribution[second.origin]
        return self._replace(
            inbound=first.at(first.low <= first.high),
            outbound=second._replace(low=whole, high=whole).at(fits),
        )

    def bars(self) -> Flags:
        """For each inbound tier, the distributors that the nearest rule then keeps out of use."""
        tiers = self.inbound
        if not self.lead_times.size:
            return np.zeros((len(tiers.low), 0), np.bool_)
        rivals = self.lead_times[tiers.origin, tiers.carrier]
        own = self.lead_times[tiers.origin, tiers.carrier, tiers.end]
        return own[:, None] > self.slowest_allowed(rivals)

    def slowest_allowed(self, lead_times: Floats) -> Floats:
        """Under the nearest rule, beside lanes of these lead times."""
        return lead_times * (1 + LAST_DIGITS) + self.allowance


def make_block(instance: Instance, scope: Scope, demand_rows: Rows) -> Block:
    makers, distributors, _, carriers = instance.ids
    customers = instance.demand.columns["customer"].at(demand_rows)
    if instance.drawn_lanes:
        inbound = _drawn_leg(instance, scope, makers, distributors, inbound=True)
        outbound = _drawn_leg(instance, scope, distributors, customers, inbound=False)
    else:
        lanes, rates = (_holding(instance, name, scope) for name in ("lanes", "rates"))
        inbound = _listed_leg(instance, lanes, rates, makers, distributors)
        outbound = _listed_leg(instance, lanes, rates, distributors, customers)
    lead_times = np.zeros((0, 0, 0))
    if instance.settings.nearest_distributor:
        lead_times = np.full((len(makers), len(carriers), len(distributors)), np.inf)
        lead_times[inbound.origin, inbound.carrier, inbound.end] = inbound.lead_time
    return Block(
        scope,
        customers,
        instance.demand.numbers("quantity", demand_rows).astype(np.int64),
        _capacities(instance, "production_capacity", scope, makers),
        _capacities(instance, "distribution_capacity", scope, distributors),
        inbound,
        outbound,
        lead_times,
    )


def _holding(instance: Instance, name: str, scope: Scope) -> Rows:
    table = getattr(instance, name)
    return winners(table, KEYS[name], scoped_rows(table, scope)).rows


def _positions(table: Columnar[Any], name: str, rows: Rows, ids: Sequence[str]) -> Ints:
    column = table.columns[name]
    return column.mapped({word: k for k, word in enumerate(ids)})[column.codes[rows]]


def _whole(capacity: Floats) -> Ints:
    return np.floor(capacity * (1 + LAST_DIGITS) + TOLERANCE).astype(np.int64)


def _capacities(instance: Instance, name: str, scope: Scope, ids: list[str]) -> Ints:
    table, rows = getattr(instance, name), _holding(instance, name, scope)
    limits = np.zeros(len(ids), np.int64)
    limits[_positions(table, KEYS[name][0], rows, ids)] = _whole(table.numbers("capacity", rows))
    return limits


def _listed_leg(
    instance: Instance, lanes: Rows, rates: Rows, origins: list[str], ends: list[str]
) -> Tiers:
    ids = (origins, ends, instance.ids.carriers)
    shape = (len(origins), len(ends), len(ids[2]))

    def numbered(table: Columnar[Any], rows: Rows) -> tuple[Ints, Rows]:
        named = zip(KEYS["lanes"], ids, strict=True)
        origin, end, carrier = (_positions(table, name, rows, known) for name, known in named)
        on_leg = (origin >= 0) & (end >= 0)
        return ((origin * shape[1] + end) * shape[2] + carrier)[on_leg], rows[on_leg]

    (listed, lanes), (lane, rates) = (
        numbered(instance.lanes, lanes),
        numbered(instance.rates, rates),
    )
    open_now = np.isin(lane, listed, kind="sort")
    lane, rates = lane[open_now], rates[open_now]
    order = np.lexsort((instance.rates.numbers("min_quantity", rates), lane))
    lane, rates, by_number = lane[order], rates[order], np.argsort(listed)
    lanes = lanes[by_number[listed[by_number].searchsorted(lane)]]
    return _tiers(
        lane,
        shape,
        *(instance.lanes.numbers(name, lanes) for name in ("capacity", "lead_time")),
        *(instance.rates.numbers(name, rates) for name in ("min_quantity", "unit_cost")),
    )


def _drawn_leg(
    instance: Instance, scope: Scope, origins: list[str], ends: list[str], inbound: bool
) -> Tiers:
    recipe, carriers = instance.drawn_lanes[0], instance.ids.carriers
    key = np.ix_(*(hashed(ids) for ids in (scope[:1], scope[1:], origins, ends, carriers)))
    capacity, lead_time, starts, costs = draw(recipe, inbound, *key)
    # Tiers that start above their lane's capacity are most of them, and are never reached.
    lane, tier = np.nonzero(starts <= capacity[:, None])
    shape = (len(origins), len(ends), len(carriers))
    return _tiers(
        lane, shape, capacity[lane], lead_time[lane], starts[lane, tier], costs[lane, tier]
    )


def _tiers(lane: Ints, shape: tuple[int, int, int], *terms: Floats) -> Tiers:
    capacity, lead_time, start, unit_cost = terms
    low, high = np.ceil(start * (1 - LAST_DIGITS) - TOLERANCE).astype(np.int64), _whole(capacity)
    followed = np.flatnonzero(lane[1:] == lane[:-1])
    high[followed] = np.minimum(high[followed], low[followed + 1] - 1)
    pair, carrier = np.divmod(lane, max(shape[2], 1))
    origin, end = np.divmod(pair, max(shape[1], 1))
    return Tiers(origin, end, carrier, low, high, lead_time, unit_cost)
