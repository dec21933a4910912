"""The plan that a solved model holds, with the very amounts that it collects."""

from collections import Counter
from contextlib import suppress
from itertools import pairwise
from math import ceil

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from planbound.instances.arrays import Floats
from planbound.instances.errors import InputError
from planbound.instances.irp.network import Network, Trip
from planbound.models.irp.flows import Leg, Route, routes_from_legs

PAIRINGS = 200  # that are tried for a period, where trucks meet
NOISE = 1e-7  # of a truckload: what a solver's amounts may be off by


def trips_on_legs(network: Network, period: int, legs: list[Leg], collected: Floats) -> list[Trip]:
    """Trips that drive one period's legs and collect these amounts. Raises InputError if none do.

    Where trucks meet, the flows do not say which goes where. Pairing them by load comes first.
    """
    rng, reason = np.random.default_rng(0), ""
    calls = [leg.head for leg in legs if leg.head != network.plant]
    for turn in range(PAIRINGS if len(set(calls)) < len(calls) else 1):
        routes = list(routes_from_legs(network, legs, crossing=rng if turn else None))
        if not _drive_all(network, routes, legs):
            reason = reason or "a truck calls twice at a supplier, or never leaves the depot"
        elif not all(network.is_short_enough(calls) for _, calls in routes):
            reason = reason or "a trip is longer than max_trip_distance"
        elif (trips := _loaded(network, routes, collected)) is not None:
            return trips
        else:
            reason = reason or "trucks would have to swap loads where they meet"
    raise InputError(
        f"the model holds no plan: in period {period + 1} {reason}. Flows on legs are a "
        "relaxation, so the model's optimum is still a lower bound"
    )


def trips_near_legs(network: Network, period: int, legs: list[Leg], amounts: Floats) -> list[Trip]:
    """Trips that collect these amounts in any case. What the legs cannot carry goes directly."""
    with suppress(InputError):
        return trips_on_legs(network, period, legs, amounts)
    routes = [r for r in routes_from_legs(network, legs) if network.is_short_enough(r[1])]
    trips, left = _loaded(network, routes, amounts, in_full=False) or [], amounts.copy()
    for trip in trips:
        left[list(trip.suppliers)] -= trip.quantities
    for i in np.flatnonzero(left > NOISE * network.capacity).tolist():
        trucks = ceil(left[i] / network.capacity - NOISE)
        trips += trips_on_route(network, (period, (i,)), trucks, left[[i]])
    return trips


def _drive_all(network: Network, routes: list[Route], legs: list[Leg]) -> bool:
    """But for legs that cost nothing, which a solver may drive for no reason."""
    left = Counter((leg.tail, leg.head) for leg in legs)
    for _, calls in routes:
        left.subtract(pairwise((network.depot, *calls, network.plant)))
    return not any(count and network.leg_cost[leg] for leg, count in left.items())


def _loaded(
    network: Network, routes: list[Route], collected: Floats, in_full: bool = True
) -> list[Trip] | None:
    stops = [(number, i) for number, (_, calls) in enumerate(routes) for i in calls]
    shares = collected / network.capacity
    if not stops:
        return None if shares.sum() > NOISE else []
    trip, supplier = np.array(stops).T
    ones, columns = np.ones(len(stops)), np.arange(len(stops))
    on_trip = sparse.csr_array((ones, (trip, columns)), (len(routes), len(stops)))
    at_supplier = sparse.csr_array((ones, (supplier, columns)), (network.size, len(stops)))
    rows, limits = sparse.vstack([on_trip, at_supplier]), np.append(np.ones(len(routes)), shares)
    found = linprog(-ones, rows, limits, options={"primal_feasibility_tolerance": 1e-10})
    if not found.success or (in_full and -found.fun < shares.sum() - NOISE * len(routes)):
        return None
    amounts = found.x * network.capacity
    return [
        Trip(period, calls, tuple(amounts[trip == number].tolist()))
        for number, (period, calls) in enumerate(routes)
    ]


def trips_on_route(network: Network, route: Route, count: int, pickups: Floats) -> list[Trip]:
    """Each truck is filled in turn, so that whole amounts stay whole."""
    ends = np.append(0, pickups.cumsum())
    limits = np.append(network.capacity * np.arange(count), np.inf)
    return [
        Trip(*route, tuple(np.diff(ends.clip(low, high)).tolist()))
        for low, high in pairwise(limits)
    ]
