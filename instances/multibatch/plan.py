"""A supplier scheduling plan, its timetable, and the tables that show it to a planner."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum
from typing import Any, ClassVar, NamedTuple

from planbound.instances import base
from planbound.instances.columns import Id, Whole
from planbound.instances.multibatch.data import Instance
from planbound.instances.tables import Row, rounded


class Run(Row):
    supplier: Id
    order: Id


class Stop(Row):
    vehicle: Id
    batch: Whole
    order: Id


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(base.Plan):
    """Each supplier's orders as they are made, and each batch's as they are picked up."""

    problem: ClassVar[str] = "multibatch"
    derived_tables: ClassVar[tuple[str, ...]] = ("batches",)
    sequences: ClassVar[dict[str, tuple[str, ...]]] = {
        "production": ("supplier",),
        "stops": ("vehicle", "batch"),
    }

    production: Sequence[Run]
    stops: Sequence[Stop]


class TimedRun(NamedTuple):
    supplier: str
    order: str
    start: float
    finish: float


class TimedStop(NamedTuple):
    order: str
    supplier: str
    arrival: float
    pickup: float


class TimedBatch(NamedTuple):
    vehicle: str
    batch: int
    load: float
    departure: float
    delivery: float
    distance: float
    fuel: float
    stops: list[TimedStop]


def lines_of(plan: Plan) -> dict[str, list[str]]:
    """Each supplier's orders."""
    lines = defaultdict(list)
    for run in plan.production:
        lines[run.supplier].append(run.order)
    return dict(lines)


def batches_of(plan: Plan) -> dict[str, dict[int, list[str]]]:
    """The orders of each vehicle's batches, by rising number."""
    batches: dict[str, dict[int, list[str]]] = defaultdict(dict)
    for stop in sorted(plan.stops, key=lambda stop: stop.batch):
        batches[stop.vehicle].setdefault(stop.batch, []).append(stop.order)
    return dict(batches)


def timed_runs(instance: Instance, plan: Plan) -> list[TimedRun]:
    """When each order is made. Rows with an unknown id are left out."""
    speed = {supplier.id: supplier.speed for supplier in instance.suppliers}
    work = {order.id: order.processing_time for order in instance.orders}
    clock, runs = dict.fromkeys(speed, 0.0), []
    for run in plan.production:
        if run.supplier in speed and run.order in work:
            start = clock[run.supplier]
            clock[run.supplier] += work[run.order] / speed[run.supplier]
            runs.append(TimedRun(run.supplier, run.order, start, clock[run.supplier]))
    return runs


def timed_batches(instance: Instance, plan: Plan) -> list[TimedBatch]:
    """A vehicle drives its batches by rising number. Orders that are not made are left out."""
    made = {run.order: run for run in timed_runs(instance, plan)}
    size = {order.id: order.size for order in instance.orders}
    position = {supplier.id: number for number, supplier in enumerate(instance.suppliers)}
    loads: dict[str, dict[int, list[TimedRun]]] = defaultdict(lambda: defaultdict(list))
    for stop in plan.stops:
        if stop.order in made:
            loads[stop.vehicle][stop.batch].append(made[stop.order])
    batches, factory = [], len(position)
    for vehicle in instance.vehicles:
        clock = 0.0
        for number, runs in sorted(loads[vehicle.id].items()):
            departure, place, distance, stops = clock, factory, 0.0, []
            for run in runs:
                leg = float(instance.distance[place, position[run.supplier]])
                arrival, place = clock + leg / vehicle.speed, position[run.supplier]
                clock, distance = max(arrival, run.finish), distance + leg
                stops.append(TimedStop(run.order, run.supplier, arrival, clock))
            home = float(instance.distance[place, factory])
            clock, distance = clock + home / vehicle.speed, distance + home
            load, fuel = fsum(size[run.order] for run in runs), vehicle.fuel_per_distance * distance
            batches.append(
                TimedBatch(vehicle.id, number, load, departure, clock, distance, fuel, stops)
            )
    return batches


def lateness(instance: Instance, batches: list[TimedBatch]) -> dict[str, float]:
    """Of each delivered order that has a due time."""
    due = {order.id: order.due for order in instance.orders if order.due is not None}
    return {
        stop.order: max(batch.delivery - due[stop.order], 0.0)
        for batch in batches
        for stop in batch.stops
        if stop.order in due
    }


def vehicles_used(instance: Instance, plan: Plan) -> int:
    return len({stop.vehicle for stop in plan.stops})


def plan_tables(instance: Instance, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """The decisions with what follows from them: times, loads and fuel."""
    batches = timed_batches(instance, plan)
    late = lateness(instance, batches)
    return {
        "production": [rounded(run._asdict()) for run in timed_runs(instance, plan)],
        "stops": [
            rounded({"vehicle": b.vehicle, "batch": b.batch, **s._asdict(), "delivery": b.delivery})
            | rounded({"lateness": late.get(s.order, 0.0)} if late else {})
            for b in batches
            for s in b.stops
        ],
        "batches": [rounded({**batch._asdict(), "stops": len(batch.stops)}) for batch in batches],
    }


def overview(instance: Instance, plan: Plan) -> list[list[dict[str, Any]]]:
    """A line for each supplier, and one for each batch."""
    runs = defaultdict(list)
    for run in timed_runs(instance, plan):
        runs[run.supplier].append(run)
    suppliers = [
        {"supplier": name, "finish": made[-1].finish, "makes": ", ".join(r.order for r in made)}
        for name, made in runs.items()
    ]
    batches = [
        {
            **{
                name: getattr(batch, name)
                for name in ("vehicle", "batch", "load", "delivery", "fuel")
            },
            "collects": ", ".join(f"{stop.order} at {stop.supplier}" for stop in batch.stops),
        }
        for batch in timed_batches(instance, plan)
    ]
    return [suppliers, batches]
