"""Handing in plans without spending the search's time on building and checking them."""

import time
from collections.abc import Callable
from math import inf
from typing import Any

from planbound.heuristics.budget import Budget
from planbound.instances.exchange import Exchange

SHORTEST_PAUSE = 0.05
WORK_PER_OFFER = 20  # times what an offer takes
CALLS_PER_OFFER = 200


class Offering:
    def __init__(
        self, exchange: Exchange, budget: Budget, source: str, plan: Callable[[], Any]
    ) -> None:
        self._exchange, self._source, self._plan = exchange, source, plan
        self._cost, self._due = inf, 0.0
        self._budget, self._calls = budget, 0

    def now(self, cost: float) -> None:
        """Offer the plan, if the heuristic's own cost for it is the lowest yet."""
        if cost < self._cost:
            started = time.monotonic()
            self._cost = cost
            self._exchange.offer_plan(self._plan(), self._source)
            ended = time.monotonic()
            self._due = ended + max(SHORTEST_PAUSE, WORK_PER_OFFER * (ended - started))

    def when_due(self, cost: float) -> None:
        self._calls += 1
        # An offer can end the solve, so in a run that must repeat the clock may not time it.
        counted = self._budget.iterations is not None
        if self._calls % CALLS_PER_OFFER == 1 if counted else time.monotonic() >= self._due:
            self.now(cost)
