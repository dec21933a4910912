"""Every route that a plan close to the bound could use (Baldacci, Christofides and Mingozzi 2008).

A plan costs at least the bound plus the reduced cost of any one of its routes. So a plan within a
gap of the bound uses only routes whose reduced cost is within that gap. Of two paths through the
same orders to the same last one, one is dropped if the other is no later and costs no more under
any final load: putting that in its place gives a plan as good, whose routes pass the test too.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_int, inner, kernel
from planbound.instances.arrays import Floats, Ints
from planbound.instances.pdpsi.network import Route
from planbound.models.pdpsi.relaxation.labelling import bucket_of
from planbound.models.pdpsi.relaxation.master import Relaxed
from planbound.models.pdpsi.relaxation.pricing import FULL, Pricer
from planbound.models.pdpsi.relaxation.stages import Rules, Stage, step

MOST_PATHS = 3_000_000
TABLE_BITS = 22
MOST_ROUTES = 40_000
REDUCED, LOAD, CLOCK, LATE, DRIVING, BARE = range(6)  # BARE: the arrival without any loading
ORDERS, NODE, PARENT, NEXT, DROPPED = range(5)


class Paths(NamedTuple):
    number: Floats
    link: Ints
    table: Ints  # by a hash of the orders and the last one: a linked list of paths


class Prices(NamedTuple):
    reduced: Floats
    driving: Floats
    to_go: Floats  # [bucket of room, order]: no way to finish has a lower reduced cost
    gap: float


def list_routes(pricer: Pricer, relaxed: Relaxed, gap: float) -> dict[Route, float] | None:
    """The cheapest route for each set of orders, with its true cost. None if there are too many.

    The stages must hold the true finish times.
    """
    assert relaxed.reduced_legs is not None
    rates, rules, legs = pricer.network.rates, pricer.rules, relaxed.reduced_legs
    driving, earlier = rates.travel_cost * rules.travel, 0
    found: dict[Route, float] = {}
    paths = Paths(
        np.zeros((MOST_PATHS, 6)),
        np.zeros((MOST_PATHS, 5), np.int64),
        np.zeros(1 << TABLE_BITS, np.int64),
    )
    for stage in relaxed.stages:
        to_go = _completions(pricer, stage, legs)
        paths.table[:] = 0
        count = (
            -1 if to_go is None else _grow(rules, stage, Prices(legs, driving, to_go, gap), paths)
        )
        if count < 0:
            return None
        link, number = paths.link[:count], paths.number[:count]
        closing = number[:, REDUCED] + legs[link[:, NODE], -1]
        # A route with no order of this stage leaves sooner, and has been listed already.
        whole = np.flatnonzero(
            (closing <= gap) & (link[:, ORDERS] & ~earlier != 0) & (link[:, DROPPED] == 0)
        )
        costs = np.zeros(len(whole))
        _price(rules, driving, paths, whole, costs)
        by_cost = np.argsort(costs, kind="stable")
        _, first = np.unique(link[whole[by_cost], ORDERS], return_index=True)
        if len(found) + len(first) > MOST_ROUTES:
            return None
        for k in by_cost[first]:
            found[_route(paths, whole[k])] = rates.vehicle_cost + float(costs[k])
        earlier = sum(1 << order for order in np.flatnonzero(stage.allowed).tolist())
    return found


def _completions(pricer: Pricer, stage: Stage, legs: Floats) -> Floats | None:
    """By labelling backwards, with each order's delay as if it were reached the quickest way."""
    rules = pricer.rules
    late = stage.release + rules.loading * rules.quantity + rules.quickest - rules.soft_deadline
    backwards = (legs + np.append(rules.delay_cost * rules.quantity * late.clip(min=0), 0)).T
    free = rules._replace(soft_deadline=inf, hard_deadline=inf)
    if not pricer.label(free, stage._replace(timed=False), backwards, FULL):
        return None
    return np.minimum.accumulate(pricer.labels.least)


def _route(paths: Paths, path: int) -> Route:
    orders = []
    while path:
        orders.append(int(paths.link[path, NODE]))
        path = paths.link[path, PARENT]
    return tuple(reversed(orders))


