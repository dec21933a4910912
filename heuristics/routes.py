"""The route store under the ruin-and-recreate searches: rows of stops, and a log to undo edits."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.lists import append_once
from planbound.instances.arrays import Flags, Floats, Ints


class Routes(NamedTuple):
    stop: Ints  # [route, position]
    amount: Ints  # likewise; it has no columns where a stop's quantity is given
    size: Ints
    load: Ints  # the sum of the amounts
    kind: Ints  # of vehicle
    cost: Floats


class Edits(NamedTuple):
    edited: Ints  # a list of routes: its length, then its items
    is_edited: Flags
    saved: Routes  # as they were, in the order of that list


def new_routes(count: int, longest: int, with_amounts: bool) -> Routes:
    return Routes(
        stop=np.zeros((count, longest), np.int64),
        amount=np.zeros((count, longest * with_amounts), np.int64),
        size=np.zeros(count, np.int64),
        load=np.zeros(count, np.int64),
        kind=np.zeros(count, np.int64),
        cost=np.zeros(count),
    )


def empty_like(routes: Routes) -> Routes:
    count, longest = routes.stop.shape
    return new_routes(count, longest, with_amounts=routes.amount.size > 0)


def new_edits(routes: Routes) -> Edits:
    count = len(routes.size)
    return Edits(np.zeros(count + 1, np.int64), np.zeros(count, np.bool_), empty_like(routes))


@inner
def copy_route(source: Routes, row: int, target: Routes, target_row: int) -> None:
    for k in range(source.size[row]):
        target.stop[target_row, k] = source.stop[row, k]
    for k in range(min(source.size[row], source.amount.shape[1])):
        target.amount[target_row, k] = source.amount[row, k]
    target.size[target_row] = source.size[row]
    target.load[target_row] = source.load[row]
    target.kind[target_row] = source.kind[row]
    target.cost[target_row] = source.cost[row]


@inner
def begin_edit(routes: Routes, edits: Edits, route: int) -> None:
    if append_once(edits.edited, edits.is_edited, route):
        copy_route(routes, route, edits.saved, edits.edited[0] - 1)


@inner
def insert_at(routes: Routes, edits: Edits, route: int, position: int, node: int) -> None:
    """With no amount yet."""
    begin_edit(routes, edits, route)
    for k in range(routes.size[route], position, -1):
        _move_stop(routes, route, k - 1, k)
    routes.stop[route, position] = node
    if routes.amount.shape[1]:
        routes.amount[route, position] = 0
    routes.size[route] += 1


@inner
def remove_at(routes: Routes, edits: Edits, route: int, position: int) -> None:
    """Its amount must be 0 by now."""
    begin_edit(routes, edits, route)
    routes.size[route] -= 1
    for k in range(position, routes.size[route]):
        _move_stop(routes, route, k + 1, k)


@inner
def _move_stop(routes: Routes, route: int, source: int, target: int) -> None:
    routes.stop[route, target] = routes.stop[route, source]
    if routes.amount.shape[1]:
        routes.amount[route, target] = routes.amount[route, source]


@inner
def position_of(routes: Routes, route: int, node: int) -> int:
    for k in range(routes.size[route]):
        if routes.stop[route, k] == node:
            return k
    return -1


@inner
def cost_change(routes: Routes, edits: Edits) -> float:
    change = 0.0
    for k in range(edits.edited[0]):
        change += routes.cost[edits.edited[k + 1]] - edits.saved.cost[k]
    return change
