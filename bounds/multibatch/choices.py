"""What the prices say of every way to start a batch, to finish one, and to fetch what is left."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.sets import Sets, cheapest_splits
from planbound.bounds.multibatch.subsets import (
    complete_batches,
    new_tables,
    price_blocks,
    route_batches,
)
from planbound.bounds.multibatch.terms import Prices, Terms
from planbound.instances.arrays import Floats, Ints

MOST_CELLS = 1.2e7  # of `onward`
PHASES = 16


class Choices(NamedTuple):
    """All are by set of orders first, and none is above the true reduced cost."""

    least: Floats  # of a batch with that first stop, by rising cost
    supplier: Ints  # for each of those
    vehicle: Ints
    price: Floats
    rest: Floats  # [set, phase]: of batches for just these orders, with last stops from then on
    onward: Floats  # [kind, set on board, supplier, interval]: see `complete_batches`
    step: float
    phase_length: float


def new_choices(terms: Terms, prices: Prices, sets: Sets, intervals: int) -> Choices:
    """No batch has a negative reduced cost at these prices, whatever the tables' rounding says."""
    count, suppliers, kinds = len(sets.size), len(terms.pace), len(terms.room)
    per_phase = max(min(intervals, int(MOST_CELLS / (count * suppliers * kinds))) // PHASES, 1)
    horizon = prices.step * (prices.time_from.shape[1] - 1)
    tables = new_tables(terms, horizon, per_phase * PHASES)
    price_blocks(terms, prices, sets, tables)
    price, onward = sets.members @ prices.order, np.zeros((kinds, *tables.block.shape))
    cheapest = np.full((count, PHASES), inf)
    first = np.full((kinds, count, suppliers), inf)
    for kind in range(kinds):
        route_batches(terms, prices, sets, kind, tables, cheapest)
        complete_batches(terms, prices, sets, price, kind, tables, onward[kind], first[kind])
    cheapest, rest = np.maximum(cheapest - price[:, None], 0), np.zeros_like(cheapest)
    cheapest_splits(np.minimum.accumulate(cheapest[:, ::-1], axis=1)[:, ::-1].copy(), rest)
    least = first.clip(min=0)[terms.kind].transpose(1, 2, 0).reshape(count, -1)
    supplier, vehicle = np.divmod(np.argsort(least, axis=1, kind="stable"), len(terms.kind))
    return Choices(
        least=np.sort(least, axis=1).copy(),
        supplier=supplier.copy(),
        vehicle=vehicle.copy(),
        price=price,
        rest=rest,
        onward=onward,
        step=tables.step,
        phase_length=per_phase * tables.step,
    )
