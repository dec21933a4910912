"""Sorting inside kernels, where numpy's would allocate and is slow to compile."""

from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats, Ints


@inner
def sort_by(key: Floats, order: Ints, count: int) -> None:
    """Fill the start of `order` with 0 to count - 1 by rising key (Shell sort)."""
    for k in range(count):
        order[k] = k
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, count):
            item, place = order[k], k
            while place >= gap and key[order[place - gap]] > key[item]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = item
        gap //= 3
