"""Branch-and-cut over arcs, for one type of vehicle (Lysgaard, Letchford and Eglese 2004).

    min   Σ_a c_a x_a
    s.t.  the rows of `master` on sets S, with e_Sa = 1/2 for an arc a that crosses S
          Σ_a x_a into i  =  Σ_a x_a out of i      each node i, if costs are asymmetric

With symmetric costs a column is an edge. Capacity cuts alone make the routes fit, so the bound is
weaker than that over routes, but it does not mind how long they are, and it comes at once.
It does not see times. Where whole routes break one, the node ends with the bound that it has.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.bounds.branching import Branch, Pseudocosts, is_fractional
from planbound.bounds.column_generation import Cutting, Pricing, price_and_cut
from planbound.bounds.cut_pool import CutPool
from planbound.bounds.master import Limits, StabilisedMaster
from planbound.bounds.routing import cutsets
from planbound.bounds.routing.columns import Route
from planbound.bounds.routing.cutsets import Cutset
from planbound.bounds.routing.master import first_rows, limits_of
from planbound.bounds.routing.parameters import PARAMETERS
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.tolerances import COLUMN_COST, NEGATIVE
from planbound.bounds.tree import Expansion
from planbound.bounds.watch import Watch
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.models.highs import LpSolution

FIRST_ARCS = 5  # from each node
AT_THE_ROOT, BELOW_IT = Cutting(window=5, least_gain=0.01), Cutting(window=2, least_gain=0.05)
IDLE_SOLVES = 12


class Balance(NamedTuple):
    node: int


class ArcNode(NamedTuple):
    bound: float
    limits: Mapping[Cutset, Limits] = {}
    branch: Branch | None = None
    value: float = 0.0  # of its parent's master
    cuts: Sequence[Cutset] = ()  # that were binding there


class Priced(NamedTuple):
    """No solution with an arc of reduced cost g costs less than bound + g."""

    bound: float
    cuts: list[Cutset]  # that bind
    reduced: Floats


class ArcMaster:
    stages = 1

    def __init__(self, problem: RoutingProblem) -> None:
        (kind,) = problem.types
        self.problem, self.cost = problem, problem.arc_costs(kind)
        self._is_symmetric = np.array_equal(self.cost, self.cost.T)
        self.master, self._arcs = StabilisedMaster(), np.zeros((0, 2), np.int64)
        self.rows = CutPool[Cutset | Balance](
            self.master, lambda new: sparse.csr_array(self._entries(new, self._arcs))
        )
        self._members: dict[Cutset | Balance, Flags] = {}
        self.rows.add(first_rows(problem), COLUMN_COST, lasting=True)
        if not self._is_symmetric:
            balances = map(Balance, range(problem.size))
            self.rows.add(dict.fromkeys(balances, (0.0, 0.0)), COLUMN_COST, lasting=True)
        near = np.zeros(self.cost.shape, np.bool_)
        np.put_along_axis(near, np.argsort(self.cost, axis=1)[:, :FIRST_ARCS], True, axis=1)
        near[-1] = near[:, -1] = True
        self.add_columns(self._listed(near & (self.cost < inf)))
        self.priced: Priced | None = None

    def cost_of(self, objective: float) -> float:
        return objective * self.problem.unit

    def reduced_costs(self, duals: Floats) -> Floats:
        rows, duals = list(self.rows.numbers), duals * self.problem.unit
        members, is_set = self._members_of(rows), np.array([isinstance(r, Cutset) for r in rows])
        leaving = members[:, ~is_set] @ duals[~is_set]
        on_arcs = cutsets.duals_on_arcs(members[:, is_set], duals[is_set])
        return self.cost - on_arcs - (leaving - leaving[:, None])

    def price(self, duals: Floats, stage: int) -> Pricing:
        """Each node is entered by one arc, and the depot by one for each route."""
        reduced, nodes = self.reduced_costs(duals), np.arange(self.problem.size + 1)
        least = np.minimum(reduced.min(axis=0), 0)
        shortfall = least[:-1].sum() + self.problem.fleet[1] * least[-1]
        best = np.zeros(reduced.shape, np.bool_)
        best[reduced.argmin(axis=0), nodes] = best[nodes, reduced.argmin(axis=1)] = True
        arcs = self._listed(best & (reduced < -NEGATIVE * self.problem.unit))
        bound = self.cost_of(self.master.dual_value(duals)) + shortfall
        binding = compress(self.rows.numbers, duals > 0)
        cuts = [row for row in binding if isinstance(row, Cutset) and not row.is_branch]
        self.priced = Priced(float(bound), cuts, reduced)
        return Pricing(arcs if len(arcs) else None, float(bound), True)

    def add_columns(self, arcs: Ints) -> None:
        stays = self.master.drop_dear_columns(5 * self.problem.size)
        entries = sparse.csc_array(self._entries(list(self.rows.numbers), arcs))
        self.master.add_columns(self.cost[tuple(arcs.T)] / self.problem.unit, entries)
        self._arcs = np.vstack([self._arcs[stays], arcs])

    def flows(self, solution: LpSolution) -> Floats:
        flows = np.zeros_like(self.cost)
        np.add.at(flows, tuple(self._arcs.T), solution.values)
        return (flows + flows.T) / 2 if self._is_symmetric else flows

    def separate(self, solution: LpSolution) -> int:
        most = max(PARAMETERS.capacity_cuts, self.problem.size // 2)
        cuts = cutsets.violated_capacity_cuts(self.problem, self.flows(solution), most)
        self.rows.drop_idle(IDLE_SOLVES)
        return self.add_cuts(cuts)

    def add_cuts(self, cuts: Sequence[Cutset]) -> int:
        new = [cut for cut in cuts if cut not in self.rows.numbers]
        return self.rows.add({cut: limits_of(self.problem, cut) for cut in new}, COLUMN_COST)

    def _listed(self, arcs: Flags) -> Ints:
        return np.argwhere(np.triu(arcs | arcs.T) if self._is_symmetric else arcs)

    def _members_of(self, rows: list[Cutset | Balance]) -> Flags:
        if len(self._members) > 10 * len(self.rows.numbers):
            self._members.clear()
        for row in rows:
            if row not in self._members:
                self._members[row] = members = np.zeros(len(self.cost), np.bool_)
                members[list(row.nodes) if isinstance(row, Cutset) else row.node] = True
        return np.array([self._members[row] for row in rows]).T

    def _entries(self, rows: list[Cutset | Balance], arcs: Ints) -> Floats:
        members, is_set = self._members_of(rows), np.array([isinstance(r, Cutset) for r in rows])
        entering = members[arcs[:, 1]].astype(float) - members[arcs[:, 0]]
        return np.where(is_set, np.abs(entering) / 2, entering).T


class ArcExplorer:
    """One master serves all nodes, with the cuts that it has learnt at any of them."""

    def __init__(
        self,
        problem: RoutingProblem,
        pseudocosts: Pseudocosts,
        offer: Callable[[Sequence[Route]], None],
    ) -> None:
        self._problem, self._pseudocosts, self._offer = problem, pseudocosts, offer
        self.master = ArcMaster(problem)
        self._at_root: Priced | None = None

    def expand(self, node: ArcNode, watch: Watch) -> Expansion:
        problem, master = self._problem, self.master
        rounding = problem.rounding(watch)
        master.rows.impose(node.limits)
        master.add_cuts(node.cuts)
        found, solution = price_and_cut(
            master, master.separate, rounding, BELOW_IT if node.limits else AT_THE_ROOT
        )
        node = node._replace(bound=max(node.bound, problem.rounded_up(found)))
        if node.branch and found > -inf:
            self._pseudocosts.observe(node.branch, min(found, rounding.cutoff()) - node.value)
        if not solution:
            is_paused = node.bound < watch.cutoff() and not watch.seconds_left()
            return (
                Expansion([node._replace(branch=None)]) if is_paused else Expansion(rest=node.bound)
            )
        flows, value = master.flows(solution), master.cost_of(solution.objective)
        if not is_fractional(flows + flows.T).any():
            return self._at_whole_edges(node, flows)
        assert master.priced
        self._at_root = self._at_root or master.priced
        cuts = master.priced.cuts

        def gain_of(branch: Branch) -> float:
            return master.cost_of(master.rows.probe(branch.row, branch.limits)) - value

        candidates = cutsets.branching_candidates(problem, flows)
        branches = self._pseudocosts.choose(candidates, node.limits, gain_of, NEGATIVE * value)
        children = [
            ArcNode(node.bound, {**node.limits, b.row: b.limits}, b, value, cuts) for b in branches
        ]
        return Expansion(children) if children else Expansion(rest=node.bound)

    def usable_arcs(self, cutoff: float) -> Flags:
        """Those that a solution below the cutoff can use, by their reduced costs at the root."""
        if not (priced := self._at_root):
            return self.master.cost < inf
        return priced.reduced < self._problem.threshold(cutoff) - priced.bound

    def _at_whole_edges(self, node: ArcNode, flows: Floats) -> Expansion:
        """They are routes, unless one is too full or misses the depot, which a cut then forbids."""
        problem = self._problem
        routes, cycles = _walks(flows)
        broken = [*cycles, *(route for route in routes if problem.vehicles_for(route) > 1)]
        if self.master.add_cuts(cuts := [Cutset(tuple(sorted(nodes))) for nodes in broken]):
            return Expansion([node._replace(branch=None, cuts=cuts)])
        routes = [min(route, route[::-1], key=self._cost) for route in routes]
        if not broken and problem.solution_cost(routes) < inf:
            self._offer(routes)
        return Expansion(rest=node.bound)

    def _cost(self, route: Route) -> float:
        depot = self._problem.size
        return float(self.master.cost[[depot, *route], [*route, depot]].sum())


def _walks(flows: Floats) -> tuple[list[Route], list[Route]]:
    """The routes that whole edges make, and the cycles that miss the depot."""
    edges, depot = np.rint(flows + flows.T), len(flows) - 1
    walks: tuple[list[Route], list[Route]] = [], []
    for start in (depot, *range(depot)):
        while edges[start].max() > 0:
            node, walk = start, list[int]()
            while edges[node].max() > 0 and not (walk and node == start):
                following = int(edges[node].argmax())
                edges[node, following] = edges[following, node] = edges[node, following] - 1
                walk.append(node := following)
            walks[start != depot].append(tuple(stop for stop in walk if stop != depot))
    return walks
