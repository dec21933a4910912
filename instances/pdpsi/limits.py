"""The fleet, the deadline and the capacity, as limits for a relaxed solve."""

from math import inf

from planbound.instances.columns import LARGEST
from planbound.instances.errors import joined, shown
from planbound.instances.limits import Limit, rounded_up
from planbound.instances.pdpsi.data import Instance
from planbound.instances.pdpsi.plan import Plan, timed_routes, vehicles_used
from planbound.instances.tolerance import exceeds


def limits(instance: Instance) -> list[Limit]:
    settings = instance.settings
    found = [] if settings.max_vehicles is None else [_fleet(instance, settings.max_vehicles)]
    found += [] if settings.hard_deadline is None else [_deadline(instance, settings.hard_deadline)]
    return [*found, _capacity(instance, settings.vehicle_capacity)]


def _fleet(instance: Instance, most: int) -> Limit:
    def loosened(given: Instance, room: float) -> Instance:
        return given.changed({"max_vehicles": None if room == inf else most + int(room)})

    def words(plan: Plan, excess: float) -> str:
        more = "one more vehicle" if excess == 1 else f"{excess:.0f} more vehicles"
        return f"{more} would do: max_vehicles {most + excess:.0f} in place of {most}"

    def excess(plan: Plan) -> float:
        return vehicles_used(instance, plan) - most

    return Limit("max_vehicles", loosened, excess, words, whole=True)


def _deadline(instance: Instance, deadline: float) -> Limit:
    def loosened(given: Instance, room: float) -> Instance:
        """Only lateness costs, which leads the search to plans with little of it."""
        free = dict.fromkeys(("production_cost", "travel_cost", "vehicle_cost"), 0.0)
        deadlines = {
            "soft_deadline": deadline,
            "hard_deadline": None if room == inf else deadline + room,
        }
        return given.changed(free | deadlines | {"delay_cost": 1.0})

    def late(plan: Plan) -> list[tuple[float, str]]:
        stops = (stop for route in timed_routes(instance, plan) for stop in route.stops)
        orders = ((s.arrival, f"{shown(s.item)} for {shown(s.customer)}") for s in stops)
        return sorted(
            ((at - deadline, name) for at, name in orders if exceeds(at, deadline)), reverse=True
        )

    def words(plan: Plan, excess: float) -> str:
        orders = joined(f"{name} by {delay:.4g}" for delay, name in late(plan))
        return (
            f"a hard_deadline of {rounded_up(deadline + excess)} would do; these orders then miss "
            f"the deadline of {deadline:.10g}: {orders}"
        )

    return Limit("hard_deadline", loosened, lambda plan: max(late(plan), default=(0.0,))[0], words)


def _capacity(instance: Instance, capacity: float) -> Limit:
    def loosened(given: Instance, room: float) -> Instance:
        return given.changed({"vehicle_capacity": min(capacity + room, LARGEST)})

    def excess(plan: Plan) -> float:
        load = max((route.load for route in timed_routes(instance, plan)), default=0.0)
        return load - capacity if exceeds(load, capacity) else 0.0

    def words(plan: Plan, excess: float) -> str:
        enough = rounded_up(capacity + excess)
        return f"a vehicle_capacity of {enough} would do, in place of {capacity:.10g}"

    return Limit("vehicle_capacity", loosened, excess, words)
