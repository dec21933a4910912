"""Many routes as one array of stops. The depot is the last node."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planbound.instances.arrays import Flags, Floats, Ints

Route = tuple[int, ...]
Stops = NDArray[np.int16]  # a row for each route, filled up with the depot, which also ends it


class Columns(NamedTuple):
    stops: Stops
    vehicle: Ints

    @classmethod
    def of(cls, stops: Stops, vehicle: int) -> "Columns":
        return cls(stops, np.full(len(stops), vehicle))

    def only(self, chosen: Flags | Ints) -> "Columns":
        return Columns(self.stops[chosen], self.vehicle[chosen])


def joined(parts: Sequence[Columns], depot: int) -> Columns:
    stops = stacked([part.stops for part in parts], depot)
    return Columns(stops, np.concatenate([part.vehicle for part in parts]))


def as_stops(routes: Sequence[Sequence[int]], depot: int) -> Stops:
    stops = np.full((len(routes), max(map(len, routes), default=0) + 1), depot, np.int16)
    for row, route in zip(stops, routes, strict=True):
        row[: len(route)] = route
    return stops


def as_routes(stops: Stops, depot: int) -> list[Route]:
    return [tuple(row[: row.index(depot)]) for row in stops.tolist()]


def stacked(parts: Sequence[Stops], depot: int) -> Stops:
    stops = np.full((sum(map(len, parts)), max(p.shape[1] for p in parts)), depot, np.int16)
    first = 0
    for part in parts:
        stops[first : first + len(part), : part.shape[1]] = part
        first += len(part)
    return stops


def arc_flows(stops: Stops, values: Floats, depot: int) -> Floats:
    tails, flows = np.roll(stops, 1, axis=1), np.zeros((depot + 1, depot + 1))
    np.add.at(flows, (tails, stops), values[:, None])
    flows[depot, depot] = 0
    return flows
