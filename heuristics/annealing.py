"""The one driver of simulated annealing, and the plan of coolings that most searches follow."""

from collections.abc import Callable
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


FIRST, TRIAL, WHOLE = Phase(0.05, 200, False), Phase(0.04, 1500, False), Phase(0.65, 40_000, False)
MENDING, MENDED_PARTS = Phase(0.03, 100, False), 12
PART_ROUNDS = 4000
MOST_TRIALS, AGREEING_TRIALS = 6, 3
FEWEST_IDLE_PARTS = 8


class Driver:
    """Runs coolings in short slices, hands in the best plan, and watches for better ones."""

    def __init__(
        self,
        exchange: Exchange,
        budget: Budget,
        best_cost: Callable[[], float],
        best_plan: Callable[[], Any],
    ) -> None:
        self._exchange, self._best_cost = exchange, best_cost
        self._offering, self._pace = Offering(exchange, budget, "search", best_plan), Pace(budget)

    def cool(self, share: float, most_rounds: int, run: Callable[[int, float], None]) -> None:
        """`run` takes a number of rounds, and how far the cooling has come, from 0 to 1."""
        for rounds, progress in self._pace.slices(share, most_rounds):
            self._offering.when_due(self._best_cost())
            run(rounds, progress)
        self.offer()

    def offer(self) -> None:
        self._offering.now(self._best_cost())

    def better_plan(self) -> Any | None:
        """The best of the whole solve, if that is another's."""
        known = self._exchange.best()
        return known.plan if known and known.cost < self._best_cost() * (1 - 1e-7) else None


class Annealer(Protocol):
    """A current plan, the best one that it has led to, and rounds that change it."""

    size: int  # roughly the number of decisions
    scale: float  # the cost of a typical small change
    hot: float  # the first temperature, in that scale
    cold: float  # and the last

    def best_cost(self) -> float: ...

    def best_plan(self) -> Any: ...

    def excess(self) -> float:
        """Of the current plan's cost over the best one's."""

    def adopt(self, plan: Any | None) -> None:
        """Go on from this plan; or else from the instance's draft, or from a new one."""

    def restart(self, focused: bool) -> None:
        """Go back to the best plan, to work on all of it or on a random part."""

    def run(self, rounds: int, temperature: float) -> None: ...


class Cooler:
    """Cools geometrically: first the whole plan, and then one part of it at a time."""

    def __init__(
        self, annealer: Annealer, exchange: Exchange, budget: Budget, seed: int, values: Values
    ) -> None:
        self._values, self._rng = values, np.random.default_rng(seed)
        self._annealer, self._budget = annealer, budget
        self._driver = Driver(exchange, budget, annealer.best_cost, annealer.best_plan)

    def anneal(self, has_draft: bool) -> None:
        """A short cooling gives a good plan early, and a long one gives its shape."""
        self._annealer.adopt(None)
        self.catch_up()
        if has_draft:
            self.mend()
        self.cool(FIRST)
        if not self.stalls_on_trial():
            self.cool(WHOLE)
            self.polish()

    def mend(self) -> None:
        """An earlier plan is mostly good, so it gets mild changes before any that reshape it."""
        annealer = self._annealer
        self._driver.offer()
        annealer.restart(False)
        self._driver.cool(
            MENDING.share,
            MENDING.most_rounds * annealer.size,
            lambda rounds, _: annealer.run(rounds, annealer.scale * annealer.cold),
        )
        for _ in range(MENDED_PARTS):
            self._reheat_part()

    def stalls_on_trial(self) -> bool:
        """Where a proof waits for the core: whether coolings that take little of the time keep
        ending at the best plan. They also give it that plan early."""
        annealer, budget, agreeing = self._annealer, self._budget, 0
        trial_share = budget.progress / max(budget.done, 1) * TRIAL.most_rounds * annealer.size
        for _ in range(MOST_TRIALS if budget.may_stall and trial_share < TRIAL.share else 0):
            self.catch_up()
            before = annealer.best_cost()
            self.cool(TRIAL)
            is_better = annealer.best_cost() < before * (1 - 1e-9)
            agreeing = 1 if is_better else agreeing + (annealer.excess() < 0.1 * annealer.scale)
            if agreeing == AGREEING_TRIALS:
                return annealer.best_cost() < np.inf
        return False

    def polish(self) -> None:
        """Reheat one part at a time and keep only gains, until the budget ends or it has stalled.

        A cooling leaves mistakes in unrelated parts of a plan, and a second would make new ones.
        """
        parts, last_gain = 0, 0
        while not self._budget.spent:
            before = self._annealer.best_cost()
            self._reheat_part()
            parts += 1
            if before == np.inf or self._annealer.best_cost() < before * (1 - 1e-9):
                last_gain = parts
            if self._budget.may_stall and parts - last_gain >= max(last_gain, FEWEST_IDLE_PARTS):
                return

    def _reheat_part(self) -> None:
        self.catch_up()
        self.cool(Phase(self._values["part_share"], PART_ROUNDS, True), self._rng.random())

    def catch_up(self) -> None:
        if plan := self._driver.better_plan():
            self._annealer.adopt(plan)

    def cool(self, phase: Phase, mildness: float = 0.0) -> None:
        """It starts hot at a mildness of 0, and warm at 1."""
        annealer, warm = self._annealer, self._values["warm"]
        hot = self._values["hot"] or annealer.hot
        heat, cold = hot * (warm / hot) ** mildness, self._values["cold"] or annealer.cold

        def run(rounds: int, progress: float) -> None:
            annealer.run(rounds, annealer.scale * heat * (cold / heat) ** progress)

        annealer.restart(phase.focused)
        self._driver.cool(phase.share, phase.most_rounds * annealer.size, run)
