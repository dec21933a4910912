"""Solving a formulation as part of a solve: plans go in and come out, and bounds come out."""

from collections.abc import Callable
from typing import Any

from ..instances.exchange import Exchange
from .formulation import Formulation, Unfit, Value, Values, why_too_large
from .highs import MipOutcome, MixedIntegerProgram
from .task import Task


def attempt(
    nonzeros: int, formulate: Callable[[Any], Formulation], exchange: Exchange, task: Task
) -> bool:
    """Build a formulation around the best plan and solve it, unless it is too large.

    Returns whether HiGHS reached its optimum.
    """
    seconds, best = exchange.seconds_left(), exchange.best()
    if not seconds:
        return False
    if reason := why_too_large(nonzeros, seconds):
        exchange.note(f"the {task.formulation} formulation was not tried: it {reason}")
        return False
    source = f"HiGHS on the {task.formulation} formulation"
    return solve_formulation(formulate(best and best.plan), exchange, source, task).finished


def solve_formulation(
    formulation: Formulation,
    exchange: Exchange,
    source: str,
    task: Task,
) -> MipOutcome:
    """Warm-start HiGHS with each new best plan."""
    program = MixedIntegerProgram(formulation.model, task.seed)
    fed: Any = None

    def next_start() -> Values | None:
        nonlocal fed
        best = exchange.best()
        if best is None or best.plan is fed:
            return None
        fed = best.plan
        try:
            return list(formulation.values(fed))
        except Unfit:
            return None

    def on_solution(value: Value) -> None:
        exchange.offer_plan(formulation.plan(value), source)

    def on_bound(bound: float) -> None:
        exchange.offer_bound(bound, source)

    # Stopping a little early leaves time to turn the last solution into a plan.
    return program.solve(
        0.98 * exchange.seconds_left(),
        start=next_start(),
        nodes=task.nodes,
        on_solution=on_solution,
        on_bound=on_bound,
        next_start=next_start,
        should_stop=lambda: not exchange.seconds_left(),
    )
