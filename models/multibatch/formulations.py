"""The formulations by name."""

from math import inf
from typing import Any

import pyomo.environ as pyo

from ...instances.exchange import Exchange
from ...instances.multibatch.network import Network
from ..milp import Catalogue
from ..task import Task
from .paper import PaperFormulation
from .strong import LatencyFormulation

KINDS = {"paper": PaperFormulation, "strong": LatencyFormulation}
FORMULATIONS = Catalogue(lambda network, name: KINDS[name])


def solve(network: Network, exchange: Exchange, task: Task, most_fuel: float) -> None:
    def limit_fuel(model: Any) -> None:
        model.cap = pyo.Constraint(expr=model.fuel <= most_fuel)

    FORMULATIONS.solve(network, exchange, task, limit_fuel if most_fuel < inf else None)
