"""The pictures of a day of ready-mixed concrete."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from planbound.instances.concrete import Instance, Plan
from planbound.instances.concrete.plan import Job, Shift, shifts, vehicles_used, volumes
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
    plain,
)
from planbound.report.marks import Mark, Thing
from planbound.report.times import span_text

MOST_PLANTS = 14  # in a legend


def pictures(instance: Instance, plan: Plan) -> list[Picture]:
    trucks = vehicles_used(instance, plan)
    return [
        Picture(
            "Loading docks", partial(plot_docks, instance, plan), height_for(len(instance.plants))
        ),
        Picture("Trucks", partial(plot_trucks, instance, plan), height_for(trucks)),
        Picture(
            "Pours, by plant", partial(plot_pours, instance, plan), height_for(len(instance.orders))
        ),
    ]


def colours_of(instance: Instance, plan: Plan) -> dict[Thing, str]:
    return {("plant", str(name)): shade for name, shade in _plant_colours(instance).items()}


def _plant_colours(instance: Instance) -> dict[Any, str]:
    return colours([plant.id for plant in instance.plants])


def _job_mark(instance: Instance, row: Job, doing: str, start: float, end: float) -> Mark:
    way = f"truck {row.truck}, from {row.plant}" if row.plant else "outsourced"
    words = f"Order {row.order}, job {row.job} ({way}): {doing} {span_text(instance, start, end)}"
    return Mark(words, dict(row))


def plot_docks(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """When each plant loads."""
    shade, bars = _plant_colours(instance), []
    for trip in (trip for shift in shifts(instance, plan) for trip in shift.trips):
        row, span = trip.row, (trip.load_start, trip.load_end)
        mark = _job_mark(instance, row, "loading", *span)
        bars.append(Bar(row.plant, *span, shade[row.plant], row.order, mark=mark))
    return on_the_clock(gantt(ax, list(shade), bars, "plant"), instance)


def _shift_bars(instance: Instance, shift: Shift, name: str) -> Iterator[Bar]:
    duty = f"Truck {shift.truck}: on duty {span_text(instance, shift.start, shift.end)}"
    yield Bar(
        name, shift.start, shift.end, PALE, thickness=0.4, mark=Mark(duty, {"truck": shift.truck})
    )
    for trip in shift.trips:
        row, shade = trip.row, instance.derived(_plant_colours)[trip.row.plant]
        for doing, start, end, colour, thickness in (
            ("standing at the plant", trip.at_plant, trip.load_start, RED, 0.4),
            ("loading", trip.load_start, trip.load_end, "black", 0.7),
            ("driving loaded", trip.load_end, trip.arrival, GREY, 0.4),
            ("standing at the site", trip.arrival, row.unload_start, RED, 0.4),
            ("pouring", row.unload_start, trip.unload_end, shade, 0.8),
            ("washing", trip.unload_end, trip.leaves, PALE, 0.8),
        ):
            label, mark = (
                row.order * (doing == "pouring"),
                _job_mark(instance, row, doing, start, end),
            )
            yield Bar(name, start, end, colour, label, thickness, mark)


def plot_trucks(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """Each truck's day, with the limits of the working day."""
    rows, bars = list[str](), list[Bar]()
    from_time, shift_starts = {truck.id: truck.shift_start for truck in instance.trucks}, []
    for shift in sorted(shifts(instance, plan), key=lambda s: (not s.home, s.home or "", s.start)):
        rows.append(row := f"{shift.truck} ({shift.home or 'hired'})")
        bars += _shift_bars(instance, shift, row)
        if (start := from_time.get(shift.truck)) is not None:
            shift_starts.append((start, len(rows) - 1))
    ax = gantt(ax, rows, bars, "truck (base)")
    marks = (
        ax.plot(*zip(*shift_starts, strict=True), "k>", ms=4, scaley=False) if shift_starts else ()
    )
    shown, settings = ax.get_xlim(), instance.settings
    edges = [ax.axvline(t, c=NAVY, ls="--", lw=1) for t in (settings.day_start, settings.day_end)]
    ax.set_xlim(shown)
    parts = {"loading": "black", "driving loaded": GREY, "standing": RED}
    parts |= {"driving empty" + ", washing" * bool(settings.wash_time): PALE}
    plants = list(_plant_colours(instance).items())
    parts |= {
        f"pouring, from {name}": shade for name, shade in plants if len(plants) <= MOST_PLANTS
    }
    lines = {"working day": edges[0]} | ({"shift starts": marks[0]} if marks else {})
    legend(ax, parts | lines)
    return on_the_clock(ax, instance)


def plot_pours(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """Each order's window, and its jobs in the colour of their plant."""
    orders = {order.id: order for order in sorted(instance.orders, key=lambda o: o.earliest)}
    shade, volume, bars = _plant_colours(instance), instance.derived(volumes), []
    for name, order in orders.items():
        window = order.earliest, order.latest
        mark = Mark(f"Order {name}: window {span_text(instance, *window)}", {"order": name})
        bars.append(Bar(name, *window, PALE, thickness=0.9, mark=mark))
    for row in plan.jobs:
        span = (
            row.unload_start,
            row.unload_start + volume[row.order] / orders[row.order].unloading_rate,
        )
        mark = _job_mark(instance, row, "pouring", *span)
        bars.append(Bar(row.order, *span, shade.get(row.plant, RED), mark=mark))
    ax = gantt(ax, list(orders), bars, "order")
    for number, order in enumerate(orders.values()):
        if order.after:
            ax.text(
                order.latest, number, f" after {plain(order.after)}", size=6, va="center_baseline"
            )
    plants = shade if len(shade) <= MOST_PLANTS else {}
    legend(ax, {**plants, "(outsourced)": RED, "(window)": PALE})
    return on_the_clock(ax, instance)
