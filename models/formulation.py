"""What every formulation offers, and the guard against models that are too large to try."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

import psutil

SECONDS_PER_NONZERO = 12e-6  # to build in Pyomo and hand to HiGHS
BYTES_PER_NONZERO = 1200  # Pyomo and HiGHS together, well into a solve
MEMORY_BUDGET = 1.5e9

Value = Callable[[Any], float]  # of a Pyomo variable
Values = Iterable[tuple[Any, float]]


class Unfit(Exception):
    """The model has no variables for something that a plan does."""


class Formulation(Protocol):
    """One whose binaries settle the whole plan also has `decisions`; see `retries`.

    One whose `plan` improves on a solution also has `held_plan`, which leaves it as it is. If that
    can fail, `nearest_plan` changes as little as it can.

    One that drops what no optimum needs has a class method `unreduced`, which does not. Or it has
    `leaves_out`, which says what it drops that a constraint on the named variables could need.
    """

    model: Any  # a Pyomo ConcreteModel

    def values(self, plan: Any) -> Values:
        """The variables that a valid plan makes non-zero, each once. May raise Unfit."""

    def plan(self, value: Value) -> Any:
        """A plan from a solution. Only the checker says whether it is valid, and what it costs."""


def why_too_large(nonzeros: int, seconds: float, memory: float = MEMORY_BUDGET) -> str | None:
    """Why a model of this size should not be built, if it should not."""
    memory = min(memory, 0.8 * psutil.virtual_memory().available)
    size = f"has about {nonzeros:,} nonzeros"
    if nonzeros * BYTES_PER_NONZERO > memory:
        needed = nonzeros * BYTES_PER_NONZERO / 1e9
        return f"{size} and would take {needed:.1f} GB of memory; the limit is {memory / 1e9:.1f}"
    if nonzeros * SECONDS_PER_NONZERO > 0.7 * seconds:
        needed = nonzeros * SECONDS_PER_NONZERO
        return f"{size} and would take {needed:.1f} s to build; {seconds:.1f} s were left"
    return None
