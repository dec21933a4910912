"""Which model bounds an instance, and in what order."""

from collections.abc import Callable
from math import inf
from typing import Any

from planbound.bounds.concrete.bounding import Bounding
from planbound.bounds.concrete.chaining import chaining_tree
from planbound.instances.concrete import Instance, generate
from planbound.instances.concrete.network import Network
from planbound.instances.exchange import CLOSED, Exchange
from planbound.models.highs import PROOF_ONLY
from planbound.models.task import Task

ALWAYS_PROVED, NEVER_PROVED = 16, 40  # jobs
FIRST_SECONDS, FIRST_SHARE = 2.0, 0.3  # for the relaxation, where HiGHS comes after it
CLIMBS_PER_NODE, MOST_CLIMBS = 100, 200_000
TRIAL = 0.05  # of the time, for chains
RIVAL = 0.015  # of a first bound from prices: about what more time adds to it
REACHES = (1, 5)  # in loading times: the relaxations of `strong` that are tried first
TIGHT: dict[str, Any] = {"mip_feasibility_tolerance": 1e-8}  # times must hold to 1e-5


def prove(network: Network, exchange: Exchange, task: Task) -> None:
    """Raise the bound until it meets the best plan, or nothing more can be done in time."""
    ours = task.formulation == "strong" and not task.cold
    if not network.usable.any():
        exchange.offer_plan(network.to_plan(network.all_outsourced()), "no job can be delivered")
        return
    if ours and network.jobs > ALWAYS_PROVED:
        climbs = task.nodes * CLIMBS_PER_NODE if task.nodes else MOST_CLIMBS
        if network.jobs >= NEVER_PROVED:
            _bound_full_day(network, exchange, task, climbs)
            return
        seconds = min(FIRST_SECONDS, FIRST_SHARE * exchange.seconds_left())
        Bounding(network, exchange, task.seed).run(climbs, seconds)
    # Imported here, since the relaxation need not wait for Pyomo.
    from planbound.models.concrete.formulations import FORMULATIONS
    from planbound.models.concrete.strong import StrongFormulation
    from planbound.models.milp import solve_formulation

    for loadings in REACHES if ours else ():
        reach = loadings * network.typical_loading
        relaxed, source = StrongFormulation(network, None, reach), "HiGHS on near dock conflicts"
        outcome = solve_formulation(relaxed, exchange, source, task, **TIGHT, **PROOF_ONLY)
        best = exchange.best()
        if not outcome.finished or (best and outcome.bound >= best.cost * (1 - CLOSED)):
            return
    FORMULATIONS.solve(network, exchange, task, **TIGHT, **(PROOF_ONLY if ours else {}))


def _bound_full_day(network: Network, exchange: Exchange, task: Task, climbs: int) -> None:
    """Prices and chains each get a trial. Chains get the rest of the time if they win it."""
    bounding, tree = Bounding(network, exchange, task.seed), chaining_tree(network, exchange)
    bounding.sketch(climbs)
    if tree:
        sketched, nodes = bounding.by_hires().min(), task.nodes or inf
        tree.explore(1)
        if tree.bound > (1 - RIVAL) * sketched:
            tree.explore(nodes, TRIAL * exchange.seconds_left())
        if tree.bound > (1 + RIVAL) * sketched:
            tree.explore(nodes)
    if exchange.seconds_left():
        bounding.run(climbs, inf)


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """Run every kernel once."""
    instance = generate("small12", 0)
    Bounding(Network.of(instance), new_exchange(instance), 0).run(4, 1e3)
