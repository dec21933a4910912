"""Enumerated routes, which are priced by inspection (Contardo and Martinelli 2014)."""

from typing import NamedTuple

import numpy as np

from planbound.bounds.routing.problem import RoutingProblem, Stops
from planbound.bounds.routing.subset_rows import Penalties, price_of
from planbound.compiled.jit import any_int, kernel
from planbound.instances.arrays import Flags, Floats, Ints

TIE = 1e-9


class Pool(NamedTuple):
    stops: Stops
    costs: Floats  # exact

    def only(self, chosen: Flags | Ints) -> "Pool":
        return Pool(self.stops[chosen], self.costs[chosen])

    def reduced_costs(self, arc_duals: Floats, cuts: Penalties) -> Floats:
        reduced = self.costs.copy()
        _subtract_duals(self.stops, arc_duals, cuts, reduced)
        return reduced


def cheapest_of_each_set(problem: RoutingProblem, stops: Stops, keeps_ties: bool) -> Pool:
    """With `keeps_ties`, also those of the same cost that drive other edges."""
    costs = problem.costs_by_type(stops, exactly=True).min(axis=0)
    stops, costs = stops[costs < np.inf], costs[costs < np.inf]
    nodes = np.sort(stops, axis=1)
    order = np.lexsort([costs, *nodes.T])
    stops, costs, nodes = stops[order], costs[order], nodes[order]
    is_first = np.append(True, (nodes[1:] != nodes[:-1]).any(axis=1))[: len(stops)]
    if not keeps_ties:
        return Pool(stops[is_first], costs[is_first])
    ties = costs <= costs[is_first][is_first.cumsum() - 1] + TIE
    tails, heads = np.roll(stops[ties], 1, axis=1).astype(np.int64), stops[ties]
    edges = np.minimum(tails, heads) * (problem.size + 1) + np.maximum(tails, heads)
    _, different = np.unique(np.sort(edges, axis=1), axis=0, return_index=True)
    return Pool(stops, costs).only(np.flatnonzero(ties)[different])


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
