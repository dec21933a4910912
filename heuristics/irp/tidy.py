"""Sure gains on the trips that a round has edited."""

from planbound.compiled.jit import inner
from planbound.heuristics.irp.state import Data, State, add_amount, insert_stop, remove_stop
from planbound.heuristics.rng import Rng, below, uniform
from planbound.heuristics.routes import (
    position_of,
)

SKIP_SHORTCUT = 0.02  # leaves the supplier free for another leg


@inner
def postpone(data: Data, state: State) -> None:
    """Fill spare room with what an earlier trip collects before it is needed."""
    trips, done = state.trips, 0
    while done < state.edits.edited[0]:
        done += 1
        trip = state.edits.edited[done]
        period = trip // data.slots
        for position in range(trips.size[trip] if period else 0):
            room = data.capacity - trips.load[trip]
            if not room:
                break
            supplier = trips.stop[trip, position]
            stock, last_visit = -data.due[supplier, period - 1], 0
            for earlier in range(period):
                stock += state.collected[supplier, earlier]
                if state.collected[supplier, earlier]:
                    last_visit = earlier
            if stock > 0:
                moved = _take_from(data, state, last_visit, supplier, min(room, stock))
                add_amount(data, state, trip, position, moved)


@inner
def _take_from(data: Data, state: State, period: int, supplier: int, wanted: int) -> int:
    taken = 0
    for trip in range(period * data.slots, period * data.slots + state.used[period]):
        position = position_of(state.trips, trip, supplier)
        if position >= 0 and taken < wanted:
            part = min(state.trips.amount[trip, position], wanted - taken)
            add_amount(data, state, trip, position, -part)
            taken += part
    return taken


@inner
def settle_empty_calls(data: Data, state: State, rng: Rng) -> None:
    """Drop calls that collect nothing, then add those that make a leg shorter."""
    trips = state.trips
    for k in range(1, state.edits.edited[0] + 1):
        trip = state.edits.edited[k]
        for position in range(trips.size[trip] - 1, -1, -1):
            if not trips.amount[trip, position]:
                remove_stop(data, state, trip, position)
        if not data.metric and trips.size[trip]:
            _take_shortcuts(data, state, rng, trip)


@inner
def _take_shortcuts(data: Data, state: State, rng: Rng, trip: int) -> None:
    """Legs compete for the suppliers that they could pass, so they are taken in random order."""
    trips, depot = state.trips, len(data.holding)
    legs = trips.size[trip] + 1
    position = below(rng, legs)
    for _ in range(legs):
        origin = trips.stop[trip, position - 1] if position else depot
        end = trips.stop[trip, position] if position < trips.size[trip] else depot + 1
        node, added = origin, 0
        driven = 0.0
        while data.first_hop[node, end] != end:
            via = data.first_hop[node, end]
            if position_of(trips, trip, via) >= 0:
                via = _free_detour(data, state, trip, node, end)
            if via < 0 or uniform(rng) < SKIP_SHORTCUT:
                break
            insert_stop(data, state, trip, position + added, via)
            driven += data.leg[node, via]
            node, added = via, added + 1
        if driven + data.leg[node, end] >= data.leg[origin, end]:
            for _ in range(added):
                remove_stop(data, state, trip, position)
            added = 0
        position = (position + added + 1) % (trips.size[trip] + 1)


@inner
def _free_detour(data: Data, state: State, trip: int, origin: int, end: int) -> int:
    """The most promising supplier between two nodes that the trip does not call at yet."""
    best, lowest = -1, data.leg[origin, end]
    for via in range(len(data.holding)):
        cost = data.leg[origin, via] + data.shortest[via, end]
        if cost < lowest and position_of(state.trips, trip, via) < 0:
            best, lowest = via, cost
    return best
