"""A production and delivery plan, its timetable, and the tables that show it to a planner."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum
from typing import Any, ClassVar, NamedTuple

from planbound.instances import base
from planbound.instances.columns import Id, Label
from planbound.instances.pdpsi.data import Instance
from planbound.instances.tables import Row, rounded
from planbound.instances.tolerance import exceeds


class Run(Row):
    item: Id


class Stop(Row):
    route: Label
    customer: Id
    item: Id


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
    quantity: float
    arrival: float
    delay: float


class TimedRoute(NamedTuple):
    route: int | str
    load: float
    departure: float
    travel_time: float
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
    settings, plant = instance.settings, len(instance.customers)
    finish = {run.item: run.finish for run in timed_runs(instance, plan)}
    quantity = {(order.customer, order.item): order.quantity for order in instance.orders}
    position = {customer.id: number for number, customer in enumerate(instance.customers)}
    by_label = defaultdict(list)
    for stop in plan.stops:
        if (stop.customer, stop.item) in quantity:
            by_label[str(stop.route)].append(stop)
    routes = []
    for stops in by_label.values():
        load = fsum(quantity[stop.customer, stop.item] for stop in stops)
        departure = max(finish.get(stop.item, 0.0) for stop in stops) + settings.loading_time * load
        clock, travel, place, timed = departure, 0.0, plant, []
        for stop in stops:
            amount, customer = quantity[stop.customer, stop.item], position[stop.customer]
            leg = float(instance.distance[place, customer]) / settings.speed
            clock, travel, place = clock + leg, travel + leg, customer
            soft = settings.soft_deadline
            delay = clock - soft if soft is not None and exceeds(clock, soft, 0.0) else 0.0
            timed.append(TimedStop(stop.route, stop.customer, stop.item, amount, clock, delay))
            clock += instance.customers[customer].unloading_time * amount
        home = float(instance.distance[place, plant]) / settings.speed
        routes.append(
            TimedRoute(stops[0].route, load, departure, travel + home, clock + home, timed)
        )
    return routes


def vehicles_used(instance: Instance, plan: Plan) -> int:
    return len({str(stop.route) for stop in plan.stops})


def plan_tables(instance: Instance, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """The decisions with what follows from them: quantities and times."""
    routes = timed_routes(instance, plan)
    return {
        "production": [rounded(run._asdict()) for run in timed_runs(instance, plan)],
        "stops": [rounded(stop._asdict()) for route in routes for stop in route.stops],
        "routes": [rounded({**route._asdict(), "stops": len(route.stops)}) for route in routes],
    }


def overview(instance: Instance, plan: Plan) -> list[list[dict[str, Any]]]:
    """A line for each item, and one for each route."""
    routes = [
        {
            "route": route.route,
            "load": route.load,
            "departure": route.departure,
            "last arrival": route.stops[-1].arrival,
            "delivers": ", ".join(f"{stop.item} to {stop.customer}" for stop in route.stops),
        }
        for route in timed_routes(instance, plan)
    ]
    return [[run._asdict() for run in timed_runs(instance, plan)], routes]
