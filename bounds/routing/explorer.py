"""What is done at a node: price and cut, fix arcs, enumerate, and then call HiGHS or branch."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.bounds.branching import Branch, Pseudocosts, is_fractional
from planbound.bounds.column_generation import (
    TO_THE_END,
    Bounded,
    Generation,
    generate_columns,
    price_and_cut,
)
from planbound.bounds.routing.columns import Columns, Route, as_routes, joined
from planbound.bounds.routing.cutsets import branching_candidates
from planbound.bounds.routing.enumeration import enumerate_routes
from planbound.bounds.routing.joining import completion_bounds
from planbound.bounds.routing.master import Proof, RouteMaster
from planbound.bounds.routing.node import RoutingNode, root_of
from planbound.bounds.routing.parameters import PARAMETERS
from planbound.bounds.routing.pool import Pool, cheapest_of_each_set
from planbound.bounds.routing.pricing import Pricer
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.tolerances import NEGATIVE
from planbound.bounds.trust_region import TrustRegion
from planbound.bounds.watch import Watch
from planbound.models.highs import LpSolution, solve_binary

_GUESS = 0.85  # of the cutoff: what the first duals add up to
_HEURISTIC = Generation(least_gain=0.03, last_stage=1)
_NEARLY = Generation(gap_share=0.03)


class Step(NamedTuple):
    """Each solution of a node lies in a child, or costs at least `rest`."""

    children: Sequence[RoutingNode] = ()
    rest: float = inf
    routes: Sequence[Route] = ()  # a solution that was found on the way


class RouteExplorer:
    def __init__(
        self, size: int, pseudocosts: Pseudocosts, known: Callable[[], Sequence[Route]]
    ) -> None:
        """`known` gives the routes of the best solution so far."""
        self._pricer, self._pseudocosts, self._known = Pricer(size), pseudocosts, known
        self._resumable: tuple[RoutingNode, RouteMaster] | None = None
        self._region: TrustRegion | None = None  # of that master, until its duals are settled

    def bound(self, node: RoutingNode, watch: Watch) -> tuple[RoutingNode, bool]:
        """Only the master with its robust cuts; and whether that was finished."""
        node, master, solution = self._solved(node, watch)
        is_finished = bool(solution and (master.proof or not master.roll_back()))
        is_finished = is_finished or node.bound >= watch.cutoff()
        return self._paused(node, master), is_finished

    def step(self, node: RoutingNode, watch: Watch) -> Step:
        """One round at a time, since another node may then be the lowest."""
        node, master, solution = self._solved(node, watch)
        threshold = node.problem.threshold(watch.cutoff())
        if node.bound >= watch.cutoff() or (not solution and watch.seconds_left()):
            step = Step(rest=node.bound)
        elif not solution or (not master.proof and master.roll_back()):
            step = Step([self._paused(node, master)])
        else:
            step = self._at_solution(node, master, solution, threshold, watch)
        # Fixed arcs and enumeration leave out only what costs the threshold or more.
        return step._replace(rest=min(step.rest, node.problem.rounded_up(threshold)))

    def _solved(
        self, node: RoutingNode, watch: Watch
    ) -> tuple[RoutingNode, RouteMaster, LpSolution | None]:
        paused, self._resumable = self._resumable, None
        rounding = node.problem.rounding(watch)
        if paused and paused[0] is node:
            master = paused[1]
        else:
            master = RouteMaster(node, self._pricer, self._known())
            self._region = None if node.bound else _first_region(master, rounding.cutoff())
        if self._region:
            node = _raised(node, self._region.settle(rounding))
            if not self._region.is_settled or node.bound >= watch.cutoff():
                return node, master, None
            self._region = None
        bound, solution = _priced_and_cut(master, rounding)
        if node.branch and bound > -inf:
            self._pseudocosts.observe(node.branch, min(bound, rounding.cutoff()) - node.values[-1])
            node = replace(node, branch=None, values=())
        return _raised(node, bound), master, solution

    def _paused(self, node: RoutingNode, master: RouteMaster) -> RoutingNode:
        self._resumable = master.saved_in(node), master
        return self._resumable[0]

    def _at_solution(
        self,
        node: RoutingNode,
        master: RouteMaster,
        solution: LpSolution,
        threshold: float,
        watch: Watch,
    ) -> Step:
        routes, proof = _whole_routes(master, solution), master.proof
        if _is_optimal(node, routes):
            return Step(rest=node.bound, routes=routes)
        if routes and node.problem.solution_cost(routes) == inf:  # labelling underrates times
            routes = []
        if not routes and watch.cutoff() == inf and not node.values:
            routes = _heuristic_routes(node, master, watch)
        node = replace(node, values=(*node.values, master.cost_of(solution.objective)))
        if proof and master.pool:
            reduced = master.pool.reduced_costs(proof.duals)
            master.pool = master.pool.only(reduced < threshold - proof.bound)
        elif proof and not (routes and watch.cutoff() == inf):  # which will soon give a cutoff
            node = self._fixed_and_enumerated(node, master, proof, threshold - proof.bound)
            if node.pool:
                return Step([node], routes=routes)
        few = min(node.routes_for_highs, PARAMETERS.routes_for_highs)
        if master.pool and len(master.pool.costs) <= few:
            bound, best = _solved_by_highs(master, master.pool, threshold, watch)
            node = _raised(node, bound)
            if node.bound >= watch.cutoff() or _is_optimal(node, best):
                return Step(rest=node.bound, routes=best)
            node = replace(node, routes_for_highs=len(master.pool.costs) // 2)
            routes = best or routes
        return self._cut_or_branched(node, master, solution, threshold)._replace(routes=routes)

    def _cut_or_branched(
        self, node: RoutingNode, master: RouteMaster, solution: LpSolution, threshold: float
    ) -> Step:
        can_afford = master.proof and master.labels <= PARAMETERS.most_labels
        is_worth = can_afford and not PARAMETERS.cutting.has_tailed_off(node.values, threshold)
        if is_worth and master.add_cuts(master.violated_subset_rows(solution)):
            return Step([self._paused(node, master)])
        if children := self._branched(node, master, solution):
            return Step(children)
        # Whole routes whose delays labelling has underrated: only enumeration can settle that.
        # It has not been tried if these routes are the first, and had yet to give a cutoff.
        if master.proof and not master.pool and node.fixed_at == inf and len(node.values) < 3:
            return Step([self._paused(node, master)])
        return Step(rest=node.bound)

    def _fixed_and_enumerated(
        self, node: RoutingNode, master: RouteMaster, proof: Proof, gap: float
    ) -> RoutingNode:
        """A route of a reduced cost above the gap is in no better solution, nor is an arc that
        only such routes use."""
        if gap > PARAMETERS.refixing * node.fixed_at:
            return node
        problem, arcs = node.problem, np.zeros_like(master.arcs)
        parts: list[Columns] | None = [] if gap <= node.enumerable_at else None
        node = replace(node, fixed_at=gap)
        for subproblem in master.subproblems(proof.duals):
            if parts is None and subproblem.kind.has_delays:
                arcs |= subproblem.cost < inf
                continue
            if not self._pricer.label_within(subproblem, gap):
                return node
            used = self._pricer.arcs_within(subproblem, gap)
            if used is not None:
                subproblem = subproblem._replace(cost=np.where(used, subproblem.cost, inf))
            arcs |= subproblem.cost < inf
            if parts is not None:
                stops = enumerate_routes(
                    subproblem,
                    self._pricer.forward,
                    problem.driving_costs(subproblem.kind),
                    gap,
                    bool(node.limits),
                    PARAMETERS.most_suffixes,
                )
                parts = (
                    None if stops is None else [*parts, Columns.of(stops, subproblem.kind.vehicle)]
                )
        master.restrict(arcs)
        if parts is not None and sum(len(part.stops) for part in parts) <= PARAMETERS.most_routes:
            pool = cheapest_of_each_set(problem, joined(parts, problem.size), bool(node.limits))
            return replace(master.saved_in(node), pool=pool, values=())
        is_tried = gap <= node.enumerable_at
        return replace(node, enumerable_at=PARAMETERS.reenumeration * gap) if is_tried else node

    def _branched(
        self, node: RoutingNode, master: RouteMaster, solution: LpSolution
    ) -> list[RoutingNode]:
        value = node.values[-1]

        def gain_of(branch: Branch) -> float:
            return master.cost_of(master.rows.probe(branch.row, branch.limits)) - value

        candidates = master.branching_candidates(solution)
        node = master.saved_in(node)
        branches = self._pseudocosts.choose(candidates, node.limits, gain_of, NEGATIVE * abs(value))
        return [
            replace(node, limits={**node.limits, branch.row: branch.limits}, branch=branch)
            for branch in branches
        ]


def warm_up_routing(problem: RoutingProblem) -> None:
    """Run every kernel once, on a tiny problem."""
    pricer = Pricer(problem.size)
    node = root_of(problem, np.ones_like(problem.cost), np.zeros(problem.size, np.bool_))
    master = RouteMaster(node, pricer, [])
    _, solution = generate_columns(master, Watch(lambda: inf))
    assert solution
    assert master.proof
    master.violated_subset_rows(solution)
    branching_candidates(problem, master.flows(solution) / 2)
    for subproblem in master.subproblems(master.proof.duals):
        pricer.label_within(subproblem, 1.0)
        completion_bounds(subproblem.arcs(), pricer.forward, 1)
        enumerate_routes(subproblem, pricer.forward, problem.cost, 1.0, False, 1000)
    pool = cheapest_of_each_set(problem, problem.with_each_vehicle([(0,)]), keeps_ties=False)
    pool.reduced_costs(master.proof.duals)


def _first_region(master: RouteMaster, cutoff: float) -> TrustRegion | None:
    guess = master.master.centres
    if master.pool or not guess.any():
        return None
    if 0 < cutoff < master.problem.dearest:
        guess *= _GUESS * cutoff / master.cost_of(guess.sum())
    return TrustRegion(master, guess)


def _priced_and_cut(master: RouteMaster, watch: Watch) -> Bounded:
    """Robust cuts are separated under heuristic pricing, and exact pricing comes last."""
    master.proof, highest, separate = None, -inf, master.tighten_robustly
    if master.pool:
        return price_and_cut(master, separate, watch, PARAMETERS.robust_cutting)
    _, solution = price_and_cut(master, separate, watch, PARAMETERS.robust_cutting, _HEURISTIC)
    master.proof = None
    for generation in (_NEARLY, TO_THE_END) if solution else ():
        bound, solution = generate_columns(master, watch, generation)
        highest = max(highest, bound)
        if not (solution and _whole_routes(master, solution)):  # only those need their exact cost
            break
    return Bounded(highest, solution)


def _raised(node: RoutingNode, bound: float) -> RoutingNode:
    return replace(node, bound=max(node.bound, node.problem.rounded_up(bound)))


def _is_optimal(node: RoutingNode, routes: Sequence[Route]) -> bool:
    """Whether these routes meet the node's bound, but for what pricing lets pass."""
    problem = node.problem
    slack = 10 * problem.size * NEGATIVE * problem.unit
    return bool(routes) and problem.solution_cost(routes) <= node.bound + slack


