"""The formulations by name."""

from math import inf
from typing import Any

import pyomo.environ as pyo

from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network
from planbound.models.milp import Catalogue
from planbound.models.multibatch.paper import PaperFormulation
from planbound.models.multibatch.strong import LatencyFormulation
from planbound.models.task import Task

KINDS = {"paper": PaperFormulation, "strong": LatencyFormulation}
FORMULATIONS = Catalogue(lambda network, name: KINDS[name])


def solve(network: Network, exchange: Exchange, task: Task, most_fuel: float) -> None:
    def limit_fuel(model: Any) -> None:
        model.cap = pyo.Constraint(expr=model.fuel <= most_fuel)

    FORMULATIONS.solve(network, exchange, task, limit_fuel if most_fuel < inf else None)
