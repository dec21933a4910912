"""Which model bounds an instance, and in what order."""

from collections.abc import Callable
from math import inf

from planbound.bounds.branching import Pseudocosts, Reliability
from planbound.bounds.column_generation import Cutting, price_and_cut
from planbound.bounds.handover import FirstTurn
from planbound.bounds.irp.branching import Explorer, Node, source_of
from planbound.bounds.irp.relaxation import Relaxation
from planbound.bounds.tree import Tree
from planbound.bounds.watch import Watch, cutoff_of, watching
from planbound.instances.exchange import Exchange
from planbound.instances.irp import Instance, generate
from planbound.instances.irp.network import Network
from planbound.models.task import Task

SMALL = 8  # suppliers, up to which HiGHS takes over if our branching has not soon closed the gap
SMALL_NODES = 200
SECOND_ROOT = 0.2  # of the time
SHORT_TRIP = 6.5  # demands on a truck, up to which whole trips make the better columns
FINEST_GRID = 200
MOST_CELLS = 1_000_000


def prove(network: Network, exchange: Exchange, task: Task) -> None:
    """Raise the bound until it meets the best plan, or nothing more can be done in time."""
    if not network.demand.any():
        exchange.offer_plan(network.to_plan([]), "no demand")
        return
    is_strong = task.formulation == "strong"
    if is_strong and task.cold:
        _by_formulation(network, FirstTurn(exchange), task)
    relaxed = is_strong and exchange.seconds_left()
    hit_limit = relaxed and _relax(network, exchange, task) and network.size > SMALL
    if exchange.seconds_left() and not hit_limit:
        _by_formulation(network, exchange, task)


def _by_formulation(network: Network, exchange: Exchange, task: Task) -> None:
    from planbound.models.irp import formulations  # Pyomo loads slowly

    formulations.solve(network, exchange, task)


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """Run every kernel once."""
    instance = generate("S12T5", 0)
    relaxation = Relaxation(Network(instance), 10)
    price_and_cut(relaxation, relaxation.separate, Watch(lambda: inf), Cutting(rounds=1))


def _relax(network: Network, exchange: Exchange, task: Task) -> bool:
    """Solve the likelier relaxation, then the other if that was quick, and branch on the better.

    Returns whether a limit ended the branching.
    """
    roots: list[tuple[float, int | None, Relaxation]] = []
    seconds = exchange.seconds_left()
    for grid in _grids(network):
        relaxation = Relaxation(network, grid)
        spared = max(exchange.seconds_left() - SECOND_ROOT * seconds, 0) if roots else 0.0
        watch = watching(exchange, relaxation.pricer.name).sparing(spared)
        bound, _ = price_and_cut(relaxation, relaxation.separate, watch, Cutting())
        roots.append((bound, grid, relaxation))
        if exchange.seconds_left() < 0.7 * seconds or cutoff_of(exchange) < 1.04 * bound:
            break
    bound, grid, relaxation = max(roots, key=lambda root: root[0])
    unused, pseudocosts = [relaxation], Pseudocosts(Reliability())

    def new_explorer() -> Explorer:
        return Explorer(
            unused.pop() if unused else Relaxation(network, grid), pseudocosts, exchange
        )

    tree = Tree(Node(bound), new_explorer, exchange, source_of(relaxation), task.threads)
    tree.explore(min(SMALL_NODES if network.size <= SMALL else inf, task.nodes or inf))
    return not tree.is_finished


def _grids(network: Network) -> list[int | None]:
    """The cells per truck of each relaxation to try; None stands for the one over legs."""
    demands = network.demand_units
    per_truck = network.truckload / demands[demands > 0].clip(max=network.truckload).mean()
    grid = network.truckload if network.truckload <= FINEST_GRID else 120
    truckloads = demands.sum() / network.truckload
    grid = min(grid, int(MOST_CELLS / truckloads))
    if network.due[:, -1].max() * float(grid) < network.truckload or per_truck > 3 * SHORT_TRIP:
        return [None]
    return [grid, None] if per_truck <= SHORT_TRIP else [None, grid]
