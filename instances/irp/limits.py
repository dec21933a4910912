"""The length and the number of trips, as limits for a relaxed solve."""

from collections import Counter

from planbound.instances.irp.data import Instance
from planbound.instances.irp.plan import Plan, trip_lengths
from planbound.instances.limits import Limit, on_setting


def limits(instance: Instance) -> list[Limit]:
    """None without max_trip_distance, since `why_infeasible` then misses no cause."""
    length, trips = instance.settings.max_trip_distance, instance.settings.max_trips
    if length is None:
        return []

    def longest(plan: Plan) -> float:
        return max(trip_lengths(instance, plan).values(), default=0.0)

    def busiest(plan: Plan) -> float:
        return max(Counter(period for period, _ in plan.trips()).values(), default=0)

    found = [on_setting("max_trip_distance", length, longest)]
    return found if trips is None else [*found, on_setting("max_trips", trips, busiest, whole=True)]
