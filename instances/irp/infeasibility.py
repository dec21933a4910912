"""When no plan exists, and why."""

from math import ceil

from planbound.instances.irp.data import Instance
from planbound.instances.irp.plan import Plan, stock_levels
from planbound.instances.limits import rounded_up
from planbound.instances.tolerance import TOLERANCE, exceeds


def why_infeasible(instance: Instance) -> str | None:
    """The proof in words that the instance has no plan, if it has none.

    Any truck can call at any supplier and loads can be split, so a plan exists exactly when the
    trips allowed up to each period can carry all that is needed by then. Each trip
    may carry the tolerance more, and each part may be short by it.
    """
    settings = instance.settings
    if settings.max_trips is None:
        return None
    needed, forgiven = [0.0] * (settings.periods + 1), [0.0] * (settings.periods + 1)
    for _, period, stock in stock_levels(instance, Plan(stops=())):
        needed[period] += max(-stock, 0.0)
        forgiven[period] += min(max(-stock, 0.0), TOLERANCE)
    for period, amount in enumerate(needed):
        trips = settings.max_trips * period
        room = trips * settings.vehicle_capacity
        if exceeds(amount, room, trips * TOLERANCE + forgiven[period]):
            return (
                f"by the end of period {period} the plant needs {amount:.10g} beyond its initial "
                f"inventory, but with max_trips = {settings.max_trips} and vehicle_capacity = "
                f"{settings.vehicle_capacity:.10g} the trucks can bring only {room:.10g}; "
                + _what_would_do(needed, settings.max_trips, settings.vehicle_capacity)
            )
    return None


def _what_would_do(needed: list[float], max_trips: int, capacity: float) -> str:
    """`needed` is by the end of each period, from period 0."""
    rate = max(amount / period for period, amount in enumerate(needed) if period)
    trips = f"max_trips = {ceil(rate / capacity - 1e-12)} would do"
    return (
        f"{trips}, or a vehicle_capacity of {rounded_up(rate / max_trips)}" if max_trips else trips
    )
