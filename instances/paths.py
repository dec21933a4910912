"""Nearest nodes and shortest ways, in distances that may be asymmetric or not metric."""

import numpy as np
from numpy.typing import NDArray


def distances_from(leg: NDArray[np.float64], origin: int) -> NDArray[np.float64]:
    """Dijkstra's algorithm on a full matrix, where scipy would read a zero as no leg."""
    distance, is_open = leg[origin].copy(), np.ones(len(leg), np.bool_)
    for _ in range(len(leg)):
        node = np.where(is_open, distance, np.inf).argmin()
        is_open[node] = False
        np.minimum(distance, distance[node] + leg[node], out=distance)
    return distance


def by_nearness(leg: NDArray[np.float64], size: int) -> NDArray[np.int64]:
    """For each of the first `size` nodes: itself, then the others by the way there and back."""
    apart = (leg + leg.T)[:size, :size] - np.eye(size)
    return np.argsort(apart, axis=1, kind="stable")
