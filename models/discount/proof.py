"""Which model bounds an instance."""

from collections.abc import Callable

import pyomo.environ as pyo

from ...instances.discount import Instance
from ...instances.discount.dominance import undominated
from ...instances.discount.network import Network
from ...instances.exchange import Exchange
from ..formulation import why_too_large
from ..milp import solve_formulation
from ..task import Task
from .formulations import FORMULATIONS
from .separated import SeparatedProof
from .strong import StrongFormulation

MOST_COUPLED_NONZEROS = 100_000
PRECISE = {"mip_rel_gap": 1e-10, "mip_feasibility_tolerance": 1e-9}  # the next cap is very near


def prove(instance: Instance, exchange: Exchange, task: Task) -> None:
    """Raise the bound until it meets the best plan, or nothing more can be done in time."""
    network = Network.of(instance)
    if not network.blocks:
        exchange.offer_plan(network.to_plan([]), "no demand")
        exchange.offer_bound(0.0, "no demand")
    elif task.cap is not None:
        _prove_under_cap(network, exchange, task)
    elif task.formulation == "strong":
        SeparatedProof(network, exchange, task).run()
    else:
        FORMULATIONS.solve(instance, exchange, task)


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """This proof has no kernels."""


def _prove_under_cap(network: Network, exchange: Exchange, task: Task) -> None:
    """A cap on the transport cost ties the blocks together, and makes dearer carriers useful."""
    blocks, nonzeros = {}, 0
    for number in network.blocks:
        blocks[number] = undominated(network.whole(number), None)
        nonzeros += StrongFormulation.nonzeros(network, [blocks[number]])
        if nonzeros > MOST_COUPLED_NONZEROS or why_too_large(nonzeros, exchange.seconds_left()):
            return
    formulation = StrongFormulation(network, None, blocks)
    if task.cap is not None and task.cap < float("inf"):
        formulation.model.cap = pyo.Constraint(expr=formulation.model.transport <= task.cap)
    solve_formulation(formulation, exchange, "HiGHS on the strong formulation", task, **PRECISE)
