"""A production and delivery plan, its timetable, and the tables that show it to a planner."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from math import fsum
from typing import Any, ClassVar, NamedTuple

from planbound.instances import base
from planbound.instances.columns import Id, Label
from planbound.instances.pdpsi.data import Instance
from planbound.instances.tables import Row, rounded
from planbound.instances.tolerance import exceeds

_RULE_OF = {
    "vehicle": "vehicles",
    "waiting": "earliest",
    "service": "service_time",
    "leaves": "service_time",
    "route_time": "max_route_time",
}


class Run(Row):
    item: Id


class Stop(Row):
    rules: ClassVar[tuple[str, ...]] = ("vehicle",)

    route: Label
    customer: Id
    item: Id
    vehicle: Id | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(base.Plan):
    """The items in the order in which they are made, and the stops of every route in theirs."""

    problem: ClassVar[str] = "pdpsi"
    derived_tables: ClassVar[tuple[str, ...]] = ("routes",)
    sequences: ClassVar[dict[str, tuple[str, ...]]] = {"production": (), "stops": ("route",)}

    production: Sequence[Run]
    stops: Sequence[Stop]


class TimedRun(NamedTuple):
    item: str
    quantity: float
    setup: float
    start: float
    finish: float


class TimedStop(NamedTuple):
    route: int | str
    customer: str
    item: str
    vehicle: str | None
    quantity: float
    waiting: float
    arrival: float
    delay: float
    service: float  # after its unloading, if it ends a call
    leaves: float


class TimedRoute(NamedTuple):
    route: int | str
    vehicle: str | None
    load: float
    departure: float
    travel_time: float
    route_time: float  # with unloading and service
    back: float
    stops: list[TimedStop]


def timed_runs(instance: Instance, plan: Plan) -> list[TimedRun]:
    """When each item is made. Rows that name no item are left out."""
    items = {item.id: item for item in instance.items}
    setups = {(row.origin, row.to): row.time for row in instance.setups}
    runs: list[TimedRun] = []
    for item in (items[run.item] for run in plan.production if run.item in items):
        quantity = fsum(order.quantity for order in instance.orders if order.item == item.id)
        setup = setups.get((runs[-1].item, item.id), 0.0) if runs else item.initial_setup
        start = setup + (runs[-1].finish if runs else 0.0)
        runs.append(TimedRun(item.id, quantity, setup, start, start + item.unit_time * quantity))
    return runs


def timed_routes(instance: Instance, plan: Plan) -> list[TimedRoute]:
    """When each vehicle leaves and arrives. Rows that name no order are left out."""
    finish = {run.item: run.finish for run in timed_runs(instance, plan)}
    quantity = {(order.customer, order.item): order.quantity for order in instance.orders}
    by_label = defaultdict(list)
    for stop in plan.stops:
        if (stop.customer, stop.item) in quantity:
            by_label[str(stop.route)].append(stop)
    return [_timed_route(instance, stops, finish, quantity) for stops in by_label.values()]


def _positions(instance: Instance) -> dict[str, int]:
    return {customer.id: number for number, customer in enumerate(instance.customers)}


def _timed_route(
    instance: Instance, stops: list[Stop], finish: dict[str, float], quantity: dict[Any, float]
) -> TimedRoute:
    settings, plant, soft = (
        instance.settings,
        len(instance.customers),
        instance.settings.soft_deadline,
    )
    load = fsum(quantity[stop.customer, stop.item] for stop in stops)
    departure = max(finish.get(stop.item, 0.0) for stop in stops) + settings.loading_time * load
    clock, travel, handling, place, timed = departure, 0.0, 0.0, plant, []
    for stop, following in zip_longest(stops, stops[1:]):
        amount, number = (
            quantity[stop.customer, stop.item],
            instance.derived(_positions)[stop.customer],
        )
        customer, leg = (
            instance.customers[number],
            float(instance.distance[place, number]) / settings.speed,
        )
        waiting, arrival = (
            max(customer.earliest - clock - leg, 0.0),
            max(clock + leg, customer.earliest),
        )
        delay = arrival - soft if soft is not None and exceeds(arrival, soft, 0.0) else 0.0
        service = (
            0.0 if following and following.customer == stop.customer else customer.service_time
        )
        spent = customer.unloading_time * amount + service
        clock, travel, handling, place = arrival + spent, travel + leg, handling + spent, number
        times = waiting, arrival, delay, service, clock
        timed.append(TimedStop(stop.route, stop.customer, stop.item, stop.vehicle, amount, *times))
    home = float(instance.distance[place, plant]) / settings.speed
    totals = travel + home, travel + home + handling, clock + home
    return TimedRoute(stops[0].route, stops[0].vehicle, load, departure, *totals, timed)


def _shown(instance: Instance, row: dict[str, Any]) -> dict[str, Any]:
    """Without the columns of rules that the instance does not have."""
    hidden = [column for column, rule in _RULE_OF.items() if rule not in instance.rules]
    return {column: value for column, value in row.items() if column not in hidden}


def vehicles_used(instance: Instance, plan: Plan) -> int:
    return len({str(stop.route) for stop in plan.stops})


def plan_tables(instance: Instance, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """The decisions with what follows from them: quantities and times."""
    routes = timed_routes(instance, plan)
    return {
        "production": [rounded(run._asdict()) for run in timed_runs(instance, plan)],
        "stops": [
            rounded(_shown(instance, stop._asdict())) for route in routes for stop in route.stops
        ],
        "routes": [
            rounded(_shown(instance, {**route._asdict(), "stops": len(route.stops)}))
            for route in routes
        ],
    }


def overview(instance: Instance, plan: Plan) -> list[list[dict[str, Any]]]:
    """A line for each item, and one for each route."""
    routes = [
        {
            "route": route.route,
            **({"vehicle": route.vehicle} if instance.vehicles else {}),
            "load": route.load,
            "departure": route.departure,
            "last arrival": route.stops[-1].arrival,
            "delivers": ", ".join(f"{stop.item} to {stop.customer}" for stop in route.stops),
        }
        for route in timed_routes(instance, plan)
    ]
    return [[run._asdict() for run in timed_runs(instance, plan)], routes]
