"""Which model bounds an instance, and in what order."""

from collections.abc import Callable
from math import inf
from weakref import WeakKeyDictionary

from planbound.bounds.handover import FirstTurn
from planbound.bounds.multibatch.branching import Priced, branch
from planbound.bounds.multibatch.choices import new_choices
from planbound.bounds.multibatch.refinement import ever_finer
from planbound.bounds.multibatch.sets import all_sets, is_small
from planbound.bounds.multibatch.settled import settled_batches, settled_lines
from planbound.bounds.multibatch.terms import new_terms
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch import Instance, generate
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import MARGIN
from planbound.models.task import Task

BRANCHINGS = {1: (64, 5), 2: (512, inf)}  # after a master: the tables' intervals, and the slices
NODES_PER_LEVEL = 50  # of a task with such a limit, for each finer master

_PRICED: WeakKeyDictionary[Network, Priced] = WeakKeyDictionary()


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

        hands_over = task.formulation == "strong" and is_small(network)
        turn = FirstTurn(exchange) if hands_over else exchange
        formulations.solve(network, turn, task, _most_fuel(network, task))
        if hands_over and exchange.seconds_left():
            _bound(network, exchange, task)


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """Run every kernel once."""
    instance = generate("o6s2v2", 0)
    network, exchange = Network.of(instance), new_exchange(instance)
    _bound(network, exchange, Task("strong", False, 0, nodes=1))


def _most_fuel(network: Network, task: Task) -> float:
    return inf if task.cap is None else task.cap / network.fuel_unit * MARGIN


def _bound(network: Network, exchange: Exchange, task: Task) -> None:
    """A cap on fuel changes no price, so the steps of a frontier share them."""
    slices, cap = task.nodes or inf, _most_fuel(network, task)
    if known := _PRICED.get(network):
        branch(network, known, exchange, slices, cap)
        return
    settled = settled_batches(network)
    if is_small(network) and network.is_pinned.any():
        next(ever_finer(settled, exchange, cap < inf), None)  # in case the branching takes long
    settled = settled_lines(network) if is_small(network) else settled
    for level, prices in enumerate(ever_finer(settled, exchange, cap < inf)):
        if task.nodes and task.nodes < NODES_PER_LEVEL * level and not is_small(network):
            return
        if is_small(network) and level in BRANCHINGS:
            terms, sets = new_terms(settled.network), all_sets(settled.network)
            intervals, most_slices = BRANCHINGS[level]
            known = Priced(terms, prices, sets, new_choices(terms, prices, sets, intervals))
            if (
                branch(network, known, exchange, min(most_slices, slices), cap)
                or most_slices == inf
            ):
                _PRICED[network] = known
                return
