"""Which model bounds an instance, and in what order."""

from collections.abc import Callable
from math import inf

from ...instances.exchange import Exchange
from ...instances.multibatch import Instance, generate
from ...instances.multibatch.network import Network
from ..task import Task
from .relaxation.batches import bound_by_batches
from .relaxation.branching import branch
from .relaxation.master import Relaxed, relax
from .relaxation.sets import is_small

FIRST_SLICES = 40  # of branching, which proves most instances of up to 8 orders


def prove(instance: Instance, exchange: Exchange, task: Task) -> None:
    """Raise the bound until it meets the best plan, or nothing more can be done in time."""
    network = Network.of(instance)
    if not network.orders:
        exchange.offer_plan(network.to_plan(network.empty_schedule()), "no orders")
        exchange.offer_bound(0.0, "no orders")
    elif task.formulation == "strong" and not task.cold:
        if task.cap is None or is_small(network):
            _bound(network, exchange, task)
    else:
        from .formulations import FORMULATIONS  # Pyomo loads slower than many proofs run

        FORMULATIONS.solve(instance, exchange, task)


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """Run every kernel once."""
    instance = generate("o6s2v2", 0)
    network, exchange = Network.of(instance), new_exchange(instance)
    if relaxed := relax(network, exchange):
        bound_by_batches(network, relaxed, exchange)
        branch(network, relaxed, exchange, slices=1, cap=inf)


def _bound(network: Network, exchange: Exchange, task: Task) -> None:
    # A cap on fuel changes no price, so the steps of a frontier share one relaxation.
    known = network.instance.derived(_relaxations)
    if not known and (relaxed := relax(network, exchange)):
        known.append(relaxed)
    if not (known and is_small(network)):
        return
    slices = task.nodes or inf
    if task.cap is not None:
        branch(network, known[0], exchange, slices, task.cap)
    elif not branch(network, known[0], exchange, min(FIRST_SLICES, slices), inf):
        bound_by_batches(network, known[0], exchange)
        branch(network, known[0], exchange, slices, inf)


def _relaxations(instance: Instance) -> list[Relaxed]:
    return []
