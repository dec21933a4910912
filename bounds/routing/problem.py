"""A routing problem, and what a route costs in it. The depot is the last node."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planbound.bounds.tolerances import COLUMN_COST
from planbound.bounds.watch import Watch
from planbound.compiled.jit import any_int, inner, kernel
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.assignment import cheapest_assignment
from planbound.instances.loads import common_measure
from planbound.instances.paths import distances_from
from planbound.instances.scale import TYPICAL, ordinary

Route = tuple[int, ...]
Stops = NDArray[np.int16]  # a row for each route, filled up with the depot, which also ends it

BUCKETS = 64  # of load or of time, in which labels are made one after another
MEASURE_NOISE = 1e-11  # that working units leave in a cost
MEASURE_MARGIN = 1e-3  # of the measure, for the noise in a bound


class Resources(NamedTuple):
    """What one type of vehicle uses up along a route. Arrays are by node.

    It leaves at `start`, and later by `loading` for each unit of the whole route. It waits until a
    node `opens`. An arrival after `due` costs `delay_cost` for each unit and each unit of time.
    Labels are made in buckets, either of load or of time.
    """

    weight: Floats
    capacity: float
    work: Floats  # by arc: time that does not depend on the clock; empty if it is not limited
    most_work: float
    buckets_per_load: float
    buckets_per_time: float
    is_clocked: bool  # if not, no field below is read
    duration: Floats  # by arc, with the service at its tail
    opens: Floats
    earliest: Floats  # in labelling; see `arrive`
    latest: Floats
    start: float
    quantity: Floats
    loading: float
    due: float
    delay_cost: float


class VehicleType(NamedTuple):
    resources: Resources
    toll: Floats  # by node: what a visit costs; infinite where this type may not go
    vehicle: int = 0  # types that differ only in when they leave share their vehicles
    surcharge: float = 0.0  # for each unit of travel time

    @property
    def has_delays(self) -> bool:
        """Their cost depends on the way so far, so routes cannot be labelled backwards."""
        return self.resources.is_clocked and self.resources.due < inf


def unclocked(weight: Floats, capacity: float) -> Resources:
    zero = np.zeros_like(weight)
    return Resources(
        weight=weight,
        capacity=capacity,
        work=np.zeros((0, 0)),
        most_work=inf,
        is_clocked=False,
        duration=np.zeros((0, 0)),
        opens=zero,
        earliest=zero,
        latest=zero + inf,
        start=0.0,
        quantity=weight,
        loading=0.0,
        due=inf,
        delay_cost=0.0,
        buckets_per_load=BUCKETS / capacity,
        buckets_per_time=0.0,
    )


def by_time(resources: Resources) -> Resources:
    """With buckets of time, which is better where windows leave few ways to order the nodes."""
    home = (resources.latest + resources.duration[:, -1])[:-1].max()
    end = min(resources.latest[-1], home * (1 + 1e-12))
    if not resources.start < end < inf:
        return resources
    return resources._replace(
        latest=np.append(resources.latest[:-1].clip(max=end), end),
        buckets_per_load=0.0,
        buckets_per_time=BUCKETS / (end - resources.start),
    )


def mirrored(resources: Resources) -> Resources:
    """For paths that grow backwards. Their clock is minus the latest arrival."""
    resources = resources._replace(work=np.ascontiguousarray(resources.work.T))
    if not resources.is_clocked:
        return resources
    duration = resources.duration + resources.loading * resources.quantity
    return resources._replace(
        duration=np.ascontiguousarray(duration.T),
        earliest=-resources.latest,
        latest=-resources.earliest,
        start=-resources.latest[-1],
        loading=0.0,
    )


@dataclass(frozen=True, eq=False)
class RoutingProblem:
    """A route costs its arcs, and what the cheapest type of its vehicle adds to that."""

    cost: Floats  # by arc; infinite where there is none
    demand: Floats  # by node, with 0 for the depot
    capacity: float  # of the largest vehicle
    fleet: tuple[int, int]  # the fewest routes, and the most
    types: Sequence[VehicleType]
    dearest: float  # more than any solution costs
    travel: Floats  # by arc, on which surcharges are paid
    vehicles: Ints  # how many there are of each

    @property
    def size(self) -> int:
        return len(self.demand) - 1

    @cached_property
    def round_trips(self) -> Floats:
        there, back = (distances_from(cost, self.size) for cost in (self.cost, self.cost.T))
        return np.nan_to_num((there + back)[:-1], posinf=0)

    @cached_property
    def unit(self) -> float:
        """Of the master's costs. Where routes are cheap beside delays, a decision is the guide."""
        return max(float(ordinary(self.round_trips).mean()), 0.1 * TYPICAL) / COLUMN_COST

    def most_heavy_routes(self, kind: VehicleType) -> float:
        """That are more than half full, if all are of this type."""
        return float(2 * self.demand.sum() / kind.resources.capacity)

    @cached_property
    def measure(self) -> float | None:
        """That of which every solution's cost is a whole multiple, as with rounded distances."""
        if any(kind.has_delays for kind in self.types):
            return None
        surcharges = [
            rate * self.travel.ravel() for rate in {kind.surcharge for kind in self.types} if rate
        ]
        costs = np.concatenate(
            [self.cost.ravel(), *surcharges, *(kind.toll for kind in self.types)]
        )
        return common_measure(np.unique(costs[costs < inf]), MEASURE_NOISE)

    def rounded_up(self, bound: float) -> float:
        if bound >= self.dearest:
            return inf
        if not self.measure or bound == -inf:
            return bound
        whole = ceil(bound / self.measure - MEASURE_MARGIN)
        return max(bound, whole * self.measure * (1 - 100 * MEASURE_NOISE))

    def threshold(self, cutoff: float) -> float:
        """The least bound that `rounded_up` takes to the cutoff."""
        if cutoff >= self.dearest or not self.measure:
            return min(cutoff, self.dearest)
        below = ceil(cutoff / self.measure / (1 - 100 * MEASURE_NOISE)) - 1
        return min(cutoff, (below + 2 * MEASURE_MARGIN) * self.measure)

    def rounding(self, watch: Watch) -> Watch:
        """For bounds that are not rounded up yet."""
        return watch._replace(
            cutoff=lambda: self.threshold(watch.cutoff()),
            report=lambda bound: watch.report(self.rounded_up(bound)),
        )

    def vehicles_for(self, nodes: Iterable[int]) -> int:
        return max(ceil(self.demand[list(nodes)].sum() / self.capacity * (1 - 1e-13)), 1)

    def driving_costs(self, kind: VehicleType) -> Floats:
        return self.cost + kind.surcharge * self.travel if kind.surcharge else self.cost

    def arc_costs(self, kind: VehicleType, allowed: Flags | None = None) -> Floats:
        """With half of each toll on either side, which keeps symmetric costs so."""
        cost = self.driving_costs(kind) + (kind.toll[:, None] + kind.toll) / 2
        return cost if allowed is None else np.where(allowed, cost, inf)

    def costs_by_type(self, stops: Stops, exactly: bool) -> Floats:
        """Unless `exactly`, with the delays that labelling sees, which are never more."""
        costs = np.zeros((len(self.types), len(stops)))
        for kind, row in zip(self.types, costs, strict=True):
            _route_costs(kind.resources, self.driving_costs(kind), kind.toll, stops, exactly, row)
        return costs

    def costs_by_vehicle(self, stops: Stops, exactly: bool) -> Floats:
        costs = np.full((len(self.vehicles), len(stops)), inf)
        for kind, row in zip(self.types, self.costs_by_type(stops, exactly), strict=True):
            np.minimum(costs[kind.vehicle], row, out=costs[kind.vehicle])
        return costs

    def costs_of(self, columns: "Columns", exactly: bool) -> Floats:
        return self.costs_by_vehicle(columns.stops, exactly)[
            columns.vehicle, np.arange(len(columns.vehicle))
        ]

    def solution_cost(self, routes: Sequence[Route]) -> float:
        """With the cheapest vehicles that there are."""
        costs = self.costs_by_vehicle(as_stops(routes, self.size), exactly=True)
        chosen = cheapest_assignment(costs, self.vehicles)
        return inf if chosen is None else float(costs[chosen, np.arange(len(routes))].sum())

    def with_each_vehicle(self, routes: Sequence[Route]) -> "Columns":
        stops, count = as_stops(routes, self.size), len(self.vehicles)
        return Columns(np.tile(stops, (count, 1)), np.repeat(np.arange(count), len(stops)))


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


