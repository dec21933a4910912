"""Giving each route a type of vehicle, where there are only so many of each."""

import numpy as np

from planbound.instances.arrays import Floats, Ints


def cheapest_assignment(costs: Floats, counts: Ints) -> Ints | None:
    """`costs` are by type and route, and infinite where it does not fit. None if nothing does."""
    best, routes = costs.argmin(axis=0), costs.shape[1]
    if np.isinf(costs.min(axis=0)).any():
        return None
    if (np.bincount(best, minlength=len(counts)) <= counts).all():
        return best
    from scipy.optimize import linear_sum_assignment

    vehicles = np.repeat(np.arange(len(counts)), np.minimum(counts, routes))
    try:
        _, chosen = linear_sum_assignment(costs[vehicles].T)
    except ValueError:
        return None
    return vehicles[chosen] if len(chosen) == routes else None
