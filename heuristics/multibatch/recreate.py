"""Ruin and recreate on a list of pickups, after Christiaens and Vanden Berghe (2020).

Strings of related pickups go, and each order comes back where it adds least. Places are ranked by
an estimate, and the few best are timed in full.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_int, inner
from planbound.heuristics.multibatch.moves import copy_pickup
from planbound.heuristics.multibatch.pickups import (
    BATCH,
    ORDER,
    SUPPLIER,
    VEHICLE,
    Clocks,
    Data,
    plan_cost,
)
from planbound.heuristics.rng import Rng, below, uniform
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network

MOST_STRINGS, LONGEST_STRING = 3, 8
RIVALS = 4  # for the place of a further string
TRIED_SUPPLIERS, TIMED_PLACES = 5, 3
BLINK = 0.03  # the chance that a place is overlooked
ENDS_BATCH, ALONE, STARTS_BATCH, WITHIN = range(4)  # how an order goes between two pickups
POSITION = ORDER  # in a place, which is otherwise like a pickup


class Workshop(NamedTuple):
    removed: Ints
    # By position. The last ones stand for the end of each vehicle's day.
    earlier: Ints  # the same vehicle's pickup before, or -1
    back: Floats  # of its batch
    load: Floats
    behind: Ints  # the orders of its batch and of its vehicle's later ones
    suppliers: Ints  # to try
    places: Ints
    estimates: Floats


def new_workshop(network: Network) -> Workshop:
    size = network.orders + network.vehicles
    (earlier, behind), (back, load) = np.zeros((2, size), np.int64), np.zeros((2, size))
    removed, suppliers = np.zeros(size, np.int64), np.zeros(TRIED_SUPPLIERS + 2, np.int64)
    places, estimates = np.zeros((TIMED_PLACES, 4), np.int64), np.zeros(TIMED_PLACES)
    return Workshop(removed, earlier, back, load, behind, suppliers, places, estimates)


@inner
def ruin(data: Data, pickups: Ints, clocks: Clocks, shop: Workshop, rng: Rng, seed: int) -> int:
    """Returns how many pickups are left. The clocks must be those of this list."""
    count, removed, by_time = len(pickups), any_int(0), uniform(rng) < 0.5
    for string in range(1 + below(rng, MOST_STRINGS)):
        start, nearest = seed, np.inf
        for _ in range(RIVALS if string else 0):
            k = below(rng, count)
            apart = data.distance[pickups[seed, SUPPLIER], pickups[k, SUPPLIER]]
            apart *= data.slowness[pickups[k, VEHICLE]]
            apart += by_time * abs(clocks.pickup[k] - clocks.pickup[seed])
            if apart < nearest and pickups[k, BATCH] != pickups[seed, BATCH]:
                start, nearest = k, apart
        step = 2 * below(rng, 2) - 1
        most = removed + 1 + below(rng, LONGEST_STRING)
        for k in range(start, count if step > 0 else -1, step):
            if (
                pickups[k, BATCH] == pickups[start, BATCH]
                and pickups[k, ORDER] >= 0
                and not data.kept.is_member[pickups[k, ORDER]]
                and removed < most
            ):
                shop.removed[removed], pickups[k, ORDER] = pickups[k, ORDER], -1
                removed += 1
    left = any_int(0)
    for k in range(count):
        copy_pickup(pickups, k, pickups, left)
        left += pickups[k, ORDER] >= 0
    return left


@inner
def recreate(
    data: Data, pickups: Ints, left: int, clocks: Clocks, shop: Workshop, rng: Rng, label: int
) -> None:
    """New batches get labels from `label` on."""
    largest_first = uniform(rng) < 0.4
    for count in range(left, len(pickups)):
        waiting = len(pickups) - count
        chosen = below(rng, waiting)
        for k in range(waiting if largest_first else 0):
            chosen = k if data.size[shop.removed[k]] > data.size[shop.removed[chosen]] else chosen
        order, shop.removed[chosen] = shop.removed[chosen], shop.removed[waiting - 1]
        plan_cost(data, pickups[:count], clocks)
        _survey(data, pickups[:count], clocks, shop)
        _rank_places(data, pickups[:count], clocks, shop, rng, order, label + waiting)
        best, least, at = any_int(0), np.inf, count
        for k in range(TIMED_PLACES + 1):
            place = shop.places[k if k < TIMED_PLACES else best]
            if k < TIMED_PLACES and (shop.estimates[k] == np.inf or shop.estimates[1] == np.inf):
                continue
            for hole in range(at, place[POSITION], 1 if at < place[POSITION] else -1):
                copy_pickup(pickups, hole + (1 if at < place[POSITION] else -1), pickups, hole)
            at = place[POSITION]
            for column in range(4):
                pickups[at, column] = order if column == ORDER else place[column]
            cost = plan_cost(data, pickups[: count + 1], clocks) if k < TIMED_PLACES else np.inf
            if cost < least:
                best, least = k, cost


@inner
def _survey(data: Data, pickups: Ints, clocks: Clocks, shop: Workshop) -> None:
    count = len(pickups)
    for v in range(len(data.room)):
        shop.earlier[count + v], shop.behind[count + v] = -1, 0
    for k in range(count):
        end = count + pickups[k, VEHICLE]
        shop.earlier[k], shop.earlier[end] = shop.earlier[end], k
    for v in range(len(data.room)):
        last, behind = shop.earlier[count + v], 0
        while last >= 0:
            back = (
                clocks.pickup[last] + data.distance[pickups[last, SUPPLIER], -1] * data.slowness[v]
            )
            before, load = last, 0.0
            while before >= 0 and pickups[before, BATCH] == pickups[last, BATCH]:
                load, behind = load + data.size[pickups[before, ORDER]], behind + 1
                before = shop.earlier[before]
            while last != before:
                shop.back[last], shop.load[last], shop.behind[last] = back, load, behind
                last = shop.earlier[last]


@inner
def _rank_places(
    data: Data, pickups: Ints, clocks: Clocks, shop: Workshop, rng: Rng, order: int, label: int
) -> None:
    """Each lies between a pickup `b` and the same vehicle's pickup `a` before it."""
    count, factory, options = len(pickups), len(clocks.supplier), data.options[order]
    tried = min(data.option_count[order], TRIED_SUPPLIERS)
    for k in range(tried):
        is_all = tried == data.option_count[order]
        shop.suppliers[k] = options[k if is_all else below(rng, data.option_count[order])]
    for k in range(TIMED_PLACES):
        shop.estimates[k] = np.inf
    for s in range(factory):
        clocks.supplier[s] = data.line_start[s]
    for b in range(count + len(data.room)):
        a, v = shop.earlier[b], pickups[b, VEHICLE] if b < count else b - count
        here = pickups[a, SUPPLIER] if a >= 0 else factory
        there = pickups[b, SUPPLIER] if b < count else factory
        is_within = a >= 0 and b < count and pickups[a, BATCH] == pickups[b, BATCH]
        shop.suppliers[tried], shop.suppliers[tried + 1] = here, there
        for way in range(WITHIN if is_within else 0, WITHIN + (is_within and here != there)):
            joined = a if way == ENDS_BATCH else -1 if way == ALONE else b
            if way != ALONE and not 0 <= joined < count:
                continue
            if data.has_kept and _is_in_kept_part(data, pickups, b, joined):
                continue
            if data.size[order] + (shop.load[joined] if joined >= 0 else 0.0) > data.room[v]:
                continue
            for s in shop.suppliers[: tried + 2]:
                if s == factory or data.duration[order, s] == np.inf:
                    continue
                added, pickup = _estimate(
                    data, clocks, shop, count, order, way, a, b, v, here, s, there
                )
                is_blinked = shop.estimates[0] < np.inf and uniform(rng) < BLINK
                if added < shop.estimates[-1] and not is_blinked:
                    position = a + 1
                    while position < min(b, count) and clocks.pickup[position] < pickup:
                        position += 1
                    batch = pickups[joined, BATCH] if joined >= 0 else label
                    _note_place(shop, added, position, s, v, batch)
        if b < count:
            clocks.supplier[there] += data.duration[pickups[b, ORDER], there]


