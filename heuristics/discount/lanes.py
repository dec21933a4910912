"""A block as kernels take it: the tiers between two places are a range of rows."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats, Ints
from planbound.instances.discount.blocks import Block, Tiers

CARRIER, LOW, HIGH = range(3)
TIME, RATE, CHARGE = range(3)


class Leg(NamedTuple):
    first: Ints  # by origin and end, with one more end than there are
    whole: Ints  # by tier: its carrier and limits
    terms: Floats  # by tier: its lead time, unit cost and charge
    bars: Ints  # by tier, a bit for each distributor; no columns where the nearest rule is off


class Lanes(NamedTuple):
    demand: Ints
    production: Ints
    distribution: Ints
    inbound: Leg
    outbound: Leg


def lanes_of(block: Block) -> Lanes:
    makers, distributors, bars = len(block.production), len(block.distribution), block.bars()
    bits = np.zeros((len(bars), -(-bars.shape[1] // 64) * 8), np.uint8)
    bits[:, : -(-bars.shape[1] // 8)] = np.packbits(bars, axis=1, bitorder="little")
    return Lanes(
        block.demand,
        block.production,
        block.distribution,
        _leg(block.inbound, makers, distributors, bits.view("<i8")),
        _leg(block.outbound, distributors, len(block.demand), np.zeros((0, 0), np.int64)),
    )


def _leg(tiers: Tiers, origins: int, ends: int, bars: Ints) -> Leg:
    pairs = np.arange(origins)[:, None] * ends + np.arange(ends + 1)
    return Leg(
        (tiers.origin * ends + tiers.end).searchsorted(pairs),
        np.column_stack([tiers.carrier, tiers.low, tiers.high]),
        np.column_stack([tiers.lead_time, tiers.unit_cost, tiers.charge]),
        bars,
    )


@inner
def transport_cost(leg: Leg, tier: int, quantity: int) -> float:
    return leg.terms[tier, CHARGE] + leg.terms[tier, RATE] * quantity


@inner
def is_allowed(leg: Leg, tier: int, receiving: Ints) -> bool:
    """Whether the nearest rule lets a tier be used, given the bits of the distributors in use."""
    clash = 0
    for word in range(leg.bars.shape[1]):
        clash |= leg.bars[tier, word] & receiving[word]
    return clash == 0


@inner
def mark(bits: Ints, distributor: int) -> None:
    bits[distributor >> 6] |= 1 << (distributor & 63)
