"""An instance as arrays, for models and heuristics. The checker does not use it."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planbound.instances.loads import converted_loads, room_for
from planbound.instances.multibatch.data import Instance
from planbound.instances.multibatch.plan import Plan, Run, Stop
from planbound.instances.paths import distances_from
from planbound.instances.scale import TYPICAL, Scale, ScaledNetwork, least_positive, ordinary

USUAL_LEG = USUAL_TIME = 20.0  # in working units
SLIGHT = 0.01  # of that: an order that is so late may cost the whole ceiling
WIDEST_RANGE = 1e3  # over the usual value, for what is neither paid for nor limited


class Schedule(NamedTuple):
    """A plan by positions."""

    production: list[list[int]]  # by supplier
    batches: list[list[list[int]]]  # by vehicle


class Network(ScaledNetwork):
    """The factory is the place after the suppliers. `room` holds the tolerance."""

    instance: Instance

    def __init__(self, instance: Instance, scale: Scale | None = None) -> None:
        super().__init__(instance, scale)
        orders, suppliers, vehicles = instance.orders, instance.suppliers, instance.vehicles
        self.distance, self.fuel_unit = instance.distance.copy(), 1.0
        self.time_weight = instance.settings.time_weight
        self.fuel_weight = instance.settings.fuel_weight
        self.orders, self.suppliers, self.vehicles = len(orders), len(suppliers), len(vehicles)
        self.factory, self.decisions = self.suppliers, self.orders
        self.size = np.array([order.size for order in orders], float)
        self.work = np.array([order.processing_time for order in orders], float)
        self.lateness_weight = instance.settings.lateness_weight
        self.due = np.array([np.inf if o.due is None else o.due for o in orders], float)
        self.due[:] = self.due if self.lateness_weight else np.inf
        self.has_dues = bool(np.isfinite(self.due).any())
        self.pace = np.array([supplier.speed for supplier in suppliers], float)
        capacities = np.array([vehicle.capacity for vehicle in vehicles], float)
        self.room = room_for(self.size, capacities, self.scale, "capacity")
        self.speed = np.array([vehicle.speed for vehicle in vehicles], float)
        self.fuel = np.array([vehicle.fuel_per_distance for vehicle in vehicles], float)
        self._longest = np.inf  # that one step needs to take
        if self.scale.working and orders:
            self._convert()
            self._cap()
        self._order = {order.id: number for number, order in enumerate(orders)}
        self._supplier = {supplier.id: number for number, supplier in enumerate(suppliers)}
        self._vehicle = {vehicle.id: number for number, vehicle in enumerate(vehicles)}
        self.eligible = np.zeros((self.orders, self.suppliers), np.bool_)
        for row in instance.eligibility:
            self.eligible[self._order[row.order], self._supplier[row.supplier]] = True
        self.eligible[~self.eligible.any(axis=1)] = True
        self._read_kept()

    def _read_kept(self) -> None:
        """An order in the kept part of a line is *pinned*: it has a supplier and a `release`."""
        kept, self.kept = self.instance.kept, self.empty_schedule()
        self.release, self.line_start = np.full(self.orders, -1.0), np.zeros(self.suppliers)
        for name, orders in kept.lines.items() if kept else ():
            supplier, pinned = self._supplier[name], [self._order[order] for order in orders]
            self.kept.production[supplier] = pinned
            self.eligible[pinned] = np.arange(self.suppliers) == supplier
            self.release[pinned] = self.work[pinned].cumsum() / self.pace[supplier]
            self.line_start[supplier] = self.release[pinned[-1]]
        for name, batches in kept.batches.items() if kept else ():
            own = [[self._order[order] for order in batch] for batch in batches.values()]
            self.kept.batches[self._vehicle[name]] = own
        self.is_pinned = self.release >= 0

    def _convert(self) -> None:
        scale = self.scale
        _, self.size, self.room = converted_loads(self.size, self.room, scale)
        leg = ordinary(distances_from(self.distance, self.factory)[:-1]).mean()
        leg = leg or ordinary(self.distance).mean()
        pace, speed = ordinary(self.pace).mean(), ordinary(self.speed).mean()
        distance = scale.unit(leg, USUAL_LEG)
        time = scale.unit(max(ordinary(self.work).mean() / pace, leg / speed), USUAL_TIME)
        if self.time_weight:  # where a plan pays for very long times, those set the unit
            paid = TYPICAL * scale.money / self.time_weight
            longest = max(self.work.max() / pace, self.distance.max() / speed)
            time = max(time, min(paid, longest) / WIDEST_RANGE / USUAL_TIME)
        self.fuel_unit = distance * scale.unit(ordinary(self.fuel).mean(), 1)
        self.distance = scale.converted(self.distance, distance)
        self.work = scale.converted(self.work, time * pace)
        self.due = scale.converted(self.due, time)
        self.pace = scale.converted(self.pace, pace)
        self.speed = scale.converted(self.speed, distance / time)
        self.fuel = scale.converted(self.fuel, self.fuel_unit / distance)
        self.time_weight = scale.converted(self.time_weight, scale.money / time)
        self.fuel_weight = scale.converted(self.fuel_weight, scale.money / self.fuel_unit)

    def _cap(self) -> None:
        """A leg, a supplier or a vehicle is bad enough once its least use costs the ceiling."""
        scale, shortest = self.scale, least_positive(self.distance, USUAL_LEG)
        longest = self._longest = (
            scale.affordable(self.time_weight) if self.time_weight else WIDEST_RANGE * USUAL_TIME
        )
        if self.has_dues:
            steepest = longest / (SLIGHT * USUAL_TIME)
            self.lateness_weight = scale.cap(float(self.lateness_weight), steepest)
        self.work = scale.cap(self.work, longest * self.pace.max())
        self.pace = -scale.cap(-self.pace, -least_positive(self.work, USUAL_TIME) / longest)
        self.speed = -scale.cap(-self.speed, -shortest / longest)
        self.fuel = scale.cap(self.fuel, scale.affordable(self.fuel_weight * shortest))
        rate = (self.time_weight / self.speed + self.fuel_weight * self.fuel).min()
        farthest = scale.affordable(rate) if rate else WIDEST_RANGE * USUAL_LEG
        self.distance = scale.cap(self.distance, farthest)

    def lateness(self, orders: Any, delivery: Any) -> NDArray[np.float64]:
        """By order, with its weight."""
        return self.lateness_weight * np.maximum(delivery - self.due[orders], 0)

    def making_times(self) -> NDArray[np.float64]:
        """By order and supplier, capped one by one; 0 where the supplier is not eligible."""
        times = np.where(self.eligible, self.work[:, None] / self.pace, 0.0)
        return self.scale.cap(times, self._longest)

    def driving_times(self, distances: NDArray[np.float64]) -> NDArray[np.float64]:
        """By vehicle first, capped one by one."""
        return self.scale.cap(np.divide.outer(distances.T, self.speed).T, self._longest)

    @cached_property
    def shortest_ways(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """From the factory to each supplier, and back."""
        distance, factory = self.distance, self.factory
        return distances_from(distance, factory)[:-1], distances_from(distance.T, factory)[:-1]

    def least_cost(self) -> float:
        rates = self.time_weight / self.speed + self.fuel_weight * self.fuel
        legs = least_positive(self.distance) * least_positive(rates)
        return least_positive(legs, self.time_weight * self.work / self.pace.max(initial=1e-3))

    def to_plan(self, schedule: Schedule) -> Plan:
        orders, instance = self.instance.orders, self.instance
        return Plan(
            production=[
                Run(supplier=supplier.id, order=orders[order].id)
                for supplier, made in zip(instance.suppliers, schedule.production, strict=True)
                for order in made
            ],
            stops=[
                Stop(vehicle=vehicle.id, batch=number, order=orders[order].id)
                for vehicle, batches in zip(instance.vehicles, schedule.batches, strict=True)
                for number, batch in enumerate(batches, 1)
                for order in batch
            ],
        )

    def to_schedule(self, plan: Plan) -> Schedule:
        schedule = self.empty_schedule()
        batch_of: dict[str, int] = {}
        for run in plan.production:
            schedule.production[self._supplier[run.supplier]].append(self._order[run.order])
        for stop in sorted(plan.stops, key=lambda stop: stop.batch):
            batches = schedule.batches[self._vehicle[stop.vehicle]]
            if batch_of.get(stop.vehicle) != stop.batch:
                batch_of[stop.vehicle] = stop.batch
                batches.append([])
            batches[-1].append(self._order[stop.order])
        return schedule

    def empty_schedule(self) -> Schedule:
        return Schedule([[] for _ in range(self.suppliers)], [[] for _ in range(self.vehicles)])

    def from_pickups(self, pickups: Iterable[Iterable[int]]) -> Schedule:
        """From one list of (order, supplier, vehicle, batch label) that all sequences follow,
        but for what is kept."""
        schedule = self.empty_schedule()._replace(production=list(map(list, self.kept.production)))
        current: dict[int, int] = {}
        for order, supplier, vehicle, label in pickups:
            schedule.production[supplier] += [order] * (not self.is_pinned[order])
            if current.get(vehicle) != label:
                current[vehicle] = label
                schedule.batches[vehicle].append([])
            schedule.batches[vehicle][-1].append(order)
        for own, kept in zip(schedule.batches, self.kept.batches, strict=True):
            own[: len(kept)] = kept  # a list may have the orders of one stop in any order
        return schedule

    def timetable(self, schedule: Schedule) -> "Timetable":
        supplier, times = np.zeros(self.orders, np.int64), np.zeros((4, self.orders))
        table = Timetable(supplier, *times)
        for number, made in enumerate(schedule.production):
            supplier[made], table.ready[made] = number, self.work[made].cumsum() / self.pace[number]
        for speed, batches in zip(self.speed, schedule.batches, strict=True):
            clock = 0.0
            for batch in batches:
                for place, order in zip([self.factory, *supplier[batch]], batch, strict=False):
                    table.arrival[order] = clock + self.distance[place, supplier[order]] / speed
                    clock = table.pickup[order] = max(table.arrival[order], table.ready[order])
                clock = table.delivery[batch] = clock + self.distance[supplier[order], -1] / speed
        return table


class Timetable(NamedTuple):
    """By order."""

    supplier: NDArray[np.int64]
    ready: NDArray[np.float64]
    arrival: NDArray[np.float64]
    pickup: NDArray[np.float64]
    delivery: NDArray[np.float64]
