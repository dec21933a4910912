"""The arrays that the search works on, and the edits that it can take back.

Quantities are whole numbers of the network's unit. A unit collected in period t is charged
holding to the end of the horizon, which differs from the true cost by a constant.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.lists import append_once, clear
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.irp.network import Network, Trip
from planbound.instances.paths import by_nearness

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
    capacity: int
    slots: int  # trips that a period has room for; trip r belongs to period r // slots


class Trips(NamedTuple):
    stop: Ints
    amount: Ints
    size: Ints
    load: Ints
    cost: Floats


class State(NamedTuple):
    trips: Trips
    used: Ints  # by period: no slot from here on holds a trip
    collected: Ints  # [supplier, period]
    saved: Trips  # the edited trips as they were
    edited: Ints  # a list of trips: its length, then its items
    is_edited: Flags


def new_data(network: Network) -> Data:
    size = network.size
    exact = network.geometric or size <= EXACT_SHORTCUTS_UP_TO
    shortest, first_hop = network.shortest if exact else _near_shortcuts(network)
    neighbours = by_nearness(shortest, size)
    peak = int(network.demand_units.sum(axis=0).max())
    # Room for the busiest period in full trucks, and for a part-filled one to each supplier.
    slots = peak // network.truckload + 2 + min(size, MOST_CELLS // (size * network.periods))
    return Data(
        leg=network.leg_cost,
        shortest=shortest,
        first_hop=first_hop.astype(np.int64),
        metric=exact and network.metric,
        nearness=np.argsort(neighbours, axis=1),
        neighbours=neighbours,
        trip_cost=network.trip_cost,
        holding=network.holding * network.unit,
        due=np.ascontiguousarray(network.due),
        capacity=network.truckload,
        slots=slots if network.max_trips is None else min(slots, network.max_trips),
    )


def _near_shortcuts(network: Network) -> tuple[Floats, Ints]:
    """The cheapest ways that pass one of the few suppliers nearest to their start."""
    leg, nodes = network.leg_cost, np.arange(network.size + 2)
    cost, first = leg.copy(), np.tile(nodes, (len(nodes), 1))
    for via in np.argpartition(leg[:, :-2], 8, axis=1)[:, :8].T:
        through = leg[nodes, via, None] + leg[via]
        np.copyto(first, via[:, None], where=through < cost)
        np.minimum(cost, through, out=cost)
    return cost, first


def new_trips(data: Data, count: int) -> Trips:
    suppliers = len(data.holding)
    width = min(suppliers, data.capacity) if data.metric else suppliers
    return Trips(
        stop=np.zeros((count, width), np.int64),
        amount=np.zeros((count, width), np.int64),
        size=np.zeros(count, np.int64),
        load=np.zeros(count, np.int64),
        cost=np.zeros(count),
    )


def new_state(data: Data) -> State:
    periods = data.due.shape[1]
    count = periods * data.slots
    return State(
        trips=new_trips(data, count),
        used=np.zeros(periods, np.int64),
        collected=np.zeros_like(data.due),
        saved=new_trips(data, count),
        edited=np.zeros(count + 1, np.int64),
        is_edited=np.zeros(count, np.bool_),
    )


def write_trips(network: Network, data: Data, given: list[Trip], trips: Trips) -> None:
    """Store a plan, rounded down to whole units. What does not fit is left to be inserted."""
    trips.size[:] = trips.load[:] = 0
    slot = np.arange(network.periods) * data.slots
    for period, suppliers, quantities in given:
        amounts = np.floor(np.array(quantities) / network.unit + 1e-6).astype(np.int64)
        row, size = slot[period], len(suppliers)
        fits = size <= trips.stop.shape[1] and amounts.sum() <= data.capacity
        if fits and row < (period + 1) * data.slots:
            trips.stop[row, :size], trips.amount[row, :size] = suppliers, amounts
            trips.size[row], trips.load[row] = size, amounts.sum()
            slot[period] += 1


def read_trips(network: Network, data: Data, trips: Trips) -> list[Trip]:
    return [
        Trip(
            row // data.slots,
            tuple(trips.stop[row, : trips.size[row]].tolist()),
            tuple((trips.amount[row, : trips.size[row]] * network.unit).tolist()),
        )
        for row in np.flatnonzero(trips.size).tolist()
    ]


@inner
def copy_trip(source: Trips, row: int, target: Trips, target_row: int) -> None:
    for k in range(source.size[row]):
        target.stop[target_row, k] = source.stop[row, k]
        target.amount[target_row, k] = source.amount[row, k]
    target.size[target_row] = source.size[row]
    target.load[target_row] = source.load[row]
    target.cost[target_row] = source.cost[row]


@inner
def begin_edit(state: State, trip: int) -> None:
    if append_once(state.edited, state.is_edited, trip):
        copy_trip(state.trips, trip, state.saved, state.edited[0] - 1)


@inner
def add_amount(data: Data, state: State, trip: int, position: int, amount: int) -> None:
    begin_edit(state, trip)
    state.trips.amount[trip, position] += amount
    state.trips.load[trip] += amount
    state.collected[state.trips.stop[trip, position], trip // data.slots] += amount


@inner
def insert_stop(data: Data, state: State, trip: int, position: int, supplier: int) -> None:
    """A new stop, where nothing is collected yet."""
    begin_edit(state, trip)
    trips, period = state.trips, trip // data.slots
    for k in range(trips.size[trip], position, -1):
        trips.stop[trip, k] = trips.stop[trip, k - 1]
        trips.amount[trip, k] = trips.amount[trip, k - 1]
    trips.stop[trip, position] = supplier
    trips.amount[trip, position] = 0
    trips.size[trip] += 1
    state.used[period] = max(state.used[period], trip - period * data.slots + 1)


@inner
def remove_stop(data: Data, state: State, trip: int, position: int) -> None:
    trips = state.trips
    add_amount(data, state, trip, position, -trips.amount[trip, position])
    trips.size[trip] -= 1
    for k in range(position, trips.size[trip]):
        trips.stop[trip, k] = trips.stop[trip, k + 1]
        trips.amount[trip, k] = trips.amount[trip, k + 1]


@inner
def position_of(trips: Trips, trip: int, supplier: int) -> int:
    for k in range(trips.size[trip]):
        if trips.stop[trip, k] == supplier:
            return k
    return -1


@inner
def price_edits(data: Data, state: State) -> float:
    """Price the edited trips, and return the change in cost."""
    trips, depot, change = state.trips, len(data.holding), 0.0
    for k in range(state.edited[0]):
        trip = state.edited[k + 1]
        driving, holding, node = data.trip_cost, 0.0, depot
        for position in range(trips.size[trip]):
            supplier = trips.stop[trip, position]
            driving += data.leg[node, supplier]
            holding += data.holding[supplier] * trips.amount[trip, position]
            node = supplier
        periods_held = len(state.used) - trip // data.slots
        cost = driving + data.leg[node, depot + 1] + holding * periods_held
        trips.cost[trip] = cost if trips.size[trip] else 0.0
        change += trips.cost[trip] - state.saved.cost[k]
    return change


@inner
def replace_trip(data: Data, state: State, trip: int, source: Trips, row: int) -> None:
    trips, period = state.trips, trip // data.slots
    for k in range(trips.size[trip]):
        state.collected[trips.stop[trip, k], period] -= trips.amount[trip, k]
    copy_trip(source, row, trips, trip)
    for k in range(trips.size[trip]):
        state.collected[trips.stop[trip, k], period] += trips.amount[trip, k]
    if trips.size[trip]:
        state.used[period] = max(state.used[period], trip - period * data.slots + 1)


@inner
def end_edits(data: Data, state: State, keep: bool) -> None:
    """Keep the edits, or take them back."""
    for k in range(state.edited[0]):
        trip = state.edited[k + 1]
        if not keep:
            replace_trip(data, state, trip, state.saved, k)
        period = trip // data.slots
        last = period * data.slots - 1
        while state.used[period] and not state.trips.size[last + state.used[period]]:
            state.used[period] -= 1
    clear(state.edited, state.is_edited)
