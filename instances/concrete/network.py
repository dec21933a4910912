"""An instance as arrays, for models and heuristics. The checker does not use it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .data import Instance
from .plan import Job, Plan

HIRED = OUTSOURCED = -1
DIGITS = 8


class Day(NamedTuple):
    """What kernels take. Times are those of a pour that starts at its earliest."""

    order: Ints  # by job
    pour_end: Floats
    first_job: Ints  # by order, with one more at the end
    slack: Floats  # by how much its pour can be delayed
    life: Floats  # its setting time
    outsourcing: Floats  # the cost of one job
    loading: Floats  # by order and plant
    cycle: Floats  # from the start of loading to the end of unloading; infinite if barred
    out: Floats  # driving times
    back: Floats
    across: Floats  # by home and plant
    trucks: Ints
    driving_cost: float  # for a minute
    idle_cost: float
    overtime_cost: float
    hire_cost: float
    day_start: float
    day_end: float


class Schedule(NamedTuple):
    """A plan by positions."""

    delay: Floats  # by order
    plant: Ints  # by job
    load_start: Floats
    trucks: list[tuple[int, list[int]]]  # the home and the jobs


class Network:
    @staticmethod
    def of(instance: Instance) -> "Network":
        """The one network of an instance, made when it is first needed."""
        return instance.derived(Network)

    def __init__(self, instance: Instance) -> None:
        def column(rows: str, name: str) -> Floats:
            return np.array([getattr(row, name) for row in getattr(instance, rows)], float)

        self.instance, settings, self.plants = instance, instance.settings, len(instance.plants)
        counts = np.array([instance.jobs_of(order) for order in instance.orders], np.int64)
        self.orders, self.jobs = len(counts), int(counts.sum())
        self._order = {order.id: number for number, order in enumerate(instance.orders)}
        self._plant = {plant.id: number for number, plant in enumerate(instance.plants)}
        self.eligible = np.zeros((self.orders, self.plants), np.bool_)
        for row in instance.eligibility:
            self.eligible[self._order[row.order], self._plant[row.plant]] = True
        self.eligible[~self.eligible.any(axis=1)] = True
        volume = column("orders", "quantity") / np.maximum(counts, 1)
        self.unloading = volume / column("orders", "unloading_rate")
        earliest, latest = column("orders", "earliest"), column("orders", "latest")
        first_job, order = np.append(0, counts.cumsum()), np.repeat(np.arange(self.orders), counts)
        self.number = np.arange(self.jobs) - first_job[order] + 1  # within its order
        driving, size = instance.distance / settings.speed, self.plants
        loading = volume[:, None] / column("plants", "loading_rate")
        loading += column("plants", "fixed_loading_time")
        at_site = self.unloading + column("orders", "early_arrival")
        self.shortest_cycle = loading + driving[:size, size:].T + at_site[:, None]
        life = column("orders", "setting_time")
        possible = self.eligible & (self.shortest_cycle <= life[:, None] + 1e-9)
        self.day = Day(
            order=order,
            pour_end=earliest[order] + self.number * self.unloading[order],
            first_job=first_job,
            slack=np.maximum(latest - earliest - counts * self.unloading, 0),
            life=np.minimum(life, latest + 1),  # nothing loads before midnight anyway
            outsourcing=settings.outsourcing_cost * volume,
            loading=loading,
            cycle=np.ascontiguousarray(np.where(possible, self.shortest_cycle, np.inf)),
            out=driving[:size, size:].T.copy(),
            back=driving[size:, :size].copy(),
            across=driving[:size, :size].copy(),
            trucks=np.minimum(column("plants", "trucks"), self.jobs).astype(np.int64),
            driving_cost=settings.distance_cost * settings.speed,
            idle_cost=float(settings.idle_cost),
            overtime_cost=float(settings.overtime_cost),
            hire_cost=float(settings.hire_cost),
            day_start=float(settings.day_start),
            day_end=float(settings.day_end),
        )
        # By job and plant: the start of loading that just meets the earliest pour.
        self.just_in_time = self.day.pour_end[:, None] - self.day.cycle[order]
        self.usable = self.just_in_time + self.day.slack[order, None] >= -1e-9
        self.first_load = np.maximum(self.day.pour_end - life[order], 0)
        self.homes = np.flatnonzero(self.day.trucks).tolist()

    def all_outsourced(self) -> Schedule:
        plant = np.full(self.jobs, OUTSOURCED)
        return Schedule(np.zeros(self.orders), plant, np.zeros(self.jobs), [])

    def to_plan(self, schedule: Schedule) -> Plan:
        plants, orders, day = self.instance.plants, self.instance.orders, self.day
        pours = day.pour_end + (schedule.delay - self.unloading)[day.order]
        rows = [
            {"order": orders[order].id, "job": number, "unload_start": round(pour, DIGITS)}
            for order, number, pour in zip(
                *(a.tolist() for a in (day.order, self.number, pours)), strict=True
            )
        ]
        used = [(home, jobs) for home, jobs in schedule.trucks if jobs]
        used.sort(key=lambda truck: (truck[0] == HIRED, truck[0], schedule.load_start[truck[1][0]]))
        for number, (home, jobs) in enumerate(used, 1):
            for job in jobs:
                rows[job] |= {
                    "plant": plants[schedule.plant[job]].id,
                    "truck": f"T{number}",
                    "home": None if home == HIRED else plants[home].id,
                    "load_start": round(float(schedule.load_start[job]), DIGITS),
                }
        return Plan(jobs=[Job.model_validate(row) for row in rows])

    def to_schedule(self, plan: Plan) -> Schedule:
        (delay, plant, load_start, _), day = self.all_outsourced(), self.day
        chains: dict[tuple[str | None, str | None], list[int]] = defaultdict(list)
        for row in sorted(plan.jobs, key=lambda row: row.load_start or 0):
            order = self._order[row.order]
            job = int(day.first_job[order]) + row.job - 1
            delay[order] = row.unload_start + self.unloading[order] - day.pour_end[job]
            if row.plant:
                plant[job], load_start[job] = self._plant[row.plant], row.load_start
                chains[row.truck, row.home].append(job)
        trucks = [
            (self._plant[home] if home else HIRED, jobs) for (_, home), jobs in chains.items()
        ]
        return Schedule(delay.clip(0, day.slack), plant, load_start, trucks)
