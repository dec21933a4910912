"""The compact formulations by name."""

from functools import partial

from ...instances.exchange import Exchange
from ...instances.pdpsi import Instance, Plan
from ...instances.pdpsi.network import Network
from ..formulation import Formulation
from ..milp import attempt
from ..task import Task
from .paper import PaperFormulation
from .strong import LegFormulation

_KINDS: dict[str, type[PaperFormulation] | type[LegFormulation]] = {
    "paper": PaperFormulation,
    "strong": LegFormulation,
}


def nonzeros(instance: Instance, name: str) -> int:
    return _KINDS[name].nonzeros(Network.of(instance))


def formulate(instance: Instance, name: str, start: Plan | None = None) -> Formulation:
    return _KINDS[name](Network.of(instance), start)


def solve(instance: Instance, exchange: Exchange, task: Task) -> None:
    build = partial(formulate, instance, task.formulation)
    attempt(nonzeros(instance, task.formulation), build, exchange, task)
