"""Each dominance rule, cut and reduction of branch-cut-and-price, against brute force."""

from itertools import combinations, pairwise
from math import inf
from types import SimpleNamespace

import numpy as np
import pytest
from routing_oracle import KINDS, all_routes, best_solution_with, optimum, route_cost, tiny
from support import seeds

from planbound.bounds.branching import Pseudocosts
from planbound.bounds.column_generation import Cutting, generate_columns
from planbound.bounds.neighbourhoods import grown, nearest
from planbound.bounds.routing import cutsets, subset_rows
from planbound.bounds.routing.arcs import ArcExplorer, ArcNode
from planbound.bounds.routing.columns import Columns, as_routes
from planbound.bounds.routing.enumeration import enumerate_routes
from planbound.bounds.routing.explorer import RouteExplorer
from planbound.bounds.routing.master import RouteMaster
from planbound.bounds.routing.node import root_of
from planbound.bounds.routing.parameters import PARAMETERS
from planbound.bounds.routing.pricing import EXACT, Pricer, Subproblem
from planbound.bounds.routing.subset_rows import SubsetRow
from planbound.bounds.tree import Expansion, Tree
from planbound.bounds.watch import Watch

SIZE = 8
LATE = ("delays", "all")
PRICER = Pricer(SIZE)
CASES = [(kind, seed) for kind in KINDS for seed in seeds(5)]
each_case = pytest.mark.parametrize(("kind", "seed"), CASES)


def pairs_counted(cut, route):
    count, is_odd = 0, False
    for node in route:
        is_odd &= node in cut.memory
        if node in cut.members:
            count, is_odd = count + is_odd, not is_odd
    return count


def random_subproblem(problem, seed, neighbours):
    """With random duals and cuts; and the true reduced cost of each elementary route."""
    rng, kind = np.random.default_rng(seed), problem.types[seed % len(problem.types)]
    prices = np.append(rng.uniform(10, 90, SIZE), 0)
    triples = [tuple(rng.permutation(SIZE)[:3].tolist()) for _ in range(70 if seed % 4 == 3 else 5)]
    cuts = [SubsetRow(triple, (*triple, *rng.permutation(SIZE)[:3].tolist())) for triple in triples]
    penalties = rng.uniform(0, 150 / len(cuts), len(cuts))
    subproblem = Subproblem(
        kind,
        problem.arc_costs(kind) - (prices + prices[:, None]) / 2,
        nearest(np.nan_to_num(problem.cost, posinf=0), SIZE, neighbours),
        subset_rows.as_penalties(cuts, penalties, SIZE + 1),
    )
    reduced = {
        route: route_cost(problem, kind, route)
        - prices[list(route)].sum()
        + penalties @ [pairs_counted(cut, route) for cut in cuts]
        for route in all_routes(problem)
    }
    return subproblem, reduced


@each_case
@pytest.mark.parametrize("neighbours", [2, SIZE])
def test_labelling_finds_the_least_reduced_cost_or_less(kind, seed, neighbours):
    """With full memory it is exact, but for the delays that later loading causes."""
    subproblem, reduced = random_subproblem(tiny(kind, seed), seed, neighbours)
    found = PRICER.price(subproblem, EXACT, 1e4, 5)
    assert found.is_complete
    assert found.least <= min(reduced.values()) + 1e-9
    half = subproblem.kind.resources.capacity / 2
    light = [c for r, c in reduced.items() if tiny(kind, seed).demand[list(r)].sum() <= half]
    assert found.least_light <= min(light, default=inf) + 1e-9
    if neighbours == SIZE and kind not in LATE:
        assert reduced[as_routes(found.stops, SIZE)[0]] == pytest.approx(min(reduced.values()))
        assert found.least == pytest.approx(min(reduced.values()))


@each_case
def test_arc_fixing_keeps_the_arcs_of_every_route_within_the_gap(kind, seed):
    subproblem, reduced = random_subproblem(tiny(kind, seed), seed, 3)
    gap = sorted(reduced.values())[6] + 1e-6
    assert PRICER.label_within(subproblem, gap)
    used = PRICER.arcs_within(subproblem, gap)
    assert (used is None) == (kind in LATE)
    within = [route for route, cost in reduced.items() if cost < gap and used is not None]
    assert all(used[arc] for route in within for arc in pairwise((SIZE, *route, SIZE)))


@each_case
@pytest.mark.parametrize("keeps_ties", [False, True])
def test_enumeration_lists_the_cheapest_route_of_each_set_within_the_gap(kind, seed, keeps_ties):
    problem = tiny(kind, seed)
    subproblem, reduced = random_subproblem(problem, seed, 3)
    gap = sorted(cost for cost in reduced.values() if cost < inf)[:40][-1] + 1e-6
    assert PRICER.label_within(subproblem, gap)
    stops = enumerate_routes(subproblem, PRICER.forward, problem.cost, gap, keeps_ties, 100_000)
    listed = as_routes(stops, SIZE)
    assert all(reduced[route] < gap + 1e-9 for route in listed)
    costs = {route: route_cost(problem, subproblem.kind, route) for route in reduced}
    for route in (route for route in reduced if reduced[route] < gap):
        rivals = [other for other in reduced if set(other) == set(route)]
        if costs[route] <= min(costs[other] for other in rivals) + 1e-10:
            as_cheap = [other for other in rivals if costs[other] <= costs[route] + 1e-9]
            assert route in listed if keeps_ties else set(as_cheap) & set(listed)


