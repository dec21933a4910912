"""The judge of production and delivery plans. Models and heuristics share no code with it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from math import fsum

from planbound.instances.base import Check
from planbound.instances.errors import choices, joined, shown
from planbound.instances.pdpsi.data import Instance, VehicleType, order_name
from planbound.instances.pdpsi.plan import Plan, TimedRoute, timed_routes, timed_runs
from planbound.instances.tolerance import TOLERANCE, exceeds


def check(instance: Instance, plan: Plan, tolerance: float = TOLERANCE) -> Check:
    """Price a plan and list every rule that it breaks."""
    settings = instance.settings
    runs, routes = timed_runs(instance, plan), timed_routes(instance, plan)
    lateness = fsum(stop.quantity * stop.delay for route in routes for stop in route.stops)
    kinds = _kinds(instance, routes)
    rates = [kind or settings for kind in kinds]
    costs = {
        "production": settings.production_cost * (runs[-1].finish if runs else 0.0),
        "travel": _total(
            zip((rate.travel_cost for rate in rates), (r.travel_time for r in routes), strict=True)
        ),
        "delay": settings.delay_cost * lateness,
        "vehicles": _total((rate.vehicle_cost, 1) for rate in rates),
    }
    violations = [
        *_production_violations(instance, plan),
        *_order_violations(instance, plan),
        *_route_violations(instance, routes, tolerance),
        *instance.unkept(plan),
    ]
    return Check(costs, violations)


def lasting_violations(instance: Instance, plan: Plan) -> Iterator[str]:
    """Those of routes, which no further route or run can mend."""
    return _route_violations(instance, timed_routes(instance, plan), TOLERANCE)


def _kinds(instance: Instance, routes: list[TimedRoute]) -> list[VehicleType | None]:
    known = {kind.id: kind for kind in instance.vehicle_types}
    return [known.get(route.vehicle if instance.vehicles else None) for route in routes]


def _route_violations(
    instance: Instance, routes: list[TimedRoute], tolerance: float
) -> Iterator[str]:
    yield from _load_violations(routes, _kinds(instance, routes), tolerance)
    yield from _time_violations(instance, routes, tolerance)
    yield from _fleet_violations(instance, routes)


def _total(priced: Iterable[tuple[float, float]]) -> float:
    """Of rates with their amounts. Each rate is applied once, as it would be by hand."""
    amounts = defaultdict(list)
    for rate, amount in priced:
        amounts[rate].append(amount)
    return fsum(rate * fsum(parts) for rate, parts in amounts.items())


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


def _load_violations(
    routes: list[TimedRoute], kinds: list[VehicleType | None], tolerance: float
) -> Iterator[str]:
    for route, kind in zip(routes, kinds, strict=True):
        if kind and exceeds(route.load, kind.capacity, tolerance):
            yield (
                f"route {shown(route.route)}: load {route.load:.10g} is above the vehicle "
                f"capacity of {kind.capacity:.10g}" + f" of {shown(kind.id)}" * bool(kind.id)
            )


def _time_violations(
    instance: Instance, routes: list[TimedRoute], tolerance: float
) -> Iterator[str]:
    settings, latest = instance.settings, {c.id: c.latest for c in instance.customers}
    for route in routes:
        limits = [
            (f"{order_name(stop.customer, stop.item)} arrives at", stop.arrival, rule, limit)
            for stop in route.stops
            for rule, limit in (
                ("after the hard deadline of", settings.hard_deadline),
                ("after its customer's latest,", latest[stop.customer]),
            )
            if limit is not None and stop.arrival > limit
        ]
        for what, time, rule, limit in [
            *limits,
            ("it is back at", route.back, "after the return_by of", settings.return_by),
            ("it takes", route.route_time, "above the max_route_time of", settings.max_route_time),
        ]:
            if limit is not None and exceeds(time, limit, tolerance):
                yield f"route {shown(route.route)}: {what} {time:.10g}, {rule} {limit:.10g}"


def _fleet_violations(instance: Instance, routes: list[TimedRoute]) -> Iterator[str]:
    most, ids = instance.settings.max_vehicles, [vehicle.id for vehicle in instance.vehicles]
    if most is not None and len(routes) > most:
        yield f"{len(routes)} routes, but max_vehicles is {most}"
    for route in routes if ids else ():
        named = list(dict.fromkeys(stop.vehicle for stop in route.stops))
        if None in named:
            yield f"route {shown(route.route)}: each stop needs a vehicle; {choices(None, ids)}"
        elif len(named) > 1:
            several = joined(map(shown, named))
            yield f"route {shown(route.route)} has the vehicles {several}, but may have one"
        elif named[0] not in ids:
            yield f"route {shown(route.route)}: there is no vehicle {shown(named[0])}"
    used = Counter(route.vehicle for route in routes)
    for vehicle in instance.vehicles:
        if vehicle.count is not None and used[vehicle.id] > vehicle.count:
            taken = f"{used[vehicle.id]} routes with {shown(vehicle.id)}"
            yield f"{taken}, but its count is {vehicle.count}"
