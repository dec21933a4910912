"""The arrays that the search works on, and the edits that it can take back.

Quantities are whole numbers of the network's unit. A unit collected in period t is charged
holding to the end of the horizon, which differs from the true cost by a constant.
"""

from typing import Any, NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.lists import clear
from planbound.heuristics.routes import (
    Edits,
    Routes,
    begin_edit,
    copy_route,
    cost_change,
    insert_at,
    new_edits,
    new_routes,
    remove_at,
)
from planbound.instances.arrays import Floats, Ints
from planbound.instances.irp.network import Network, Trip
from planbound.instances.paths import by_nearness
from planbound.instances.scale import MARGIN

MOST_CELLS = 10_000_000  # of one table of stops; pages that are never touched cost no memory
EXACT_SHORTCUTS_UP_TO = 400  # suppliers; the time for all shortest ways grows with the cube


class Data(NamedTuple):
    leg: Floats
    shortest: Floats  # the cheapest way between two nodes, through other suppliers
    first_hop: Ints
    metric: bool
    nearness: Ints  # [i, j]: j is the n-th nearest supplier to i
    neighbours: Ints  # [i, n]: the n-th nearest supplier to i
    trip_cost: float
    holding: Floats
    due: Ints  # [supplier, period]: units needed up to then
    most: Ints  # likewise, that there is room for
    capacity: int
    longest: float  # the most that a trip's legs may cost, for its length
    max_trips: Ints  # a period's further slots cost the penalty, as does a trip that is too long
    penalty: float
    slots: int  # trips that a period has room for; trip r belongs to period r // slots


class State(NamedTuple):
    trips: Routes
    used: Ints  # by period: no slot from here on holds a trip
    collected: Ints  # [supplier, period]
    edits: Edits


def new_data(network: Network) -> Data:
    size = network.size
    exact = network.geometric or size <= EXACT_SHORTCUTS_UP_TO
    leg, longest = network.leg_cost, np.inf
    first_hop: Any
    if network.limits_trips:  # legs then stand for lengths, also where they cost nothing
        rate = _cost_of_length(network)
        (shortest, first_hop), exact = network.shortest_length, True
        leg, shortest, longest = (
            np.maximum(leg, rate * network.length),
            rate * shortest,
            rate * network.longest_trip,
        )
    else:
        shortest, first_hop = network.shortest if exact else _near_shortcuts(network)
    neighbours = by_nearness(shortest, size)
    peak = int(network.demand_units.sum(axis=0).max())
    # Room for the busiest period in full trucks, and for a part-filled one to each supplier.
    slots = peak // network.truckload + 2 + min(size, MOST_CELLS // (size * network.periods))
    max_trips = np.minimum(network.trip_limits, slots).astype(np.int64)
    # Without these limits, filling the periods in turn always keeps to max_trips.
    may_not_fit = network.limits_trips or network.has_stock_limits or network.instance.kept
    holding = network.holding * network.unit
    dearest = (
        network.trip_cost
        + (size + 1) * min(leg.max(), longest)
        + holding.max() * network.truckload * network.periods
    )
    return Data(
        leg=leg,
        shortest=shortest,
        first_hop=first_hop.astype(np.int64),
        metric=exact and network.metric,
        nearness=np.argsort(neighbours, axis=1),
        neighbours=neighbours,
        trip_cost=network.trip_cost,
        holding=holding,
        due=np.ascontiguousarray(network.due),
        most=network.most,
        capacity=network.truckload,
        longest=longest,
        max_trips=max_trips,
        penalty=2 * float(dearest) + 1,
        slots=slots if may_not_fit else int(max_trips.max()),
    )


def _cost_of_length(network: Network) -> float:
    """Where it is free, a trifle."""
    shortest = np.where(network.length > 0, network.length, np.inf).argmin()
    length, cost = network.length.flat[shortest], network.leg_cost.flat[shortest]
    return float(cost / length * MARGIN) if cost else 1e-10


def _near_shortcuts(network: Network) -> tuple[Floats, Ints]:
    """The cheapest ways that pass one of the few suppliers nearest to their start."""
    leg, nodes = network.leg_cost, np.arange(network.size + 2)
    cost, first = leg.copy(), np.tile(nodes, (len(nodes), 1))
    for via in np.argpartition(leg[:, :-2], 8, axis=1)[:, :8].T:
        through = leg[nodes, via, None] + leg[via]
        np.copyto(first, via[:, None], where=through < cost)
        np.minimum(cost, through, out=cost)
    return cost, first


def new_state(data: Data) -> State:
    suppliers, periods = data.due.shape
    longest = min(suppliers, data.capacity) if data.metric else suppliers
    trips = new_routes(periods * data.slots, longest, with_amounts=True)
    return State(trips, np.zeros(periods, np.int64), np.zeros_like(data.due), new_edits(trips))


