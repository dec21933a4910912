"""The pictures of a discount shipping plan."""

from collections import Counter, defaultdict
from functools import partial
from math import ceil
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex

from planbound.instances.discount import Instance, Plan
from planbound.instances.discount.plan import shipments
from planbound.instances.errors import printable
from planbound.report.drawing import (
    RED,
    SMALL,
    Bar,
    Picture,
    axes,
    colours,
    gantt,
    height_for,
    legend,
    plain,
    points,
)
from planbound.report.marks import Mark, Thing, marked

MOST_LINKS = 60  # on each leg
ROLES = "manufacturer", "distributor", "customer"


def pictures(instance: Instance, plan: Plan) -> list[Picture]:
    carriers = sum(len({row.carrier for row in leg}) for leg in (plan.inbound, plan.outbound))
    blocks = Counter((row.product, row.period) for row in plan.inbound)
    scopes: dict[str, tuple[Any, ...]] = {"over all products and periods": ()}
    for busiest, _ in blocks.most_common(len(blocks) > 1):
        words = "of {} in period {}, where most manufacturers work".format(*busiest)
        scopes[instance.with_labels(words)] = busiest
    height = height_for(min(max(*map(len, instance.ids[:3]), 8), 28))
    flows = [
        Picture(f"Flows {printable(words)}", partial(plot_flows, instance, plan, *scope), height)
        for words, scope in scopes.items()
    ]
    tiers = partial(plot_tiers, instance, plan)
    return [*flows, Picture("Units by the tier reached", tiers, height_for(carriers))]


def colours_of(instance: Instance, plan: Plan) -> dict[Thing, str]:
    """The busiest distributors get the first colours, which differ most."""
    busiest = Counter(row.distributor for row in plan.inbound).most_common()
    return colours([("distributor", name) for name, _ in busiest])


def plot_flows(
    instance: Instance,
    plan: Plan,
    product: str | None = None,
    period: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Units from manufacturers by distributors to customers, for one product and period or all."""
    legs: list[Any] = [Counter(), Counter()]
    for units, leg in zip(legs, shipments(instance, plan), strict=True):
        for shipment in leg:
            if product in (None, shipment.lane[0]) and period in (None, shipment.lane[1]):
                units[shipment.lane[2:4]] += shipment.quantity
    counts, legs = map(len, legs), [Counter(dict(units.most_common(MOST_LINKS))) for units in legs]
    in_use = dict.fromkeys([*(hub for _, hub in legs[0]), *(hub for hub, _ in legs[1])])
    hubs = {hub: number for number, hub in enumerate(in_use)}
    # Each end stands by the distributor with which it has the most to do.
    makers = {maker: hubs[hub] for (maker, hub), _ in legs[0].most_common()[::-1]}
    customers = {customer: hubs[hub] for (hub, customer), _ in legs[1].most_common()[::-1]}
    ax = axes(ax, height_for(max(len(makers), len(customers), 8)))
    levels = [_column(ax, x, names) for x, names in enumerate((makers, hubs, customers))]
    along, shade = np.linspace(0, 1, 17), colours_of(instance, plan)
    for x, (units, count) in enumerate(zip(legs, counts, strict=True)):
        shown = units.most_common()[::-1]
        ends = [(levels[x][a], levels[x + 1][b]) for (a, b), _ in shown]
        curves = [
            np.column_stack([x + along, a + (b - a) * (3 - 2 * along) * along**2]) for a, b in ends
        ]
        widest = min(0.8 * points(ax)[1] / max(len(levels[2 * x]), 1), 10)
        widths = [0.3 + widest * amount / shown[-1][1] for _, amount in shown]
        shades = [shade["distributor", link[1 - x]] for link, _ in shown]
        when = {"product": product, "period": period}
        marks = [
            Mark(
                f"{link[0]} to {link[1]}: {amount:,.10g} units",
                when | dict(zip(ROLES[x:], link, strict=False)),
            )
            for link, amount in shown
        ]
        drawn = LineCollection(curves, colors=shades, linewidths=widths, alpha=0.55)
        ax.add_collection(marked(drawn, marks))
        words = f"the {len(shown)} largest of {count:,} links; " * (len(shown) < count)
        most = f"{words}widest: {shown[-1][1] if shown else 0:,.10g} units"
        ax.text(x + 0.5, 1.01, most, ha="center", va="top", size=SMALL - 1)
    ax.set_xticks(range(3), ["manufacturers", "distributors", "customers"])
    ax.xaxis.tick_top()
    ax.set(xlim=(-0.3, 2.3), ylim=(1.04, 0), yticks=[])
    ax.tick_params(length=0, labelsize=SMALL + 1)
    ax.spines[:].set_visible(False)
    return ax


def _column(ax: Axes, x: int, rank: dict[str, int]) -> dict[str, float]:
    names = sorted(rank, key=rank.__getitem__)
    levels = {name: (place + 0.5) / len(names) for place, name in enumerate(names)}
    ax.plot(
        [x] * len(names), list(levels.values()), "k.", ms=4 if len(names) < 80 else 1.5, zorder=3
    )
    box = {"fc": "white", "ec": "none", "pad": 1, "alpha": 0.85}
    for name in names[:: max(ceil(len(names) * SMALL / points(ax)[1]), 1)]:
        side, shift = ("right", "center", "left")[x], 0.02 * (x - 1)
        ax.text(
            x + shift, levels[name], plain(name), ha=side, va="center", size=SMALL - 1, bbox=box
        )
    return levels


def plot_tiers(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """For each leg and carrier, the units that pay each tier's rate, or the minimum charge."""
    units: dict[tuple[str, str, int], float] = defaultdict(float)
    for name, leg in zip(("in", "out"), shipments(instance, plan), strict=True):
        for shipment in leg:
            terms = shipment.terms
            tier = 0 if terms["cost"] == terms.get("minimum_charge") else terms.get("tier", 1)
            units[name, shipment.lane[4], tier] += shipment.quantity
    highest = max((tier for *_, tier in units), default=1)
    shade = {
        k + 1: to_hex(colormaps["Greys"](0.2 + 0.55 * k / max(highest - 1, 1)))
        for k in range(highest)
    }
    ends, bars = dict[str, float](), []
    carriers = {carrier: number for number, carrier in enumerate(instance.ids.carriers)}
    for leg_name, carrier, tier in sorted(units, key=lambda k: (k[0], carriers.get(k[1], 0), k[2])):
        row, amount = f"{leg_name}: {carrier}", units[leg_name, carrier, tier]
        ends[row] = ends.get(row, 0) + amount
        rate = f"tier {tier}" if tier else "the minimum charge"
        mark = Mark(
            f"{carrier}, {leg_name}bound: {amount:,.10g} units at {rate}", {"carrier": carrier}
        )
        span = ends[row] - amount, ends[row]
        bars.append(Bar(row, *span, shade.get(tier, RED), f"{amount:,.10g}", mark=mark))
    ax = gantt(ax, list(ends), bars, "leg and carrier")
    ax.set_xlabel("units")
    rates = {f"tier {k}" + " (base rate)" * (k == 1): value for k, value in shade.items()}
    legend(ax, {"minimum charge": RED, **rates} if any(not k[2] for k in units) else rates)
    return ax
