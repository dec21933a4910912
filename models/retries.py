"""Solving a MILP until the checker agrees with HiGHS about its last solution."""

import time
from collections.abc import Callable, Iterable
from math import inf
from typing import Any

from planbound.instances.exchange import CLOSED
from planbound.models.formulation import Value
from planbound.models.highs import MipOutcome, MixedIntegerProgram

Decisions = Callable[[Value], Iterable[Any]]


def solve_checked(
    program: MixedIntegerProgram,
    seconds: float,
    price: Callable[[Value], float],
    decisions: Decisions | None,
    on_bound: Callable[[float], None] = lambda bound: None,
    **options: Any,
) -> MipOutcome:
    """`price` takes each solution, and returns its plan's true cost: infinity if it is not valid.

    Within its tolerances HiGHS can end on a plan that is invalid, or dearer than it thinks. It is
    then tried again with a sharper tolerance, and without that plan if `decisions` gives binaries
    whose values no other plan shares. A plan is either one of those excluded, whose costs are
    known, or left in the model. So the lesser of their costs and HiGHS's bound is a bound.
    """
    deadline, excluded, bound, sharp = time.monotonic() + seconds, inf, -inf, False
    found: list[tuple[Value, float]] = []

    def report(rest: float) -> None:
        on_bound(min(rest, excluded))

    while True:
        found.clear()
        outcome = program.solve(
            deadline - time.monotonic(),
            on_solution=lambda value: found.append((value, price(value))),
            on_bound=report,
            **options,
        )
        bound = max(bound, min(outcome.bound, excluded))
        value, cost = found[-1] if found else (None, inf)
        cheapest = min(cost, excluded)
        agreed = cheapest <= outcome.objective + CLOSED * abs(outcome.objective) + 1e-9
        if agreed or not outcome.finished or value is None or (sharp and not decisions):
            return MipOutcome(outcome.finished, cheapest, bound)
        if decisions:
            program.exclude(decisions(value), value)
            excluded = cheapest
        program.sharpen()
        sharp = True
