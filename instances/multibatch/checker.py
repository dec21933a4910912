"""The judge of supplier scheduling plans. Models and heuristics share no code with it."""

from collections import Counter
from collections.abc import Iterator
from math import fsum

from planbound.instances.base import Check
from planbound.instances.errors import shown
from planbound.instances.multibatch.data import Instance
from planbound.instances.multibatch.plan import Plan, lateness, timed_batches
from planbound.instances.tolerance import TOLERANCE, exceeds


def check(instance: Instance, plan: Plan, tolerance: float = TOLERANCE) -> Check:
    """Price a plan and list every rule that it breaks."""
    batches = timed_batches(instance, plan)
    late = list(lateness(instance, batches).values())
    times = fsum(batch.delivery * len(batch.stops) for batch in batches)
    objectives = {
        "delivery_time": times + instance.settings.lateness_weight * fsum(late),
        "fuel": fsum(batch.fuel for batch in batches),
    }
    costs = {
        "delivery_time": instance.settings.time_weight * objectives["delivery_time"],
        "fuel": instance.settings.fuel_weight * objectives["fuel"],
    }
    violations = [*_row_violations(instance, plan), *_order_violations(instance, plan)]
    violations += instance.unkept(plan)
    capacity = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    violations += [
        f"vehicle {shown(batch.vehicle)}, batch {batch.batch}: load {batch.load:.10g} is above "
        f"its capacity of {capacity[batch.vehicle]:.10g}"
        for batch in batches
        if exceeds(batch.load, capacity[batch.vehicle], tolerance)
    ]
    figures = {"late_orders": sum(exceeds(time, 0) for time in late), "lateness": fsum(late)}
    return Check(costs, violations, objectives, figures if late else {})


def _row_violations(instance: Instance, plan: Plan) -> Iterator[str]:
    for table, column in (
        ("production", "supplier"),
        ("production", "order"),
        ("stops", "vehicle"),
        ("stops", "order"),
    ):
        known = {row.id for row in getattr(instance, f"{column}s")}
        for number, row in enumerate(getattr(plan, table), 1):
            if getattr(row, column) not in known:
                yield f"{table}, row {number}: there is no {column} {shown(getattr(row, column))}"
    for number, stop in enumerate(plan.stops, 1):
        if stop.batch < 1:
            yield f"stops, row {number}: batch {stop.batch} is below 1"


def _order_violations(instance: Instance, plan: Plan) -> Iterator[str]:
    made = Counter(run.order for run in plan.production)
    collected = Counter(stop.order for stop in plan.stops)
    for order in instance.orders:
        for verb, count in (("made", made[order.id]), ("collected", collected[order.id])):
            if count != 1:
                yield f"order {shown(order.id)} is {verb} {count} times, but must be once"
    allowed = {(row.order, row.supplier) for row in instance.eligibility}
    restricted = {order for order, _ in allowed}
    for run in plan.production:
        if run.order in restricted and (run.order, run.supplier) not in allowed:
            yield f"order {shown(run.order)} is not eligible for supplier {shown(run.supplier)}"
