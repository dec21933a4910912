"""One product in one period as arrays. Blocks are made one at a time, when they are needed."""

from collections.abc import Sequence
from math import ceil, log10
from typing import Any, NamedTuple

import numpy as np

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.columnar import Columnar, Rows
from planbound.instances.discount.data import Instance
from planbound.instances.discount.drawn import draw, hashed
from planbound.instances.discount.scopes import KEYS, Scope, scoped_rows, winners
from planbound.instances.loads import common_measure, decimal_measure
from planbound.instances.tolerance import LAST_DIGITS, TOLERANCE

DIGITS = 13  # of a block's demand, that are kept where it has no common measure
UNLIMITED = 10**15  # units, which is more than any block's demand


class Rates(NamedTuple):
    """Of one leg as they are stated, by lane and then by rising quantity."""

    lane: Ints  # its place in `shape`
    shape: tuple[int, int, int]  # origins, ends and carriers
    capacity: Floats
    lead_time: Floats
    minimum_charge: Floats
    min_quantity: Floats
    unit_cost: Floats


class Tiers(NamedTuple):
    """Each is one rate of one lane, and the whole quantities from `low` to `high` that pay it.

    Those that pay the lane's minimum charge in its place are a tier of their own, with that
    `charge` and no `unit_cost`. They stand by origin, then by end, then by carrier.
    """

    origin: Ints
    end: Ints
    carrier: Ints
    low: Ints
    high: Ints
    lead_time: Floats
    unit_cost: Floats
    charge: Floats

    def at(self, chosen: Any) -> "Tiers":
        if isinstance(chosen, np.ndarray) and chosen.dtype == bool:
            chosen = np.flatnonzero(chosen)  # once, and not for each column
        return Tiers._make(column[chosen] for column in self)


class Block(NamedTuple):
    """Only customers with demand count, and they are numbered within the block.

    Quantities are whole numbers of `unit`, and rates are for each of those.
    """

    scope: Scope
    customers: list[str]
    demand: Ints
    production: Ints  # capacities
    distribution: Ints
    inbound: Tiers
    outbound: Tiers
    lead_times: Floats  # by manufacturer, carrier and distributor; only for the nearest rule
    unit: float
    pinned: Ints  # by customer: the manufacturer that a replan keeps, or -1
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

    def may_make(self, maker: Ints, customer: Ints) -> Flags:
        return (self.pinned[customer] < 0) | (self.pinned[customer] == maker)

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
    demand = instance.demand.numbers("quantity", demand_rows)
    unit = _unit_of(demand) if (demand % 1).any() else 1.0
    if instance.drawn_lanes:
        first = _drawn_leg(instance, scope, makers, distributors, inbound=True)
        second = _drawn_leg(instance, scope, distributors, customers, inbound=False)
    else:
        lanes, rates = (_holding(instance, name, scope) for name in ("lanes", "rates"))
        first = _listed_leg(instance, lanes, rates, makers, distributors)
        second = _listed_leg(instance, lanes, rates, distributors, customers)
    inbound, outbound = _tiers(first, unit), _tiers(second, unit)
    lead_times = np.zeros((0, 0, 0))
    if instance.settings.nearest_distributor:
        lead_times = np.full((len(makers), len(carriers), len(distributors)), np.inf)
        lead_times[inbound.origin, inbound.carrier, inbound.end] = inbound.lead_time
    block = Block(
        scope,
        customers,
        np.maximum(np.rint(demand / unit), 1).astype(np.int64),
        _whole(_capacities(instance, "production_capacity", scope, makers), unit),
        _whole(_capacities(instance, "distribution_capacity", scope, distributors), unit),
        inbound,
        outbound,
        lead_times,
        unit,
        np.full(len(customers), -1),
    )
    return _as_kept(instance, block) if instance.kept else block


def _as_kept(instance: Instance, block: Block) -> Block:
    """Without the tiers that a kept row rules out, before any is dropped for being dominated."""
    makers, distributors, _, carriers = instance.ids
    first, second, number = (
        block.inbound,
        block.outbound,
        {c: k for k, c in enumerate(block.customers)},
    )
    end, sending = np.full((2, len(makers)), -1)
    delivering, pinned = np.full((2, len(number)), -1)
    for row in instance.kept.inbound.get(block.scope, ()):
        i = makers.index(row.manufacturer)
        end[i], sending[i] = distributors.index(row.distributor), carriers.index(row.carrier)
    for row in instance.kept.outbound.get(block.scope, ()):
        if (k := number.get(row.customer)) is not None:
            pinned[k], delivering[k] = makers.index(row.manufacturer), carriers.index(row.carrier)
    on_its_lane = (end[first.origin] == first.end) & (sending[first.origin] == first.carrier)
    return block._replace(
        inbound=first.at((end[first.origin] < 0) | on_its_lane),
        outbound=second.at((pinned[second.end] < 0) | (delivering[second.end] == second.carrier)),
        pinned=pinned,
    )


