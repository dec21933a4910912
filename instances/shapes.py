"""Draws that are shaped like real work: places in clusters, and a few large amounts among many."""

import numpy as np

from planbound.instances.arrays import Floats

TOWN = 0.08  # of the reach: how far places scatter around their centre
SKEW = 0.8  # the standard deviation of an amount's logarithm


def clustered(rng: np.random.Generator, count: int, reach: float) -> list[dict[str, float]]:
    """Coordinates around the origin, in towns of unequal size."""
    towns = rng.uniform(-reach, reach, (max(round(count**0.5), 2), 2))
    sizes = skewed(rng, len(towns), 1.0)
    centres = towns[rng.choice(len(towns), count, p=sizes / sizes.sum())]
    points = (centres + rng.normal(0, TOWN * reach, (count, 2))).round(1)
    return [{"x": x, "y": y} for x, y in points.tolist()]


def skewed(rng: np.random.Generator, count: int, mean: float) -> Floats:
    """Log-normal, with just this mean."""
    amounts = rng.lognormal(0, SKEW, count)
    return mean * amounts / amounts.mean()