@each_case
def test_separated_cuts_are_broken_by_the_lp_and_by_no_solution(kind, seed):
    problem = tiny(kind, seed)
    master = RouteMaster(root(problem), PRICER, [])
    bound, solution = generate_columns(master, Watch(lambda: inf))
    assert bound <= optimum(problem) + 1e-6
    stops, values = master.support(solution)
    support = Columns.of(stops, 0)
    for cut in cutsets.violated_capacity_cuts(problem, master.flows(solution), 50):
        need = np.ceil(problem.demand[list(cut.nodes)].sum() / problem.capacity)
        assert master.entries([cut], support)[0] @ values < need == problem.vehicles_for(cut.nodes)
    routes = list(all_routes(problem))
    for cut in master.violated_subset_rows(solution):
        assert master.entries([cut], support)[0] @ values > 1
        entries = master.entries([cut], problem.with_each_vehicle(routes))[0]
        assert entries.tolist() == [pairs_counted(cut, route) for route in routes]
        counted = {frozenset(route) for route, n in zip(routes, entries, strict=True) if n}
        assert entries.max() <= 1
        assert all(one & other for one, other in combinations(counted, 2))


def test_a_grown_neighbourhood_forbids_the_cycle_and_keeps_to_its_limit():
    near = nearest(np.abs(np.arange(6.0) - np.arange(6)[:, None]), 6, 2)
    assert grown(near, [[0, 4, 5]], most=3).bit[[4, 5], 0].all()
    assert grown(near, [[0, 4, 5]], most=2) is None


def root(problem):
    return root_of(problem, np.nan_to_num(problem.cost, posinf=0), np.zeros(SIZE, np.bool_))


class Costs:
    """An exchange whose plans are lists of routes."""

    def __init__(self, problem, cost):
        self._problem, self.cost, self.bound = problem, cost, 0.0

    def offer(self, routes):
        if sorted(node for route in routes for node in route) == list(range(SIZE)):
            self.cost = min(self.cost, sum(all_routes(self._problem)[r] for r in routes))

    def offer_bound(self, bound, source):
        self.bound = max(self.bound, bound)

    def best(self):
        return SimpleNamespace(cost=self.cost) if self.cost < inf else None

    def cores(self):
        return 2

    def seconds_left(self):
        return 60.0


LIMITED = {
    "all": {},
    "without HiGHS": {"routes_for_highs": 0},
    "only branching": {"most_suffixes": 1, "most_labels": 0, "robust_cutting": Cutting(rounds=0)},
    "no enumeration": {"most_suffixes": 1},
}


@each_case
@pytest.mark.parametrize("parts", LIMITED)
def test_the_tree_over_routes_proves_the_optimum(kind, seed, parts, monkeypatch):
    for name, value in {"first_neighbours": 2, **LIMITED[parts]}.items():
        monkeypatch.setattr(PARAMETERS, name, value)
    problem, pseudocosts = tiny(kind, seed), Pseudocosts(PARAMETERS.branching)
    costs = Costs(problem, 1.1 * optimum(problem) if seed % 3 else inf)

    def new_explorer():
        routes = RouteExplorer(SIZE, pseudocosts, list)

        def expand(node, watch):
            step = routes.step(node, watch)
            costs.offer(step.routes)
            return Expansion(step.children, step.rest)

        return SimpleNamespace(expand=expand)

    Tree(root(problem), new_explorer, costs, "routes", threads=1 + seed % 2).explore()
    assert costs.bound <= optimum(problem) * (1 + 1e-9)
    if kind not in LATE or "most_suffixes" not in LIMITED[parts]:
        assert (costs.bound, costs.cost) == pytest.approx((optimum(problem),) * 2, rel=1e-6)


@pytest.mark.parametrize(("kind", "seed"), [case for case in CASES if "symmetric" in case[0]])
def test_the_tree_over_arcs_proves_the_optimum_and_fixes_only_useless_arcs(kind, seed):
    problem = tiny(kind, seed)
    costs = Costs(problem, inf)
    explorer = ArcExplorer(problem, Pseudocosts(PARAMETERS.branching), costs.offer)
    Tree(ArcNode(0.0), lambda: explorer, costs, "arcs").explore()
    assert (costs.bound, costs.cost) == pytest.approx((optimum(problem),) * 2, rel=1e-6)
    usable = explorer.usable_arcs(cutoff := 1.1 * optimum(problem))
    good = [r for r in all_routes(problem) if best_solution_with(problem, r) < cutoff - 1e-6]
    assert all(usable[arc] for route in good for arc in pairwise((SIZE, *route, SIZE)))
