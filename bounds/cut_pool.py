"""The rows of a master by their keys: its own, the cuts, and the limits that branching imposes."""

from collections.abc import Callable, Collection, Hashable, Mapping
from itertools import compress
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planbound.bounds.master import FREE, Limits, StabilisedMaster
from planbound.bounds.tolerances import COLUMN_COST
from planbound.instances.arrays import Flags

Key = TypeVar("Key", bound=Hashable)

BRANCHING_BOX = 0.3 * COLUMN_COST  # a branch must bite at once


class CutPool(Generic[Key]):
    def __init__(
        self, master: StabilisedMaster, entries: Callable[[list[Key]], sparse.sparray]
    ) -> None:
        """`entries` gives those of new rows in the master's columns. It is called once for each."""
        self._master, self._entries = master, entries
        self.numbers: dict[Key, int] = {}
        self._lasting: set[Key] = set()
        self._imposed: Mapping[Any, Limits] = {}

    def add(
        self,
        rows: Mapping[Any, Limits],
        box: ArrayLike,
        duals: ArrayLike = 0.0,
        lasting: bool = False,
    ) -> int:
        """Returns how many were new. With a box or a guessed dual for each, all must be."""
        new, known = [key for key in rows if key not in self.numbers], len(self.numbers)
        if new:
            self._master.add_rows([rows[key] for key in new], self._entries(new), duals, box)
            self.numbers.update({key: known + k for k, key in enumerate(new)})
            self._lasting.update(new if lasting else ())
        return len(new)

    def impose(self, limits: Mapping[Any, Limits]) -> None:
        """Put these branching limits in the place of the last ones."""
        self.prepare(list(limits))
        for key in dict.fromkeys([*self._imposed, *limits]):
            if limits.get(key, FREE) != self._imposed.get(key, FREE):
                self._master.set_limits(self.numbers[key], limits.get(key, FREE))
        self._imposed = limits

    def prepare(self, keys: list[Key]) -> None:
        """Rows to branch on. They have no limits yet."""
        self.add(dict.fromkeys(keys, FREE), BRANCHING_BOX)

    def probe(self, key: Key, limits: Limits) -> float:
        self.prepare([key])
        return self._master.probe(self.numbers[key], limits)

    def drop_idle(self, solves: int) -> Flags:
        """Forget the cuts that have been slack for so many solves. Returns which rows stay."""
        protected = [key in self._lasting or key in self._imposed for key in self.numbers]
        return self._keep(self._master.are_in_use(solves) | protected)

    def drop(self, cuts: Collection[Key]) -> None:
        self._keep(np.array([key not in cuts for key in self.numbers]))

    def _keep(self, stays: Flags) -> Flags:
        self._master.keep_rows(stays)
        self.numbers = {key: k for k, key in enumerate(compress(self.numbers, stays))}
        return stays
