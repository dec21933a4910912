"""The pictures of a production and delivery plan."""

from functools import partial
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes

from planbound.instances.pdpsi import Instance, Plan
from planbound.instances.pdpsi.data import Customer
from planbound.instances.pdpsi.plan import TimedRoute, timed_routes, timed_runs, vehicles_used
from planbound.report.drawing import (
    BLUE,
    GREEN,
    GREY,
    NAVY,
    ORANGE,
    PALE,
    RED,
    Bar,
    Picture,
    gantt,
    height_for,
    legend,
)
from planbound.report.maps import route_map

FARTHEST = 3  # times the plan's length: the latest deadline that is drawn


def pictures(instance: Instance, plan: Plan) -> list[Picture]:
    routes = vehicles_used(instance, plan)
    windows = Picture(
        "The windows",
        partial(plot_windows, instance, plan),
        height_for(len(_with_windows(instance))),
    )
    return [
        Picture("The line", partial(plot_line, instance, plan), height_for(len(plan.production))),
        Picture("The vehicles", partial(plot_vehicles, instance, plan), height_for(routes)),
        *[windows] * bool(_with_windows(instance)),
        Picture("The routes", partial(plot_routes, instance, plan), 7),
    ]


def plot_line(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart of setups and runs, with the deadlines."""
    runs = timed_runs(instance, plan)
    bars = [Bar(run.item, run.start - run.setup, run.start, GREY) for run in runs]
    bars += [Bar(run.item, run.start, run.finish, BLUE, f"{run.quantity:g}") for run in runs]
    ax = gantt(ax, [run.item for run in runs], bars, "item")
    legend(ax, {"setup": GREY, "run, with its quantity": BLUE, **_deadlines(instance, plan, ax)})
    return ax


def plot_vehicles(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart of loading, driving and each arrival, with the deadlines."""
    routes = sorted(timed_routes(instance, plan), key=lambda route: route.departure)
    bars = []
    rows = [f"{r.route} ({r.vehicle})" if instance.vehicles else r.route for r in routes]
    for row, route in zip(rows, routes, strict=True):
        loading = route.departure - instance.settings.loading_time * route.load
        bars += [Bar(row, loading, route.departure, BLUE)]
        bars += [Bar(row, route.departure, route.back, PALE)]
        for stop in route.stops:
            end = stop.leaves - stop.service
            bars.append(Bar(row, stop.arrival - stop.waiting, stop.arrival, GREY))
            bars.append(Bar(row, stop.arrival, end, ORANGE if stop.delay else GREEN))
            bars.append(Bar(row, end, stop.leaves, NAVY))
    ax = gantt(ax, rows, bars, "route")
    calls = [(stop.arrival, row) for row, route in enumerate(routes) for stop in route.stops]
    (ticks,) = ax.plot([x for x, _ in calls], [y for _, y in calls], "k|", ms=4, mew=0.6)
    parts = {"loading": BLUE, "driving": PALE, "arrival": ticks, "on time": GREEN, "late": ORANGE}
    parts |= {"waiting": GREY} if "earliest" in instance.rules else {}
    parts |= {"service": NAVY} if "service_time" in instance.rules else {}
    legend(ax, parts | _deadlines(instance, plan, ax))
    return ax


def plot_windows(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """Each customer's window, with the arrivals in it."""
    routes, customers = timed_routes(instance, plan), _with_windows(instance)
    row = {customer.id: k for k, customer in enumerate(customers)}
    end = 1.02 * FARTHEST * max((route.back for route in routes), default=0)  # beyond the axis
    bars = [
        Bar(c.id, c.earliest, end if c.latest is None else min(c.latest, end), PALE)
        for c in customers
    ]
    stops = [stop for route in routes for stop in route.stops if stop.customer in row]
    bars += [Bar(s.customer, s.arrival - s.waiting, s.arrival, GREY, thickness=0.3) for s in stops]
    ax = gantt(ax, list(row), bars, "customer")
    (ticks,) = ax.plot([s.arrival for s in stops], [row[s.customer] for s in stops], "k.", ms=3)
    legend(
        ax, {"window": PALE, "waiting": GREY, "arrival": ticks, **_deadlines(instance, plan, ax)}
    )
    return ax


def _with_windows(instance: Instance) -> list[Customer]:
    served = {order.customer for order in instance.orders}
    limited = (c for c in instance.customers if c.earliest or c.latest is not None)
    return sorted((c for c in limited if c.id in served), key=lambda c: c.earliest)


def plot_routes(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A map of the routes from the plant (a square)."""
    plant = instance.sites[0].id
    routes = [[plant, *_customers(route), plant] for route in timed_routes(instance, plan)]
    return route_map(ax, instance, routes, {plant: "s"})


def _customers(route: TimedRoute) -> list[str]:
    return [customer for customer, _ in groupby(stop.customer for stop in route.stops)]


def _deadlines(instance: Instance, plan: Plan, ax: Axes) -> dict[str, Any]:
    """Both charts get the same axis. A deadline far beyond the plan is left out."""
    end = max((route.back for route in timed_routes(instance, plan)), default=0) or 1
    settings = instance.settings
    kinds = (
        ("soft deadline", settings.soft_deadline, "--"),
        ("hard deadline", settings.hard_deadline, "-"),
        ("return by", settings.return_by, ":"),
    )
    near = [
        (name, time, style)
        for name, time, style in kinds
        if time is not None and time < FARTHEST * end
    ]
    ax.set_xlim(0, 1.02 * max([end, *(time for _, time, _ in near)]))
    return {name: ax.axvline(t, c=RED, ls=style, lw=1.2) for name, t, style in near}
