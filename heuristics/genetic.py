"""Selection schemes of the papers' genetic algorithms."""

import numpy as np

from planbound.instances.arrays import Floats, Ints


def ranked_sample(costs: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Stochastic universal sampling on linear ranks, with a selective pressure of 2."""
    best_first = np.argsort(costs, kind="stable")
    wheel = np.linspace(2, 0, len(costs)).cumsum()
    pointers = (rng.random() + np.arange(count)) * wheel[-1] / count
    return rng.permutation(best_first[np.searchsorted(wheel, pointers)])


def roulette(costs: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Draws in proportion to how far each cost lies below the highest."""
    fitness = costs.max() - costs
    return rng.choice(len(costs), count, p=fitness / fitness.sum() if fitness.any() else None)
