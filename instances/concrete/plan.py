"""A day's plan, its timetable, and the tables that show it to a planner."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum
from typing import Any, ClassVar, NamedTuple

from planbound.instances import base
from planbound.instances.clock import PlannedTime, clock
from planbound.instances.columns import Id, Whole
from planbound.instances.concrete.data import Instance
from planbound.instances.tables import Row, rounded

INSTANT = 2e-12  # of a time: what floating point leaves between two that are the same


class Job(Row):
    order: Id
    job: Whole
    plant: Id | None = None
    truck: Id | None = None
    home: Id | None = None
    load_start: PlannedTime | None = None
    unload_start: PlannedTime


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(base.Plan):
    """For each job its plant, truck and times. One without a plant is outsourced."""

    problem: ClassVar[str] = "concrete"
    derived_tables: ClassVar[tuple[str, ...]] = ("docks", "trips", "trucks")
    clock_columns: ClassVar[tuple[str, ...]] = (
        *("load_start", "unload_start", "pours_at", "from", "until", "at_plant", "loads"),
        *("at_site", "pours", "leaves", "start", "end"),
    )

    jobs: Sequence[Job]


class Trip(NamedTuple):
    """A job on a truck, with the times that follow from its decisions."""

    row: Job
    volume: float
    at_plant: float
    load_start: float
    load_end: float
    arrival: float
    unload_end: float
    leaves: float  # once it is washed
    empty_distance: float  # to its plant
    loaded_distance: float
    waiting: float


class Shift(NamedTuple):
    truck: str
    home: str | None
    start: float
    end: float
    last_distance: float
    overtime: float
    trips: list[Trip]


def volumes(instance: Instance) -> dict[str, float]:
    """Of one job of each order."""
    return {order.id: order.quantity / (instance.jobs_of(order) or 1) for order in instance.orders}


def shifts(instance: Instance, plan: Plan) -> list[Shift]:
    """A truck does its jobs by rising load_start. Rows that lack a known id are left out."""
    plants, volume = {plant.id for plant in instance.plants}, instance.derived(volumes)
    rows = defaultdict(list)
    for row in plan.jobs:
        known = row.order in volume and row.plant in plants and row.home in (None, *plants)
        if known and row.truck is not None and row.load_start is not None:
            rows[row.truck].append(row)
    return [
        _shift(instance, truck, sorted(jobs, key=lambda row: row.load_start or 0))
        for truck, jobs in rows.items()
    ]


def _positions(instance: Instance) -> dict[str | None, int]:
    return {place.id: number for number, place in enumerate(instance.places)}


def _lasting(start: float, end: float) -> float:
    return end - start if end - start > INSTANT * abs(end) else 0.0


def _shift(instance: Instance, truck: str, rows: list[Job]) -> Shift:
    settings, at, home = instance.settings, instance.derived(_positions), rows[0].home

    def between(origin: str | None, end: str | None) -> float:
        return float(instance.distance[at[origin], at[end]])

    place, trips = home or rows[0].plant, []
    free = start = (rows[0].load_start or 0) - between(place, rows[0].plant) / settings.speed
    for row in rows:
        plant = instance.plants[at[row.plant]]
        order = instance.orders[at[row.order] - len(instance.plants)]
        volume, load_start = instance.derived(volumes)[row.order], row.load_start or 0
        empty, loaded = between(place, row.plant), between(row.plant, row.order)
        at_plant = free + empty / settings.speed
        load_end = load_start + plant.fixed_loading_time + volume / plant.loading_rate
        arrival = load_end + loaded / settings.speed
        waiting = _lasting(at_plant, load_start)
        waiting += _lasting(arrival + order.early_arrival, row.unload_start)
        unload_end = row.unload_start + volume / order.unloading_rate
        place, free = row.order, unload_end + settings.wash_time
        times = at_plant, load_start, load_end, arrival, unload_end, free
        trips.append(Trip(row, volume, *times, empty, loaded, waiting))
    last = between(place, home or rows[-1].plant)
    end = free + last / settings.speed
    overtime = _lasting(start, min(end, settings.day_start))
    overtime += _lasting(max(start, settings.day_end), end)
    return Shift(truck, home, start, end, last, overtime, trips)


def vehicles_used(instance: Instance, plan: Plan) -> int:
    return len({row.truck for row in plan.jobs if row.truck})


def plan_tables(instance: Instance, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """The decisions in minutes, and then timetables for docks and trucks in clock times."""
    day, volume = shifts(instance, plan), instance.derived(volumes)
    trips = [trip for shift in day for trip in shift.trips]
    at_docks = sorted(trips, key=lambda trip: (str(trip.row.plant), trip.load_start))
    return {
        "jobs": [
            dict(row)
            | {"volume": round(volume.get(row.order, 0), 6), "pours_at": clock(row.unload_start)}
            for row in plan.jobs
        ],
        "docks": [
            {name: getattr(trip.row, name) for name in ("plant", "truck", "order", "job")}
            | {"from": clock(trip.load_start), "until": clock(trip.load_end)}
            | {"volume": round(trip.volume, 6)}
            for trip in at_docks
        ],
        "trips": [
            {name: getattr(trip.row, name) for name in ("truck", "order", "job", "plant")}
            | {"at_plant": clock(trip.at_plant), "loads": clock(trip.load_start)}
            | {"at_site": clock(trip.arrival), "pours": clock(trip.row.unload_start)}
            | {"leaves": clock(trip.leaves), "waiting": round(trip.waiting, 2)}
            for trip in trips
        ],
        "trucks": [rounded(_summary(shift)) for shift in day],
    }


def _summary(shift: Shift) -> dict[str, Any]:
    legs = (trip.empty_distance + trip.loaded_distance for trip in shift.trips)
    return {
        "truck": shift.truck,
        "base": shift.home or "(hired)",
        "start": clock(shift.start),
        "end": clock(shift.end),
        "distance": fsum(legs) + shift.last_distance,
        "waiting": fsum(trip.waiting for trip in shift.trips),
        "overtime": float(shift.overtime),
        "jobs": ", ".join(f"{t.row.order}/{t.row.job} from {t.row.plant}" for t in shift.trips),
    }


def overview(instance: Instance, plan: Plan) -> list[list[dict[str, Any]]]:
    """A line for each order, and one for each truck."""
    jobs = defaultdict(list)
    for row in plan.jobs:
        jobs[row.order].append(row)
    orders = [
        {
            "order": order.id,
            "window": f"{clock(order.earliest)}-{clock(order.latest)}",
            "pour starts": clock(min(row.unload_start for row in rows)),
            "from": ", ".join(row.plant or "(outsourced)" for row in rows),
        }
        for order in sorted(instance.orders, key=lambda order: order.earliest)
        if (rows := jobs[order.id])
    ]
    return [orders, [_summary(shift) for shift in shifts(instance, plan)]]
