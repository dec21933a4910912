"""How little setup time a production sequence can take, given how it ends."""

import numpy as np
from numpy.typing import NDArray

EXACT_UP_TO = 15  # items


class Setups:
    """Exact by dynamic programming over sets of items; with many items, a lower bound."""

    def __init__(self, setup: NDArray[np.float64]) -> None:
        self._setup = setup
        self._count = self._setup.shape[1]
        self.exact = self._count <= EXACT_UP_TO
        if self.exact:
            self._least = _least_setups(self._setup)

    def before(self, ending: tuple[int, ...]) -> dict[int, float]:
        """For each other item, the least setup time of a sequence that ends with it, then these."""
        others = [item for item in range(self._count) if item not in ending]
        if self.exact:
            first = self._least[sum(1 << item for item in others), others]
        else:
            # Each item is set up for once, and the last of them is followed by none of them.
            between = self._setup[np.ix_(others, others)] + np.diag(np.full(len(others), np.inf))
            into = np.minimum(between.min(axis=0), self._setup[-1, others])
            starting = (self._setup[-1, others] - into).min()
            first = np.full(len(others), into.sum() + starting)
        within = self._setup[ending[:-1], ending[1:]].sum() if len(ending) > 1 else 0.0
        joint = self._setup[others, ending[0]] if ending else 0.0
        return dict(zip(others, (first + joint + within).tolist(), strict=True))

    def completed(self, ending: tuple[int, ...]) -> tuple[int, ...]:
        """A whole sequence with this ending: the quickest, if the times are exact."""
        while len(ending) < self._count:
            if self.exact or not ending:
                times = self.before(ending)
            else:
                times = dict(enumerate(self._setup[:-1, ending[0]].tolist()))
            ending = (min(times.keys() - set(ending), key=times.__getitem__), *ending)
        return ending


class BegunSetups(Setups):
    """Of the sequences that start with given items."""

    def __init__(self, setup: NDArray[np.float64], first: tuple[int, ...]) -> None:
        self._setup, self._first = setup, first
        self._free = [item for item in range(setup.shape[1]) if item not in first]
        self._rest = Setups(setup[np.ix_([*self._free, first[-1]], self._free)])
        self.exact = self._rest.exact

    def before(self, ending: tuple[int, ...]) -> dict[int, float]:
        if (left := len(self._first) + len(self._free) - len(ending)) <= len(self._first):
            return {self._first[left - 1]: self._time(self._first[:left] + ending)}
        begun, times = self._time(self._first), self._rest.before(self._among_free(ending))
        return {self._free[item]: begun + time for item, time in times.items()}

    def completed(self, ending: tuple[int, ...]) -> tuple[int, ...]:
        rest = self._rest.completed(self._among_free(ending))
        return (*self._first, *(self._free[item] for item in rest))

    def _among_free(self, ending: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self._free.index(item) for item in ending if item not in self._first)

    def _time(self, sequence: tuple[int, ...]) -> float:
        return float(self._setup[(-1, *sequence[:-1]), sequence].sum())


def _least_setups(setup: NDArray[np.float64]) -> NDArray[np.float64]:
    """By set of items and the last of them (Held and Karp 1962)."""
    count = setup.shape[1]
    least, sets = np.full((2**count, count), np.inf), np.arange(2**count)
    least[1 << np.arange(count), np.arange(count)] = setup[-1]
    for size in range(2, count + 1):
        layer = sets[np.bitwise_count(sets) == size]
        for last in range(count):
            holding = layer[layer >> last & 1 == 1]
            least[holding, last] = (least[holding ^ 1 << last] + setup[:-1, last]).min(axis=1)
    return least
