"""Which model bounds an instance, and in what order."""

from collections.abc import Callable
from math import inf
from weakref import WeakKeyDictionary

from planbound.bounds.multibatch.batches import bound_by_batches
from planbound.bounds.multibatch.branching import branch
from planbound.bounds.multibatch.master import Relaxed, relax
from planbound.bounds.multibatch.sets import is_small
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch import Instance, generate
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import MARGIN
from planbound.models.task import Task

FIRST_SLICES = 40  # of branching, which proves most instances of up to 8 orders

_RELAXED: WeakKeyDictionary[Network, Relaxed] = WeakKeyDictionary()


def prove(network: Network, exchange: Exchange, task: Task) -> None:
    """Raise the bound until it meets the best plan, or nothing more can be done in time."""
    if not network.orders:
        exchange.offer_plan(network.to_plan(network.empty_schedule()), "no orders")
        exchange.offer_bound(0.0, "no orders")
    elif task.formulation == "strong" and not task.cold:
        if task.cap is None or is_small(network):
            _bound(network, exchange, task)
    else:
        from planbound.models.multibatch import formulations  # Pyomo loads slowly

        formulations.solve(network, exchange, task, _most_fuel(network, task))


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """Run every kernel once."""
    instance = generate("o6s2v2", 0)
    network, exchange = Network.of(instance), new_exchange(instance)
    if relaxed := relax(network, exchange):
        bound_by_batches(network, relaxed, exchange)
        branch(network, relaxed, exchange, slices=1, cap=inf)


def _most_fuel(network: Network, task: Task) -> float:
    return inf if task.cap is None else task.cap / network.fuel_unit * MARGIN


def _bound(network: Network, exchange: Exchange, task: Task) -> None:
    # A cap on fuel changes no price, so the steps of a frontier share one relaxation.
    if network not in _RELAXED and (relaxed := relax(network, exchange)):
        _RELAXED[network] = relaxed
    known = _RELAXED.get(network)
    if not (known and is_small(network)):
        return
    slices = task.nodes or inf
    if task.cap is not None:
        branch(network, known, exchange, slices, _most_fuel(network, task))
    elif not branch(network, known, exchange, min(FIRST_SLICES, slices), inf):
        bound_by_batches(network, known, exchange)
        branch(network, known, exchange, slices, inf)
