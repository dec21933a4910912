"""Facts about a block's tiers that the formulation and its relaxation both use."""

import numpy as np

from planbound.instances.arrays import Flags, Ints
from planbound.instances.discount.blocks import Block
from planbound.instances.scale import TYPICAL


def load_unit(block: Block) -> float:
    """In which an LP counts the block's quantities."""
    return max(float(block.demand.max()) / TYPICAL, 1.0)


def above_half(block: Block) -> Flags:
    """The inbound tiers that need more than half of all demand. A plan uses one at most."""
    return 2 * block.inbound.low > block.demand.sum()


def lanes_from(block: Block, distributors: Ints) -> tuple[Ints, Ints]:
    """Each position in `distributors`, paired with every outbound lane that starts there."""
    origins = block.outbound.origin
    first = origins.searchsorted(distributors)
    counts = origins.searchsorted(distributors, "right") - first
    position = np.repeat(np.arange(len(distributors)), counts)
    return position, np.arange(counts.sum()) + (first - counts.cumsum() + counts)[position]
