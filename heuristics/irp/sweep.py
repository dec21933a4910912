"""Routing for the genetic algorithms: the double sweep of Fig. 7, and the closing 2-opt."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_int, inner, kernel
from planbound.heuristics.lists import reverse
from planbound.instances.arrays import Floats, Ints
from planbound.instances.irp.network import Network, Trip
from planbound.instances.paths import near_leg, there_and_back
from planbound.instances.scale import OUTLYING, ordinary


class Sweep(NamedTuple):
    across: Ints  # the suppliers by their distance to the left of the line from depot to plant
    along: Floats  # each supplier's position along that line
    leg: Floats
    trip_cost: float
    holding: Floats
    capacity: int
    route: Ints  # scratch, as is the next
    amount: Ints


def new_sweep(network: Network) -> Sweep:
    points = _points(network)
    turned = (points[:-2] - points[-2]) * np.exp(-1j * np.angle(points[-1] - points[-2]))
    route, amount = np.zeros((2, network.size), np.int64)
    return Sweep(
        across=np.argsort(turned.imag, kind="stable"),
        along=turned.real.copy(),
        leg=network.leg_cost,
        trip_cost=network.trip_cost,
        holding=network.holding * network.unit,
        capacity=network.truckload,
        route=route,
        amount=amount,
    )


def _points(network: Network) -> np.ndarray:
    """Places as complex numbers. Without x and y, a map is fitted to the distances (FastMap)."""
    places = network.instance.places
    if all(place.x is not None for place in places):
        return np.array([(place.x, place.y) for place in places]) @ np.array([1, 1j])
    apart = there_and_back(network.instance.distance)
    farthest = ordinary(apart, OUTLYING * near_leg(apart)).max()
    squares = (
        network.scale.converted(np.minimum(apart, farthest), network.scale.unit(farthest)) ** 2
    )
    axes = []
    for _ in range(2):
        one, other = np.unravel_index(squares.argmax(), squares.shape)
        length = max(squares[one, other], 1e-12) ** 0.5
        axes.append((squares[one] - squares[other]) / (2 * length))
        squares -= (axes[-1][:, None] - axes[-1]) ** 2
    return axes[0] + 1j * axes[1]


@kernel
def next_trip(
    sweep: Sweep, collection: Ints, period: int, turn: int, taken: int
) -> tuple[int, int, int]:
    """Fill a truck from the `turn`-th supplier on, of whom `taken` has been collected already.

    Returns the number of stops in `sweep.route`, and the turn and amount to go on from.
    """
    size, room = 0, sweep.capacity
    while room and turn < len(sweep.across):
        supplier = sweep.across[turn]
        amount = min(collection[supplier, period] - taken, room)
        if amount:
            place = size
            while place and sweep.along[sweep.route[place - 1]] > sweep.along[supplier]:
                sweep.route[place] = sweep.route[place - 1]
                place -= 1
            sweep.route[place], sweep.amount[supplier] = supplier, amount
            size, room, taken = size + 1, room - amount, taken + amount
        if taken == collection[supplier, period]:
            turn, taken = turn + 1, 0
    return size, turn, taken


@inner
def swept_cost(sweep: Sweep, collection: Ints) -> float:
    """Objective (1), but for a constant: each unit is charged holding to the end of the horizon."""
    depot, periods = collection.shape
    cost = 0.0
    for period in range(periods):
        turn, taken = any_int(0), any_int(0)
        while turn < depot:
            size, turn, taken = next_trip(sweep, collection, period, turn, taken)
            node = depot
            for k in range(size):
                supplier = sweep.route[k]
                held = sweep.amount[supplier] * (periods - period)
                cost += sweep.leg[node, supplier] + sweep.holding[supplier] * held
                node = supplier
            if size:
                cost += sweep.leg[node, depot + 1] + sweep.trip_cost
    return cost


def swept_trips(network: Network, sweep: Sweep, collection: Ints, two_opt: bool) -> list[Trip]:
    trips = []
    for period in range(network.periods):
        turn = taken = 0
        while turn < network.size:
            size, turn, taken = next_trip(sweep, collection, period, turn, taken)
            route = sweep.route[:size]
            if two_opt:
                improve_by_two_opt(sweep.leg, route)
            if size:
                amounts = sweep.amount[route] * network.unit
                trips.append(Trip(period, tuple(route.tolist()), tuple(amounts.tolist())))
    return trips


@kernel
def improve_by_two_opt(leg: Floats, route: Ints) -> None:
    """Reverse parts of a route while that shortens it. A leg may cost more the other way round."""
    depot, improved = len(leg) - 2, True
    while improved:
        improved = False
        for first in range(len(route) - 1):
            before, turning = route[first - 1] if first else depot, 0.0
            for last in range(first + 1, len(route)):
                after = route[last + 1] if last + 1 < len(route) else depot + 1
                turning += leg[route[last], route[last - 1]] - leg[route[last - 1], route[last]]
                old = leg[before, route[first]] + leg[route[last], after]
                new = leg[before, route[last]] + leg[route[first], after] + turning
                if new < old - 1e-9 * (1 + old + abs(turning)):
                    reverse(route, first, last)
                    improved = True
                    break
