"""Stochastic subgradient ascent on Lagrangian multipliers, by Adam (Kingma and Ba 2015)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from planbound.instances.arrays import Floats

Arrays = Sequence[Floats]


@dataclass(frozen=True)
class Adam:
    first_decay: float = 0.93  # 0 to 1: of the mean of the subgradients
    second_decay: float = 0.997  # and of their squares
    first_variance: float = 0.1
    least_variance: float = 0.01
    averaged: float = 10  # step k has the weight of so many in k, in the mean of the multipliers


class Subgradient:
    """The multipliers jitter, so the bound is taken at their recent `mean` (Polyak averaging).

    It keeps any linear rule that they all keep.
    """

    parameters = Adam()

    def __init__(self, multipliers: Arrays) -> None:
        """They are changed in place."""
        self._multipliers, self._steps = multipliers, 0
        self._first = [np.zeros_like(values) for values in multipliers]
        self._second = [
            np.full_like(values, self.parameters.first_variance) for values in multipliers
        ]
        self.mean = [values.copy() for values in multipliers]
        self.weight = 1.0  # of the last step, in that mean

    def step(self, subgradient: Arrays, size: float, move: Callable[[Arrays], None]) -> None:
        """`move` adds the changes to the multipliers, and projects them on what is allowed."""
        adam, changes = self.parameters, []
        for new, first, second in zip(subgradient, self._first, self._second, strict=True):
            first += (1 - adam.first_decay) * (new - first)
            second += (1 - adam.second_decay) * (new * new - second)
            changes.append(size * first / np.sqrt(second + adam.least_variance))
        move(changes)
        self._steps += 1
        self.weight = min(adam.averaged / self._steps, 1)
        for mean, now in zip(self.mean, self._multipliers, strict=True):
            mean += (now - mean) * self.weight
