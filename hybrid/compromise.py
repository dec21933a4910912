"""Reaching and bounding a goal through weighted sums, which every problem can solve."""

from math import inf

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.parameters import Values
from planbound.hybrid.objectives import Step
from planbound.hybrid.working_units import prove, search
from planbound.instances.base import Instance
from planbound.instances.exchange import Exchange
from planbound.instances.goals import Goal
from planbound.models.task import Task

Pair = tuple[float, float]

SEARCHES = 6
STEP_SHARE = 0.3  # of the time left, for one weighted sum
MOST_WEIGHTS = 40
TURN = 8  # by which the ratio of the weights changes, until the best ratio is bracketed
WITHIN = 5e-7  # of the best value: what is no better than that is not looked for


class Steering:
    """Closes in on the weights at which the goal is least along the frontier's convex hull."""

    def __init__(self, goal: Goal) -> None:
        self._goal, self.weights = goal, goal.tangent()
        self._sides: dict[bool, Pair] = {}
        self._turns = 0

    def record(self, point: Pair) -> bool:
        """Take the best point for the current weights, and move on. False if nothing is left."""
        goal, (w, v) = self._goal, self.weights
        here, steps = goal.unflattened(*point), np.diag(goal.scales) * 1e-7
        slopes = [(goal.unflattened(*point + step) - here) / step.sum() for step in steps]
        pull, size = slopes[0] * v - slopes[1] * w, slopes[0] * v + slopes[1] * w
        if abs(pull) <= 1e-5 * size or (len(self._sides) == 2 and point in self._sides.values()):
            return False
        self._sides[pull > 0] = point
        if len(self._sides) == 2:
            v, w = np.abs(np.subtract(self._sides[True], self._sides[False])).tolist()
        else:
            w, self._turns = w * TURN ** (1 if pull > 0 else -1), self._turns + 1
        if not w + v or self._turns > 6:
            return False
        self.weights = w / (w + v), v / (w + v)
        return True


class Region:
    """Where the objectives of a plan can still lie: above a line for each weighted sum's bound."""

    def __init__(self, goal: Goal, floor: Pair) -> None:
        self._goal, self.cap = goal, inf
        self._lines = np.array([[1, 0, floor[0]], [0, 1, floor[1]]], float)

    def add(self, weights: Pair, bound: float) -> None:
        self._lines = np.vstack([self._lines, [*weights, bound]])

    def least(self) -> float:
        """The goal only rises away from the boundary, and has a single valley along it."""
        lowest_second = self._least(1, inf)
        if lowest_second > self.cap:
            return inf
        left, right = self._least(0, self.cap), self._least(0, lowest_second)
        for _ in range(120):
            inner = (2 * left + right) / 3, (left + 2 * right) / 3
            one, other = (self._goal.unflattened(x, self._least(1, x)) for x in inner)
            left, right = (left, inner[1]) if one <= other else (inner[0], right)
        return float(self._goal.value(left, self._least(1, right)))

    def keep_below(self, value: float) -> None:
        """Lower the cap on the second objective to where the goal can still be below a value."""
        for _ in range(50):
            first, low = self._least(0, self.cap), 0.0
            high = min(self.cap, 1e18 * self._goal.scales[1])
            if self._goal.value(first, low) >= value:
                self.cap = -1.0
                return
            for _ in range(120):
                middle = (low + high) / 2
                low, high = (
                    (middle, high) if self._goal.value(first, middle) < value else (low, middle)
                )
            settled, self.cap = high > self.cap * (1 - 1e-7), high
            if settled:
                return

    def _least(self, axis: int, other: float) -> float:
        """The least value of one objective, given the other."""
        lines = self._lines[self._lines[:, axis] > 0]
        if other == inf:
            lines, other = lines[lines[:, 1 - axis] == 0], 0.0
        return float(((lines[:, 2] - lines[:, 1 - axis] * other) / lines[:, axis]).max())


def steered_search(
    instance: Instance, exchange: Exchange, goal: Goal, budget: Budget, seed: int, given: Values
) -> None:
    steering = Steering(goal)
    for turn in range(SEARCHES):
        weighted = instance.reweighted(steering.weights)
        step = _step(weighted, exchange)
        search("search", weighted, step, budget.share(step, SEARCHES), seed + turn * 2**32, given)
        if budget.late:
            return
        if step.best():
            steering.record(step.point)


def narrow(instance: Instance, exchange: Exchange, task: Task) -> None:
    """Bound a goal by weighted sums, and then close in by the ε-constraint method.

    Each weighted sum's bound is a line that no plan lies below. A plan that beats the best must
    also lie under a cap on the second objective, and the least first objective under that cap is
    a further line, which lowers the cap again.
    """
    assert task.goal
    region, steering = Region(task.goal, task.floor), Steering(task.goal)
    for _ in range(MOST_WEIGHTS):
        weighted = instance.reweighted(steering.weights)
        share = 1 if task.goal.name == "lp1" else STEP_SHARE
        step = _step(weighted, exchange, seconds=share * exchange.seconds_left())
        prove(weighted, step, task._replace(goal=None))
        if step.stop_reason == "infeasible":
            exchange.offer_bound(inf, "a weighted sum")
        region.add(steering.weights, step.bound()[0] or 0.0)
        exchange.offer_bound(region.least(), "the bounds of weighted sums")
        if not (exchange.seconds_left() and step.best() and steering.record(step.point)):
            break
    first_only, reached = instance.reweighted((1, 0)), -inf
    while exchange.seconds_left() and (best := exchange.best()):
        sought = best.cost * (1 - WITHIN)
        region.keep_below(sought)
        exchange.offer_bound(min(sought, region.least()), "weighted sums and epsilon-constraint")
        if region.least() >= sought:
            return
        step = _step(first_only, exchange, region.cap)
        prove(first_only, step, task._replace(goal=None, cap=region.cap))
        if step.stop_reason == "infeasible":
            region.cap = -1.0
        elif (bound := step.bound()[0]) is not None and bound > reached:
            region.add((1, 0), reached := bound)
        else:
            return


def _step(instance: Instance, whole: Exchange, cap: float = inf, seconds: float = inf) -> Step:
    step = Step(instance, whole, cap, seconds)
    if best := whole.best():
        step.offer_plan(best.plan, "an earlier step")
    return step
