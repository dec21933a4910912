"""The most valuable sets of orders, for each weight, size and amount of work.

Without due times each order weighs 1; see `slabs`.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.loads import common_measure
from planbound.instances.scale import MARGIN, ordinary

FINEST = 60  # steps of size in the largest vehicle, and of work in the longest order
MOST_SETS = 3_000_000
WORK, ORDER, PARENT, TOTAL = range(4)
WEIGHT, SIZE, START = range(3)


class Grid(NamedTuple):
    """Sizes and work are rounded down to whole steps, which lets through every true set."""

    size: Ints
    size_step: float
    work: Ints
    work_step: float


class Offer(NamedTuple):
    """By order."""

    weight: Ints
    value: Floats
    is_worthwhile: Flags  # if not, no set gains by it, but a stop may need one order


class Sets(NamedTuple):
    front: Ints  # [weight, size, k]: the sets that no other beats in both work and value, by work
    length: Ints
    value: Floats  # by set
    link: Ints  # by set: its work, its last order, the set without that, and its weight
    merged: Ints


class Fronts(NamedTuple):
    """The fronts of each group of suppliers with the same eligible orders, one after another."""

    first_cell: Ints  # by group
    cells: Ints  # by rising weight and then size: those two, and where its members start
    members: Ints  # sets
    work: Ints  # by member
    value: Floats
    used: Ints  # one number: of the sets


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


def most_work(grid: Grid, shape: tuple[int, int, int]) -> int:
    """Of any set."""
    count = np.searchsorted(np.sort(grid.size).cumsum(), shape[1] - 1, side="right")
    return int(np.sort(grid.work)[::-1][:count].sum())


def new_sets(shape: tuple[int, int, int]) -> Sets:
    front, length = np.zeros(shape, np.int64), np.zeros(shape[:2], np.int64)
    link, merged = np.zeros((MOST_SETS, 4), np.int64), np.zeros(shape[2], np.int64)
    return Sets(front, length, np.zeros(MOST_SETS), link, merged)


def new_fronts(groups: int, shape: tuple[int, int, int]) -> Fronts:
    cells = np.zeros((min(groups * shape[0] * shape[1], MOST_SETS) + 1, 3), np.int64)
    (members, work), used = np.zeros((2, MOST_SETS), np.int64), np.zeros(1, np.int64)
    return Fronts(np.zeros(groups + 1, np.int64), cells, members, work, np.zeros(MOST_SETS), used)


def contenders(grid: Grid, value: Floats, class_of: Ints, room: int) -> Ints:
    """The orders by falling value, with no more of a class than one stop can hold."""
    orders = np.lexsort((class_of, -value))
    starts = np.flatnonzero(np.diff(class_of[orders], prepend=-1))
    copies = np.arange(len(orders)) - starts.repeat(np.diff(starts, append=len(orders))) + 1
    return orders[copies * grid.size[orders] <= room]


def orders_of(sets: Sets, number: int) -> list[int]:
    orders = []
    while number:
        _, order, number, _ = sets.link[number].tolist()
        orders.append(order)
    return orders


@kernel
def fill_sets(
    grid: Grid, orders: Ints, offer: Offer, sets: Sets, fronts: Fronts, group: int
) -> bool:
    """A knapsack over the given orders. Set 0 is the empty one. False if room ran out."""
    totals, sizes = sets.length.shape
    for total in range(totals):
        for size in range(sizes):
            sets.length[total, size] = total == 0 and size == 0
    used = fronts.used[0]
    for order in orders:
        weight, value = offer.weight[order], offer.value[order]
        for total in range(totals - 1 if offer.is_worthwhile[order] else weight, weight - 1, -1):
            for size in range(grid.size[order], sizes):
                if sets.length[total - weight, size - grid.size[order]]:
                    if used + len(sets.merged) > len(sets.value):
                        return False
                    used = _merge(grid, sets, total, size, order, weight, value, used)
    fronts.used[0], cell = used, fronts.first_cell[group]
    for total in range(1, totals):
        for size in range(sizes):
            start, length = fronts.cells[cell, START], sets.length[total, size]
            for k in range(length):
                number = fronts.members[start + k] = sets.front[total, size, k]
                fronts.work[start + k] = sets.link[number, WORK]
                fronts.value[start + k] = sets.value[number]
            fronts.cells[cell, WEIGHT], fronts.cells[cell, SIZE] = total, size
            cell += length > 0
            fronts.cells[cell, START] = start + length
    fronts.first_cell[group + 1] = cell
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
            link = sets.link[used]
            link[WORK], link[ORDER], link[PARENT], link[TOTAL] = work, order, grown[b], total
            b += 1
        if sets.value[number] > highest:
            sets.merged[kept], highest, kept = number, sets.value[number], kept + 1
            used += number == used
    for k in range(kept):
        sets.front[total, size, k] = sets.merged[k]
    sets.length[total, size] = kept
    return used
