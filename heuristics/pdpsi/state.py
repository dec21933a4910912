"""The routes that the search works on, and the edits that it can take back."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.lists import append_once, clear
from planbound.heuristics.pdpsi.timing import Data
from planbound.instances.arrays import Flags, Floats, Ints

LOAD, READY, TRAVEL, DELAY, COST = range(5)  # the totals of a route


class Routes(NamedTuple):
    stop: Ints
    size: Ints


class State(NamedTuple):
    sequence: Ints
    finish: Floats
    routes: Routes
    route_of: Ints  # -1 for an order that is on no route
    used: Ints  # one number: no route from here on has a stop
    totals: Floats
    arrival: Floats
    late_from: Floats  # [route, position]: the quantity that is late from there on
    saved: Routes  # the edited routes as they were
    saved_cost: Floats
    edited: Ints
    is_edited: Flags
    waiting: Ints  # the orders to insert, as a list that holds its length first


def new_routes(data: Data) -> Routes:
    longest = int(np.searchsorted(np.sort(data.quantity).cumsum(), data.capacity)) + 1
    count = max(data.most_vehicles, 1)
    return Routes(np.zeros((count, longest), np.int64), np.zeros(count, np.int64))


def new_state(data: Data) -> State:
    routes, orders, items = new_routes(data), len(data.item), len(data.processing)
    count, longest = routes.stop.shape
    return State(
        sequence=np.arange(items),
        finish=np.zeros(items),
        routes=routes,
        route_of=np.full(orders, -1),
        used=np.zeros(1, np.int64),
        totals=np.zeros((count, 5)),
        arrival=np.zeros((count, longest)),
        late_from=np.zeros((count, longest + 1)),
        saved=new_routes(data),
        saved_cost=np.zeros(count),
        edited=np.zeros(count + 1, np.int64),
        is_edited=np.zeros(count, np.bool_),
        waiting=np.zeros(orders + 1, np.int64),
    )


@inner
def copy_route(source: Routes, row: int, target: Routes, target_row: int) -> None:
    for k in range(source.size[row]):
        target.stop[target_row, k] = source.stop[row, k]
    target.size[target_row] = source.size[row]


@inner
def begin_edit(state: State, route: int) -> None:
    if append_once(state.edited, state.is_edited, route):
        copy_route(state.routes, route, state.saved, state.edited[0] - 1)
        state.saved_cost[state.edited[0] - 1] = state.totals[route, COST]


@inner
def retime(data: Data, state: State, route: int) -> bool:
    """Work out a route's times and cost. False if it misses the hard deadline."""
    stop, size, plant = state.routes.stop[route], state.routes.size[route], len(data.item)
    load, ready = 0.0, 0.0
    for k in range(size):
        load, ready = load + data.quantity[stop[k]], max(ready, state.finish[data.item[stop[k]]])
        state.route_of[stop[k]] = route
    clock, travel, node = ready + data.loading * load, 0.0, plant
    for k in range(size):
        travel += data.travel[node, stop[k]]
        state.arrival[route, k] = clock + travel
        clock, node = clock + data.unloading[stop[k]], stop[k]
    late, lateness = 0.0, 0.0
    state.late_from[route, size] = 0.0
    for k in range(size - 1, -1, -1):
        if state.arrival[route, k] > data.soft_deadline:
            late += data.quantity[stop[k]]
            lateness += data.quantity[stop[k]] * (state.arrival[route, k] - data.soft_deadline)
        state.late_from[route, k] = late
    totals = state.totals[route]
    totals[LOAD], totals[READY], totals[DELAY] = load, ready, data.delay_cost * lateness
    totals[TRAVEL] = data.travel_cost * (travel + data.travel[node, plant])
    totals[COST] = data.vehicle_cost + totals[TRAVEL] + totals[DELAY] if size else 0.0
    if size:
        state.used[0] = max(state.used[0], route + 1)
    return not size or state.arrival[route, size - 1] <= data.hard_deadline


@inner
def remove_stop(state: State, route: int, position: int) -> None:
    """The route must be retimed afterwards."""
    begin_edit(state, route)
    stop = state.routes.stop[route]
    state.waiting[0] += 1
    state.waiting[state.waiting[0]] = stop[position]
    state.route_of[stop[position]] = -1
    state.routes.size[route] -= 1
    for k in range(position, state.routes.size[route]):
        stop[k] = stop[k + 1]


@inner
def settle(data: Data, state: State, route: int) -> None:
    """Retime a route, taking off its last stops while it is too late.

    Even a route that has only lost a stop can be, without the triangle inequality.
    """
    begin_edit(state, route)
    while not retime(data, state, route):
        remove_stop(state, route, state.routes.size[route] - 1)


@inner
def insert_stop(data: Data, state: State, route: int, position: int, order: int) -> None:
    begin_edit(state, route)
    stop = state.routes.stop[route]
    for k in range(state.routes.size[route], position, -1):
        stop[k] = stop[k - 1]
    stop[position] = order
    state.routes.size[route] += 1
    retime(data, state, route)


@inner
def cost_change(state: State) -> float:
    change = 0.0
    for k in range(state.edited[0]):
        change += state.totals[state.edited[k + 1], COST] - state.saved_cost[k]
    return change


@inner
def end_edits(data: Data, state: State, keep: bool) -> None:
    """Keep the edits, or take them back."""
    if not keep:
        for k in range(state.edited[0]):
            route = state.edited[k + 1]
            for position in range(state.routes.size[route]):
                state.route_of[state.routes.stop[route, position]] = -1
        for k in range(state.edited[0]):
            copy_route(state.saved, k, state.routes, state.edited[k + 1])
            retime(data, state, state.edited[k + 1])
    while state.used[0] and not state.routes.size[state.used[0] - 1]:
        state.used[0] -= 1
    clear(state.edited, state.is_edited)
