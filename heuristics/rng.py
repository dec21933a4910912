"""Random numbers with explicit state, so that every thread is reproducible on its own."""

import numpy as np
from numpy.typing import NDArray

from planbound.compiled.jit import inner

Rng = NDArray[np.uint64]


def new_rng(seed: int, stream: int = 0) -> Rng:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64).astype(np.uint64)


@inner
def uniform(rng: Rng) -> float:
    """A number in [0, 1), by SplitMix64."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inner
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(rng) * count)


@inner
def tolerated_rise(rng: Rng, temperature: float) -> float:
    """The Metropolis rule: a change is accepted if it raises the cost by no more than this."""
    return -temperature * np.log(1 - uniform(rng))
