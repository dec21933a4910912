"""What a problem provides to a solve, beside its `Instances`. None of it loads Pyomo or numba."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from planbound.heuristics.budget import Budget
from planbound.heuristics.parameters import Parameter, Values
from planbound.instances.exchange import Exchange
from planbound.models.formulation import Formulation
from planbound.models.task import Task


class Searches(Protocol):
    """The package `heuristics.NAME`."""

    @property
    def PARAMETERS(self) -> Mapping[str, Mapping[str, Parameter]]:
        """By heuristic, and then by name."""

    def run(
        self,
        name: str,
        network: Any,
        exchange: Exchange,
        budget: Budget,
        seed: int,
        given: Values | None = None,
    ) -> None:
        """Run `search` or one of the paper's algorithms. Plans go to the exchange."""


class Proof(Protocol):
    """The module `bounds.NAME.proof`."""

    def prove(self, network: Any, exchange: Exchange, task: Task) -> None:
        """Raise the bound until it meets the best plan, or nothing more can be done in time."""

    def warm_up(self, new_exchange: Callable[[Any], Exchange]) -> None:
        """Run every kernel once."""


class Formulations(Protocol):
    """`FORMULATIONS` in `models.NAME.formulations`."""

    def nonzeros(self, network: Any, name: str) -> int: ...

    def extensible(self, network: Any, name: str) -> Formulation: ...

    def formulate(self, network: Any, name: str, start: Any = None) -> Formulation: ...
