"""The outer loop of our searches: simulated annealing, first on the whole plan, then on parts."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.offering import Offering
from planbound.heuristics.pace import Pace
from planbound.heuristics.parameters import Parameter, Values
from planbound.instances.exchange import Exchange

PARAMETERS = {
    "hot": Parameter(None, (0.4, 0.8, 2.0), 0.001, 100),  # temperatures, in the annealer's scale
    "warm": Parameter(0.2, (0.1, 0.2, 0.4), 0.001, 100),  # the least reheating of a part
    "cold": Parameter(None, (0.01, 0.03, 0.09), 0.0001, 100),
    "part_share": Parameter(0.02, (0.005, 0.02, 0.06), 0.001),  # of the budget, for each part
}


class Phase(NamedTuple):
    share: float  # of the budget
    most_rounds: int  # for each decision, so that a small plan gets many coolings
    focused: bool


FIRST, WHOLE = Phase(0.05, 200, False), Phase(0.65, 40_000, False)
PART_ROUNDS = 4000


class Annealer(Protocol):
    """A current plan, the best one that it has led to, and rounds that change it."""

    size: int  # roughly the number of decisions
    scale: float  # the cost of a typical small change
    hot: float  # the first temperature, in that scale
    cold: float  # and the last

    def best_cost(self) -> float: ...

    def best_plan(self) -> Any: ...

    def adopt(self, plan: Any | None) -> None:
        """Go on from this plan, or from a new one."""

    def restart(self, focused: bool) -> None:
        """Go back to the best plan, to work on all of it or on a random part."""

    def run(self, rounds: int, temperature: float) -> None: ...


class Cooler:
    """Runs an annealer in short slices, and hands in its plans."""

    def __init__(
        self, annealer: Annealer, exchange: Exchange, budget: Budget, seed: int, values: Values
    ) -> None:
        self._values, self._rng = values, np.random.default_rng(seed)
        self._annealer, self._exchange, self._budget = annealer, exchange, budget
        self._offering = Offering(exchange, budget, "search", annealer.best_plan)
        self._pace = Pace(budget)

    def anneal(self) -> None:
        """A short cooling gives a good plan early, and a long one gives its shape."""
        self._annealer.adopt(None)
        self.catch_up()
        self.cool(FIRST)
        self.cool(WHOLE)
        self.polish()

    def polish(self) -> None:
        """Spend the rest of the budget on reheating one part at a time, keeping only gains.

        A cooling leaves mistakes in unrelated parts of a plan, and a second would make new ones.
        """
        while not self._budget.spent:
            self.catch_up()
            self.cool(Phase(self._values["part_share"], PART_ROUNDS, True), self._rng.random())

    def catch_up(self) -> None:
        """Go on from the best plan of the whole solve, if that is another."""
        known = self._exchange.best()
        if known and known.cost < self._annealer.best_cost() * (1 - 1e-7):
            self._annealer.adopt(known.plan)

    def cool(self, phase: Phase, mildness: float = 0.0) -> None:
        """It starts hot at a mildness of 0, and warm at 1."""
        annealer, warm = self._annealer, self._values["warm"]
        hot = self._values["hot"] or annealer.hot
        heat, cold = hot * (warm / hot) ** mildness, self._values["cold"] or annealer.cold
        annealer.restart(phase.focused)
        for rounds, cooled in self._pace.slices(phase.share, phase.most_rounds * annealer.size):
            self._offering.when_due(annealer.best_cost())
            annealer.run(rounds, annealer.scale * heat * (cold / heat) ** cooled)
        self._offering.now(annealer.best_cost())
