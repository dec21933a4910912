"""Fix and optimise, for a formulation of any problem.

A neighbourhood is a few related decisions of a plan. They are related through the ids, periods and
positions in their indices, so nothing here needs to know what those mean. Each step solves a
restricted model, so none gives a bound.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count
from math import inf
from typing import Any

import numpy as np
from scipy import sparse

from planbound.instances.arrays import Flags, Floats
from planbound.instances.exchange import Exchange
from planbound.models.extended import Extended
from planbound.models.formulation import Unfit, Value
from planbound.models.highs import MixedIntegerProgram

SOURCE = "fix and optimise"
FIRST_SIZE, FEWEST = 16.0, 3.0  # decisions that a step lets go
GROWTH, REPAIR_GROWTH = 1.15, 1.6
STEP_SHARE, SHORTEST_STEP = 0.04, 0.5  # of the time, and in seconds
STEP_NODES = 300
WALK = 3  # steps from the seeds, by which nearness spreads


class FixAndOptimise:
    """A neighbourhood grows while HiGHS solves it in time, and shrinks when it does not."""

    def __init__(self, extended: Extended, exchange: Exchange, seed: int) -> None:
        self._extended, self._exchange = extended, exchange
        self._program = MixedIntegerProgram(extended.model, seed, mip_allow_restart=False)
        self._random, self._size = np.random.default_rng(seed), FIRST_SIZE
        self._number: dict[Any, int] = {}
        self._labels = self._incidence(self._program.whole_variables)
        self._is_added = np.array([*map(extended.is_added, self._program.whole_variables)], bool)
        self._is_name = np.array([isinstance(label, str) for label in self._number], bool)

    def run(self, unfit: Any, steps: int | None) -> None:
        """Repair the plan that breaks the constraints, if there is one, and improve the best.

        With a number of `steps`, each is limited by nodes alone, so that a run can be repeated.
        """
        if self._program.contradicts_itself:
            return
        each = inf if steps else max(STEP_SHARE * self._exchange.seconds_left(), SHORTEST_STEP)
        if unfit and self._extended.mends_any_values:
            self._reload(unfit)
        for _ in range(steps) if steps else count():
            left, best = self._exchange.seconds_left(), self._exchange.best()
            if not left:
                return
            start = unfit or (best and best.plan)
            found, finished, was_all = self._step(start, bool(unfit or not best), min(each, left))
            if was_all and finished:
                return
            if unfit and best and not finished:
                unfit = None  # improving what fits is the likelier way
            elif not found and (unfit or not best):
                self._size *= REPAIR_GROWTH if finished else 1
                each *= 1 if finished else REPAIR_GROWTH
            else:
                unfit = None
                self._size = max(self._size * GROWTH ** (1 if finished else -2), FEWEST)

    def _reload(self, unfit: Any) -> None:
        """A first plan, where HiGHS may find none: the old decisions, with an LP's amounts."""
        with suppress(Unfit):
            values, left = self._extended.own_values(unfit), self._exchange.seconds_left()
            if amounts := self._program.relaxed_above(values, left):
                old = {id(variable): value for variable, value in values}
                plan = self._extended.plan(
                    lambda v: old.get(id(v), 0.0) if v.is_integer() else amounts(v)
                )
                self._exchange.offer_plan(plan, SOURCE)

    def _step(self, plan: Any, is_unfit: bool, seconds: float) -> tuple[bool, bool, bool]:
        """Whether a plan was found, HiGHS finished, and nothing was fixed."""
        extended, program, costs = self._extended, self._program, [inf]
        values, is_free = [], np.ones(self._labels.shape[0], bool)
        with suppress(Unfit):
            if plan:
                values = list(extended.own_values(plan) if is_unfit else extended.values(plan))
                rules = extended.in_the_way(plan) if is_unfit else []
                seeds = (variable for rule in rules for variable in rule.variables)
                is_made = (program.whole_values(values) > 0) & ~self._is_added
                is_free = self._neighbourhood(is_made, seeds) | self._is_added
        program.fix_whole(values, ~is_free)

        def offer(value: Value) -> None:
            costs.append(self._exchange.offer_plan(extended.plan(value), SOURCE))

        outcome = program.solve(
            seconds,
            start=None if is_unfit else values,
            nodes=None if is_unfit else STEP_NODES,
            on_solution=offer,
            should_stop=lambda: not self._exchange.seconds_left(),
        )
        return min(costs) < inf, outcome.finished, bool(is_free.all())

    def _neighbourhood(self, is_made: Flags, seeds: Iterable[Any]) -> Flags:
        """The decisions nearest to the seeds, and all that could be made among their ids."""
        made = np.flatnonzero(is_made)
        if len(made) <= self._size:
            return np.ones_like(is_made)
        labels = self._labels[made]
        heat = np.zeros(labels.shape[1])
        for variable in seeds:
            for label in _labels_of(variable):
                heat[self._number.get(label, [])] += 1
        if not heat.any():
            heat = labels[self._random.choice(len(made), self._random.integers(1, 4))].sum(axis=0)
        nearest = np.argsort(-self._nearness(labels, heat))[: int(self._size)]
        is_closed = self._is_name & (labels.sum(axis=0) > 0) & (labels[nearest].sum(axis=0) == 0)
        is_free = (self._labels @ is_closed.astype(float) == 0) & ~is_made
        is_free[made[nearest]] = True
        return is_free

    def _nearness(self, labels: sparse.csr_array, heat: Floats) -> Floats:
        """Labels get random weights, so that at times a period binds most, and at times a place."""
        weights = self._random.exponential(size=len(heat)) ** 2 / labels.sum(axis=0).clip(1) ** 0.5
        nearness = 1e-9 * self._random.random(labels.shape[0])
        for step in range(WALK):
            reached = labels @ (weights * heat)
            nearness += (reached := reached / (reached.max() or 1)) / 2**step
            heat = labels.T @ reached / labels.sum(axis=0).clip(1)
        return nearness

    def _incidence(self, variables: list[Any]) -> sparse.csr_array:
        pairs = [
            (row, self._number.setdefault(label, len(self._number)))
            for row, variable in enumerate(variables)
            for label in dict.fromkeys(_labels_of(variable))
        ]
        rows, columns = np.array(pairs, int).reshape(-1, 2).T
        shape = len(variables), len(self._number)
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)


def _labels_of(variable: Any) -> Iterator[Any]:
    """Its indices, and those of the blocks that hold it."""
    while variable.parent_block() is not None:
        if (index := variable.index()) is not None:
            yield from index if isinstance(index, tuple) else (index,)
        variable = variable.parent_block()
