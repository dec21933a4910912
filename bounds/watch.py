"""How a piece of bounding learns when to stop, and says how far it has come."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from planbound.instances.exchange import CLOSED, Exchange


def _unheard(bound: float) -> None:
    pass


class Watch(NamedTuple):
    seconds_left: Callable[[], float]
    cutoff: Callable[[], float] = lambda: inf  # from this bound on, no better plan is left
    report: Callable[[float], None] = _unheard  # takes each proven bound
    foresee: Callable[[float], None] = _unheard  # takes a guess at the bound that is to come

    def shifted(self, constant: float) -> "Watch":
        """For the part of the cost that is left without this constant."""
        return self._replace(
            cutoff=lambda: self.cutoff() - constant,
            report=lambda bound: self.report(bound + constant),
            foresee=lambda guess: self.foresee(guess + constant),
        )

    def sparing(self, seconds: float) -> "Watch":
        return self._replace(seconds_left=lambda: max(self.seconds_left() - seconds, 0.0))


def cutoff_of(exchange: Exchange) -> float:
    best = exchange.best()
    return best.cost * (1 - CLOSED) if best else inf


def watching(exchange: Exchange, source: str) -> Watch:
    """For a relaxation of the whole problem, whose bounds go straight to the exchange."""
    return Watch(
        exchange.seconds_left,
        lambda: cutoff_of(exchange),
        lambda bound: exchange.offer_bound(bound, source),
    )
