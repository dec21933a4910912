"""The judge of production and delivery plans. Models and heuristics share no code with it."""

from collections import Counter
from collections.abc import Iterator
from math import fsum

from planbound.instances.base import Check
from planbound.instances.errors import shown
from planbound.instances.pdpsi.data import Instance, order_name
from planbound.instances.pdpsi.plan import Plan, TimedRoute, timed_routes, timed_runs
from planbound.instances.tolerance import TOLERANCE, exceeds


def check(instance: Instance, plan: Plan, tolerance: float = TOLERANCE) -> Check:
    """Price a plan and list every rule that it breaks."""
    settings = instance.settings
    runs, routes = timed_runs(instance, plan), timed_routes(instance, plan)
    lateness = fsum(stop.quantity * stop.delay for route in routes for stop in route.stops)
    costs = {
        "production": settings.production_cost * (runs[-1].finish if runs else 0.0),
        "travel": settings.travel_cost * fsum(route.travel_time for route in routes),
        "delay": settings.delay_cost * lateness,
        "vehicles": settings.vehicle_cost * len(routes),
    }
    violations = [
        *_production_violations(instance, plan),
        *_order_violations(instance, plan),
        *_route_violations(instance, routes, tolerance),
    ]
    return Check(costs, violations)


def _production_violations(instance: Instance, plan: Plan) -> Iterator[str]:
    ordered = dict.fromkeys(order.item for order in instance.orders)
    for row, run in enumerate(plan.production, 1):
        if run.item not in ordered:
            yield f"production, row {row}: {shown(run.item)} is not an item that is ordered"
    made = Counter(run.item for run in plan.production)
    for item in ordered:
        if made[item] != 1:
            yield f"item {shown(item)} is made {made[item]} times, but must be made once"


def _order_violations(instance: Instance, plan: Plan) -> Iterator[str]:
    orders = dict.fromkeys((order.customer, order.item) for order in instance.orders)
    for row, stop in enumerate(plan.stops, 1):
        if (stop.customer, stop.item) not in orders:
            yield f"stops, row {row}: {order_name(stop.customer, stop.item)} does not exist"
    delivered = Counter((stop.customer, stop.item) for stop in plan.stops)
    for order in orders:
        if delivered[order] != 1:
            yield f"{order_name(*order)} is delivered {delivered[order]} times, but must be once"


def _route_violations(
    instance: Instance, routes: list[TimedRoute], tolerance: float
) -> Iterator[str]:
    settings = instance.settings
    for route in routes:
        if exceeds(route.load, settings.vehicle_capacity, tolerance):
            yield (
                f"route {shown(route.route)}: load {route.load:.10g} is above the vehicle "
                f"capacity of {settings.vehicle_capacity:.10g}"
            )
        for stop in route.stops:
            deadline = settings.hard_deadline
            if deadline is not None and exceeds(stop.arrival, deadline, tolerance):
                yield (
                    f"route {shown(route.route)}: {order_name(stop.customer, stop.item)} arrives "
                    f"at {stop.arrival:.10g}, after the hard deadline of {deadline:.10g}"
                )
    if settings.max_vehicles is not None and len(routes) > settings.max_vehicles:
        yield f"{len(routes)} routes, but max_vehicles is {settings.max_vehicles}"
