"""Ways to take stops out of a plan, around one supplier and one period."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.irp.state import Data, State, remove_stop
from planbound.heuristics.lists import append_once
from planbound.heuristics.rng import Rng, below, uniform
from planbound.heuristics.strings import choose_string
from planbound.instances.arrays import Flags, Ints

BY_STRINGS = 0.75  # the chance of removing strings of stops, rather than suppliers
STRINGS_GO_ON, SUPPLIERS_GO_ON = 0.45, 0.75  # the chance of taking in one more period
STRINGS = 4.0  # at most, in a ruin of one period
LONGEST_STRING = 10
WHOLE_TRIP = 0.05
MOST_SUPPLIERS = 5


class Ruined(NamedTuple):
    """The suppliers that have lost a stop."""

    suppliers: Ints
    is_listed: Flags
    trip_nearness: Ints  # scratch, by slot
    focus: Ints  # the first period, one past the last, a supplier, and how many around it


def new_ruined(data: Data) -> Ruined:
    size = len(data.holding)
    return Ruined(
        suppliers=np.zeros(size + 1, np.int64),
        is_listed=np.zeros(size, np.bool_),
        trip_nearness=np.zeros(data.slots, np.int64),
        focus=np.zeros(4, np.int64),
    )


@inner
def ruin(data: Data, state: State, ruined: Ruined, rng: Rng) -> None:
    start, end = ruined.focus[0], ruined.focus[1]
    centre = data.neighbours[ruined.focus[2], below(rng, ruined.focus[3])]
    by_strings = uniform(rng) < BY_STRINGS
    span = 1
    while span < end - start and uniform(rng) < (STRINGS_GO_ON if by_strings else SUPPLIERS_GO_ON):
        span += 1
    first = start + below(rng, end - start + span - 1) - span + 1
    reach = 1 + below(rng, min(len(data.holding), MOST_SUPPLIERS))
    for period in range(max(first, start), min(first + span, end)):
        if by_strings:
            strings = 1 + int(uniform(rng) * STRINGS / np.sqrt(span))
            _remove_strings(data, state, ruined, rng, centre, period, strings)
        else:
            _remove_suppliers(data, state, ruined, centre, period, reach)


@inner
def _remove_strings(
    data: Data, state: State, ruined: Ruined, rng: Rng, centre: int, period: int, strings: int
) -> None:
    """Cut a run of stops from each of the trips that pass nearest to the centre."""
    trips, base, far = state.trips, period * data.slots, len(data.holding)
    nearness = data.nearness[centre]
    for slot in range(state.used[period]):
        nearest = far
        for k in range(trips.size[base + slot]):
            nearest = min(nearest, nearness[trips.stop[base + slot, k]])
        ruined.trip_nearness[slot] = nearest
    for _ in range(strings):
        chosen, lowest = -1, float(far)
        for slot in range(state.used[period]):
            if ruined.trip_nearness[slot] < lowest:
                # The fraction breaks ties between trips that share a supplier.
                score = ruined.trip_nearness[slot] + uniform(rng)
                if score < lowest:
                    chosen, lowest = slot, score
        if chosen < 0:
            return
        trip, position = base + chosen, 0
        while nearness[trips.stop[trip, position]] != ruined.trip_nearness[chosen]:
            position += 1
        ruined.trip_nearness[chosen] = far
        _remove_string(data, state, ruined, rng, trip, position)


@inner
def _remove_string(
    data: Data, state: State, ruined: Ruined, rng: Rng, trip: int, position: int
) -> None:
    """Remove stops around a position, sometimes sparing a few in their middle."""
    size = state.trips.size[trip]
    length = size if uniform(rng) < WHOLE_TRIP else 1 + below(rng, min(size, LONGEST_STRING))
    start, gap, spared = choose_string(rng, size, position, length)
    for k in range(length):
        _remove(data, state, ruined, trip, start + (spared if k >= gap else 0))


@inner
def _remove_suppliers(
    data: Data, state: State, ruined: Ruined, centre: int, period: int, reach: int
) -> None:
    """Remove every call at the suppliers nearest to the centre, so their visits can move."""
    for trip in range(period * data.slots, period * data.slots + state.used[period]):
        for position in range(state.trips.size[trip] - 1, -1, -1):
            if data.nearness[centre, state.trips.stop[trip, position]] < reach:
                _remove(data, state, ruined, trip, position)


@inner
def _remove(data: Data, state: State, ruined: Ruined, trip: int, position: int) -> None:
    append_once(ruined.suppliers, ruined.is_listed, state.trips.stop[trip, position])
    remove_stop(data, state, trip, position)
