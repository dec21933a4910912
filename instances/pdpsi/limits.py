"""The fleet, the limits on times and the capacity, as limits for a relaxed solve."""

from collections import Counter
from functools import partial
from math import inf

from planbound.instances.columns import LARGEST
from planbound.instances.errors import joined, shown
from planbound.instances.limits import Limit, on_setting, rounded_up
from planbound.instances.pdpsi.data import Instance
from planbound.instances.pdpsi.plan import Plan, timed_routes, vehicles_used
from planbound.instances.tolerance import exceeds


def limits(instance: Instance) -> list[Limit]:
    settings = instance.settings
    found = [] if settings.max_vehicles is None else [_fleet(instance, settings.max_vehicles)]
    found += [] if settings.hard_deadline is None else [_deadline(instance, settings.hard_deadline)]
    for name, part in (
        ("return_by", "back"),
        ("max_route_time", "route_time"),
        ("vehicle_capacity", "load"),
    ):
        if (limit := getattr(settings, name)) is not None:
            found.append(on_setting(name, limit, partial(_highest, instance, part)))
    found += [_windows(instance)] * ("latest" in instance.rules)
    return found + [_counts(instance)] * any(row.count is not None for row in instance.vehicles)


def _highest(instance: Instance, part: str, plan: Plan) -> float:
    return max((getattr(route, part) for route in timed_routes(instance, plan)), default=0.0)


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


def _windows(instance: Instance) -> Limit:
    latest = {c.id: c.latest for c in instance.customers if c.latest is not None}

    def loosened(given: Instance, room: float) -> Instance:
        later = {name: min(time + room, LARGEST) for name, time in latest.items()}
        customers = tuple(c.model_copy(update={"latest": later.get(c.id)}) for c in given.customers)
        return given.changed({}, customers=customers)

    def late(plan: Plan) -> list[tuple[float, str]]:
        stops = (stop for route in timed_routes(instance, plan) for stop in route.stops)
        missed = (s for s in stops if exceeds(s.arrival, latest.get(s.customer, inf)))
        return sorted(((s.arrival - latest[s.customer], s.customer) for s in missed), reverse=True)

    def words(plan: Plan, excess: float) -> str:
        worst = {name: delay for delay, name in reversed(late(plan))}
        customers = joined(f"{shown(name)} by {rounded_up(delay)}" for name, delay in worst.items())
        return f"it would do if these customers' windows ended later: {customers}"

    return Limit("latest", loosened, lambda plan: max(late(plan), default=(0.0,))[0], words)


def _counts(instance: Instance) -> Limit:
    counts = {row.id: row.count for row in instance.vehicles if row.count is not None}

    def loosened(given: Instance, room: float) -> Instance:
        more = {name: int(min(count + room, LARGEST)) for name, count in counts.items()}
        vehicles = tuple(v.model_copy(update={"count": more.get(v.id)}) for v in given.vehicles)
        return given.changed({}, vehicles=vehicles)

    def lacking(plan: Plan) -> Counter[str]:
        used = Counter(str(route.vehicle) for route in timed_routes(instance, plan))
        return +Counter({name: used[name] - count for name, count in counts.items()})

    def words(plan: Plan, excess: float) -> str:
        return (
            f"{joined(f'{n} more of {shown(name)}' for name, n in lacking(plan).items())} would do"
        )

    return Limit(
        "count", loosened, lambda plan: max(lacking(plan).values(), default=0), words, True
    )
