"""Other ways to join two objectives than a weighted sum (Kazemi, Kangi and Amiri, section 3)."""

from collections.abc import Mapping
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from planbound.instances.errors import InputError, require_choice, shown

WEIGHTED = "weighted"
POWERS = {"lp1": 1, "lp2": 2, "lpinf": np.inf}
GOALS = (*POWERS, "desirability")
UNACCEPTABLE = 10  # times the ideal: the paper's "large number", at which desirability is 0


class Goal(NamedTuple):
    """Less is better, and the value never falls when an objective rises."""

    name: str
    weights: tuple[float, float]  # they add up to 1
    ideal: tuple[float, float]

    @property
    def scales(self) -> tuple[float, float]:
        return self.ideal[0] or 1.0, self.ideal[1] or 1.0

    def value(self, first: Any, second: Any) -> Any:
        """(30), or 1 less (32). It takes numbers or arrays, and its sublevel sets are convex."""
        pair = zip((first, second), self.ideal, self.scales, strict=True)
        if self.name == "desirability":
            one, other = (np.maximum(1 - f / (UNACCEPTABLE * scale), 0) for f, _, scale in pair)
            return 1 - np.sqrt(one * other)
        one, other = (np.maximum(f - ideal, 0) / scale for f, ideal, scale in pair)
        (w, v), power = self.weights, POWERS[self.name]
        if power == np.inf:
            return np.maximum(w * one, v * other)
        return (w * one**power + v * other**power) ** (1 / power)

    def unflattened(self, first: float, second: float) -> float:
        """The value, but still rising where desirability is 0, so that its least can be found."""
        pair = zip((first, second), self.scales, strict=True)
        beyond = sum(max(f / (UNACCEPTABLE * scale) - 1, 0) for f, scale in pair)
        return float(self.value(first, second)) + beyond * (self.name == "desirability")

    def tangent(self) -> tuple[float, float]:
        """The weights of the sum that is most like this goal near the ideal point."""
        weights = np.divide((1, 1) if self.name == "desirability" else self.weights, self.scales)
        first, second = (weights / weights.sum()).tolist()
        return first, second

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "weights": list(self.weights), "ideal": list(self.ideal)}

    @classmethod
    def from_dict(cls, saved: Any) -> "Goal":
        try:
            (w, v), (a, b) = (map(float, saved[name]) for name in ("weights", "ideal"))
            sound = isinstance(saved, Mapping) and all(isfinite(x) and x >= 0 for x in (w, v, a, b))
            sound &= w + v > 0 and "name" in saved
        except (KeyError, IndexError, TypeError, ValueError, OverflowError):
            sound = False
        if not sound:
            raise InputError(f"goal: got {shown(saved)}; allowed: name, two weights and two ideals")
        require_choice("goal", saved["name"], GOALS)
        return cls(saved["name"], (w, v), (a, b))
