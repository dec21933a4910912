"""In `exact`, HiGHS has the first turn, and our own branching the rest."""

from planbound.instances.exchange import Exchange, Turn

FIRST_SHARE, LONGEST = 0.2, 10.0  # of the time, and in seconds


class FirstTurn(Turn):
    """It ends early, but not before there is a plan."""

    def __init__(self, exchange: Exchange) -> None:
        super().__init__(exchange, min(FIRST_SHARE * exchange.seconds_left(), LONGEST))

    def seconds_left(self) -> float:
        return super().seconds_left() if self._exchange.best() else self._exchange.seconds_left()
