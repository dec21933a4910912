"""Nearest nodes and shortest ways, in distances that may be asymmetric or not metric."""

import numpy as np
from numpy.typing import NDArray

from planbound.instances.scale import OUTLYING, ordinary


def distances_from(leg: NDArray[np.float64], origin: int) -> NDArray[np.float64]:
    """Dijkstra's algorithm on a full matrix, where scipy would read a zero as no leg."""
    distance, is_open = leg[origin].copy(), np.ones(len(leg), np.bool_)
    for _ in range(len(leg)):
        node = np.where(is_open, distance, np.inf).argmin()
        is_open[node] = False
        np.minimum(distance, distance[node] + leg[node], out=distance)
    return distance


def shortest_ways(
    leg: NDArray[np.float64], vias: int
) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """Between all nodes, by way of the first `vias`: the length and the first node (Floyd 1962)."""
    length = leg.copy()
    first = np.tile(np.arange(len(leg), dtype=np.int32), (len(leg), 1))
    for via in range(vias):
        through = length[:, via, None] + length[via]
        origins, ends = np.nonzero(through < length)
        length[origins, ends] = through[origins, ends]
        first[origins, ends] = first[origins, via]
    return length, first


def by_nearness(leg: NDArray[np.float64], size: int) -> NDArray[np.int64]:
    """For each of the first `size` nodes: itself, then the others by the way there and back."""
    return np.argsort(there_and_back(leg[:size, :size]) - np.eye(size), axis=1, kind="stable")


def there_and_back(leg: NDArray[np.float64]) -> NDArray[np.float64]:
    """Two nodes stay near if the road between them is closed only one way."""
    return np.minimum(leg + leg.T, OUTLYING * np.minimum(leg, leg.T))


def near_leg(leg: NDArray[np.float64]) -> float:
    """The usual leg to one of a node's five nearest, without those of no length and "no road"."""
    nearest = np.sort(np.where(leg > 0, leg, np.inf), axis=1)[:, :5]
    usual = float(np.median(ordinary(nearest[:, :1])))
    return float(np.median(ordinary(nearest, OUTLYING * usual)))