def _unit_of(demand: Floats) -> float:
    """Without a common measure, rounding to it is no more than floating point does to a sum."""
    finest = min(DIGITS - ceil(log10(demand.sum())), 300)
    return common_measure(demand) or decimal_measure(demand, finest) or 10.0**-finest


def _holding(instance: Instance, name: str, scope: Scope) -> Rows:
    table = getattr(instance, name)
    return winners(table, KEYS[name], scoped_rows(table, scope)).rows


def _positions(table: Columnar[Any], name: str, rows: Rows, ids: Sequence[str]) -> Ints:
    column = table.columns[name]
    return column.mapped({word: k for k, word in enumerate(ids)})[column.codes[rows]]


def _whole(capacity: Floats, unit: float) -> Ints:
    most = np.floor((capacity * (1 + LAST_DIGITS) + TOLERANCE) / unit)
    return np.minimum(most, UNLIMITED).astype(np.int64)


def _capacities(instance: Instance, name: str, scope: Scope, ids: list[str]) -> Floats:
    table, rows = getattr(instance, name), _holding(instance, name, scope)
    limits = np.zeros(len(ids))
    limits[_positions(table, KEYS[name][0], rows, ids)] = table.numbers("capacity", rows)
    return limits


def _listed_leg(
    instance: Instance, lanes: Rows, rates: Rows, origins: list[str], ends: list[str]
) -> Rates:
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
    return Rates(
        lane,
        shape,
        *(instance.lanes.numbers(n, lanes) for n in ("capacity", "lead_time", "minimum_charge")),
        *(instance.rates.numbers(name, rates) for name in ("min_quantity", "unit_cost")),
    )


def _drawn_leg(
    instance: Instance, scope: Scope, origins: list[str], ends: list[str], inbound: bool
) -> Rates:
    recipe, carriers = instance.drawn_lanes[0], instance.ids.carriers
    key = np.ix_(*(hashed(ids) for ids in (scope[:1], scope[1:], origins, ends, carriers)))
    capacity, lead_time, minimum, starts, costs = draw(recipe, inbound, *key)
    # Tiers that start above their lane's capacity are most of them, and are never reached.
    lane, tier = np.nonzero(starts <= capacity[:, None])
    shape = (len(origins), len(ends), len(carriers))
    by_lane = capacity[lane], lead_time[lane], minimum[lane]
    return Rates(lane, shape, *by_lane, starts[lane, tier], costs[lane, tier])


def _tiers(rates: Rates, unit: float) -> Tiers:
    lane, (_, ends, carriers) = rates.lane, rates.shape
    start = np.ceil((rates.min_quantity * (1 - LAST_DIGITS) - TOLERANCE) / unit)
    low, high = start.clip(0, UNLIMITED).astype(np.int64), _whole(rates.capacity, unit)
    followed = np.flatnonzero(lane[1:] == lane[:-1])
    high[followed] = np.minimum(high[followed], low[followed + 1] - 1)
    pair, carrier = np.divmod(lane, max(carriers, 1))
    origin, end = np.divmod(pair, max(ends, 1))
    terms = rates.lead_time, rates.unit_cost * unit, rates.minimum_charge
    tiers = Tiers(origin, end, carrier, low, high, *terms)
    return _split_at_charge(tiers) if tiers.charge.any() else tiers


def _split_at_charge(tiers: Tiers) -> Tiers:
    """Each into the quantities that pay its `charge`, and those that pay its rate."""
    with np.errstate(all="ignore"):
        even = np.where(tiers.charge > 0, np.ceil(tiers.charge / tiers.unit_cost), 0)
    even = even.clip(tiers.low, np.maximum(tiers.high + 1, tiers.low)).astype(np.int64)
    is_kept = np.column_stack([tiers.low < even, (even <= tiers.high) | (tiers.low == even)])
    number, pays_rate = np.nonzero(is_kept)
    tiers, even = tiers.at(number), even[number]
    return tiers._replace(
        low=np.where(pays_rate, even, tiers.low),
        high=np.where(pays_rate, tiers.high, even - 1),
        unit_cost=tiers.unit_cost * pays_rate,
        charge=tiers.charge * (1 - pays_rate),
    )
