"""When no plan exists, and why."""

from ..base import TOLERANCE
from .data import Instance
from .plan import Plan, stock_levels


def why_infeasible(instance: Instance) -> str | None:
    """The proof in words that the instance has no plan, if it has none.

    Any truck can call at any supplier and loads can be split, so a plan exists exactly when the
    trips allowed up to each period can carry all that is needed by then.
    """
    settings = instance.settings
    if settings.max_trips is None:
        return None
    needed = [0.0] * (settings.periods + 1)
    for _, period, stock in stock_levels(instance, Plan(stops=())):
        needed[period] += max(-stock, 0.0)
    for period, amount in enumerate(needed):
        room = settings.max_trips * period * settings.vehicle_capacity
        if amount > room + TOLERANCE:
            return (
                f"by the end of period {period} the plant needs {amount:.10g} beyond its initial "
                f"inventory, but with max_trips = {settings.max_trips} and vehicle_capacity = "
                f"{settings.vehicle_capacity:.10g} the trucks can bring only {room:.10g}"
            )
    return None