@kernel
def _grow(rules: Rules, stage: Stage, prices: Prices, paths: Paths) -> int:
    """All paths, shorter ones first. Returns how many there are, or -1 if room runs out."""
    plant, count, parent = len(rules.quantity), 1, any_int(0)
    paths.link[0, NODE] = plant
    paths.number[0, CLOCK] = paths.number[0, BARE] = stage.release
    while parent < count:
        old, tail, orders = (
            paths.number[parent],
            paths.link[parent, NODE],
            paths.link[parent, ORDERS],
        )
        for head in range(0 if paths.link[parent, DROPPED] else plant):
            load = old[LOAD] + rules.quantity[head]
            if orders >> head & 1 or not stage.allowed[head] or load > rules.capacity:
                continue
            arrival, delay, late = step(rules, stage, tail, head, old[CLOCK], old[LOAD], old[LATE])
            reduced = old[REDUCED] + prices.reduced[tail, head] + delay
            to_go = prices.to_go[bucket_of(rules, rules.capacity - old[LOAD] + 1e-9), head]
            if arrival > rules.hard_deadline or reduced + to_go > prices.gap:
                continue
            if count == len(paths.link):
                return -1
            new, link = paths.number[count], paths.link[count]
            new[REDUCED], new[LOAD], new[LATE] = reduced, load, late
            new[CLOCK] = arrival + rules.unloading[head]
            new[DRIVING] = old[DRIVING] + prices.driving[tail, head]
            new[BARE] = (
                old[BARE] + rules.travel[tail, head] + (rules.unloading[tail] if parent else 0)
            )
            link[ORDERS], link[NODE], link[PARENT], link[DROPPED] = (
                orders | 1 << head,
                head,
                parent,
                0,
            )
            count += _enter(rules, stage, paths, count)
        parent += 1
    return count


@inner
def _enter(rules: Rules, stage: Stage, paths: Paths, path: int) -> bool:
    """Put a path in the table and drop those that it dominates, unless it is dominated itself."""
    orders, node = paths.link[path, ORDERS], paths.link[path, NODE]
    slot = (orders + node * 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D >> 64 - TABLE_BITS
    slot &= len(paths.table) - 1
    other = paths.table[slot]
    while other:
        link = paths.link[other]
        if link[ORDERS] == orders and link[NODE] == node and not link[DROPPED]:
            if _dominates(rules, stage, paths, other, path):
                return False
            link[DROPPED] = _dominates(rules, stage, paths, path, other)
        other = link[NEXT]
    paths.link[path, NEXT], paths.table[slot] = paths.table[slot], path
    return True


@inner
def _dominates(rules: Rules, stage: Stage, paths: Paths, one: int, other: int) -> bool:
    """Both costs are convex in the final load, so they are compared where the other's bends."""
    if stage.timed and paths.number[one, BARE] > paths.number[other, BARE] + 1e-11:
        return False
    least, most = rules.loading * paths.number[one, LOAD], rules.loading * rules.capacity
    stop, shift = other, least
    while True:
        if _cost(rules, paths, one, shift) > _cost(rules, paths, other, shift) + 1e-11:
            return False
        if shift == most:
            return True
        while stop and rules.soft_deadline - paths.number[stop, BARE] <= shift:
            stop = paths.link[stop, PARENT]
        shift = min(rules.soft_deadline - paths.number[stop, BARE], most) if stop else most


@inner
def _cost(rules: Rules, paths: Paths, path: int, loading: float) -> float:
    cost = paths.number[path, DRIVING]
    while path and paths.number[path, BARE] + loading > rules.soft_deadline:
        late = paths.number[path, BARE] + loading - rules.soft_deadline
        cost += rules.delay_cost * rules.quantity[paths.link[path, NODE]] * late
        path = paths.link[path, PARENT]
    return cost


@kernel
def _price(rules: Rules, driving: Floats, paths: Paths, whole: Ints, costs: Floats) -> None:
    for k in range(len(whole)):
        cost = _cost(rules, paths, whole[k], rules.loading * paths.number[whole[k], LOAD])
        costs[k] = cost + driving[paths.link[whole[k], NODE], len(rules.quantity)]
