"""Lanes and rates that are drawn when they are needed, as in section 5 of the paper.

Each number is a hash of its lane's ids. So a lane can be drawn without the others, and a saved
recipe gives the same lanes under every version of numpy.
"""

from collections.abc import Iterable
from functools import lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planbound.instances.discount.rows import DrawnLanes

Hashes = NDArray[np.uint64]

CAPACITY, LEAD_TIME = (90, 280), (10, 100)
UNIT_COSTS = [(700, 800), (500, 650), (300, 450), (100, 250)]


class Terms(NamedTuple):
    """By lane, and the last two by tier as well."""

    capacity: NDArray[np.float64]
    lead_time: NDArray[np.float64]
    minimum_charge: NDArray[np.float64]
    min_quantity: NDArray[np.float64]
    unit_cost: NDArray[np.float64]


def hashed(words: Iterable[Any]) -> Hashes:
    return np.array([_digest(str(word)) for word in words], np.uint64)


def draw(recipe: DrawnLanes, inbound: bool, *key: Hashes) -> Terms:
    """The key is the hashed product, period, from, to and carrier. Its arrays broadcast."""
    state = hashed([recipe.seed])
    for part in key:
        state = _mixed(state + part)
    state, field = state.ravel(), iter(hashed(range(10)))

    def whole(lowest: int, highest: int) -> NDArray[np.float64]:
        bits = (_mixed(state + next(field)) >> 32) * np.uint64(highest - lowest + 1)
        return (bits >> 32).astype(np.float64) + lowest

    capacity, lead_time = whole(*CAPACITY), whole(*LEAD_TIME)
    costs = np.column_stack([whole(*limits) for limits in UNIT_COSTS[: recipe.tiers]])
    lowest = max(recipe.inbound_from if inbound else recipe.outbound_from, 1)
    span = recipe.inbound_span if inbound else recipe.outbound_span
    starts = np.zeros_like(costs)
    for tier in range(1, recipe.tiers):
        starts[:, tier] = whole(lowest, lowest + max(span - recipe.tiers + 2, 0))
    starts.sort(axis=1)
    starts[:, 1:] += np.arange(recipe.tiers - 1)  # no two tiers start at the same quantity
    minimum = whole(0, recipe.minimum_charge) if recipe.minimum_charge else 0 * capacity
    return Terms(capacity, lead_time, minimum, starts, costs)


@lru_cache(maxsize=100_000)
def _digest(word: str) -> int:
    data = word.encode(errors="surrogatepass")
    return int.from_bytes(blake2b(data, digest_size=8).digest(), "little")


def _mixed(bits: Any) -> Hashes:
    """The output function of SplitMix64."""
    bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> 31)
