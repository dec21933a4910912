"""The most valuable sets of orders, for each weight, size and amount of work.

Without due times each order weighs 1; see `slabs`.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Floats, Ints
from planbound.instances.loads import common_measure
from planbound.instances.scale import MARGIN, ordinary

FINEST = 40  # steps of size in the largest vehicle, and of work in the longest order
MOST_SETS = 3_000_000
WORK, ORDER, PARENT = range(3)


class Grid(NamedTuple):
    """Sizes and work are rounded down to whole steps, which lets through every true set."""

    size: Ints
    size_step: float
    work: Ints
    work_step: float


class Sets(NamedTuple):
    front: Ints  # [weight, size, k]: the sets that no other beats in both work and value, by work
    length: Ints
    value: Floats  # by set
    link: Ints  # by set: its work, its last order, and the set without that
    merged: Ints


def new_grid(size: Floats, work: Floats, room: float) -> Grid:
    """An order of far more work than the others totals as having less, which is a relaxation."""
    longest = ordinary(work).max()
    size_step, work_step = _step(size, min(room, size.sum())), _step(work, longest)
    whole = [
        np.floor(v / step + 1e-9).astype(np.int64)
        for v, step in ((size, size_step), (np.minimum(work, longest), work_step))
    ]
    return Grid(whole[0], size_step, whole[1], work_step)


def _step(values: Floats, largest: float) -> float:
    """Their common measure, if that is coarse enough."""
    divisor = (common_measure(values, noise=1e-11) or 0.0) / MARGIN**2
    return float(divisor if divisor * (FINEST + 1) > largest else largest / FINEST or 1)


def sets_shape(grid: Grid, room: float, heaviest: int) -> tuple[int, int, int]:
    steps = min(int(room / grid.size_step + 1e-9), int(grid.size.sum()))
    count = int(np.searchsorted(np.sort(grid.size).cumsum(), steps, side="right"))
    spread = grid.work.max() - (grid.work.min() if heaviest == 1 else 0)
    return heaviest * count + 1, steps + 1, count * int(spread) + 1


def new_sets(shape: tuple[int, int, int]) -> Sets:
    front, length = np.zeros(shape, np.int64), np.zeros(shape[:2], np.int64)
    link, merged = np.zeros((MOST_SETS, 3), np.int64), np.zeros(shape[2], np.int64)
    return Sets(front, length, np.zeros(MOST_SETS), link, merged)


def orders_of(sets: Sets, number: int) -> list[int]:
    orders = []
    while number:
        _, order, number = sets.link[number].tolist()
        orders.append(order)
    return orders


@kernel
def fill_sets(grid: Grid, orders: Ints, weight: Ints, value: Floats, sets: Sets) -> bool:
    """A knapsack over the given orders. Set 0 is the empty one. False if room ran out."""
    totals, sizes = sets.length.shape
    for total in range(totals):
        for size in range(sizes):
            sets.length[total, size] = total == 0 and size == 0
    used = 1
    for order in orders:
        for total in range(totals - 1, weight[order] - 1, -1):
            for size in range(grid.size[order], sizes):
                if sets.length[total - weight[order], size - grid.size[order]]:
                    if used + len(sets.merged) > len(sets.value):
                        return False
                    used = _merge(grid, sets, total, size, order, weight[order], value[order], used)
    return True


@inner
def _merge(
    grid: Grid, sets: Sets, total: int, size: int, order: int, weight: int, gain: float, used: int
) -> int:
    own = sets.front[total, size, : sets.length[total, size]]
    smaller = size - grid.size[order]
    grown = sets.front[total - weight, smaller, : sets.length[total - weight, smaller]]
    a, b, kept, highest = 0, 0, 0, -np.inf
    while a < len(own) or b < len(grown):
        work = sets.link[grown[b], WORK] + grid.work[order] if b < len(grown) else 1 << 60
        value = sets.value[grown[b]] + gain if b < len(grown) else 0.0
        if a < len(own) and (sets.link[own[a], WORK], -sets.value[own[a]]) <= (work, -value):
            number, a = own[a], a + 1
        else:
            number, sets.value[used] = used, value
            sets.link[used, WORK], sets.link[used, ORDER], sets.link[used, PARENT] = (
                work,
                order,
                grown[b],
            )
            b += 1
        if sets.value[number] > highest:
            sets.merged[kept], highest, kept = number, sets.value[number], kept + 1
            used += number == used
    for k in range(kept):
        sets.front[total, size, k] = sets.merged[k]
    sets.length[total, size] = kept
    return used
