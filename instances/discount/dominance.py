"""Dropping lanes, and quantities on lanes, that another carrier serves at least as well."""

import numpy as np

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.discount.blocks import Block, Tiers

Weights = tuple[float, float] | None  # on time and cost; None to keep all that any weights need


def undominated(block: Block, weights: Weights) -> Block:
    """Some optimal plan uses only the tiers that are left.

    A quantity is taken from a tier only where a tier that is still there joins the same two places,
    carries that quantity for no more, and keeps no further distributor out of use. Changing to it
    touches no other rule. Without weights, it must be no worse in time and in cost.
    """
    block = block.usable()
    none_barred = np.zeros((len(block.outbound.low), 0), np.bool_)
    return block._replace(
        inbound=_trimmed(block.inbound, block.bars(), weights),
        outbound=_trimmed(block.outbound, none_barred, weights),
    )


def _trimmed(tiers: Tiers, bars: Flags, weights: Weights) -> Tiers:
    """In each round, one more tier between each two places trims its rivals, cheapest first."""
    on_time, on_cost = weights or (1, 1)
    low, high, barred = tiers.low.copy(), tiers.high.copy(), np.packbits(bars, axis=1)
    pair = tiers.origin * (tiers.end.max(initial=0) + 1) + tiers.end
    turn = (on_time * tiers.lead_time + on_cost * tiers.charge) / high + on_cost * tiers.unit_cost
    rivals = np.arange(len(low))
    while len(rivals):
        starts = np.flatnonzero(np.diff(pair[rivals], prepend=-1))
        sizes = np.diff(starts, append=len(rivals))
        lowest = np.repeat(np.minimum.reduceat(turn[rivals], starts), sizes)
        leader = np.maximum.reduceat(np.where(turn[rivals] == lowest, rivals, -1), starts)
        leader = np.repeat(leader, sizes)
        going_on = np.isfinite(lowest) & np.repeat(sizes > 1, sizes)
        rivals, leader = rivals[going_on], leader[going_on]
        turn[leader] = np.inf
        first, last = _no_dearer(tiers, leader, rivals, weights)
        first, last = np.maximum(first, low[leader]), np.minimum(last, high[leader])
        applies = (leader != rivals) & ~(barred[leader] & ~barred[rivals]).any(axis=1)
        at_low = applies & (first <= low[rivals]) & (low[rivals] <= last)
        at_high = applies & (first <= high[rivals]) & (high[rivals] <= last)
        low[rivals[at_low]], high[rivals[at_high]] = last[at_low] + 1, first[at_high] - 1
        rivals = rivals[low[rivals] <= high[rivals]]
    return tiers._replace(low=low, high=high).at(low <= high)


def _no_dearer(tiers: Tiers, one: Ints, other: Ints, weights: Weights) -> tuple[Floats, Floats]:
    """The first and last quantity at which one tier costs no more than the other."""
    fixed = tiers.lead_time[one] - tiers.lead_time[other]
    slope = tiers.unit_cost[one] - tiers.unit_cost[other]
    charge = tiers.charge[one] - tiers.charge[other]
    if weights:
        fixed, slope = weights[0] * fixed + weights[1] * charge, weights[1] * slope
    else:
        fixed, slope = np.where(fixed <= 0, charge, 1), slope * (fixed <= 0)
    with np.errstate(all="ignore"):
        even = -fixed / slope
    first = np.where(slope < 0, np.ceil(even), np.where((slope == 0) & (fixed > 0), np.inf, 0))
    return first, np.where(slope > 0, np.floor(even), np.inf)
