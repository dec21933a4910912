"""Which stops to cut from a route (Christiaens and Vanden Berghe 2020)."""

from planbound.compiled.jit import inner
from planbound.heuristics.rng import Rng, below, uniform

SPARING = 0.3  # the chance of leaving some stops in the middle of a string


@inner
def choose_string(rng: Rng, size: int, position: int, length: int) -> tuple[int, int, int]:
    """A string around a position: its start, its stops before the gap, and the gap's length."""
    spared = below(rng, size - length + 1) if length > 1 and uniform(rng) < SPARING else 0
    lowest, highest = max(0, position - length - spared + 1), min(position, size - length - spared)
    return lowest + below(rng, highest - lowest + 1), 1 + below(rng, length - 1), spared
