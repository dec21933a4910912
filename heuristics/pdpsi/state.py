"""The routes that the search works on, and the edits that it can take back."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.lists import clear
from planbound.heuristics.pdpsi.rules import Rules, driving_cost, duration
from planbound.heuristics.routes import (
    Edits,
    Routes,
    begin_edit,
    copy_route,
    insert_at,
    new_edits,
    new_routes,
    remove_at,
)
from planbound.instances.arrays import Floats, Ints

ROUNDING = 1 + 1e-14  # of a load that is summed in another order


class Totals(NamedTuple):
    """By route."""

    load: Floats
    ready: Floats  # when its last item is finished
    delay: Floats  # its cost
    travel: Floats
    route_time: Floats


class State(NamedTuple):
    sequence: Ints
    finish: Floats
    routes: Routes
    route_of: Ints  # -1 for an order that is on no route
    used: Ints  # one number: no route from here on has a stop
    totals: Totals
    arrival: Floats
    late_from: Floats  # [route, position]: the quantity that is late from there on
    latest_at: Floats  # likewise, the latest arrival that keeps the windows from there on
    in_use: Ints  # by kind of vehicle
    counted_as: Ints  # by route: its kind in that count, or -1
    edits: Edits
    waiting: Ints  # the orders to insert, as a list that holds its length first


def new_state(rules: Rules) -> State:
    longest = int(np.searchsorted(np.sort(rules.quantity).cumsum(), rules.capacity.max())) + 1
    count, orders, items = max(rules.most_vehicles, 1), len(rules.item), len(rules.processing)
    routes = new_routes(count, longest, with_amounts=False)
    return State(
        sequence=np.arange(items),
        finish=np.zeros(items),
        routes=routes,
        route_of=np.full(orders, -1),
        used=np.zeros(1, np.int64),
        totals=Totals(*np.zeros((5, count))),
        arrival=np.zeros((count, longest)),
        late_from=np.zeros((count, longest + 1)),
        latest_at=np.zeros((count, longest + 1)),
        in_use=np.zeros(len(rules.capacity), np.int64),
        counted_as=np.full(count, -1),
        edits=new_edits(routes),
        waiting=np.zeros(orders + 1, np.int64),
    )


@inner
def retime(rules: Rules, state: State, route: int) -> bool:
    """Work out a route's times and cost. False if it breaks a rule."""
    stop, size, plant = state.routes.stop[route], state.routes.size[route], len(rules.item)
    load, ready = 0.0, 0.0
    for k in range(size):
        load, ready = load + rules.quantity[stop[k]], max(ready, state.finish[rules.item[stop[k]]])
        state.route_of[stop[k]] = route
    departure = ready + rules.loading * load
    clock, travel, node = departure, 0.0, plant
    for k in range(size):
        travel += rules.travel[node, stop[k]]
        state.arrival[route, k] = clock + travel
        clock, node = clock + rules.unloading[stop[k]], stop[k]
    is_in_time = not size or state.arrival[route, size - 1] <= rules.hard_deadline
    if rules.has_windows:
        is_in_time = _time_windows(rules, state, route, departure)
    late, lateness = 0.0, 0.0
    state.late_from[route, size] = 0.0
    for k in range(size - 1, -1, -1):
        if state.arrival[route, k] > rules.soft_deadline:
            late += rules.quantity[stop[k]]
            lateness += rules.quantity[stop[k]] * (state.arrival[route, k] - rules.soft_deadline)
        state.late_from[route, k] = late
    totals = state.totals
    totals.load[route], totals.ready[route] = load, ready
    totals.delay[route] = rules.delay_cost * lateness
    totals.travel[route], kind = travel + rules.travel[node, plant], state.routes.kind[route]
    cost = driving_cost(rules, kind, totals.travel[route]) + totals.delay[route]
    state.routes.cost[route] = cost if size else 0.0
    if state.counted_as[route] >= 0:
        state.in_use[state.counted_as[route]] -= 1
    state.counted_as[route] = kind if size else -1
    if size:
        state.used[0] = max(state.used[0], route + 1)
        state.in_use[kind] += 1
    return not size or (is_in_time and load <= rules.capacity[kind] * ROUNDING)


@inner
def _time_windows(rules: Rules, state: State, route: int, clock: float) -> bool:
    """The arrivals with waiting and service, and how late each may be."""
    stop, size, plant = state.routes.stop[route], state.routes.size[route], len(rules.item)
    node, route_time, is_in_time = plant, 0.0, True
    for k in range(size + 1):
        head = stop[k] if k < size else plant
        step = duration(rules, node, head)
        clock, route_time, node = max(clock + step, rules.earliest[head]), route_time + step, head
        is_in_time &= clock <= rules.latest[head]
        if k < size:
            state.arrival[route, k] = clock
        state.latest_at[route, k] = step  # until the way back has used it
    state.totals.route_time[route], latest = route_time, np.inf
    for k in range(size, -1, -1):
        latest, step = (
            min(latest, rules.latest[stop[k] if k < size else plant]),
            state.latest_at[route, k],
        )
        state.latest_at[route, k], latest = latest, latest - step
    return is_in_time and route_time <= rules.max_route_time


@inner
def remove_stop(state: State, route: int, position: int) -> None:
    """The route must be retimed afterwards."""
    order = state.routes.stop[route, position]
    state.waiting[0] += 1
    state.waiting[state.waiting[0]], state.route_of[order] = order, -1
    remove_at(state.routes, state.edits, route, position)


@inner
def settle(rules: Rules, state: State, route: int) -> None:
    """Retime a route, taking off its last stops while it is too late or too full.

    Even a route that has only lost a stop can be, without the triangle inequality.
    """
    begin_edit(state.routes, state.edits, route)
    while not retime(rules, state, route):
        remove_stop(state, route, state.routes.size[route] - 1)


@inner
def insert_stop(
    rules: Rules, state: State, route: int, position: int, order: int, kind: int
) -> None:
    insert_at(state.routes, state.edits, route, position, order)
    state.routes.kind[route] = kind
    retime(rules, state, route)


@inner
def end_edits(rules: Rules, state: State, keep: bool) -> None:
    """Keep the edits, or take them back."""
    if not keep:
        for k in range(state.edits.edited[0]):
            route = state.edits.edited[k + 1]
            for position in range(state.routes.size[route]):
                state.route_of[state.routes.stop[route, position]] = -1
        for k in range(state.edits.edited[0]):
            copy_route(state.edits.saved, k, state.routes, state.edits.edited[k + 1])
            retime(rules, state, state.edits.edited[k + 1])
    while state.used[0] and not state.routes.size[state.used[0] - 1]:
        state.used[0] -= 1
    clear(state.edits.edited, state.edits.is_edited)
