"""The set-partitioning master over routes r, at one node of the tree.

    min   Σ_r c_r x_r
    s.t.  Σ_r e_Sr x_r  = 1              S = {i}, each node            dual π_S
          Σ_r e_Sr x_r  in the fleet     S = all nodes                 dual π_S
          Σ_r e_Sr x_r  ≥ ⌈q(S) / Q⌉     rounded capacity cuts         dual π_S
          Σ_r e_Sr x_r  within limits    branching                     dual π_S
          Σ_r a_Cr x_r  ≤ 1              subset-row cuts C             dual μ_C ≤ 0

e_Sr counts the times that r enters S, so all π fall on the arcs. Pricing is then a shortest path
problem under load and time, with one more binary resource for each μ_C < 0. A solution has at most
K routes, so it costs at least the duals' value plus K times the least reduced cost; and far fewer
than K can be more than half full, which are those of least reduced cost as a rule.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.bounds.column_generation import Pricing
from planbound.bounds.cut_pool import CutPool
from planbound.bounds.master import Limits, StabilisedMaster
from planbound.bounds.neighbourhoods import grown, shrunk
from planbound.bounds.routing import cutsets, subset_rows
from planbound.bounds.routing.cutsets import Cutset
from planbound.bounds.routing.node import RoutingNode, Row
from planbound.bounds.routing.parameters import PARAMETERS
from planbound.bounds.routing.pricing import EXACT, NARROW, QUICK, WIDE, Pricer, Subproblem
from planbound.bounds.routing.problem import (
    Route,
    RoutingProblem,
    Stops,
    arc_flows,
    as_routes,
    as_stops,
    stacked,
)
from planbound.bounds.routing.subset_rows import Penalties, SubsetRow
from planbound.bounds.tolerances import NEGATIVE, POSITIVE
from planbound.instances.arrays import Flags, Floats
from planbound.models.highs import LpSolution

STAGES = QUICK, NARROW, WIDE, EXACT


class Duals(NamedTuple):
    """In the problem's own unit of cost."""

    value: float
    on_arcs: Floats
    cuts: Penalties


class Proof(NamedTuple):
    """No solution with a route of reduced cost g under these duals costs less than bound + g."""

    bound: float
    duals: Duals


def first_rows(problem: RoutingProblem) -> dict[Row, Limits]:
    rows: dict[Row, Limits] = {Cutset(tuple(range(problem.size))): problem.fleet}
    return rows | {Cutset((node,)): (1.0, 1.0) for node in range(problem.size)}


def limits_of(problem: RoutingProblem, cut: Row) -> Limits:
    return (problem.vehicles_for(cut.nodes), inf) if isinstance(cut, Cutset) else (-inf, 1.0)


