"""The pictures of a supplier scheduling plan."""

from functools import partial

from matplotlib.axes import Axes

from planbound.instances.multibatch import Instance, Plan
from planbound.instances.multibatch.plan import timed_batches, timed_runs
from planbound.report.drawing import (
    GREEN,
    GREY,
    ORANGE,
    Bar,
    Picture,
    colours,
    gantt,
    height_for,
    legend,
)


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


def plot_suppliers(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart of the orders, in the colour of the vehicle that fetches each."""
    shade = colours([vehicle.id for vehicle in instance.vehicles])
    fetched = {stop.order: shade[stop.vehicle] for stop in plan.stops}
    runs = timed_runs(instance, plan)
    bars = [Bar(r.supplier, r.start, r.finish, fetched.get(r.order, GREY), r.order) for r in runs]
    ax = gantt(ax, [supplier.id for supplier in instance.suppliers], bars, "supplier")
    legend(ax, shade)
    return _until_last_delivery(instance, plan, ax)


def plot_batches(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart of the round trips, with their waits and deliveries."""
    rows, batches = [vehicle.id for vehicle in instance.vehicles], timed_batches(instance, plan)
    shade = colours(rows)
    bars = [
        Bar(b.vehicle, b.departure, b.delivery, shade[b.vehicle], f"{len(b.stops)}")
        for b in batches
    ]
    bars += [Bar(b.vehicle, s.arrival, s.pickup, "#00000044") for b in batches for s in b.stops]
    ax = gantt(ax, rows, bars, "vehicle")
    (ends,) = ax.plot([b.delivery for b in batches], [rows.index(b.vehicle) for b in batches], "k|")
    legend(
        ax,
        {"batch, and its orders": shade.get(rows[0] if rows else "", GREY)}
        | {"waiting (darker)": "#00000044", "delivery": ends},
    )
    return _until_last_delivery(instance, plan, ax)


def plot_lateness(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """For each order with a due time, from that to its delivery."""
    delivery = {s.order: b.delivery for b in timed_batches(instance, plan) for s in b.stops}
    dues = sorted((o.due, o.id) for o in instance.orders if o.due is not None and o.id in delivery)
    bars = [Bar(order, delivery[order], due, GREEN) for due, order in dues]
    bars += [Bar(order, due, delivery[order], ORANGE) for due, order in dues]
    ax = gantt(ax, [order for _, order in dues], bars, "order")
    (marks,) = ax.plot([due for due, _ in dues], range(len(dues)), "k|", ms=5)
    legend(ax, {"due": marks, "delivered early by": GREEN, "delivered late by": ORANGE})
    return _until_last_delivery(instance, plan, ax)


def _until_last_delivery(instance: Instance, plan: Plan, ax: Axes) -> Axes:
    ax.set_xlim(0, 1.02 * max((b.delivery for b in timed_batches(instance, plan)), default=0) or 1)
    return ax
