"""Cutting a search into slices, short enough to stop promptly and to cool in many steps."""

import time
from collections.abc import Iterator

from planbound.heuristics.budget import Budget

SLICE_SECONDS = 0.02
FIXED_SLICE = 100  # rounds, where runs must repeat


class Pace:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._slice = FIXED_SLICE if budget.iterations is not None else 1

    def slices(self, share: float, most_rounds: int) -> Iterator[tuple[int, float]]:
        """The rounds to run next, and how far from 0 to 1 this share of the budget has come."""
        budget = self._budget
        began, done = budget.progress, budget.done
        share = min(share, 1 - began)
        while not budget.spent:
            started, before = time.monotonic(), budget.progress
            cooled = max((before - began) / share, (budget.done - done) / most_rounds)
            if cooled >= 1:
                return
            rounds = min(self._slice, most_rounds // 20 + 1)
            if budget.iterations is not None:
                rounds = min(rounds, budget.iterations - budget.done)
            yield rounds, cooled
            budget.done += rounds
            if budget.iterations is None:
                by_clock = (time.monotonic() - started) / SLICE_SECONDS
                self._slice = (
                    int(rounds / max(by_clock, (budget.progress - before) * 1000, 0.5)) + 1
                )
