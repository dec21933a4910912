"""The formulations by name."""

from planbound.instances.exchange import Exchange
from planbound.instances.irp.network import Network
from planbound.models.irp.paper import PaperFormulation
from planbound.models.irp.strong import LegFormulation, RouteFormulation
from planbound.models.milp import Catalogue
from planbound.models.task import Task

ROUTES_UP_TO = 8  # suppliers, for the strong formulation to list every route


def _kind(network: Network, name: str) -> type[PaperFormulation] | type[RouteFormulation]:
    if name == "paper":
        return PaperFormulation
    return RouteFormulation if network.size <= ROUTES_UP_TO else LegFormulation


FORMULATIONS = Catalogue(_kind)


def solve(network: Network, exchange: Exchange, task: Task) -> None:
    over_legs = _kind(network, task.formulation) is LegFormulation
    if FORMULATIONS.solve(network, exchange, task) and over_legs:
        # If the gap is still open, the best flows did not split into trips.
        Catalogue(lambda network, name: RouteFormulation).solve(network, exchange, task)
