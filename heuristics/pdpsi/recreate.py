"""Put the waiting orders back on routes, each where it costs least."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_int, inner
from planbound.compiled.sorting import sort_by
from planbound.heuristics.pdpsi.rules import Rules, driving_cost, duration
from planbound.heuristics.pdpsi.state import State, insert_stop
from planbound.heuristics.pdpsi.vehicles import cheapest_kind
from planbound.heuristics.rng import Rng, below, uniform
from planbound.instances.arrays import Floats, Ints
from planbound.instances.paths import by_nearness

BLINK = 0.01  # the chance of overlooking a position
DISCOUNTED = 0.1  # the chance that a round sees a new vehicle as cheaper than it is
DISCOUNTED_IN_MIXED_FLEET = 0.5  # or a larger one
NEAR_ORDERS = 40  # whose routes are tried first; the others only if none of these has room


class Insertion(NamedTuple):
    neighbours: Ints
    into: Floats  # travel times by their end, so that both legs of a detour are read along rows
    key: Floats
    order: Ints
    pending: Ints
    largest: float  # capacity
    tried: Ints  # by route: the last insertion that looked at it; then the count of insertions


def new_insertion(rules: Rules) -> Insertion:
    size = len(rules.item)
    order, pending = np.zeros((2, size), np.int64)
    return Insertion(
        neighbours=by_nearness(rules.travel, size),
        into=np.ascontiguousarray(rules.travel.T),
        key=np.zeros(size),
        order=order,
        pending=pending,
        largest=float(rules.capacity.max()),
        tried=np.zeros(size + 1, np.int64),
    )


@inner
def recreate(rules: Rules, state: State, work: Insertion, rng: Rng) -> None:
    """Orders that fit nowhere are left waiting."""
    count, rule, plant = state.waiting[0], below(rng, 11), len(rules.item)
    timed = min(rules.soft_deadline, rules.hard_deadline) < np.inf
    late_first = timed and uniform(rng) < 0.5
    for k in range(count):
        order = work.pending[k] = state.waiting[k + 1]
        if rule < 4:
            work.key[k] = uniform(rng)
        elif rule < 8:
            work.key[k] = 1 - rules.quantity[order] / work.largest
        else:
            nearness = 1 / (1 + rules.travel[plant, order])
            work.key[k] = nearness if rule < 10 else 1 - nearness
        if late_first:
            work.key[k] -= state.finish[rules.item[order]]
    sort_by(work.key, work.order, count)
    state.waiting[0] = 0
    discounted = DISCOUNTED if len(rules.capacity) == 1 else DISCOUNTED_IN_MIXED_FLEET
    share = uniform(rng) if uniform(rng) < discounted else 1.0
    for k in range(count):
        order = work.pending[work.order[k]]
        route, position, kind = _cheapest_place(rules, state, work, rng, order, share)
        if route >= 0:
            insert_stop(rules, state, route, position, order, kind)
        else:
            state.waiting[0] += 1
            state.waiting[state.waiting[0]] = order


@inner
def _cheapest_place(
    rules: Rules, state: State, work: Insertion, rng: Rng, order: int, share: float
) -> tuple[int, int, int]:
    """The route, position and kind of vehicle. A new or a larger one is charged only a `share`."""
    plant, used = len(rules.item), state.used[0]
    near = NEAR_ORDERS if plant > 5 * NEAR_ORDERS else 0
    lowest, best_route, best_position, best_kind = np.inf, -1, 0, 0
    work.tried[plant] += 1
    for k in range(near + used):
        if k == near and best_route >= 0:
            break
        route = state.route_of[work.neighbours[order, k]] if k < near else k - near
        if route < 0 or work.tried[route] == work.tried[plant] or not state.routes.size[route]:
            continue
        work.tried[route] = work.tried[plant]
        kind, load, upgrade = (
            state.routes.kind[route],
            state.totals.load[route] + rules.quantity[order],
            0.0,
        )
        if load > rules.capacity[kind]:
            if load > work.largest:
                continue
            travel, own = state.totals.travel[route], kind
            kind = cheapest_kind(rules, state, own, load, travel)
            if kind < 0:
                continue
            upgrade = share * (driving_cost(rules, kind, travel) - driving_cost(rules, own, travel))
        if upgrade >= lowest and upgrade:
            continue
        rate, limit = rules.travel_cost[kind], lowest - upgrade
        if rules.has_windows:
            cost, position = _cheapest_in_windows(
                rules, state, work, rng, order, route, rate, limit
            )
        else:
            cost, position = _cheapest_position(rules, state, work, rng, order, route, rate, limit)
        if position >= 0:
            lowest, best_route, best_position, best_kind = cost + upgrade, route, position, kind
    kind, alone = _on_its_own(rules, state, order, share)
    # Overlooking the best route now and then lets a second vehicle start.
    if (alone < lowest or uniform(rng) < 0.1 * BLINK) and alone < np.inf:
        for route in range(min(used + 1, rules.most_vehicles)):
            if not state.routes.size[route]:
                return route, 0, kind
    return best_route, best_position, best_kind


@inner
def _on_its_own(rules: Rules, state: State, order: int, share: float) -> tuple[int, float]:
    """The kind of vehicle and the cost of a new route, which is infinite if it breaks a rule."""
    plant, quantity = len(rules.item), rules.quantity[order]
    there, travel = (
        rules.travel[plant, order],
        rules.travel[plant, order] + rules.travel[order, plant],
    )
    arrival = state.finish[rules.item[order]] + rules.loading * quantity + there
    arrival, rest = max(arrival, rules.earliest[order]), duration(rules, order, plant)
    kind = cheapest_kind(rules, state, any_int(-1), quantity, travel)
    is_late = arrival > rules.latest[order] or arrival + rest > rules.latest[plant]
    if kind < 0 or is_late or there + rest > rules.max_route_time:
        return kind, np.inf
    cost = share * rules.vehicle_cost[kind] + rules.travel_cost[kind] * travel
    return kind, cost + rules.delay_cost * quantity * max(arrival - rules.soft_deadline, 0.0)


@inner
def _cheapest_in_windows(
    rules: Rules,
    state: State,
    work: Insertion,
    rng: Rng,
    order: int,
    route: int,
    rate: float,
    lowest: float,
) -> tuple[float, int]:
    """As `_cheapest_position`. The latest arrivals tell in constant time whether the rest keeps its
    windows (Savelsbergh 1992)."""
    plant, size, totals = len(rules.item), state.routes.size[route], state.totals
    stop, arrival, latest_at = (
        state.routes.stop[route],
        state.arrival[route],
        state.latest_at[route],
    )
    ready = max(totals.ready[route], state.finish[rules.item[order]])
    departure = ready + rules.loading * (totals.load[route] + rules.quantity[order])
    leaves_later = ready > totals.ready[route] or rules.loading > 0
    into, out_of, opens, closes = (
        work.into[order],
        rules.travel[order],
        rules.earliest[order],
        rules.latest[order],
    )
    clock, node, best = departure, plant, -1
    for position in range(size + 1):
        following = stop[position] if position < size else plant
        if latest_at[position] >= opens:
            cost = rate * (into[node] + out_of[following] - rules.travel[node, following])
            if cost < lowest:
                there, onward = duration(rules, node, order), duration(rules, order, following)
                own, longer = (
                    max(clock + there, opens),
                    there + onward - duration(rules, node, following),
                )
                fits = own <= closes and own + onward <= latest_at[position]
                if fits and totals.route_time[route] + longer <= rules.max_route_time:
                    if rules.soft_deadline < np.inf:
                        cost += (
                            _delay_with(rules, stop[:size], order, position, departure)
                            - totals.delay[route]
                        )
                    if cost < lowest and uniform(rng) >= BLINK:
                        lowest, best = cost, position
        if position == size:
            break
        if leaves_later:
            clock = max(clock + duration(rules, node, following), rules.earliest[following])
        else:
            clock = arrival[position]
        if clock > min(closes, rules.latest[following]):
            break
        node = following
    return lowest, best


@inner
def _delay_with(rules: Rules, stops: Ints, order: int, position: int, clock: float) -> float:
    """The cost of a route's delay with one more order."""
    node, lateness = len(rules.item), 0.0
    for k in range(len(stops) + 1):
        head = order if k == position else stops[k - (k > position)]
        clock, node = max(clock + duration(rules, node, head), rules.earliest[head]), head
        lateness += rules.quantity[head] * max(clock - rules.soft_deadline, 0.0)
    return rules.delay_cost * lateness


