"""A routing problem, and what a route costs in it. The depot is the last node."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, inf

import numpy as np

from planbound.bounds.routing.columns import (
    Columns,
    Route,
    Stops,
    as_stops,
)
from planbound.bounds.routing.resources import (
    Resources,
    VehicleType,
    arrive,
    work_on,
)
from planbound.bounds.tolerances import COLUMN_COST
from planbound.bounds.watch import Watch
from planbound.compiled.jit import any_int, kernel
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.assignment import cheapest_assignment
from planbound.instances.loads import common_measure
from planbound.instances.paths import distances_from
from planbound.instances.scale import TYPICAL, ordinary

MEASURE_NOISE = 1e-11  # that working units leave in a cost
MEASURE_MARGIN = 1e-3  # of the measure, for the noise in a bound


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

    def costs_of(self, columns: Columns, exactly: bool) -> Floats:
        return self.costs_by_vehicle(columns.stops, exactly)[
            columns.vehicle, np.arange(len(columns.vehicle))
        ]

    def solution_cost(self, routes: Sequence[Route]) -> float:
        """With the cheapest vehicles that there are."""
        costs = self.costs_by_vehicle(as_stops(routes, self.size), exactly=True)
        chosen = cheapest_assignment(costs, self.vehicles)
        return inf if chosen is None else float(costs[chosen, np.arange(len(routes))].sum())

    def with_each_vehicle(self, routes: Sequence[Route]) -> Columns:
        stops, count = as_stops(routes, self.size), len(self.vehicles)
        return Columns(np.tile(stops, (count, 1)), np.repeat(np.arange(count), len(stops)))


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
