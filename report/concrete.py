"""The pictures of a day of ready-mixed concrete."""

from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from planbound.instances.clock import clock
from planbound.instances.concrete import Instance, Plan
from planbound.instances.concrete.plan import shifts, vehicles_used, volumes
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
    colours,
    gantt,
    height_for,
    legend,
    plain,
)

TICKS = (5, 10, 15, 30, 60, 120, 240, 720, 1440)  # minutes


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


def plot_docks(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """When each plant loads."""
    shade = colours([plant.id for plant in instance.plants])
    bars = [
        Bar(trip.row.plant, trip.load_start, trip.load_end, shade[trip.row.plant], trip.row.order)
        for shift in shifts(instance, plan)
        for trip in shift.trips
    ]
    return _timeline(ax, list(shade), bars, "plant")


def plot_trucks(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """Each truck's day, with the limits of the working day."""
    rows, bars = [], []
    from_time, shift_starts = {truck.id: truck.shift_start for truck in instance.trucks}, []
    for shift in sorted(shifts(instance, plan), key=lambda s: (not s.home, s.home or "", s.start)):
        rows.append(row := f"{shift.truck} ({shift.home or 'hired'})")
        bars.append(Bar(row, shift.start, shift.end, PALE))
        if (start := from_time.get(shift.truck)) is not None:
            shift_starts.append((start, len(rows) - 1))
        for trip in shift.trips:
            bars += [
                Bar(row, trip.at_plant, trip.load_start, ORANGE),
                Bar(row, trip.load_start, trip.load_end, NAVY),
                Bar(row, trip.load_end, trip.arrival, BLUE),
                Bar(row, trip.arrival, trip.row.unload_start, ORANGE),
                Bar(row, trip.row.unload_start, trip.unload_end, GREEN, trip.row.order),
                Bar(row, trip.unload_end, trip.leaves, GREY),
            ]
    ax = _timeline(ax, rows, bars, "truck (base)")
    marks = (
        ax.plot(*zip(*shift_starts, strict=True), "k>", ms=4, scaley=False) if shift_starts else ()
    )
    shown, settings = ax.get_xlim(), instance.settings
    edges = [ax.axvline(t, c=RED, ls="--", lw=1) for t in (settings.day_start, settings.day_end)]
    ax.set_xlim(shown)
    parts = {"loading": NAVY, "driving loaded": BLUE, "standing": ORANGE, "pouring": GREEN}
    parts |= {"washing": GREY} if settings.wash_time else {}
    lines = {"working day": edges[0]} | ({"shift starts": marks[0]} if marks else {})
    legend(ax, {**parts, "driving empty": PALE, **lines})
    return ax


def plot_pours(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """Each order's window, and its jobs in the colour of their plant."""
    orders = {order.id: order for order in sorted(instance.orders, key=lambda o: o.earliest)}
    shade, volume = colours([plant.id for plant in instance.plants]), instance.derived(volumes)
    bars = [Bar(name, o.earliest, o.latest, PALE, thickness=0.9) for name, o in orders.items()]
    for row in plan.jobs:
        end = row.unload_start + volume[row.order] / orders[row.order].unloading_rate
        bars.append(Bar(row.order, row.unload_start, end, shade.get(row.plant, "black")))
    ax = _timeline(ax, list(orders), bars, "order")
    for number, order in enumerate(orders.values()):
        if order.after:
            ax.text(
                order.latest, number, f" after {plain(order.after)}", size=6, va="center_baseline"
            )
    legend(ax, {**(shade if len(shade) < 18 else {}), "(outsourced)": "black", "(window)": PALE})
    return ax


def _timeline(ax: Axes | None, rows: Sequence[str], bars: Sequence[Bar], name: str) -> Axes:
    ax = gantt(ax, rows, bars, name)
    first, last = ax.get_xlim()
    step = next((step for step in TICKS if last - first < 15 * step), (last - first) / 10)
    ax.xaxis.set_major_locator(MultipleLocator(step))
    ax.xaxis.set_major_formatter(lambda time, _: clock(time))
    return ax
