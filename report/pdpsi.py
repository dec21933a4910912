"""The pictures of a production and delivery plan."""

from functools import partial
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes

from planbound.instances.pdpsi import Instance, Plan
from planbound.instances.pdpsi.plan import TimedRoute, timed_routes, timed_runs, vehicles_used
from planbound.report.drawing import (
    BLUE,
    GREEN,
    GREY,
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


def pictures(instance: Instance, plan: Plan) -> list[Picture]:
    routes = vehicles_used(instance, plan)
    return [
        Picture("The line", partial(plot_line, instance, plan), height_for(len(plan.production))),
        Picture("The vehicles", partial(plot_vehicles, instance, plan), height_for(routes)),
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
    unloading, bars = {c.id: c.unloading_time for c in instance.customers}, []
    for route in routes:
        loading = route.departure - instance.settings.loading_time * route.load
        bars += [Bar(route.route, loading, route.departure, BLUE)]
        bars += [Bar(route.route, route.departure, route.back, PALE)]
        for stop in route.stops:
            end = stop.arrival + unloading[stop.customer] * stop.quantity
            bars.append(Bar(route.route, stop.arrival, end, ORANGE if stop.delay else GREEN))
    ax = gantt(ax, [route.route for route in routes], bars, "route")
    calls = [(stop.arrival, row) for row, route in enumerate(routes) for stop in route.stops]
    (ticks,) = ax.plot([x for x, _ in calls], [y for _, y in calls], "k|", ms=4, mew=0.6)
    parts = {"loading": BLUE, "driving": PALE, "arrival": ticks, "on time": GREEN, "late": ORANGE}
    legend(ax, parts | _deadlines(instance, plan, ax))
    return ax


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
    kinds = ("soft", settings.soft_deadline, "--"), ("hard", settings.hard_deadline, "-")
    near = [
        (name, time, style) for name, time, style in kinds if time is not None and time < 3 * end
    ]
    ax.set_xlim(0, 1.02 * max([end, *(time for _, time, _ in near)]))
    return {f"{name} deadline": ax.axvline(t, c=RED, ls=style, lw=1.2) for name, t, style in near}
