"""The routes that the search works on, and the edits that it can take back."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.lists import clear
from planbound.heuristics.pdpsi.timing import Data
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


class Totals(NamedTuple):
    """By route."""

    load: Floats
    ready: Floats  # when its last item is finished
    delay: Floats  # its cost


class State(NamedTuple):
    sequence: Ints
    finish: Floats
    routes: Routes
    route_of: Ints  # -1 for an order that is on no route
    used: Ints  # one number: no route from here on has a stop
    totals: Totals
    arrival: Floats
    late_from: Floats  # [route, position]: the quantity that is late from there on
    edits: Edits
    waiting: Ints  # the orders to insert, as a list that holds its length first


def new_state(data: Data) -> State:
    longest = int(np.searchsorted(np.sort(data.quantity).cumsum(), data.capacity)) + 1
    count, orders, items = max(data.most_vehicles, 1), len(data.item), len(data.processing)
    routes = new_routes(count, longest, with_amounts=False)
    return State(
        sequence=np.arange(items),
        finish=np.zeros(items),
        routes=routes,
        route_of=np.full(orders, -1),
        used=np.zeros(1, np.int64),
        totals=Totals(*np.zeros((3, count))),
        arrival=np.zeros((count, longest)),
        late_from=np.zeros((count, longest + 1)),
        edits=new_edits(routes),
        waiting=np.zeros(orders + 1, np.int64),
    )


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
    totals = state.totals
    totals.load[route], totals.ready[route] = load, ready
    totals.delay[route] = data.delay_cost * lateness
    driving = data.travel_cost * (travel + data.travel[node, plant])
    state.routes.cost[route] = data.vehicle_cost + driving + totals.delay[route] if size else 0.0
    if size:
        state.used[0] = max(state.used[0], route + 1)
    return not size or state.arrival[route, size - 1] <= data.hard_deadline


@inner
def remove_stop(state: State, route: int, position: int) -> None:
    """The route must be retimed afterwards."""
    order = state.routes.stop[route, position]
    state.waiting[0] += 1
    state.waiting[state.waiting[0]], state.route_of[order] = order, -1
    remove_at(state.routes, state.edits, route, position)


@inner
def settle(data: Data, state: State, route: int) -> None:
    """Retime a route, taking off its last stops while it is too late.

    Even a route that has only lost a stop can be, without the triangle inequality.
    """
    begin_edit(state.routes, state.edits, route)
    while not retime(data, state, route):
        remove_stop(state, route, state.routes.size[route] - 1)


@inner
def insert_stop(data: Data, state: State, route: int, position: int, order: int) -> None:
    insert_at(state.routes, state.edits, route, position, order)
    retime(data, state, route)


@inner
def end_edits(data: Data, state: State, keep: bool) -> None:
    """Keep the edits, or take them back."""
    if not keep:
        for k in range(state.edits.edited[0]):
            route = state.edits.edited[k + 1]
            for position in range(state.routes.size[route]):
                state.route_of[state.routes.stop[route, position]] = -1
        for k in range(state.edits.edited[0]):
            copy_route(state.edits.saved, k, state.routes, state.edits.edited[k + 1])
            retime(data, state, state.edits.edited[k + 1])
    while state.used[0] and not state.routes.size[state.used[0] - 1]:
        state.used[0] -= 1
    clear(state.edits.edited, state.edits.is_edited)
