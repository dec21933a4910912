"""The set-partitioning master over routes r, at one node of the tree.

    min   Σ_r c_r x_r
    s.t.  Σ_r e_Sr x_r  = 1              S = {i}, each node            dual π_S
          Σ_r e_Sr x_r  in the fleet     S = all nodes                 dual π_S
          Σ_r d_vr x_r  ≤ their number   each kind of vehicle v        dual nu_v
          Σ_r e_Sr x_r  ≥ ⌈q(S) / Q⌉     rounded capacity cuts         dual π_S
          Σ_r e_Sr x_r  within limits    branching                     dual π_S
          Σ_r a_Cr x_r  ≤ 1              subset-row cuts C             dual μ_C ≤ 0

e_Sr counts the times that r enters S, so all π fall on the arcs. Pricing is then a shortest path
problem under load and time, with one more binary resource for each μ_C < 0. A solution has at most
K routes, so it costs at least the duals' value plus K times the least reduced cost. Those of least
reduced cost are more than half full as a rule, and there are far fewer: their halves of a capacity
add up to less than the demand.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.bounds.branching import Candidate, is_fractional
from planbound.bounds.column_generation import Pricing
from planbound.bounds.cut_pool import CutPool
from planbound.bounds.master import Limits, StabilisedMaster
from planbound.bounds.neighbourhoods import grown, shrunk
from planbound.bounds.routing import cutsets, subset_rows
from planbound.bounds.routing.columns import Columns, Route, Stops, arc_flows, as_routes, joined
from planbound.bounds.routing.cutsets import Cutset
from planbound.bounds.routing.node import RoutingNode, Row, Vehicles
from planbound.bounds.routing.parameters import PARAMETERS
from planbound.bounds.routing.pool import Duals
from planbound.bounds.routing.pricing import EXACT, NARROW, QUICK, WIDE, Pricer, Subproblem
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.routing.subset_rows import SubsetRow
from planbound.bounds.tolerances import NEGATIVE, POSITIVE
from planbound.instances.arrays import Flags, Floats
from planbound.models.highs import LpSolution

STAGES = QUICK, NARROW, WIDE, EXACT


class Proof(NamedTuple):
    """No solution with a route of reduced cost g under these duals costs less than bound + g."""

    bound: float
    duals: Duals


def first_rows(problem: RoutingProblem) -> dict[Row, Limits]:
    rows: dict[Row, Limits] = {Cutset(tuple(range(problem.size))): problem.fleet}
    for vehicle, count in enumerate(problem.vehicles.tolist()):
        if count < problem.fleet[1]:
            rows[Vehicles(frozenset([vehicle]))] = (-inf, count)
    return rows | {Cutset((node,)): (1.0, 1.0) for node in range(problem.size)}


def limits_of(problem: RoutingProblem, cut: Row) -> Limits:
    return (problem.vehicles_for(cut.nodes), inf) if isinstance(cut, Cutset) else (-inf, 1.0)


class RouteMaster:
    def __init__(self, node: RoutingNode, pricer: Pricer, known: Sequence[Route]) -> None:
        """`known` are the routes of a good solution, which make good first columns."""
        self.problem = problem = node.problem
        self.arcs, self.near, self.pool, self._pricer = node.arcs, node.near, node.pool, pricer
        self.stages = 1 if node.pool else len(STAGES)
        self.master, self._columns = StabilisedMaster(), problem.with_each_vehicle([])
        self.rows = CutPool[Row](
            self.master, lambda new: sparse.csr_array(self.entries(new, self._columns))
        )
        self._members: tuple[list[Row], Flags] = [], np.zeros((0, 0), np.bool_)
        self._duals, self._last_duals = dict(node.duals), np.zeros(0)
        self.proof: Proof | None = None  # from the last exact pricing
        self.labels, self._counts_load = node.labels, node.counts_load
        self._add_rows(first_rows(problem), PARAMETERS.box, lasting=True)
        cuts = (row for row in node.duals if isinstance(row, SubsetRow) or not row.is_branch)
        self._add_rows({cut: limits_of(problem, cut) for cut in cuts}, PARAMETERS.box)
        self.rows.impose(node.limits)
        self._lasting, self._least, self._routes = 0, 0.0, max(len(known), problem.fleet[0])
        if (
            known and not node.bound
        ):  # they cap the master's value while its duals are far from settled
            self.add_columns(self._usable(problem.with_each_vehicle(known)))
            self._lasting, known = len(self._columns.stops), []
        alone = problem.with_each_vehicle([*known, *((stop,) for stop in range(problem.size))])
        self.add_columns(self._usable(joined([node.columns, alone], problem.size)))

    def roll_back(self) -> bool:
        """After labelling has run out of room: drop the newer subset rows, or else count loads
        again, or forget some memory."""
        if cuts := [row for row in self.rows.numbers if isinstance(row, SubsetRow)]:
            self.rows.drop(set(cuts[len(cuts) // 2 :]))
        elif not self._counts_load and self._can_leave_out_load():
            self._counts_load = True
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
        columns, shortfall, is_exact = (
            self._inspect(priced) if self.pool else self._label(priced, stage)
        )
        bound = priced.value + shortfall
        if is_exact:
            self.proof = Proof(bound, priced)
        if stage == self.stages - 1:
            self.labels = self._pricer.labels_made - before
        return Pricing(columns if len(columns.stops) else None, bound, is_exact)

    def reach(self) -> Floats:
        is_node = [isinstance(row, Cutset) and len(row.nodes) == 1 for row in self.rows.numbers]
        return np.where(is_node, 1.0, PARAMETERS.cut_box / PARAMETERS.box)

    def estimate(self, duals: Floats) -> float:
        return self.cost_of(self.master.dual_value(duals)) + self._routes * self._least

    def add_columns(self, columns: Columns) -> None:
        problem = self.problem
        costs = problem.costs_of(columns, exactly=bool(self.pool))
        entries = self.entries(list(self.rows.numbers), columns)
        # A route and its reverse are the same column.
        _, different = np.unique(
            costs + np.sqrt(2 + np.arange(len(entries))) @ entries + np.pi * columns.vehicle,
            return_index=True,
        )
        new = different[costs[different] < inf]
        stays = self.master.drop_dear_columns(
            len(self.rows.numbers) + 2 * problem.size + 100, self._lasting
        )
        self.master.add_columns(costs[new] / problem.unit, sparse.csc_array(entries[:, new]))
        self._columns = joined([self._columns.only(stays), columns.only(new)], problem.size)

    def subproblems(self, duals: Duals) -> Iterator[Subproblem]:
        """One for each type of vehicle, the latest to start first."""
        for kind in reversed(self.problem.types):
            cost = self.problem.arc_costs(kind, self.arcs) - duals.on_arcs
            cost[-1] -= duals.on_vehicles[kind.vehicle] / 2
            cost[:, -1] -= duals.on_vehicles[kind.vehicle] / 2
            yield Subproblem(kind, cost, self.near, duals.cuts, counts_load=self._counts_load)

    def support(self, solution: LpSolution) -> tuple[Stops, Floats]:
        used = solution.values > POSITIVE
        return self._columns.stops[used], solution.values[used]

    def flows(self, solution: LpSolution) -> Floats:
        return arc_flows(*self.support(solution), self.problem.size)

    def branching_candidates(self, solution: LpSolution) -> list[Candidate]:
        """Also the routes of each vehicle, and of all from some capacity up."""
        problem, count = self.problem, len(self.problem.vehicles)
        capacity = {kind.vehicle: kind.resources.capacity for kind in problem.types}
        rising = sorted(capacity, key=capacity.__getitem__)
        groups = (
            [[v] for v in rising] + [rising[k:] for k in range(1, count - 1)] if count > 1 else []
        )
        routes = np.bincount(self._columns.vehicle, solution.values, count)
        return cutsets.branching_candidates(problem, self.flows(solution)) + [
            Candidate(Vehicles(frozenset(group), True), float(routes[group].sum()), 10.0)
            for group in groups
            if is_fractional(routes[group].sum())
        ]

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
            self._keep_columns(self._are_ng_routes(self._columns.stops))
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
            counts_load=self._counts_load,
        )

    def entries(self, rows: list[Row], columns: Columns) -> Floats:
        nodes, entries = self.problem.size + 1, np.zeros((len(rows), len(columns.stops)))
        entries[_are(rows, Cutset)] = cutsets.route_entries(self._members_of(rows), columns.stops)
        cuts = [row for row in rows if isinstance(row, SubsetRow)]
        entries[_are(rows, SubsetRow)] = subset_rows.coefficients(cuts, columns.stops, nodes)
        entries[_are(rows, Vehicles)] = self._counted_vehicles(rows)[:, columns.vehicle]
        return entries

    def _counted_vehicles(self, rows: list[Row]) -> Floats:
        """By row of that kind, and by vehicle."""
        vehicles = range(len(self.problem.vehicles))
        counted = [
            [v in row.numbers for v in vehicles] for row in rows if isinstance(row, Vehicles)
        ]
        return np.array(counted, float).reshape(-1, len(vehicles))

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
        is_set = _are(rows, Cutset)
        binding = np.flatnonzero(_are(rows, SubsetRow) & (duals < 0))
        cuts = [row for k in binding if isinstance(row := rows[k], SubsetRow)]
        return Duals(
            self.master.dual_value(duals) * unit,
            cutsets.duals_on_arcs(self._members_of(rows), duals[is_set] * unit),
            duals[_are(rows, Vehicles)] @ self._counted_vehicles(rows) * unit,
            subset_rows.as_penalties(cuts, -duals[binding] * unit, self.problem.size + 1),
        )

    def _label(self, duals: Duals, stage: int) -> tuple[Columns, float, bool]:
        problem, threshold = self.problem, -NEGATIVE * self.problem.unit
        most = max(PARAMETERS.routes_per_pricing // len(problem.types), 20)
        found = [
            self._pricer.price(s, STAGES[stage], threshold, most) for s in self.subproblems(duals)
        ]
        least, light = min(f.least for f in found), min(f.least_light for f in found)
        self._least = least
        heavy = min(
            problem.most_heavy_routes(kind) * min(f.least - light, 0)
            for f, kind in zip(found, reversed(problem.types), strict=True)
        )
        shortfall = max(heavy + problem.fleet[1] * light, problem.fleet[1] * least)
        is_exact = STAGES[stage] == EXACT and all(f.is_complete for f in found)
        kinds = zip(found, reversed(problem.types), strict=True)
        columns = joined([Columns.of(f.stops, kind.vehicle) for f, kind in kinds], problem.size)
        if len(columns.stops) and not self._counts_load and self._can_leave_out_load():
            fits = problem.costs_of(columns, exactly=False) < inf
            if 2 * fits.sum() < len(fits):
                self._counts_load = True
                return self._label(duals, stage)
        return columns, shortfall, is_exact

    def _can_leave_out_load(self) -> bool:
        return any(kind.resources.buckets_per_time for kind in self.problem.types)

    def _inspect(self, duals: Duals) -> tuple[Columns, float, bool]:
        assert self.pool
        reduced = self.pool.reduced_costs(duals)
        negative = np.flatnonzero(reduced < -NEGATIVE * self.problem.unit)
        best = negative[
            np.argsort(reduced[negative], kind="stable")[: 2 * PARAMETERS.routes_per_pricing]
        ]
        return (
            self.pool.columns.only(best),
            self.problem.fleet[1] * float(reduced.min(initial=0)),
            True,
        )

    def _usable(self, columns: Columns) -> Columns:
        stops = columns.stops
        on_arcs = self.arcs[np.roll(stops, 1, axis=1), stops] | (np.roll(stops, 1, axis=1) == stops)
        return columns.only(on_arcs.all(axis=1) & self._are_ng_routes(stops))

    def _keep_columns(self, stays: Flags) -> None:
        self.master.keep_columns(stays)
        self._columns = self._columns.only(stays)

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


def _are(rows: list[Row], kind: type) -> Flags:
    return np.array([isinstance(row, kind) for row in rows], np.bool_)


def _cycles(route: Route) -> Iterator[list[int]]:
    """Each node that comes again, with those in between."""
    last_at: dict[int, int] = {}
    for position, node in enumerate(route):
        if node in last_at:
            yield list(route[last_at[node] : position])
        last_at[node] = position
