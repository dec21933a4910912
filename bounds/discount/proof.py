"""Which model bounds an instance."""

from collections.abc import Callable
from math import inf

import numpy as np
import pyomo.environ as pyo

from planbound.bounds.discount.separated import SeparatedProof
from planbound.instances.discount import Instance
from planbound.instances.discount.blocks import Block
from planbound.instances.discount.dominance import undominated
from planbound.instances.discount.network import Network
from planbound.instances.exchange import Exchange
from planbound.instances.scale import TYPICAL
from planbound.models.discount.formulations import FORMULATIONS
from planbound.models.discount.strong import StrongFormulation
from planbound.models.formulation import why_too_large
from planbound.models.milp import solve_formulation
from planbound.models.task import Task

SOURCE = "HiGHS on the strong formulation"
MOST_COUPLED_NONZEROS = 100_000
PRECISE = {"mip_rel_gap": 1e-10, "mip_feasibility_tolerance": 1e-8}  # the next cap is very near


def prove(network: Network, exchange: Exchange, task: Task) -> None:
    """Raise the bound until it meets the best plan, or nothing more can be done in time."""
    if not network.blocks:
        exchange.offer_plan(network.to_plan([]), "no demand")
        exchange.offer_bound(0.0, "no demand")
    elif task.cap is not None:
        _prove_under_cap(network, exchange, task)
    elif task.formulation == "strong":
        SeparatedProof(network, exchange, task).run()
    else:
        FORMULATIONS.solve(network, exchange, task)


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """This proof has no kernels."""


def _prove_under_cap(network: Network, exchange: Exchange, task: Task) -> None:
    """A cap on the transport cost ties the blocks together, and makes dearer carriers useful."""
    assert task.cap is not None
    blocks, nonzeros, spare = {}, 0, task.cap - network.constants[1]
    for number in network.blocks:
        blocks[number] = block = _affordable(undominated(network.whole(number), None), spare)
        if spare < 0 or len(np.unique(block.outbound.end)) < len(block.demand):
            exchange.offer_bound(inf, SOURCE)
            return
        nonzeros += StrongFormulation.nonzeros(network, [block])
        if nonzeros > MOST_COUPLED_NONZEROS or why_too_large(nonzeros, exchange.seconds_left()):
            return
    formulation = StrongFormulation(network, None, blocks)
    if 0 < spare < inf:
        lanes = sum(part.transport for part in formulation.model.part.values())
        formulation.model.cap = pyo.Constraint(expr=TYPICAL / float(spare) * lanes <= TYPICAL)
    solve_formulation(formulation, exchange, SOURCE, task, **PRECISE)


def _affordable(block: Block, spare: float) -> Block:
    """Without the tiers whose least quantity alone breaks the cap."""
    inbound, outbound = (
        tiers.at(tiers.charge + tiers.unit_cost * tiers.low <= spare)
        for tiers in (block.inbound, block.outbound)
    )
    supplied = np.isin(outbound.origin, inbound.end)
    return block._replace(inbound=inbound, outbound=outbound.at(supplied))