class RouteMaster:
    def __init__(self, node: RoutingNode, pricer: Pricer, known: Sequence[Route]) -> None:
        """`known` are the routes of a good solution, which make good first columns."""
        self.problem = problem = node.problem
        self.arcs, self.near, self.pool, self._pricer = node.arcs, node.near, node.pool, pricer
        self.stages = 1 if node.pool else len(STAGES)
        self.master, self._columns = StabilisedMaster(), as_stops([], problem.size)
        self.rows = CutPool[Row](
            self.master, lambda new: sparse.csr_array(self.entries(new, self._columns))
        )
        self._members: tuple[list[Row], Flags] = [], np.zeros((0, 0), np.bool_)
        self._duals, self._last_duals = dict(node.duals), np.zeros(0)
        self.proof: Proof | None = None  # from the last exact pricing
        self.labels = node.labels
        self._add_rows(first_rows(problem), PARAMETERS.box, lasting=True)
        cuts = (row for row in node.duals if not (isinstance(row, Cutset) and row.is_branch))
        self._add_rows({cut: limits_of(problem, cut) for cut in cuts}, PARAMETERS.box)
        self.rows.impose(node.limits)
        alone = as_stops([*known, *((stop,) for stop in range(problem.size))], problem.size)
        self.add_columns(self._usable(stacked([node.columns, alone], problem.size)))

    def roll_back(self) -> bool:
        """After labelling has run out of room: drop the newer subset rows, or else some memory."""
        if cuts := [row for row in self.rows.numbers if isinstance(row, SubsetRow)]:
            self.rows.drop(set(cuts[len(cuts) // 2 :]))
        elif near := shrunk(self.near):
            self.near = near
        else:
            return False
        return True

    def cost_of(self, objective: float) -> float:
        return objective * self.problem.unit

    def price(self, duals: Floats, stage: int) -> Pricing:
        if STAGES[stage] == WIDE and self.labels < PARAMETERS.few_labels:
            return Pricing(None, -inf, False)
        self._duals = dict(
            zip(self.rows.numbers, (duals * self.problem.unit).tolist(), strict=True)
        )
        priced, before = self._in_cost(duals), self._pricer.labels_made
        stops, shortfall, is_exact = (
            self._inspect(priced) if self.pool else self._label(priced, stage)
        )
        bound = priced.value + shortfall
        if is_exact:
            self.proof = Proof(bound, priced)
        if stage == self.stages - 1:
            self.labels = self._pricer.labels_made - before
        return Pricing(stops if len(stops) else None, bound, is_exact)

    def add_columns(self, stops: Stops) -> None:
        problem = self.problem
        costs = problem.costs_by_type(stops, exactly=bool(self.pool)).min(axis=0)
        entries = self.entries(list(self.rows.numbers), stops)
        # A route and its reverse are the same column.
        _, different = np.unique(
            costs + np.sqrt(2 + np.arange(len(entries))) @ entries, return_index=True
        )
        new = different[costs[different] < inf]
        stays = self.master.drop_dear_columns(len(self.rows.numbers) + 2 * problem.size + 100)
        self.master.add_columns(costs[new] / problem.unit, sparse.csc_array(entries[:, new]))
        self._columns = stacked([self._columns[stays], stops[new]], problem.size)

    def subproblems(self, duals: Duals) -> Iterator[Subproblem]:
        """One for each type of vehicle, the latest to start first."""
        for kind in reversed(self.problem.types):
            cost = self.problem.arc_costs(kind, self.arcs) - duals.on_arcs
            yield Subproblem(kind, cost, self.near, duals.cuts)

    def support(self, solution: LpSolution) -> tuple[Stops, Floats]:
        used = solution.values > POSITIVE
        return self._columns[used], solution.values[used]

    def flows(self, solution: LpSolution) -> Floats:
        return arc_flows(*self.support(solution), self.problem.size)

    def tighten_robustly(self, solution: LpSolution) -> int:
        """By what does not slow the pricing much: capacity cuts, and memory where routes cycle."""
        cuts = cutsets.violated_capacity_cuts(
            self.problem, self.flows(solution), PARAMETERS.capacity_cuts
        )
        routes = as_routes(self.support(solution)[0], self.problem.size)
        cycles = sorted((cycle for route in routes for cycle in _cycles(route)), key=len)
        can_afford = self.labels < PARAMETERS.few_labels
        near = grown(self.near, cycles, PARAMETERS.most_neighbours) if can_afford else None
        if near:
            self.near = near
            self._keep_columns(self._are_ng_routes(self._columns))
        return self.add_cuts(cuts) + bool(near)

    def violated_subset_rows(self, solution: LpSolution) -> list[SubsetRow]:
        self.rows.drop_idle(1)
        known = [row for row in self.rows.numbers if isinstance(row, SubsetRow)]
        most = PARAMETERS.subset_rows
        most = most if self.pool else min(most, PARAMETERS.most_subset_rows - len(known))
        stops, values = self.support(solution)
        return subset_rows.violated_subset_rows(
            stops, values, self.problem.size, most, None if self.pool else known
        )

    def add_cuts(self, cuts: Sequence[Row]) -> int:
        self.rows.drop_idle(PARAMETERS.idle_solves)
        return self.rows.add(
            {cut: limits_of(self.problem, cut) for cut in cuts}, PARAMETERS.cut_box
        )

    def restrict(self, arcs: Flags) -> None:
        """Its columns stay, so that its solution does; those on other arcs soon price out."""
        self.arcs = arcs

    def saved_in(self, node: RoutingNode) -> RoutingNode:
        duals = {row: self._duals.get(row, 0.0) for row in self.rows.numbers}
        return replace(
            node,
            arcs=self.arcs,
            near=self.near,
            pool=self.pool,
            duals=duals,
            columns=self._columns,
            labels=self.labels,
        )

    def entries(self, rows: list[Row], stops: Stops) -> Floats:
        nodes, entries = self.problem.size + 1, np.zeros((len(rows), len(stops)))
        is_set = np.array([isinstance(row, Cutset) for row in rows], np.bool_)
        entries[is_set] = cutsets.route_entries(self._members_of(rows), stops)
        cuts = [row for row in rows if isinstance(row, SubsetRow)]
        entries[~is_set] = subset_rows.coefficients(cuts, stops, nodes)
        return entries

    def _members_of(self, rows: list[Row]) -> Flags:
        if rows != self._members[0]:
            sets = [row for row in rows if isinstance(row, Cutset)]
            self._members = rows, cutsets.members_of(sets, self.problem.size + 1)
        return self._members[1]

    def _add_rows(self, rows: dict[Row, Limits], box: float, lasting: bool = False) -> None:
        rows = {row: limits for row, limits in rows.items() if row not in self.rows.numbers}
        guesses = [self._duals.get(row, 0.0) / self.problem.unit for row in rows]
        self.rows.add(rows, box, guesses, lasting)

    def _in_cost(self, duals: Floats) -> Duals:
        rows, unit = list(self.rows.numbers), self.problem.unit
        is_set = np.array([isinstance(row, Cutset) for row in rows], np.bool_)
        binding = np.flatnonzero(~is_set & (duals < 0))
        cuts = [row for k in binding if isinstance(row := rows[k], SubsetRow)]
        return Duals(
            self.master.dual_value(duals) * unit,
            cutsets.duals_on_arcs(self._members_of(rows), duals[is_set] * unit),
            subset_rows.as_penalties(cuts, -duals[binding] * unit, self.problem.size + 1),
        )

    def _label(self, duals: Duals, stage: int) -> tuple[Stops, float, bool]:
        problem, threshold = self.problem, -NEGATIVE * self.problem.unit
        most = max(PARAMETERS.routes_per_pricing // len(problem.types), 20)
        found = [
            self._pricer.price(s, STAGES[stage], threshold, most) for s in self.subproblems(duals)
        ]
        least, light = min(f.least for f in found), min(f.least_light for f in found)
        shortfall = problem.most_heavy_routes * (least - light) + problem.fleet[1] * light
        is_exact = STAGES[stage] == EXACT and all(f.is_complete for f in found)
        return stacked([f.stops for f in found], problem.size), shortfall, is_exact

    def _inspect(self, duals: Duals) -> tuple[Stops, float, bool]:
        assert self.pool
        reduced = self.pool.reduced_costs(duals.on_arcs, duals.cuts)
        negative = np.flatnonzero(reduced < -NEGATIVE * self.problem.unit)
        best = negative[
            np.argsort(reduced[negative], kind="stable")[: 2 * PARAMETERS.routes_per_pricing]
        ]
        return self.pool.stops[best], self.problem.fleet[1] * float(reduced.min(initial=0)), True

    def _usable(self, stops: Stops) -> Stops:
        on_arcs = self.arcs[np.roll(stops, 1, axis=1), stops] | (np.roll(stops, 1, axis=1) == stops)
        return stops[on_arcs.all(axis=1) & self._are_ng_routes(stops)]

    def _keep_columns(self, stays: Flags) -> None:
        self.master.keep_columns(stays)
        self._columns = self._columns[stays]

    def _are_ng_routes(self, stops: Stops) -> Flags:
        """Among enumerated routes, that is to be elementary."""
        nodes, fits = np.sort(stops, axis=1), np.ones(len(stops), np.bool_)
        repeats = ((nodes[:, 1:] == nodes[:, :-1]) & (nodes[:, 1:] < self.problem.size)).any(axis=1)
        remembers = self.near.bit
        fits[repeats] = [
            not self.pool
            and not any(remembers[between, first].all() for first, *between in _cycles(route))
            for route in as_routes(stops[repeats], self.problem.size)
        ]
        return fits


def _cycles(route: Route) -> Iterator[list[int]]:
    """Each node that comes again, with those in between."""
    last_at: dict[int, int] = {}
    for position, node in enumerate(route):
        if node in last_at:
            yield list(route[last_at[node] : position])
        last_at[node] = position
