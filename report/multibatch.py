"""The pictures of a supplier scheduling plan."""

from collections import Counter
from functools import partial

from matplotlib.axes import Axes

from planbound.instances.errors import joined
from planbound.instances.multibatch import Instance, Plan
from planbound.instances.multibatch.plan import batches_of, timed_batches, timed_runs
from planbound.report.drawing import (
    GREY,
    RED,
    Bar,
    Picture,
    colours,
    gantt,
    height_for,
    legend,
    on_the_clock,
    tinted,
)
from planbound.report.marks import Mark, Thing, marked
from planbound.report.times import span_text, time_text

LIGHTER = 0.55  # every second batch of a vehicle


def pictures(instance: Instance, plan: Plan) -> list[Picture]:
    suppliers, vehicles = (
        height_for(len(instance.suppliers) + 1),
        height_for(len(instance.vehicles)),
    )
    dues = sum(order.due is not None for order in instance.orders)
    late = Picture("Due times", partial(plot_lateness, instance, plan), height_for(dues))
    return [
        Picture(
            "Each supplier's orders, by vehicle", partial(plot_suppliers, instance, plan), suppliers
        ),
        Picture("Each vehicle's batches", partial(plot_batches, instance, plan), vehicles),
        *[late] * bool(dues),
    ]


def colours_of(instance: Instance, plan: Plan) -> dict[Thing, str]:
    shades = colours([("vehicle", vehicle.id) for vehicle in instance.vehicles])
    return shades | {
        ("batch", f"{vehicle}/{number}"): tinted(shades["vehicle", vehicle], LIGHTER * (k % 2))
        for vehicle, batches in batches_of(plan).items()
        for k, number in enumerate(batches)
    }


def plot_suppliers(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart of the orders, in the colour of the batch that fetches each."""
    shades, fetched, bars = colours_of(instance, plan), {s.order: s for s in plan.stops}, []
    for run in timed_runs(instance, plan):
        stop, span = fetched.get(run.order), span_text(instance, run.start, run.finish)
        words = f"Order {run.order} at {run.supplier}: {span}"
        words += f", for batch {stop.batch} of {stop.vehicle}" if stop else ""
        shade = shades["batch", f"{stop.vehicle}/{stop.batch}"] if stop else GREY
        mark = Mark(words, run._asdict())
        bars.append(Bar(run.supplier, run.start, run.finish, shade, run.order, mark=mark))
    ax = gantt(ax, [supplier.id for supplier in instance.suppliers], bars, "supplier")
    legend(ax, {vehicle.id: shades["vehicle", vehicle.id] for vehicle in instance.vehicles})
    return _until_last_delivery(instance, plan, ax)


def plot_batches(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart of the round trips. A vehicle's batches go up and down in turn."""
    rows, batches = [vehicle.id for vehicle in instance.vehicles], timed_batches(instance, plan)
    shades, bars, pickups, turns = colours_of(instance, plan), [], [], Counter[str]()
    for b in batches:
        offset, name = 0.12 if turns[b.vehicle] % 2 else -0.12, f"Batch {b.batch} of {b.vehicle}"
        turns[b.vehicle] += 1
        cells, orders = (
            {"vehicle": b.vehicle, "batch": b.batch},
            joined((s.order for s in b.stops), 12),
        )
        mark = Mark(f"{name}: {span_text(instance, b.departure, b.delivery)}, with {orders}", cells)
        shade = shades["batch", f"{b.vehicle}/{b.batch}"]
        bars.append(
            Bar(b.vehicle, b.departure, b.delivery, shade, str(b.batch), 0.56, mark, offset)
        )
        for stop in b.stops:
            span = span_text(instance, stop.arrival, stop.pickup)
            words = f"{name} at {stop.supplier} for {stop.order}: {span}"
            mark = Mark(words, cells | stop._asdict())
            bars.append(
                Bar(b.vehicle, stop.arrival, stop.pickup, RED, "", 0.16, mark, offset + 0.2)
            )
            pickups.append((stop.pickup, rows.index(b.vehicle) + offset + 0.2, mark))
    ax = gantt(ax, rows, bars, "vehicle")
    dots = ax.scatter([p[0] for p in pickups], [p[1] for p in pickups], s=5, c="black")
    first = shades["vehicle", rows[0]] if rows else GREY
    parts = {"batch, with its number": first, "the next": tinted(first, LIGHTER), "waiting": RED}
    legend(ax, parts | {"pickup": marked(dots, [p[2] for p in pickups])})
    return _until_last_delivery(instance, plan, ax)


def plot_lateness(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """For each order with a due time, from that to its delivery."""
    delivery = {s.order: b.delivery for b in timed_batches(instance, plan) for s in b.stops}
    dues = sorted((o.due, o.id) for o in instance.orders if o.due is not None and o.id in delivery)
    bars = []
    for due, order in dues:
        words = f"Order {order}: due at {time_text(instance, due)}, "
        words += f"delivered at {time_text(instance, delivery[order])}"
        start, end = sorted((due, delivery[order]))
        bars.append(
            Bar(order, start, end, RED if end > due else GREY, mark=Mark(words, {"order": order}))
        )
    ax = gantt(ax, [order for _, order in dues], bars, "order")
    (marks,) = ax.plot([due for due, _ in dues], range(len(dues)), "k|", ms=5)
    legend(ax, {"due": marks, "delivered early by": GREY, "delivered late by": RED})
    return _until_last_delivery(instance, plan, ax)


def _until_last_delivery(instance: Instance, plan: Plan, ax: Axes) -> Axes:
    ax.set_xlim(0, 1.02 * max((b.delivery for b in timed_batches(instance, plan)), default=0) or 1)
    return on_the_clock(ax, instance)
