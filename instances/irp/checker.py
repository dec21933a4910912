"""The judge of inventory routing plans. Models and heuristics share no code with it."""

from collections import Counter
from collections.abc import Iterator
from math import fsum

from planbound.instances.base import Check
from planbound.instances.errors import shown
from planbound.instances.irp.data import Instance, Supplier
from planbound.instances.irp.plan import Plan, stock_levels, stock_limits, stock_noise, trip_lengths
from planbound.instances.tolerance import TOLERANCE, exceeds


def check(instance: Instance, plan: Plan, tolerance: float = TOLERANCE) -> Check:
    """Price a plan and list every rule that it breaks."""
    settings, lengths = instance.settings, trip_lengths(instance, plan)
    violations = [*lasting_violations(instance, plan, tolerance, lengths), *instance.unkept(plan)]
    holding, noise, limits = [], stock_noise(instance), instance.derived(stock_limits)
    for supplier, period, stock in stock_levels(instance, plan):
        holding.append(supplier.holding_cost * max(stock, 0.0))
        limit = limits.get((supplier.id, period))
        if fault := _stock_fault(supplier, stock, limit, tolerance + noise[supplier.id]):
            violations.append(f"period {period}: {fault}")
    costs = {
        "holding": fsum(holding),
        "trips": settings.trip_cost * len(lengths),
        "distance": settings.distance_cost * fsum(lengths.values()),
    }
    return Check(costs, violations)


def lasting_violations(
    instance: Instance,
    plan: Plan,
    tolerance: float = TOLERANCE,
    lengths: dict[tuple[int, str], float] | None = None,
) -> Iterator[str]:
    """Those of trips, which no further trip can mend."""
    yield from _stop_violations(instance, plan, tolerance)
    yield from _trip_violations(instance, plan, tolerance)
    yield from _length_violations(instance, lengths or trip_lengths(instance, plan), tolerance)


def _stock_fault(supplier: Supplier, stock: float, limit: float | None, tolerance: float) -> str:
    if exceeds(-stock, 0, tolerance):
        return f"shortage of {-stock:.10g} of the part from {shown(supplier.id)}"
    if exceeds(supplier.safety_stock, stock, tolerance):
        rule = f"below its safety_stock of {supplier.safety_stock:.10g}"
    elif limit is not None and exceeds(stock, limit, tolerance):
        rule = f"above its max_stock of {supplier.max_stock:.10g}"
    else:
        return ""
    return f"a stock of {stock:.10g} of the part from {shown(supplier.id)} is {rule}"


def _length_violations(
    instance: Instance, lengths: dict[tuple[int, str], float], tolerance: float
) -> Iterator[str]:
    most = instance.settings.max_trip_distance
    for (period, trip), length in lengths.items():
        if most is not None and exceeds(length, most, tolerance):
            yield (
                f"period {period}, trip {shown(int(trip) if trip.isdecimal() else trip)}: a "
                f"distance of {length:.10g} is above the max_trip_distance of {most:.10g}"
            )


def _stop_violations(instance: Instance, plan: Plan, tolerance: float) -> Iterator[str]:
    suppliers, periods = {supplier.id for supplier in instance.suppliers}, instance.settings.periods
    for row, stop in enumerate(plan.stops, 1):
        if stop.supplier not in suppliers:
            yield f"stops, row {row}: {shown(stop.supplier)} is not a supplier of this instance"
        if not 1 <= stop.period <= periods:
            yield f"stops, row {row}: period {stop.period} is outside 1 to {periods}"
        if exceeds(-stop.quantity, 0, tolerance):
            yield f"stops, row {row}: quantity {stop.quantity:.10g} is negative"


def _trip_violations(instance: Instance, plan: Plan, tolerance: float) -> Iterator[str]:
    capacity, max_trips = instance.settings.vehicle_capacity, instance.settings.max_trips
    trips = plan.trips()
    for (period, _), stops in trips.items():
        trip = f"period {period}, trip {shown(stops[0].trip)}"
        load = fsum(max(stop.quantity, 0.0) for stop in stops)
        if exceeds(load, capacity, tolerance):
            yield f"{trip}: load {load:.10g} is above the vehicle capacity of {capacity:.10g}"
        for supplier, calls in Counter(stop.supplier for stop in stops).items():
            if calls > 1:
                yield f"{trip}: calls at {shown(supplier)} {calls} times, but may call only once"
    for period, count in Counter(period for period, _ in trips).items():
        if max_trips is not None and count > max_trips:
            yield f"period {period}: {count} trips, but max_trips is {max_trips}"