@inner
def _cheapest_position(
    rules: Rules,
    state: State,
    work: Insertion,
    rng: Rng,
    order: int,
    route: int,
    rate: float,
    lowest: float,
) -> tuple[float, int]:
    """The best position that costs less than `lowest`, or -1.

    Delay is convex in a stop's arrival, so what is late already gives a lower bound on the extra
    delay in constant time. Only a position that passes this test is priced in full.
    """
    plant, size, quantity = len(rules.item), state.routes.size[route], rules.quantity[order]
    stop, arrival, late_from = (
        state.routes.stop[route],
        state.arrival[route],
        state.late_from[route],
    )
    ready = max(state.totals.ready[route], state.finish[rules.item[order]])
    wait = ready - state.totals.ready[route] + rules.loading * quantity
    waiting_cost = rules.delay_cost * late_from[0] * wait
    clock = ready + rules.loading * (state.totals.load[route] + quantity)
    into, out_of, node, best = work.into[order], rules.travel[order], plant, -1
    for position in range(size + 1):
        following = stop[position] if position < size else plant
        detour = into[node] + out_of[following] - rules.travel[node, following]
        cost = rate * detour + waiting_cost
        cost += rules.delay_cost * late_from[position] * (detour + rules.unloading[order])
        if cost < lowest:
            if position:
                clock = arrival[position - 1] + wait + rules.unloading[node]
            own, shift = clock + into[node], wait + detour + rules.unloading[order]
            last = arrival[size - 1] + shift if position < size else own
            if last > rules.soft_deadline or late_from[0]:
                lateness = quantity * max(own - rules.soft_deadline, 0.0)
                for k in range(size):
                    moved = arrival[k] + (wait if k < position else shift)
                    lateness += rules.quantity[stop[k]] * max(moved - rules.soft_deadline, 0.0)
                cost = rate * detour + rules.delay_cost * lateness
                cost -= state.totals.delay[route]
            if cost < lowest and last <= rules.hard_deadline and uniform(rng) >= BLINK:
                lowest, best = cost, position
        node = following
    return lowest, best
