"""Enumerated routes, which are priced by inspection (Contardo and Martinelli 2014)."""

from typing import NamedTuple

import numpy as np

from planbound.bounds.routing.columns import Columns, Stops
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.routing.subset_rows import Penalties, price_of
from planbound.compiled.jit import any_int, kernel
from planbound.instances.arrays import Flags, Floats, Ints

TIE = 1e-9


class Duals(NamedTuple):
    """In the problem's own unit of cost."""

    value: float
    on_arcs: Floats
    on_vehicles: Floats
    cuts: Penalties


class Pool(NamedTuple):
    columns: Columns
    costs: Floats  # exact

    def only(self, chosen: Flags | Ints) -> "Pool":
        return Pool(self.columns.only(chosen), self.costs[chosen])

    def reduced_costs(self, duals: Duals) -> Floats:
        reduced = self.costs - duals.on_vehicles[self.columns.vehicle]
        _subtract_duals(self.columns.stops, duals.on_arcs, duals.cuts, reduced)
        return reduced


def cheapest_of_each_set(problem: RoutingProblem, columns: Columns, keeps_ties: bool) -> Pool:
    """For each vehicle. With `keeps_ties`, also those of the same cost that drive other edges."""
    pool = Pool(columns, problem.costs_of(columns, exactly=True))
    pool = pool.only(pool.costs < np.inf)
    sets = np.column_stack(
        [np.sort(pool.columns.stops, axis=1), pool.columns.vehicle.astype(np.int16)]
    )
    order = np.lexsort([pool.costs, *sets.T])
    pool, sets = pool.only(order), sets[order]
    is_first = np.append(True, (sets[1:] != sets[:-1]).any(axis=1))[: len(sets)]
    if not keeps_ties:
        return pool.only(is_first)
    pool = pool.only(pool.costs <= pool.costs[is_first][is_first.cumsum() - 1] + TIE)
    heads, vehicle = pool.columns
    tails = np.roll(heads, 1, axis=1).astype(np.int64)
    edges = np.minimum(tails, heads) * (problem.size + 1) + np.maximum(tails, heads)
    _, different = np.unique(
        np.column_stack([np.sort(edges, axis=1), vehicle]), axis=0, return_index=True
    )
    return pool.only(different)


@kernel
def _subtract_duals(stops: Stops, arc_duals: Floats, cuts: Penalties, reduced: Floats) -> None:
    depot = len(arc_duals) - 1
    for route in range(len(stops)):
        tail, length = depot, 0
        for head in stops[route]:
            reduced[route] -= arc_duals[tail, head]
            if head == depot:
                break
            tail, length = any_int(head), length + 1
        for word in range(cuts.members.shape[1]):
            state = any_int(0)
            for node in stops[route, :length]:
                reduced[route] += price_of(cuts, word, state & cuts.members[node, word])
                state = (state & cuts.memory[node, word]) ^ cuts.members[node, word]