def _whole_routes(master: RouteMaster, solution: LpSolution) -> list[Route]:
    """If every edge is whole, the routes are. Of a route's two directions, one is taken."""
    flows, size = master.flows(solution), master.problem.size
    if is_fractional(flows + flows.T).any():
        return []
    stops, values = master.support(solution)
    by_value = as_routes(stops[np.argsort(values)], size)
    routes = list({frozenset(route): route for route in by_value}.values())
    return routes if sorted(node for route in routes for node in route) == list(range(size)) else []


def _solved_by_highs(
    master: RouteMaster, pool: Pool, threshold: float, watch: Watch
) -> tuple[float, list[Route]]:
    """A bound on the pool's solutions, up to the threshold; and the best one below that."""
    unit, size = master.problem.unit, master.problem.size
    if len(np.setdiff1d(np.arange(size), pool.columns.stops)):
        return threshold, []
    entries = sparse.csc_array(master.entries(list(master.rows.numbers), pool.columns))
    cutoff = threshold / unit if threshold < master.problem.dearest else inf
    found = solve_binary(
        pool.costs / unit,
        master.master.limits(),
        entries,
        cutoff,
        PARAMETERS.highs_nodes,
        watch.seconds_left(),
    )
    routes = [] if found.values is None else as_routes(pool.columns.stops[found.values > 0.5], size)
    return threshold if found.bound >= cutoff else found.bound * unit, routes


def _heuristic_routes(node: RoutingNode, master: RouteMaster, watch: Watch) -> list[Route]:
    """The best solution of the master's own columns, without their cycles. It gives no bound."""
    size = node.problem.size
    routes = [tuple(dict.fromkeys(r)) for r in as_routes(master.saved_in(node).columns.stops, size)]
    columns = node.problem.with_each_vehicle([*routes, *((stop,) for stop in range(size))])
    pool = cheapest_of_each_set(node.problem, columns, keeps_ties=False)
    hurried = watch._replace(seconds_left=lambda: 0.1 * watch.seconds_left())
    return _solved_by_highs(master, pool, inf, hurried)[1]
