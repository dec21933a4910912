"""The pictures of a production and delivery plan."""

from functools import partial
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from planbound.instances.base import brief
from planbound.instances.pdpsi import Instance, Plan
from planbound.instances.pdpsi.data import Customer
from planbound.instances.pdpsi.plan import (
    TimedRoute,
    TimedStop,
    timed_routes,
    timed_runs,
    vehicles_used,
)
from planbound.report.drawing import (
    GREY,
    NAVY,
    PALE,
    RED,
    Bar,
    Picture,
    colours,
    gantt,
    height_for,
    legend,
    on_the_clock,
)
from planbound.report.maps import Tour, route_map
from planbound.report.marks import Mark, Thing, marked
from planbound.report.times import span_text, time_text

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


def colours_of(instance: Instance, plan: Plan) -> dict[Thing, str]:
    return colours([("route", str(stop.route)) for stop in plan.stops])


def _route_mark(instance: Instance, route: TimedRoute) -> Mark:
    span = span_text(instance, route.departure, route.back)
    return Mark(
        f"Route {route.route}: {span}, with a load of {route.load:g}", {"route": route.route}
    )


def _call_mark(instance: Instance, stops: list[TimedStop]) -> Mark:
    """Of the orders that a customer gets in a row."""
    first, last = stops[0], stops[-1]
    goods = ", ".join(f"{stop.quantity:g} of {stop.item}" for stop in stops)
    late = f", late by {brief(last.delay)}" * bool(last.delay)
    span = span_text(instance, first.arrival, last.leaves)
    cells = first._asdict() | ({"item": None} if stops[1:] else {})
    return Mark(f"Route {first.route} at {first.customer}: {goods}, {span}{late}", cells)


def _calls(route: TimedRoute) -> list[list[TimedStop]]:
    return [list(stops) for _, stops in groupby(route.stops, lambda stop: stop.customer)]


def plot_line(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart of setups and runs, with the deadlines."""
    runs, bars = timed_runs(instance, plan), []
    for run in runs:
        for doing, span, shade, label in (
            ("setup", (run.start - run.setup, run.start), PALE, ""),
            (f"a run of {run.quantity:g}", (run.start, run.finish), NAVY, f"{run.quantity:g}"),
        ):
            mark = Mark(
                f"Item {run.item}: {doing}, {span_text(instance, *span)}", {"item": run.item}
            )
            bars.append(Bar(run.item, *span, shade, label, mark=mark))
    ax = gantt(ax, [run.item for run in runs], bars, "item")
    legend(ax, {"setup": PALE, "run, with its quantity": NAVY, **_deadlines(instance, plan, ax)})
    return on_the_clock(ax, instance)


def plot_vehicles(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart of loading, driving and each arrival, with the deadlines."""
    routes, bars = sorted(timed_routes(instance, plan), key=lambda route: route.departure), []
    rows = [f"{r.route} ({r.vehicle})" if instance.vehicles else r.route for r in routes]
    shades = colours_of(instance, plan)
    for row, route in zip(rows, routes, strict=True):
        shade, whole = shades["route", str(route.route)], _route_mark(instance, route)
        loading = route.departure - instance.settings.loading_time * route.load
        bars.append(Bar(row, loading, route.departure, NAVY, mark=whole))
        bars.append(Bar(row, route.departure, route.back, shade, thickness=0.3, mark=whole))
        for stop in route.stops:
            mark = _call_mark(instance, [stop])
            bars.append(Bar(row, stop.arrival - stop.waiting, stop.arrival, PALE, mark=mark))
            bars.append(Bar(row, stop.arrival, stop.leaves, RED if stop.delay else GREY, mark=mark))
    ax = gantt(ax, rows, bars, "route")
    calls = [(stop, row) for row, route in enumerate(routes) for stop in route.stops]
    times, places = [stop.arrival for stop, _ in calls], [row for _, row in calls]
    inks = [RED if stop.delay else "black" for stop, _ in calls]
    ticks = ax.scatter(times, places, s=50, c=inks, marker="|", linewidths=0.8)
    marked(ticks, [_call_mark(instance, [stop]) for stop, _ in calls])
    driving = Line2D([], [], c=next(iter(shades.values()), GREY), lw=3)
    parts = {"loading": NAVY, "driving, by route": driving, "stop": GREY, "late stop": RED}
    parts |= {"waiting": PALE} if "earliest" in instance.rules else {}
    legend(ax, parts | _deadlines(instance, plan, ax))
    return on_the_clock(ax, instance)


def plot_windows(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """Each customer's window, with the arrivals in it."""
    routes, customers = timed_routes(instance, plan), _with_windows(instance)
    row = {customer.id: k for k, customer in enumerate(customers)}
    end = 1.02 * FARTHEST * max((route.back for route in routes), default=0)  # beyond the axis
    bars = []
    for c in customers:
        until = "" if c.latest is None else f" until {time_text(instance, c.latest)}"
        mark = Mark(f"{c.id}: from {time_text(instance, c.earliest)}{until}", {"customer": c.id})
        bars.append(
            Bar(c.id, c.earliest, end if c.latest is None else min(c.latest, end), PALE, mark=mark)
        )
    stops = [stop for route in routes for stop in route.stops if stop.customer in row]
    marks, shades = [_call_mark(instance, [stop]) for stop in stops], colours_of(instance, plan)
    bars += [
        Bar(s.customer, s.arrival - s.waiting, s.arrival, GREY, thickness=0.3, mark=mark)
        for s, mark in zip(stops, marks, strict=True)
    ]
    ax = gantt(ax, list(row), bars, "customer")
    inks = [shades["route", str(stop.route)] for stop in stops]
    dots = ax.scatter([s.arrival for s in stops], [row[s.customer] for s in stops], s=12, c=inks)
    parts = {"window": PALE, "waiting": GREY, "arrival, by route": marked(dots, marks)}
    legend(ax, parts | _deadlines(instance, plan, ax))
    return on_the_clock(ax, instance)


def _with_windows(instance: Instance) -> list[Customer]:
    served = {order.customer for order in instance.orders}
    limited = (c for c in instance.customers if c.earliest or c.latest is not None)
    return sorted((c for c in limited if c.id in served), key=lambda c: c.earliest)


def plot_routes(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A map of the routes from the plant (a square)."""
    plant, shades = instance.sites[0].id, colours_of(instance, plan)
    tours = [
        Tour(
            str(route.route),
            shades["route", str(route.route)],
            _route_mark(instance, route),
            [plant, *(call[0].customer for call in _calls(route)), plant],
            [_call_mark(instance, call) for call in _calls(route)],
        )
        for route in timed_routes(instance, plan)
    ]
    return route_map(ax, instance, tours, {plant: "s"}, "route")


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
