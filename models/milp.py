"""Solving a formulation as part of a solve: plans go in and come out, and bounds come out."""

from collections.abc import Callable
from typing import Any

from planbound.instances.exchange import Exchange
from planbound.models.formulation import Formulation, Unfit, Value, Values, why_too_large
from planbound.models.highs import MipOutcome, MixedIntegerProgram
from planbound.models.retries import solve_checked
from planbound.models.task import Task


class Catalogue:
    """A problem's formulations by name. Each is a class that is built on the problem's network."""

    def __init__(self, kind_of: Callable[[Any, str], Any]) -> None:
        self._kind_of = kind_of

    def nonzeros(self, network: Any, name: str) -> int:
        return self._kind_of(network, name).nonzeros(network)

    def formulate(self, network: Any, name: str, start: Any = None) -> Formulation:
        return self._kind_of(network, name)(network, start)

    def extensible(self, network: Any, name: str) -> Formulation:
        """Without the reductions that a user's constraint could make wrong, where it can be."""
        kind = self._kind_of(network, name)
        return kind.unreduced(network) if hasattr(kind, "unreduced") else kind(network, None)

    def solve(
        self,
        network: Any,
        exchange: Exchange,
        task: Task,
        extend: Callable[[Any], None] | None = None,
        **options: Any,
    ) -> bool:
        """Build around the best plan and solve, unless it is too large. True if HiGHS finished."""
        seconds, best = exchange.seconds_left(), exchange.best()
        if not seconds:
            return False
        if reason := why_too_large(self.nonzeros(network, task.formulation), seconds):
            exchange.note(f"the {task.formulation} formulation was not tried: it {reason}")
            return False
        formulation = self.formulate(network, task.formulation, best and best.plan)
        if extend:
            extend(formulation.model)
        source = f"HiGHS on the {task.formulation} formulation"
        return solve_formulation(formulation, exchange, source, task, **options).finished


def solve_formulation(
    formulation: Formulation,
    exchange: Exchange,
    source: str,
    task: Task,
    **options: Any,
) -> MipOutcome:
    """Warm-start HiGHS with each new best plan."""
    program = MixedIntegerProgram(formulation.model, task.seed, **options)
    if program.doubt:
        exchange.note(program.doubt)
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

    def price(value: Value) -> float:
        return exchange.offer_plan(formulation.plan(value), source)

    def on_bound(bound: float) -> None:
        exchange.offer_bound(bound, source)

    # Stopping a little early leaves time to turn the last solution into a plan.
    return solve_checked(
        program,
        0.98 * exchange.seconds_left(),
        price,
        getattr(formulation, "decisions", None),
        start=next_start(),
        nodes=task.nodes,
        on_bound=on_bound,
        next_start=next_start,
        should_stop=lambda: not exchange.seconds_left(),
    )