@inner
def _is_in_kept_part(data: Data, pickups: Ints, following: int, joined: int) -> bool:
    is_ahead = following < len(pickups) and data.kept.is_member[pickups[following, ORDER]]
    return is_ahead or (joined >= 0 and data.kept.is_member[pickups[joined, ORDER]])


@inner
def _estimate(
    data: Data,
    clocks: Clocks,
    shop: Workshop,
    count: int,
    order: int,
    way: int,
    a: int,
    b: int,
    v: int,
    here: int,
    s: int,
    there: int,
) -> tuple[float, float]:
    """What the order adds, as if it delayed only its own vehicle; and when it is picked up."""
    distance, slowness = data.distance, data.slowness[v]
    is_first, is_last = way in (ALONE, STARTS_BATCH), way in (ENDS_BATCH, ALONE)
    inward = distance[here, -1] + distance[-1, s] if is_first else distance[here, s]
    onward = distance[s, -1] + distance[-1, there] if is_last else distance[s, there]
    direct = distance[here, there] if way == WITHIN else distance[here, -1] + distance[-1, there]
    arrival = (clocks.pickup[a] if a >= 0 else 0.0) + inward * slowness
    ready = data.release[order]
    pickup = max(arrival, clocks.supplier[s] + data.duration[order, s] if ready < 0 else ready)
    delay = max(pickup + onward * slowness - clocks.pickup[b], 0.0) if b < count else 0.0
    back = pickup + distance[s, -1] * slowness if is_last else shop.back[b] + delay
    time = back + data.lateness_weight * max(back - data.due[order], 0.0) + delay * shop.behind[b]
    if way == ENDS_BATCH:
        time += (back - shop.back[a]) * (shop.behind[a] - shop.behind[b])
    fuel = (inward + onward - direct) * data.fuel[v]
    return data.time_weight * time + data.fuel_weight * fuel, pickup


@inner
def _note_place(shop: Workshop, added: float, position: int, s: int, v: int, batch: int) -> None:
    for known in shop.estimates:
        if known == added:  # as good as the same place
            return
    k = TIMED_PLACES - 1
    while k and shop.estimates[k - 1] > added:
        copy_pickup(shop.places, k - 1, shop.places, k)
        shop.estimates[k], k = shop.estimates[k - 1], k - 1
    place, shop.estimates[k] = shop.places[k], added
    place[POSITION], place[SUPPLIER], place[VEHICLE], place[BATCH] = position, s, v, batch
