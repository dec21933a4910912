"""Inequalities that every plan satisfies, and that make a formulation strong."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.irp.network import Network
from planbound.instances.paths import by_nearness
from planbound.models.irp.stock import in_hand

LONGEST_COVER = 6
LONGEST_WINDOW = 3
LARGEST_CLUSTER = 4
ALL_GROUPS_UP_TO = 5  # suppliers

Group = tuple[int, ...]


def inequality_nonzeros(network: Network, per_group: int) -> int:
    """`per_group` is the number of terms that count the trips into a group in one period."""
    groups = 2**network.size if network.size <= ALL_GROUPS_UP_TO else 3 * network.size
    windows = 4 * min(network.periods, 8)
    return network.periods * (groups * (per_group + windows) + 30 * network.size)


def add_inequalities(model: Any, network: Network, trips_into: Callable[[Group, int], Any]) -> None:
    """`trips_into(group, period)` must be at least the number of trips that call in the group."""
    ids, periods = network.ids, range(1, network.periods + 1)
    due = np.pad(network.due, ((0, 0), (1, 0)))
    left_over = network.left_over
    groups = _groups(network)
    model.groups = pyo.RangeSet(0, len(groups) - 1)
    model.members = pyo.Set(model.groups, initialize=lambda m, g: [ids[i] for i in groups[g]])
    model.entries = pyo.Var(model.groups, model.periods, domain=pyo.NonNegativeIntegers)

    def collected_early(i: int, period: int) -> Any:
        """The stock at the start of a period, without what is left of the initial inventory."""
        return (
            in_hand(model, ids[i], period - 1) - float(left_over[i, period - 2])
            if period > 1
            else 0
        )

    @model.Constraint(model.groups, model.periods)
    def count_entries(m: Any, group: int, period: int) -> Any:
        return m.entries[group, period] == trips_into(groups[group], period)

    spans = [(a, b) for a in periods for b in periods[a - 1 : a - 1 + LONGEST_COVER]]

    @model.Constraint(model.suppliers, spans)
    def stock_or_visit(m: Any, supplier: str, first: int, last: int) -> Any:
        """A demand with no visit since `first` was in stock before it (Pochet and Wolsey 1994).

        With several visits a term is negative, which only weakens the inequality.
        """
        i = network.position[supplier]
        if not network.demand[i, last - 1]:
            return pyo.Constraint.Skip
        unvisited = sum(
            float(network.demand[i, s - 1])
            * (1 - sum(m.entries[i, t] for t in range(first, s + 1)))
            for s in range(first, last + 1)
        )
        return collected_early(i, first) >= unvisited

    windows = [(a, b) for a, b in spans if b - a < LONGEST_WINDOW or a == 1]

    @model.Constraint(model.groups, sorted({*windows, *((1, b) for b in periods[:30])}))
    def rounded_capacity(m: Any, group: int, first: int, last: int) -> Any:
        """Trips into a group carry its demand of a window, less what was in stock before.

        Let that demand be k - 1 truckloads and a rest r > 0. With j trips fewer than k, at least
        r + (j - 1) truckloads, so at least j r, must have been in stock.
        """
        members = list(groups[group])
        needed = int((due[members, last] - due[members, first - 1]).sum())
        if not needed:
            return pyo.Constraint.Skip
        trips = -(-needed // network.truckload)
        rest = (needed - (trips - 1) * network.truckload) * network.unit
        missing = trips - sum(m.entries[group, t] for t in range(first, last + 1))
        if first == 1:
            return missing <= 0
        return sum(collected_early(i, first) for i in members) >= rest * missing


def _groups(network: Network) -> list[Group]:
    """Each supplier alone, in order; then clusters of near ones; then all together."""
    everyone = tuple(range(network.size))
    if network.size <= ALL_GROUPS_UP_TO:
        return [group for size in everyone for group in combinations(everyone, size + 1)]
    nearest = by_nearness(network.leg_cost, network.size).tolist()
    clusters = (tuple(sorted(row[: k + 1])) for k in range(LARGEST_CLUSTER) for row in nearest)
    return list(dict.fromkeys([*clusters, everyone]))