@inner
def work_on(resources: Resources, tail: int, head: int) -> float:
    return resources.work[tail, head] if len(resources.work) else 0.0


@inner
def position(resources: Resources, load: float, clock: float) -> float:
    """From 0 to BUCKETS. Those of a forward and a backward label that fit add up to no more."""
    if resources.buckets_per_time:
        return (clock - resources.start) * resources.buckets_per_time
    return load * resources.buckets_per_load


@inner
def arrive(
    resources: Resources, tail: int, head: int, clock: float, late: float
) -> tuple[float, float, float]:
    """A path's next arrival, the delay cost that it adds, and the quantity that is then late.

    Loading the new node's quantity delays all stops before it as well. That is charged only for
    those that were late already, and only where loads are followed, so the sum is never above the
    true cost. Waiting can absorb that loading, so `earliest` is before a node opens by the time to
    load a vehicle. Then no arrival is later than the true one, and without waiting the last is
    exact.
    """
    quantity = resources.quantity[head]
    arrival = clock + resources.duration[tail, head] + resources.loading * quantity
    arrival = max(arrival, resources.earliest[head])
    lateness = quantity * (late * resources.loading + max(arrival - resources.due, 0.0))
    is_late = arrival >= resources.due
    return arrival, resources.delay_cost * lateness, late + resources.weight[head] * is_late


@kernel
def _route_costs(
    resources: Resources, cost: Floats, toll: Floats, stops: Stops, exactly: bool, costs: Floats
) -> None:
    """Infinite for a route that this type cannot drive."""
    depot = len(toll) - 1
    for route in range(len(stops)):
        load, quantity = 0.0, 0.0
        for node in stops[route]:
            load, quantity = load + resources.weight[node], quantity + resources.quantity[node]
        total = 0.0 if load <= resources.capacity else np.inf
        tail, late, work = depot, 0.0, 0.0
        clock = resources.start + resources.loading * quantity * exactly
        for stop in stops[route]:
            head = any_int(stop)
            total += cost[tail, head] + toll[head]
            work += work_on(resources, tail, head)
            if resources.is_clocked:
                if exactly:
                    clock = max(clock + resources.duration[tail, head], resources.opens[head])
                    delay = (
                        resources.delay_cost
                        * resources.quantity[head]
                        * max(clock - resources.due, 0.0)
                    )
                else:
                    clock, delay, late = arrive(resources, tail, head, clock, late)
                total += delay if clock <= resources.latest[head] else np.inf
            if head == depot:
                break
            tail = head
        costs[route] = total if work <= resources.most_work else np.inf
