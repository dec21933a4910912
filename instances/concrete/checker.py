"""The judge of concrete plans. Models and heuristics share no code with it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from math import fsum

from planbound.instances.base import Check
from planbound.instances.clock import clock
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.plan import Job, Plan, Shift, Trip, shifts, volumes
from planbound.instances.errors import shown
from planbound.instances.tolerance import TOLERANCE, exceeds


def check(instance: Instance, plan: Plan, tolerance: float = TOLERANCE) -> Check:
    """Price a plan and list every rule that it breaks. The figures are the rows of Table 2."""
    settings, day, volume = instance.settings, shifts(instance, plan), instance.derived(volumes)
    trips = [trip for shift in day for trip in shift.trips]
    outsourced = [volume[row.order] for row in plan.jobs if not row.plant and row.order in volume]
    empty = fsum([*(t.empty_distance for t in trips), *(shift.last_distance for shift in day)])
    loaded = fsum(trip.loaded_distance for trip in trips)
    figures = {
        "outsourced_jobs": len(outsourced),
        "outsourced_volume": fsum(outsourced),
        "hired_trucks": sum(not shift.home for shift in day),
        "overtime": fsum(shift.overtime for shift in day),
        "empty_travel": empty / settings.speed,
        "loaded_travel": loaded / settings.speed,
        "waiting": fsum(trip.waiting for trip in trips),
    }
    costs = {
        "distance": settings.distance_cost * (empty + loaded),
        "waiting": settings.idle_cost * figures["waiting"],
        "outsourcing": settings.outsourcing_cost * figures["outsourced_volume"],
        "hiring": settings.hire_cost * figures["hired_trucks"],
        "overtime": settings.overtime_cost * figures["overtime"],
    }
    violations = [
        *_row_violations(instance, plan),
        *_pour_violations(instance, plan, tolerance),
        *_sequence_violations(instance, plan, tolerance),
        *_trip_violations(instance, trips, tolerance),
        *_dock_violations(trips, tolerance),
        *_fleet_violations(instance, day),
        *_named_truck_violations(instance, day, tolerance),
        *instance.unkept(plan),
    ]
    return Check(costs, violations, figures=figures | {"total": fsum(costs.values())})


def lasting_violations(
    instance: Instance, plan: Plan, tolerance: float = TOLERANCE
) -> Iterator[str]:
    """Those that no further job can mend.

    A job in between can bring a truck somewhere sooner, if distances break the triangle inequality.
    So of driving between jobs and from a base, only what no way could make up for counts.
    """
    day = shifts(instance, plan)
    trips = [trip for shift in day for trip in shift.trips]
    if not instance.geometric:
        day = [shift._replace(start=shift.trips[0].load_start) for shift in day]
        trips = [
            trip._replace(at_plant=before.leaves if before else trip.load_start)
            for shift in day
            for before, trip in zip([None, *shift.trips], shift.trips, strict=False)
        ]
    yield from _row_violations(instance, plan)
    yield from _partial_pour_violations(instance, plan, tolerance)
    yield from _sequence_violations(instance, plan, tolerance)
    yield from _trip_violations(instance, trips, tolerance)
    yield from _dock_violations(trips, tolerance)
    yield from _fleet_violations(instance, day)
    yield from _named_truck_violations(instance, day, tolerance)


def _partial_pour_violations(instance: Instance, plan: Plan, tolerance: float) -> Iterator[str]:
    """Jobs that are missing still take their time."""
    orders = {order.id: order for order in instance.orders}
    for name, rows in groupby(sorted(plan.jobs, key=lambda r: (r.order, r.job)), lambda r: r.order):
        order, jobs = orders[name], list(rows)
        each = instance.derived(volumes)[name] / order.unloading_rate
        starts = [row.unload_start - (row.job - 1) * each for row in jobs]
        last = order.latest - instance.jobs_of(order) * each
        if exceeds(order.earliest, starts[0], tolerance) or exceeds(starts[-1], last, tolerance):
            window = f"{clock(order.earliest)} to {clock(order.latest)}"
            yield f"the pour of order {shown(name)} does not fit in its window, {window}"
        for (before, row), (early, late) in zip(pairwise(jobs), pairwise(starts), strict=True):
            if (
                not -tolerance
                <= late - early
                <= (row.job - before.job) * order.max_pause + tolerance
            ):
                rule = "within its max_pause" if order.max_pause else "continuous"
                yield f"{_named(row)} is out of step with job {before.job}: the pour must be {rule}"


def _named(row: Job) -> str:
    return f"order {shown(row.order)}, job {row.job}"


def _at(time: float) -> str:
    return clock(time, seconds=True)


def _row_violations(instance: Instance, plan: Plan) -> Iterator[str]:
    jobs = {order.id: instance.jobs_of(order) for order in instance.orders}
    plants = {plant.id for plant in instance.plants}
    allowed = {(row.order, row.plant) for row in instance.eligibility}
    restricted = {order for order, _ in allowed}
    for number, row in enumerate(plan.jobs, 1):
        place = f"jobs, row {number}"
        if row.order not in jobs:
            yield f"{place}: there is no order {shown(row.order)}"
        elif not 1 <= row.job <= jobs[row.order]:
            yield f"{place}: order {shown(row.order)} has {jobs[row.order]} jobs, so no {row.job}"
        for plant in {row.plant, row.home} - plants - {None}:
            yield f"{place}: there is no plant {shown(plant)}"
        if row.plant and (row.truck is None or row.load_start is None):
            yield f"{place}: a job with a plant needs a truck and a load_start"
        if not row.plant and row.truck:
            yield f"{place}: a job with a truck needs a plant; an outsourced one has neither"
        if row.plant and row.order in restricted and (row.order, row.plant) not in allowed:
            yield f"{_named(row)}: plant {shown(row.plant)} is not eligible"


def _pour_violations(instance: Instance, plan: Plan, tolerance: float) -> Iterator[str]:
    listed = Counter((row.order, row.job) for row in plan.jobs)
    rows = {(row.order, row.job): row for row in plan.jobs}
    for order in instance.orders:
        keys = [(order.id, job + 1) for job in range(instance.jobs_of(order))]
        for key in (key for key in keys if listed[key] != 1):
            yield f"order {shown(order.id)}, job {key[1]} has {listed[key]} rows, but must have one"
        if not keys or not all(key in rows for key in keys):
            continue
        jobs, each = [rows[key] for key in keys], order.quantity / len(keys) / order.unloading_rate
        if exceeds(order.earliest, jobs[0].unload_start, tolerance):
            start, earliest = _at(jobs[0].unload_start), _at(order.earliest)
            yield f"{_named(jobs[0])} unloads at {start}, before the earliest, {earliest}"
        if exceeds(end := jobs[-1].unload_start + each, order.latest, tolerance):
            yield f"{_named(jobs[-1])} ends at {_at(end)}, after the latest, {_at(order.latest)}"
        for before, row in pairwise(jobs):
            off = row.unload_start - before.unload_start - each
            if off < -tolerance or off - order.max_pause > tolerance:
                rule = "the pour must be continuous"
                if order.max_pause:
                    rule = f"a pause is from 0 to the max_pause of {order.max_pause:.6g}"
                yield (
                    f"{_named(row)} unloads {abs(off):.6g} minutes "
                    f"{'after' if off > 0 else 'before'} job {before.job} ends: {rule}"
                )


def _sequence_violations(instance: Instance, plan: Plan, tolerance: float) -> Iterator[str]:
    orders, starts = {order.id: order for order in instance.orders}, defaultdict(list)
    for row in plan.jobs:
        starts[row.order].append(row.unload_start)
    for order in instance.orders:
        if order.after and starts[order.id] and starts[order.after]:
            each = instance.derived(volumes)[order.after] / orders[order.after].unloading_rate
            start, end = min(starts[order.id]), max(starts[order.after]) + each
            if exceeds(end, start, tolerance):
                yield (
                    f"order {shown(order.id)} starts to pour at {_at(start)}, but must come after "
                    f"{shown(order.after)}, which ends at {_at(end)}"
                )


def _trip_violations(instance: Instance, trips: list[Trip], tolerance: float) -> Iterator[str]:
    orders = {order.id: order for order in instance.orders}
    for trip in trips:
        row, order = trip.row, orders[trip.row.order]
        if trip.load_start < -tolerance:
            yield f"{_named(row)} loads before midnight, at {trip.load_start:.6g} minutes"
        if (late := trip.at_plant - trip.load_start) > tolerance:
            yield (
                f"{_named(row)} loads at {_at(trip.load_start)}, but truck {shown(row.truck)} "
                f"reaches the plant {late:.6g} minutes later"
            )
        if (late := trip.arrival + order.early_arrival - row.unload_start) > tolerance:
            yield f"{_named(row)} reaches the site at {_at(trip.arrival)}, {late:.6g} minutes late"
        if exceeds(age := trip.unload_end - trip.load_start, order.setting_time, tolerance):
            yield (
                f"{_named(row)} ends unloading {age:.8g} minutes after its loading starts, but "
                f"sets in {order.setting_time:.8g}"
            )


def _dock_violations(trips: list[Trip], tolerance: float) -> Iterator[str]:
    docks = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.load_start):
        docks[trip.row.plant].append(trip)
    for plant, loads in docks.items():
        for before, trip in pairwise(loads):
            if (overlap := before.load_end - trip.load_start) > tolerance:
                yield (
                    f"plant {shown(plant)} loads {_named(trip.row)} at {_at(trip.load_start)}, "
                    f"{overlap:.6g} minutes before {_named(before.row)} leaves the dock"
                )


def _fleet_violations(instance: Instance, day: list[Shift]) -> Iterator[str]:
    for shift in day:
        if any(trip.row.home != shift.home for trip in shift.trips):
            yield f"truck {shown(shift.truck)} has a different home in different rows"
    used = Counter(shift.home for shift in day)
    for plant in instance.plants:
        if not instance.trucks and used[plant.id] > (plant.trucks or 0):
            yield f"plant {shown(plant.id)} has {plant.trucks} trucks, not {used[plant.id]}"


def _named_truck_violations(
    instance: Instance, day: list[Shift], tolerance: float
) -> Iterator[str]:
    own = {truck.id: truck for truck in instance.trucks}
    for shift in day if own else ():
        name, truck = f"truck {shown(shift.truck)}", own.get(shift.truck)
        if not truck:
            if shift.home:
                yield f"{name} has a home, but is not in the table trucks; a hired one has none"
        elif shift.home != truck.home:
            found = (
                f"the home {shown(shift.home)}" if shift.home else "no home, as if it were hired"
            )
            yield f"{name} is based at {shown(truck.home)}, but has {found}"
        elif truck.shift_start is not None and exceeds(truck.shift_start, shift.start, tolerance):
            yield (
                f"{name} must leave its base at {_at(shift.start)}, before its shift_start, "
                f"{_at(truck.shift_start)}"
            )
