"""An instance as arrays, for models and heuristics. The checker does not use it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base import TOLERANCE
from .data import Instance
from .plan import Plan, Run, Stop


class Schedule(NamedTuple):
    """A plan by positions."""

    production: list[list[int]]  # by supplier
    batches: list[list[list[int]]]  # by vehicle


class Network:
    """The factory is the place after the suppliers."""

    @staticmethod
    def of(instance: Instance) -> "Network":
        """The one network of an instance, made when it is first needed."""
        return instance.derived(Network)

    def __init__(self, instance: Instance) -> None:
        orders, suppliers, vehicles = instance.orders, instance.suppliers, instance.vehicles
        self.instance, self.distance = instance, instance.distance.copy()
        self.time_weight = instance.settings.time_weight
        self.fuel_weight = instance.settings.fuel_weight
        self.orders, self.suppliers, self.vehicles = len(orders), len(suppliers), len(vehicles)
        self.factory = self.suppliers
        self.size = np.array([order.size for order in orders], float)
        self.work = np.array([order.processing_time for order in orders], float)
        self.pace = np.array([supplier.speed for supplier in suppliers], float)
        self.capacity = np.array([vehicle.capacity for vehicle in vehicles], float)
        self.room = self.capacity + 0.999 * TOLERANCE  # what the checker is sure to let pass
        self.speed = np.array([vehicle.speed for vehicle in vehicles], float)
        self.fuel = np.array([vehicle.fuel_per_distance for vehicle in vehicles], float)
        self._order = {order.id: number for number, order in enumerate(orders)}
        self._supplier = {supplier.id: number for number, supplier in enumerate(suppliers)}
        self._vehicle = {vehicle.id: number for number, vehicle in enumerate(vehicles)}
        self.eligible = np.zeros((self.orders, self.suppliers), np.bool_)
        for row in instance.eligibility:
            self.eligible[self._order[row.order], self._supplier[row.supplier]] = True
        self.eligible[~self.eligible.any(axis=1)] = True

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
        """From one list of (order, supplier, vehicle, batch label) that all sequences follow."""
        schedule = self.empty_schedule()
        current: dict[int, int] = {}
        for order, supplier, vehicle, label in pickups:
            schedule.production[supplier].append(order)
            if current.get(vehicle) != label:
                current[vehicle] = label
                schedule.batches[vehicle].append([])
            schedule.batches[vehicle][-1].append(order)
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
