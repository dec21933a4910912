"""The formulations by name."""

from functools import partial

from ...instances.exchange import Exchange
from ...instances.irp import Instance, Plan
from ...instances.irp.network import Network
from ..formulation import Formulation
from ..milp import attempt
from ..task import Task
from .paper import PaperFormulation
from .strong import LegFormulation, RouteFormulation

ROUTES_UP_TO = 8  # suppliers, for the strong formulation to list every route


def nonzeros(instance: Instance, name: str) -> int:
    network = Network.of(instance)
    return _kind(network, name).nonzeros(network)


def formulate(instance: Instance, name: str, start: Plan | None = None) -> Formulation:
    network = Network.of(instance)
    return _kind(network, name)(network, start)


def solve(instance: Instance, exchange: Exchange, task: Task) -> None:
    network = Network.of(instance)
    kind = _kind(network, task.formulation)
    solved = attempt(kind.nonzeros(network), partial(kind, network), exchange, task)
    if solved and kind is LegFormulation:
        # The gap is still open, so the best flows did not split into trips.
        exact = partial(RouteFormulation, network)
        attempt(RouteFormulation.nonzeros(network), exact, exchange, task)


def _kind(network: Network, name: str) -> type[PaperFormulation] | type[RouteFormulation]:
    if name == "paper":
        return PaperFormulation
    return RouteFormulation if network.size <= ROUTES_UP_TO else LegFormulation
