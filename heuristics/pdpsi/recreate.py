"""Put the waiting orders back on routes, each where it costs least."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.compiled.sorting import sort_by
from planbound.heuristics.pdpsi.state import State, insert_stop
from planbound.heuristics.pdpsi.timing import Data
from planbound.heuristics.rng import Rng, below, uniform
from planbound.instances.arrays import Floats, Ints
from planbound.instances.paths import by_nearness

BLINK = 0.01  # the chance of overlooking a position
DISCOUNTED = 0.1  # the chance that a round sees a new vehicle as cheaper than it is
NEAR_ORDERS = 40  # whose routes are tried first; the others only if none of these has room


class Insertion(NamedTuple):
    neighbours: Ints
    into: Floats  # travel times by their end, so that both legs of a detour are read along rows
    key: Floats
    order: Ints
    pending: Ints
    tried: Ints  # by route: the last insertion that looked at it; then the count of insertions


def new_insertion(data: Data) -> Insertion:
    size = len(data.item)
    order, pending = np.zeros((2, size), np.int64)
    return Insertion(
        neighbours=by_nearness(data.travel, size),
        into=np.ascontiguousarray(data.travel.T),
        key=np.zeros(size),
        order=order,
        pending=pending,
        tried=np.zeros(size + 1, np.int64),
    )


@inner
def recreate(data: Data, state: State, work: Insertion, rng: Rng) -> None:
    """Orders that fit nowhere are left waiting."""
    count, rule, plant = state.waiting[0], below(rng, 11), len(data.item)
    timed = min(data.soft_deadline, data.hard_deadline) < np.inf
    late_first = timed and uniform(rng) < 0.5
    for k in range(count):
        order = work.pending[k] = state.waiting[k + 1]
        if rule < 4:
            work.key[k] = uniform(rng)
        elif rule < 8:
            work.key[k] = 1 - data.quantity[order] / data.capacity
        else:
            nearness = 1 / (1 + data.travel[plant, order])
            work.key[k] = nearness if rule < 10 else 1 - nearness
        if late_first:
            work.key[k] -= state.finish[data.item[order]]
    sort_by(work.key, work.order, count)
    state.waiting[0] = 0
    vehicle = data.vehicle_cost * (uniform(rng) if uniform(rng) < DISCOUNTED else 1.0)
    for k in range(count):
        order = work.pending[work.order[k]]
        route, position = _cheapest_place(data, state, work, rng, order, vehicle)
        if route >= 0:
            insert_stop(data, state, route, position, order)
        else:
            state.waiting[0] += 1
            state.waiting[state.waiting[0]] = order


@inner
def _cheapest_place(
    data: Data, state: State, work: Insertion, rng: Rng, order: int, vehicle: float
) -> tuple[int, int]:
    plant, used = len(data.item), state.used[0]
    near = NEAR_ORDERS if plant > 5 * NEAR_ORDERS else 0
    lowest, best_route, best_position = np.inf, -1, 0
    work.tried[plant] += 1
    for k in range(near + used):
        if k == near and best_route >= 0:
            break
        route = state.route_of[work.neighbours[order, k]] if k < near else k - near
        if route < 0 or work.tried[route] == work.tried[plant] or not state.routes.size[route]:
            continue
        work.tried[route] = work.tried[plant]
        if state.totals.load[route] + data.quantity[order] <= data.capacity:
            cost, position = _cheapest_position(data, state, work, rng, order, route, lowest)
            if position >= 0:
                lowest, best_route, best_position = cost, route, position
    arrival = state.finish[data.item[order]] + data.loading * data.quantity[order]
    arrival += data.travel[plant, order]
    alone = vehicle + data.travel_cost * (data.travel[plant, order] + data.travel[order, plant])
    alone += data.delay_cost * data.quantity[order] * max(arrival - data.soft_deadline, 0.0)
    # Overlooking the best route now and then lets a second vehicle start.
    if (alone < lowest or uniform(rng) < 0.1 * BLINK) and arrival <= data.hard_deadline:
        for route in range(min(used + 1, data.most_vehicles)):
            if not state.routes.size[route]:
                return route, 0
    return best_route, best_position


@inner
def _cheapest_position(
    data: Data, state: State, work: Insertion, rng: Rng, order: int, route: int, lowest: float
) -> tuple[float, int]:
    """The best position that costs less than `lowest`, or -1.

    Delay is convex in a stop's arrival, so what is late already gives a lower bound on the extra
    delay in constant time. Only a position that passes this test is priced in full.
    """
    plant, size, quantity = len(data.item), state.routes.size[route], data.quantity[order]
    stop, arrival, late_from = (
        state.routes.stop[route],
        state.arrival[route],
        state.late_from[route],
    )
    ready = max(state.totals.ready[route], state.finish[data.item[order]])
    wait = ready - state.totals.ready[route] + data.loading * quantity
    waiting_cost = data.delay_cost * late_from[0] * wait
    clock = ready + data.loading * (state.totals.load[route] + quantity)
    into, out_of, node, best = work.into[order], data.travel[order], plant, -1
    for position in range(size + 1):
        following = stop[position] if position < size else plant
        detour = into[node] + out_of[following] - data.travel[node, following]
        cost = data.travel_cost * detour + waiting_cost
        cost += data.delay_cost * late_from[position] * (detour + data.unloading[order])
        if cost < lowest:
            if position:
                clock = arrival[position - 1] + wait + data.unloading[node]
            own, shift = clock + into[node], wait + detour + data.unloading[order]
            last = arrival[size - 1] + shift if position < size else own
            if last > data.soft_deadline or late_from[0]:
                lateness = quantity * max(own - data.soft_deadline, 0.0)
                for k in range(size):
                    moved = arrival[k] + (wait if k < position else shift)
                    lateness += data.quantity[stop[k]] * max(moved - data.soft_deadline, 0.0)
                cost = data.travel_cost * detour + data.delay_cost * lateness
                cost -= state.totals.delay[route]
            if cost < lowest and last <= data.hard_deadline and uniform(rng) >= BLINK:
                lowest, best = cost, position
        node = following
    return lowest, best
