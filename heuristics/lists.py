"""Lists inside kernels. One that grows holds its length first."""

from planbound.compiled.jit import inner
from planbound.instances.arrays import Flags, Ints


@inner
def append_once(items: Ints, is_listed: Flags, item: int) -> bool:
    """False if the item is in the list already."""
    if is_listed[item]:
        return False
    is_listed[item] = True
    items[0] += 1
    items[items[0]] = item
    return True


@inner
def clear(items: Ints, is_listed: Flags) -> None:
    for k in range(1, items[0] + 1):
        is_listed[items[k]] = False
    items[0] = 0


@inner
def copy(source: Ints, target: Ints) -> None:
    """A loop compiles many times faster than a slice assignment."""
    for k in range(len(source)):
        target[k] = source[k]


@inner
def reverse(items: Ints, first: int, last: int) -> None:
    for k in range((last - first + 1) // 2):
        items[first + k], items[last - k] = items[last - k], items[first + k]
