"""The units in which models, relaxations and searches see an instance.

Their tolerances are absolute, and HiGHS's too. So a network divides money, quantity, time and
distance by units that it takes from its own data, in which ordinary values lie near 100.
"""

from math import inf
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from planbound.instances.arrays import Floats
from planbound.instances.base import Instance
from planbound.instances.tolerance import ROUNDING_SHARE, TOLERANCE

Numbers = TypeVar("Numbers", float, Floats)

TYPICAL = 100.0  # a full load, or the cost of one decision, in working units
BITS = 42  # that are kept of each number, so that other units give the very same network
MARGIN = 1 + 2.0 ** (4 - BITS)  # on a limit, for that rounding
OUTLYING = 20  # times the median: a number beyond that is no guide to the others


class Scale:
    """How one network converts the user's numbers. Without `money` it leaves them as they are."""

    def __init__(
        self, money: float | None = None, ceiling: float = inf, lenient: bool = True
    ) -> None:
        self.working = money is not None
        self.money = money or 1.0
        self.ceiling = ceiling / self.money  # no single choice needs to cost more than this
        self.lenient = lenient  # it allows the whole tolerance, also where that is no rounding
        # What the network has made of that:
        self.capped = False
        self.strict_on: list[str] = []  # the limits that it holds more tightly than the checker

    def unit(self, amount: float, counts_as: float = TYPICAL) -> float:
        """The unit in which this amount has that size."""
        return amount / counts_as if self.working and amount > 0 else 1.0

    def converted(self, values: Numbers, unit: float) -> Numbers:
        if not self.working:
            return values
        digits, exponent = np.frexp(np.divide(values, unit))
        return _like(values, np.ldexp(np.rint(np.ldexp(digits, BITS)), exponent - BITS))

    def limit(self, values: Numbers, unit: float) -> Numbers:
        """Converted, so that what fitted before still does."""
        return self.converted(values, unit) * MARGIN

    def cap(self, values: Numbers, most: Any) -> Numbers:
        """Lower costs or times to what stands for "never". No plan gets dearer or invalid by
        that, so every bound on the capped network holds for the instance."""
        if self.ceiling == inf or not np.any(values > most):
            return values
        self.capped = True
        return _like(values, np.minimum(values, most))

    def affordable(self, rate: float) -> float:
        """How much of something the ceiling buys at this rate."""
        return self.ceiling / rate if rate > 0 else inf

    def allowance(self, name: str, limit: float) -> float:
        """How far a limit may be passed: by the tolerance, unless the limit itself is that small.

        Otherwise a change of units could turn the tolerance into a whole order, or an hour.
        """
        if self.lenient or ROUNDING_SHARE * limit >= TOLERANCE:
            return TOLERANCE
        self.strict_on += [name] * (name not in self.strict_on)
        return 0.0


class ScaledNetwork:
    """An instance as arrays, for models and heuristics. The checker does not use it."""

    instance: Any
    decisions: int  # roughly how many a plan makes
    constant = 0.0  # the part of the cost that no decision changes

    def __init__(self, instance: Any, scale: Scale | None = None) -> None:
        self.instance, self.scale = instance, scale or Scale()

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """The instance's network in the user's own units, made when it is first needed."""
        return instance.derived(cls)

    def least_cost(self) -> float:
        """Of any choice that is not free, or infinity."""
        raise NotImplementedError

    def groundwork(self) -> Any:
        """What took long to derive, for `take_over` in the network of another process."""

    def take_over(self, groundwork: Any) -> None:
        """From a network of the same instance and scale."""


def least_positive(*groups: ArrayLike) -> float:
    return min(float(np.min(g, where=np.greater(g, 0), initial=inf)) for g in map(_floats, groups))


def ordinary(values: ArrayLike, usual: float | None = None) -> Floats:
    """Without zeros, and without what lies far above the usual value: by default the median."""
    found = _floats(values).ravel()
    found = found[(found > 0) & (found < inf)]
    if not len(found):
        return np.zeros(1)
    usual = max(usual or float(np.quantile(found, 0.5, method="lower")), found.min())
    return found[found <= OUTLYING * usual]


def _floats(values: ArrayLike) -> Floats:
    return np.asarray(values, float)


def _like(given: Numbers, values: Any) -> Numbers:
    return values if isinstance(given, np.ndarray) else float(values)
