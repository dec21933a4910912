"""Put what is short back into the plan, a parcel at a time.

A parcel is the amount of one part that is missing by one period. It may be collected in that
period or any earlier one, and may be split over several trips.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_int, inner
from planbound.compiled.sorting import sort_by
from planbound.heuristics.irp.ruin import Ruined
from planbound.heuristics.irp.state import Data, State, add_amount, insert_stop, stock_room
from planbound.heuristics.lists import clear
from planbound.heuristics.rng import Rng, below, uniform
from planbound.heuristics.routes import (
    Routes,
)
from planbound.instances.arrays import Floats, Ints

MOST_OFFERS = 256
LOOK_BACK = 30  # periods, once a trip with enough room has been found
BLINK = 0.015  # the chance of overlooking a trip
# The chances that a round charges new trips less, goes by shortest ways, and fills periods in turn
DISCOUNTED, BY_SHORTEST, BY_PERIOD = 0.9, 0.7, 0.35


class Parcels(NamedTuple):
    supplier: Ints
    period: Ints
    amount: Ints
    key: Floats
    order: Ints


class Offers(NamedTuple):
    """Trips that have room for some of a parcel."""

    trip: Ints
    position: Ints
    room: Ints
    detour: Floats
    holding: Floats  # per unit
    order: Ints


class Style(NamedTuple):
    """How one round of insertions sees costs. Varying it is what varies the plans."""

    leg: Floats
    trip_discount: float  # how far a new trip is charged only for the room that is used
    blink: float


def new_parcels(data: Data) -> Parcels:
    supplier, period, amount, order = np.zeros((4, data.due.size), np.int64)
    return Parcels(supplier, period, amount, np.zeros(data.due.size), order)


def new_offers() -> Offers:
    trip, position, room, order = np.zeros((4, MOST_OFFERS), np.int64)
    return Offers(trip, position, room, np.zeros(MOST_OFFERS), np.zeros(MOST_OFFERS), order)


@inner
def recreate(
    data: Data,
    state: State,
    ruined: Ruined,
    parcels: Parcels,
    offers: Offers,
    rng: Rng,
    safely: bool,
) -> bool:
    """False if a parcel finds no room on trips or in stock. That cannot happen `safely`."""
    count = _list_parcels(data, state, ruined, parcels, rng, safely)
    style = Style(
        data.shortest if uniform(rng) < BY_SHORTEST else data.leg,
        uniform(rng) if not safely and uniform(rng) < DISCOUNTED else 0.0,
        0.0 if safely else BLINK,
    )
    for k in range(count):
        parcel = parcels.order[k]
        supplier, due, amount = (
            parcels.supplier[parcel],
            parcels.period[parcel],
            parcels.amount[parcel],
        )
        while amount:
            placed = _place(
                data, state, offers, rng, style, supplier, due, min(amount, data.capacity)
            )
            if not placed:
                return False
            amount -= placed
    for k in range(count):  # a parcel that went early may have taken the room of a later one
        if stock_room(data, state, parcels.supplier[k], any_int(0), len(state.used)) < 0:
            return False
    return True


@inner
def _list_parcels(
    data: Data, state: State, ruined: Ruined, parcels: Parcels, rng: Rng, safely: bool
) -> int:
    depot, periods = data.due.shape
    rule = 1 if safely else below(rng, 6)
    by_period = safely or uniform(rng) < BY_PERIOD
    count = 0
    for k in range(1, ruined.suppliers[0] + 1):
        supplier, covered, chance = ruined.suppliers[k], 0, uniform(rng)
        remoteness = data.shortest[depot, supplier] + data.shortest[supplier, depot + 1]
        for period in range(periods):
            covered += state.collected[supplier, period]
            missing = data.due[supplier, period] - covered
            if missing <= 0:
                continue
            covered += missing
            if rule == 0:
                urgency = missing / data.capacity + chance * 0.1
            elif rule == 1:
                urgency = remoteness
            elif rule == 2:
                urgency = data.holding[supplier] * (1 + chance * 0.1)
            elif rule == 3:
                urgency = uniform(rng)
            else:
                urgency = chance
            parcels.supplier[count], parcels.period[count] = supplier, period
            parcels.amount[count] = missing
            parcels.key[count] = 1 / (1 + urgency) + period * (1.0 if by_period else 1e-13)
            count += 1
    clear(ruined.suppliers, ruined.is_listed)
    sort_by(parcels.key, parcels.order, count)
    return count


@inner
def _place(
    data: Data,
    state: State,
    offers: Offers,
    rng: Rng,
    style: Style,
    supplier: int,
    due: int,
    amount: int,
) -> int:
    """Collect up to a truckload in the cheapest way found. Returns how much was placed."""
    count = _list_offers(data, state, offers, rng, style, supplier, due, amount)
    # Take part-loads by their cost per unit, and after each try every trip for the whole rest.
    best_cost, best_parts, best_last = np.inf, 0, -1
    spent, rest, parts = 0.0, amount, 0
    while spent < best_cost:
        next_part, lowest = -1, np.inf
        for k in range(parts, count):
            offer = offers.order[k]
            if offers.room[offer] >= rest:
                cost = spent + offers.detour[offer] + offers.holding[offer] * rest
                if cost < best_cost:
                    best_cost, best_parts, best_last = cost, parts, offer
            else:
                per_unit = offers.detour[offer] / offers.room[offer] + offers.holding[offer]
                if per_unit < lowest:
                    next_part, lowest = k, per_unit
        if next_part < 0:
            break
        offer = offers.order[next_part]
        offers.order[next_part], offers.order[parts] = offers.order[parts], offer
        spent += lowest * offers.room[offer]
        rest -= offers.room[offer]
        parts += 1
    placed = 0
    for k in range(parts if best_last < 0 else best_parts + 1):
        offer = best_last if best_last >= 0 and k == best_parts else offers.order[k]
        trip, position = offers.trip[offer], offers.position[offer]
        part = min(offers.room[offer], amount - placed)
        part = min(part, stock_room(data, state, supplier, trip // data.slots, due))
        if part <= 0:
            continue
        if position == state.trips.size[trip] or state.trips.stop[trip, position] != supplier:
            insert_stop(data, state, trip, position, supplier)
        add_amount(data, state, trip, position, part)
        placed += part
    return placed


@inner
def _list_offers(
    data: Data,
    state: State,
    offers: Offers,
    rng: Rng,
    style: Style,
    supplier: int,
    due: int,
    amount: int,
) -> int:
    """Trips with room, from the due period back to where holding alone is too dear."""
    trips, leg, depot = state.trips, style.leg, len(data.holding)
    new_trip = data.trip_cost + leg[depot, supplier] + leg[supplier, depot + 1]
    new_trip *= 1 - style.trip_discount * (1 - amount / data.capacity)
    count, whole, least_room = 0, np.inf, amount
    for period in range(due, -1, -1):
        holding = data.holding[supplier] * (due - period)
        if holding * least_room >= whole or (due - period > LOOK_BACK and whole < np.inf):
            break
        in_stock = stock_room(data, state, supplier, period, due)
        if in_stock <= 0:
            break
        base, empty = period * data.slots, -1
        for trip in range(base, base + min(state.used[period] + 1, data.slots)):
            room = min(data.capacity - trips.load[trip], in_stock)
            if not room or count == MOST_OFFERS:
                continue
            if not trips.size[trip]:
                if empty >= 0:
                    continue
                empty, detour, position = trip, new_trip, 0
            else:
                detour, position = _cheapest_position(trips, leg, trip, supplier, data.longest)
            if trip - base >= data.max_trips[period]:
                detour += data.penalty
            cost = detour + holding * min(room, amount)
            if cost >= whole or (style.blink and uniform(rng) < style.blink):
                continue
            if room >= amount:
                whole = cost
            else:
                least_room = min(least_room, amount - room)
            offers.trip[count], offers.position[count], offers.room[count] = trip, position, room
            offers.detour[count], offers.holding[count] = detour, holding
            offers.order[count] = count
            count += 1
    return count


@inner
def _cheapest_position(
    trips: Routes, leg: Floats, trip: int, supplier: int, longest: float
) -> tuple[float, int]:
    """The detour and the position for a call. A call that the trip makes already is free."""
    node, plant = len(leg) - 2, len(leg) - 1
    size = trips.size[trip]
    best, best_position, driving = np.inf, 0, 0.0
    for position in range(size + 1):
        following = trips.stop[trip, position] if position < size else plant
        if following == supplier:
            return 0.0, position
        detour = leg[node, supplier] + leg[supplier, following] - leg[node, following]
        if detour < best:
            best, best_position = detour, position
        driving, node = driving + leg[node, following], following
    if size == trips.stop.shape[1] or driving + best > longest:
        return np.inf, 0
    return best, best_position