def write_trips(network: Network, data: Data, given: list[Trip], trips: Routes) -> None:
    """Store a plan, rounded down to whole units. What is not needed is left out, and what
    does not fit is left to be inserted."""
    trips.size[:] = trips.load[:] = 0
    slot, collected = np.arange(network.periods) * data.slots, np.zeros(network.size, np.int64)
    for period, suppliers, quantities in sorted(given, key=lambda trip: trip.period):
        amounts = np.floor(np.array(quantities) / network.unit + 1e-6).astype(np.int64)
        row, size, calls = slot[period], len(suppliers), list(suppliers)
        amounts = np.minimum(amounts, data.most[calls, period] - collected[calls])
        fits = size <= trips.stop.shape[1] and 0 < amounts.sum() <= data.capacity
        if fits and row < (period + 1) * data.slots:
            trips.stop[row, :size], trips.amount[row, :size] = suppliers, amounts
            trips.size[row], trips.load[row] = size, amounts.sum()
            slot[period] += 1
            collected[calls] += amounts


def read_trips(network: Network, data: Data, trips: Routes) -> list[Trip]:
    return [
        Trip(
            row // data.slots,
            tuple(trips.stop[row, : trips.size[row]].tolist()),
            tuple((trips.amount[row, : trips.size[row]] * network.unit).tolist()),
        )
        for row in np.flatnonzero(trips.size).tolist()
    ]


@inner
def add_amount(data: Data, state: State, trip: int, position: int, amount: int) -> None:
    begin_edit(state.trips, state.edits, trip)
    state.trips.amount[trip, position] += amount
    state.trips.load[trip] += amount
    state.collected[state.trips.stop[trip, position], trip // data.slots] += amount


@inner
def stock_room(data: Data, state: State, supplier: int, first: int, end: int) -> int:
    """How much more fits in stock in all these periods, once what is short has come."""
    room, collected = data.capacity, 0
    for period in range(end if data.most[supplier, first] < data.due[supplier, -1] else 0):
        collected += state.collected[supplier, period]
        if period >= first:
            room = min(
                room, data.most[supplier, period] - max(collected, data.due[supplier, period])
            )
    return room


@inner
def insert_stop(data: Data, state: State, trip: int, position: int, supplier: int) -> None:
    """A new stop, where nothing is collected yet."""
    insert_at(state.trips, state.edits, trip, position, supplier)
    period = trip // data.slots
    state.used[period] = max(state.used[period], trip - period * data.slots + 1)


@inner
def remove_stop(data: Data, state: State, trip: int, position: int) -> None:
    add_amount(data, state, trip, position, -state.trips.amount[trip, position])
    remove_at(state.trips, state.edits, trip, position)


@inner
def price_edits(data: Data, state: State) -> float:
    """Price the edited trips, and return the change in cost."""
    trips, depot = state.trips, len(data.holding)
    for k in range(state.edits.edited[0]):
        trip = state.edits.edited[k + 1]
        driving, holding, node = 0.0, 0.0, depot
        for position in range(trips.size[trip]):
            supplier = trips.stop[trip, position]
            driving += data.leg[node, supplier]
            holding += data.holding[supplier] * trips.amount[trip, position]
            node = supplier
        periods_held = len(state.used) - trip // data.slots
        driving += data.leg[node, depot + 1]
        cost = data.trip_cost + driving + holding * periods_held
        if driving > data.longest:
            cost += data.penalty * (2 - max(data.longest, 0.0) / max(driving, 1e-200))
        if trip % data.slots >= data.max_trips[trip // data.slots]:
            cost += data.penalty * (1 + trips.load[trip] / data.capacity)
        trips.cost[trip] = cost if trips.size[trip] else 0.0
    return cost_change(trips, state.edits)


@inner
def replace_trip(data: Data, state: State, trip: int, source: Routes, row: int) -> None:
    trips, period = state.trips, trip // data.slots
    for k in range(trips.size[trip]):
        state.collected[trips.stop[trip, k], period] -= trips.amount[trip, k]
    copy_route(source, row, trips, trip)
    for k in range(trips.size[trip]):
        state.collected[trips.stop[trip, k], period] += trips.amount[trip, k]
    if trips.size[trip]:
        state.used[period] = max(state.used[period], trip - period * data.slots + 1)


@inner
def end_edits(data: Data, state: State, keep: bool) -> None:
    """Keep the edits, or take them back."""
    for k in range(state.edits.edited[0]):
        trip = state.edits.edited[k + 1]
        if not keep:
            replace_trip(data, state, trip, state.edits.saved, k)
        period = trip // data.slots
        last = period * data.slots - 1
        while state.used[period] and not state.trips.size[last + state.used[period]]:
            state.used[period] -= 1
    clear(state.edits.edited, state.edits.is_edited)
