"""An instance as arrays, for models and heuristics. The checker does not use it."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planbound.instances.irp.data import Instance
from planbound.instances.irp.demand import trip_limits, whole_demand
from planbound.instances.irp.plan import Plan, Stop, trip_lengths
from planbound.instances.loads import MOST_WHOLE
from planbound.instances.paths import shortest_ways
from planbound.instances.scale import TYPICAL, Scale, ScaledNetwork, least_positive

SLIGHT = 0.01  # of the least demand: holding that much for a period may cost the whole ceiling


class Trip(NamedTuple):
    """A trip by positions: periods and suppliers count from 0."""

    period: int
    suppliers: tuple[int, ...]
    quantities: tuple[float, ...]


class Network(ScaledNetwork):
    """Suppliers are the nodes 0 to size - 1, followed by the depot and the plant.

    Initial inventory is used up first, so `demand` is what remains to be collected, and holding
    that inventory is in the constant `unavoidable`. So are the trips that a replan keeps, which
    the network has only as supplies.
    """

    instance: Instance

    def __init__(self, instance: Instance, scale: Scale | None = None) -> None:
        super().__init__(instance, scale)
        settings, suppliers, scale = instance.settings, instance.suppliers, self.scale
        self.size, self.periods = len(suppliers), settings.periods
        self.depot, self.plant = self.size, self.size + 1
        self.max_trips, self.geometric = settings.max_trips, instance.geometric
        self.trip_limits = trip_limits(instance)
        self.position = {supplier.id: number for number, supplier in enumerate(suppliers)}
        self.ids = [place.id for place in instance.places]

        whole = whole_demand(instance, scale)
        self.due, self.truckload, self.forgiven = whole.due, whole.truckload, whole.forgiven
        self._quantity = scale.unit(
            whole.unit, TYPICAL / whole.truckload if whole.truckload > MOST_WHOLE else 1
        )
        self._users_unit, self.unit = whole.unit, scale.converted(whole.unit, self._quantity)
        self.most = whole.most
        self.has_stock_limits = bool((self.most < self.due[:, -1:]).any())
        self.demand_units = np.diff(self.due, prepend=0)
        self.demand = self.demand_units * self.unit
        self.decisions = int(np.count_nonzero(self.demand_units))
        # A user's rule may call for more than the demand, so their model has the whole truck.
        stated = settings.vehicle_capacity + whole.overload
        self.capacity = self.truckload * self.unit if scale.working else stated
        # The stock that a model counts beside what is collected early.
        self.left_over = np.maximum(whole.resting_stock, 0) * (not scale.working)

        legs = scale.converted(settings.distance_cost * instance.distance, scale.money)
        self.leg_cost = scale.cap(legs, scale.ceiling)
        self.trip_cost = scale.converted(settings.trip_cost, scale.money)
        self.trip_cost += float(self.leg_cost[self.plant, self.depot])
        self._read_lengths()
        holding = np.array([supplier.holding_cost for supplier in suppliers], float)
        self.holding = scale.cap(
            scale.converted(holding, scale.money / self._quantity),
            scale.affordable(SLIGHT * min(least_positive(self.demand), self.capacity)),
        )
        kept = trip_lengths(instance, instance.kept.plan).values() if instance.kept else ()
        driving = sum(settings.trip_cost + settings.distance_cost * length for length in kept)
        self.unavoidable = (
            float(holding @ whole.resting_stock.sum(axis=1)) + driving
        ) / scale.money
        # Whoever charges all that is collected early overcharges by no more than what is forgiven.
        forgiven = float(self.holding @ self.forgiven.sum(axis=1)) * self.unit
        self.constant = self.unavoidable - forgiven

    def _read_lengths(self) -> None:
        """`longest_trip` holds the tolerance, and leaves out the way back from the plant."""
        distance, scale = self.instance.distance, self.scale
        limit = self.instance.settings.max_trip_distance
        if limit is None or limit >= distance.max(axis=1).sum():
            self.length, self.longest_trip = np.zeros((0, 0)), np.inf
            return
        unit = scale.unit(limit)
        limit += scale.allowance("max_trip_distance", limit or float(distance.max()) or np.inf)
        self.length = np.minimum(scale.converted(distance, unit), 2 * limit / unit + 1)
        self.longest_trip = scale.limit(limit, unit) - float(self.length[self.plant, self.depot])

    @property
    def limits_trips(self) -> bool:
        return self.longest_trip < np.inf

    def least_cost(self) -> float:
        return least_positive(self.leg_cost, self.trip_cost, self.holding[:, None] * self.demand)

    @cached_property
    def metric(self) -> bool:
        """Whether a call at a further supplier never makes a leg cheaper or shorter."""
        if self.limits_trips and (self.shortest_length[0] < self.length * (1 - 1e-11)).any():
            return False
        return self.geometric or bool((self.shortest[0] >= self.leg_cost * (1 - 1e-11)).all())

    @cached_property
    def shortest(self) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """The cheapest way between two nodes through suppliers, and the first node on it."""
        return self._shortest_ways(self.leg_cost)

    @cached_property
    def shortest_length(self) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """Likewise by length, where trips are limited."""
        return self._shortest_ways(self.length)

    @cached_property
    def drivable(self) -> NDArray[np.bool_]:
        """The legs that some trip can drive, with the shortest ways to and from them."""
        if not self.limits_trips:
            return np.ones(self.leg_cost.shape, np.bool_)
        length = self.shortest_length[0]
        return length[self.depot, :, None] + length + length[:, self.plant] <= self.longest_trip

    def _shortest_ways(
        self, legs: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        return shortest_ways(legs, 0 if self.geometric else self.size)

    def is_short_enough(self, suppliers: tuple[int, ...]) -> bool:
        legs = (self.depot, *suppliers), (*suppliers, self.plant)
        return not self.limits_trips or self.length[legs].sum() <= self.longest_trip

    def route_cost(self, suppliers: tuple[int, ...]) -> float:
        legs = self.leg_cost[(self.depot, *suppliers), (*suppliers, self.plant)]
        return self.trip_cost + float(legs.sum())

    def to_plan(self, trips: Iterable[Trip]) -> Plan:
        suppliers, kept = self.instance.suppliers, self.instance.kept
        count: Counter[int] = Counter()
        stops = []
        for (period, _), own in kept.plan.trips().items() if kept else ():
            count[period - 1] += 1
            stops += [stop.model_copy(update={"trip": count[period - 1]}) for stop in own]
        for period, calls, quantities in sorted(trips):
            count[period] += 1
            stops += [
                Stop(
                    period=period + 1,
                    trip=count[period],
                    supplier=suppliers[supplier].id,
                    quantity=self._as_users(quantity),
                )
                for supplier, quantity in zip(calls, quantities, strict=True)
            ]
        return Plan(stops=stops)

    def to_trips(self, plan: Plan) -> list[Trip]:
        kept = self.instance.kept
        return [
            Trip(
                stops[0].period - 1,
                tuple(self.position[stop.supplier] for stop in stops),
                tuple(max(stop.quantity, 0.0) * self.unit / self._users_unit for stop in stops),
            )
            for stops in (kept.other_trips(plan) if kept else plan.trips().values())
        ]

    def _as_users(self, quantity: float) -> float:
        """Whole units come back as the user typed them, without noise in the last digits."""
        units = quantity / self.unit
        if abs(units - round(units)) <= 1e-9 + 1e-15 * units:
            units = round(units)
        exact = units * self._users_unit
        typed = float(f"{exact:.14g}")
        return typed if abs(typed - exact) <= 1e-15 * exact else exact
