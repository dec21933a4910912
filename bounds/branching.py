"""Choosing what to branch on: reliability branching (Achterberg, Koch and Martin 2005).

Candidates are tried by strong branching until their pseudocosts have a history.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from math import ceil, floor
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from planbound.bounds.master import FREE, Limits
from planbound.bounds.tolerances import FRACTIONAL


@dataclass(frozen=True)
class Reliability:
    probes: int = 8  # at a node, at most
    history: float = 2  # the gains after which a candidate is not tried again


class Candidate(NamedTuple):
    row: Any  # of the master; it counts something that is whole in every plan
    value: float
    priority: float = 1.0


class Branch(NamedTuple):
    row: Any
    limits: Limits
    side: int  # 0 down, 1 up
    moved: float  # how far it moves the row's value


def is_fractional(value: Any) -> Any:
    return abs(value - np.rint(value)) > FRACTIONAL


class Pseudocosts:
    """By row and side, the gains in the bound for each unit that a branch has moved its value."""

    def __init__(self, parameters: Reliability) -> None:
        self._parameters = parameters
        self._gains: dict[tuple[Hashable, int], list[float]] = defaultdict(list)

    def observe(self, branch: Branch, gain: float) -> None:
        self._gains[branch.row, branch.side].append(max(gain, 0) / branch.moved)

    def choose(
        self,
        candidates: Iterable[Candidate],
        imposed: Mapping[Any, Limits],
        gain_of: Callable[[Branch], float],
        negligible: float,
    ) -> list[Branch]:
        """The two sides of the candidate with the highest product of gains, or none without any."""
        best, highest, probes = list[Branch](), 0.0, self._parameters.probes
        for candidate in sorted(candidates, key=_promise, reverse=True):
            branches = _branches(candidate, imposed.get(candidate.row, FREE))
            if probes and len(self._gains[candidate.row, 0]) < self._parameters.history:
                probes -= 1
                for branch in branches:
                    self.observe(branch, gain_of(branch))
            histories = [self._gains[branch.row, branch.side] for branch in branches]
            if all(histories):
                down, up = (fmean(h) * b.moved for h, b in zip(histories, branches, strict=True))
                if not best or (down + negligible) * (up + negligible) > highest:
                    best, highest = branches, (down + negligible) * (up + negligible)
        return best


def _promise(candidate: Candidate) -> float:
    return candidate.priority * min(candidate.value % 1, -candidate.value % 1)


def _branches(candidate: Candidate, limits: Limits) -> list[Branch]:
    row, value, _ = candidate
    return [
        Branch(row, (limits[0], floor(value)), 0, value - floor(value)),
        Branch(row, (ceil(value), limits[1]), 1, ceil(value) - value),
    ]
