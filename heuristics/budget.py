"""What a heuristic may spend, as progress from 0 to 1."""

import time
from math import inf, isfinite

from planbound.instances.exchange import Exchange


class Budget:
    """Ends with the solve, after `seconds`, or after `iterations`, whichever comes first."""

    def __init__(
        self,
        exchange: Exchange,
        iterations: int | None = None,
        seconds: float = inf,
        may_stall: bool = False,
    ) -> None:
        """With `may_stall`, the proof has a use for the core, so a search that has stalled ends."""
        self.iterations, self.may_stall = iterations, may_stall
        self.done = 0
        self._exchange = exchange
        self._started = time.monotonic()
        self._seconds = min(seconds, exchange.seconds_left())

    @property
    def progress(self) -> float:
        """With a number of iterations the clock plays no part in it, so that runs repeat."""
        if self.iterations is not None:
            return self.done / self.iterations if self.iterations else 1.0
        elapsed = time.monotonic() - self._started
        return elapsed / self._seconds if isfinite(self._seconds) and self._seconds else 0.0

    def share(self, exchange: Exchange, parts: int) -> "Budget":
        """One of several equal budgets that make up this one."""
        iterations = None if self.iterations is None else -(-self.iterations // parts)
        return Budget(exchange, iterations, self._seconds / (parts if iterations is None else 1))

    @property
    def late(self) -> bool:
        elapsed = time.monotonic() - self._started
        return elapsed >= self._seconds or not self._exchange.seconds_left()

    @property
    def spent(self) -> bool:
        return self.late or self.progress >= 1
