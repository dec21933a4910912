"""A binary heap of whole numbers by key, on arrays that the caller owns."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats, Ints


class Heap(NamedTuple):
    key: Floats
    item: Ints
    size: Ints  # one number


def new_heap(room: int) -> Heap:
    return Heap(np.zeros(room), np.zeros(room, np.int64), np.zeros(1, np.int64))


@inner
def push(heap: Heap, key: float, item: int) -> None:
    """The caller sees to it that there is room."""
    place = heap.size[0]
    heap.size[0] += 1
    while place and heap.key[(place - 1) >> 1] > key:
        above = (place - 1) >> 1
        heap.key[place], heap.item[place], place = heap.key[above], heap.item[above], above
    heap.key[place], heap.item[place] = key, item


@inner
def pop(heap: Heap) -> int:
    """The item of least key."""
    heap.size[0] -= 1
    size, first, place = heap.size[0], heap.item[0], 0
    while 2 * place + 1 < size:
        below = 2 * place + 1
        below += below + 1 < size and heap.key[below + 1] < heap.key[below]
        if heap.key[below] >= heap.key[size]:
            break
        heap.key[place], heap.item[place], place = heap.key[below], heap.item[below], below
    heap.key[place], heap.item[place] = heap.key[size], heap.item[size]
    return first
