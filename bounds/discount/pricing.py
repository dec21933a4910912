"""A block's Lagrangian bound, from prices on the rules that tie its manufacturers together."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from planbound.instances.arrays import Floats, Ints
from planbound.instances.discount.blocks import Block
from planbound.instances.discount.network import Network, least_by
from planbound.models.discount.arcs import above_half, load_unit


class Rules(NamedTuple):
    """Rows with upper limits. The first ones, which serve the demands, are equations.

    Their columns are: an inbound tier is used, an outbound lane is, and a distributor receives.
    """

    limits: Floats
    tiers: sparse.csc_array
    lanes: sparse.csc_array
    receiving: sparse.csc_array


def rules_of(block: Block) -> Rules:
    first, second, size = block.inbound, block.outbound, len(block.distribution)
    tiers, lanes = np.arange(len(first.low)), np.arange(len(second.low))
    widths = {"tiers": len(tiers), "lanes": len(lanes), "receiving": size}
    limits, parts = [], {name: list[Any]() for name in widths}

    def add(limit: Any, **entries: tuple[Any, Any, Any]) -> None:
        limits.append(limit)
        for name, width in widths.items():
            row, column, value = np.broadcast_arrays(*entries.get(name, (tiers[:0], 0, 0)))
            parts[name].append(sparse.coo_array((value * 1.0, (row, column)), (len(limit), width)))

    add(np.ones(len(block.demand)), lanes=(second.end, lanes, 1))
    unit, room = load_unit(block), np.minimum(block.distribution, block.demand.sum())
    add(room / unit, lanes=(second.origin, lanes, second.low / unit))
    add([1], tiers=(0, tiers[above_half(block)], 1))
    if block.lead_times.size:
        pairs = np.arange(len(block.production) * size)
        (barring, barred), pair = np.nonzero(block.bars()), first.origin * size
        ones, receives = np.ones(len(pairs)), (pairs, pairs % size)
        add(ones, tiers=(pair[barring] + barred, barring, 1), receiving=(*receives, 1))
        add(0 * ones, tiers=(pair + first.end, tiers, 1), receiving=(*receives, -1))
        add(0 * lanes, lanes=(lanes, lanes, 1), receiving=(lanes, second.origin, -1))
    matrices = (sparse.vstack(part, format="csc") for part in parts.values())
    return Rules(np.concatenate(limits).astype(float), *matrices)


class Prices(NamedTuple):
    """A bound, and by how much it rises at least if a tier or a delivery must be used."""

    bound: float
    value: Floats  # by tier: its best set of demands, at these prices
    extra: Floats  # by tier
    critical: Floats  # by tier: it takes the demands whose margin is below this
    margin: Floats  # by outbound lane: its cost at these prices, per unit

    def delivery_extra(self, block: Block, tier: Ints, lane: Ints) -> Floats:
        above = np.maximum(self.margin[lane] - self.critical[tier], 0)
        return self.extra[tier] + block.outbound.low[lane] * above


def price(network: Network, block: Block, rules: Rules, duals: Floats) -> Prices:
    """Valid for any duals that are not positive on the inequalities.

    Without the rules, each manufacturer picks its best tier alone. A tier may take fractions of
    demands, so it takes them by rising margin. `critical` is that knapsack's dual, so a demand with
    a higher margin costs at least the difference.
    """
    first, second = block.inbound, block.outbound
    margin = (network.costs(second, second.low) - duals @ rules.lanes) / second.low
    rate = network.weights[1] * first.unit_cost
    value, critical = np.full(len(rate), np.inf), -rate
    for j in np.unique(second.origin):
        lanes, tiers = np.flatnonzero(second.origin == j), np.flatnonzero(first.end == j)
        lanes = lanes[np.argsort(margin[lanes])]
        margins, loads = margin[lanes], np.append(0, second.low[lanes].cumsum())
        totals = np.append(0, (margins * second.low[lanes]).cumsum())
        tiers = tiers[first.low[tiers] <= loads[-1]]
        wanted = loads[margins.searchsorted(critical[tiers])]
        load = np.clip(wanted, first.low[tiers], first.high[tiers])
        last = loads.searchsorted(load) - 1
        critical[tiers] = np.where(load == wanted, critical[tiers], margins[last])
        value[tiers] = totals[last] + (load - loads[last]) * margins[last] + load * rate[tiers]
    value += network.fixed_costs(first) - duals @ rules.tiers
    best = np.minimum(least_by(first.origin, value, len(block.production)), 0)
    bound = duals @ rules.limits + best.sum() + np.minimum(-duals @ rules.receiving, 0).sum()
    return Prices(float(bound), value, value - best[first.origin], critical, margin)
