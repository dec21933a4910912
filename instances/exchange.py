"""How searches and models take part in a solve. They meet only through plans."""

import time
from typing import Any, NamedTuple, Protocol

from planbound.instances.goals import Goal

CLOSED = 3e-7  # a relative gap at which a proof stops, well within what counts as optimal


class Priced(NamedTuple):
    """A plan that the checker has accepted, with the checker's cost."""

    plan: Any
    cost: float


class Exchange(Protocol):
    goal: Goal | None  # what plans are priced by, in place of the weighted sum

    def best(self) -> Priced | None:
        """The best plan so far, from anyone."""

    def offer_plan(self, plan: Any, source: str) -> float:
        """Hand in a plan. Returns the checker's cost, or infinity if the plan does not count."""

    def offer_bound(self, bound: float, source: str) -> None:
        """Hand in a proven lower bound. Infinity proves that there is no plan."""

    def note(self, text: str) -> None:
        """Tell the user why something was not done."""

    def cores(self) -> int:
        """How many a proof may use now. It gets those of the search once that has stalled."""

    def seconds_left(self) -> float:
        """Zero once the solve has been stopped, for whatever reason."""


class Turn:
    """An exchange for a share of another's time."""

    goal: Goal | None

    def __init__(self, exchange: Exchange, seconds: float) -> None:
        self._exchange, self._end = exchange, time.monotonic() + seconds

    def __getattr__(self, name: str) -> Any:
        return getattr(self._exchange, name)

    def seconds_left(self) -> float:
        return min(max(self._end - time.monotonic(), 0.0), self._exchange.seconds_left())
