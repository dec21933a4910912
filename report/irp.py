"""The pictures of an inventory routing plan."""

from collections import Counter
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from planbound.instances.arrays import Floats
from planbound.instances.errors import joined
from planbound.instances.irp import Instance, Plan
from planbound.instances.irp.plan import stock_levels
from planbound.instances.tolerance import TOLERANCE
from planbound.report.drawing import (
    LONG_CHART,
    ORANGE,
    RED,
    SMALL,
    Picture,
    axes,
    colour,
    height_for,
    label_rows,
    legend,
    plain,
    points,
)
from planbound.report.maps import Tour, route_map
from planbound.report.marks import Mark, Thing, marked

MOST_MAPS = 36


def pictures(instance: Instance, plan: Plan) -> list[Picture]:
    periods = sorted({stop.period for stop in plan.stops})
    counts = [period for period, _ in plan.trips()]
    maps = [
        Picture(
            instance.with_labels(f"Period {period}")
            + f": {counts.count(period)} trip{'s' * (counts.count(period) > 1)}"
            + f" (and {len(periods) - MOST_MAPS} more periods in the tables)"
            * (period == periods[:MOST_MAPS][-1] != periods[-1]),
            partial(plot_trips, instance, plan, period),
            7 if len(periods) == 1 else 4.4,
            small=len(periods) > 1,
        )
        for period in periods[:MOST_MAPS]
    ]
    height = height_for(len(instance.suppliers))
    return [
        *maps,
        Picture("Stock at the end of each period", partial(plot_stock, instance, plan), height),
    ]


def colours_of(instance: Instance, plan: Plan) -> dict[Thing, str]:
    counts, shades = Counter[int](), {}
    for period, label in plan.trips():
        shades["trip", f"{period}/{label}"] = colour(counts[period])
        counts[period] += 1
    return shades


def plot_trips(instance: Instance, plan: Plan, period: int = 1, ax: Axes | None = None) -> Axes:
    """A map of one period's trips, from the depot (a square) to the plant (a triangle)."""
    depot, plant = (place.id for place in instance.places[-2:])
    shade, tours = colours_of(instance, plan), []
    for (_, label), stops in (trip for trip in plan.trips().items() if trip[0][0] == period):
        name = instance.with_labels(f"Trip {label} of period {period}")
        load = sum(stop.quantity for stop in stops)
        tours.append(
            Tour(
                label,
                shade["trip", f"{period}/{label}"],
                Mark(f"{name}: a load of {load:g}", {"period": period, "trip": label}),
                [depot, *(stop.supplier for stop in stops), plant],
                [
                    Mark(f"{name}, stop {k}: {stop.quantity:g} at {stop.supplier}", dict(stop))
                    for k, stop in enumerate(stops, 1)
                ],
            )
        )
    return route_map(ax, instance, tours, {depot: "s", plant: "^"}, "trip")


def _mark_limits(instance: Instance, stock: Floats, ax: Axes) -> None:
    safety = np.array([supplier.safety_stock or np.nan for supplier in instance.suppliers])
    most = np.array([supplier.max_stock or np.nan for supplier in instance.suppliers])
    marks = {}
    for name, at_limit, marker, shade in (
        ("at its safety stock", stock <= safety[:, None] + TOLERANCE, "v", ORANGE),
        ("at its max_stock", stock >= most[:, None] - TOLERANCE, "^", RED),
    ):
        if at_limit.any():
            rows, periods = np.nonzero(at_limit)
            size = 4 if len(stock) < 40 else 2
            (marks[name],) = ax.plot(periods + 1.36, rows, marker, c=shade, ms=size, mew=0)
    legend(ax, marks)


def _mark_rows(instance: Instance, stock: Floats, ax: Axes) -> None:
    """A clear band over each supplier, which gets a frame when that is chosen."""
    right, marks = stock.shape[1] + 0.5, []
    bands = [
        [(0.5, k - 0.5), (right, k - 0.5), (right, k + 0.5), (0.5, k + 0.5)]
        for k in range(len(stock))
    ]
    for supplier, levels in zip(instance.suppliers, stock, strict=True):
        words = f"Stock from {supplier.id}: {joined((f'{level:g}' for level in levels), 30)}"
        marks.append(Mark(words, {"supplier": supplier.id}))
    clear = PolyCollection(bands, facecolors="#00000001", edgecolors="none")
    ax.add_collection(marked(clear, marks), autolim=False)


def plot_stock(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """Each part's stock by period."""
    rows, periods = [supplier.id for supplier in instance.suppliers], instance.settings.periods
    ax = axes(ax, height_for(len(rows)))
    stock = np.array([level for *_, level in stock_levels(instance, plan)]).reshape(-1, periods)
    highest = stock.max(initial=0) if stock.max(initial=0) > 1e-6 else 1
    if rows:
        extent = (0.5, periods + 0.5, len(rows) - 0.5, -0.5)
        image = ax.imshow(stock, "Blues", vmin=0, vmax=highest, aspect="auto", extent=extent)
        image.set_interpolation("none")
        ax.figure.colorbar(image, ax=ax, label="stock", fraction=0.03, aspect=30)
    label_rows(ax, rows)
    ax.set(xlabel="period", ylabel="supplier")
    ax.tick_params(axis="x", top=len(rows) >= LONG_CHART, labeltop=len(rows) >= LONG_CHART)
    _mark_rows(instance, stock, ax)
    ax.xaxis.set_major_locator(MaxNLocator(25, integer=True, min_n_ticks=1))
    if instance.period_labels:
        ax.xaxis.set_major_formatter(
            lambda x, _: f"{x:.0f}\n{plain(instance.period_label(round(x)))}"
        )
        ax.xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1))
    _mark_limits(instance, stock, ax)
    width, height = points(ax)
    if width > 20 * periods and height > (SMALL - 2) * len(rows):
        for row, period in np.argwhere(stock > 1e-6):
            level = stock[row, period]
            text, ink = f"{level:,.0f}" if level > 99 else f"{level:.3g}", level > 0.6 * highest
            shade = "white" if ink else "black"
            ax.text(period + 1, row, text, ha="center", va="center_baseline", size=6.5, c=shade)
    return ax
