"""In `exact`, HiGHS has the first turn, and our own branching the rest."""

import time
from typing import Any

from planbound.instances.exchange import Exchange

FIRST_SHARE, LONGEST = 0.2, 10.0  # of the time, and in seconds


class FirstTurn:
    """An exchange whose time ends early, but not before there is a plan."""

    goal: Any

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._end = time.monotonic() + min(FIRST_SHARE * exchange.seconds_left(), LONGEST)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._exchange, name)

    def seconds_left(self) -> float:
        is_over = time.monotonic() > self._end and self._exchange.best()
        return 0.0 if is_over else self._exchange.seconds_left()
