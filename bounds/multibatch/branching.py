"""Iterative-deepening branch-and-bound (Korf 1985) over stops, in the order in which they end.

It is for few orders. A node solves no LP and takes nanoseconds, so it lives on a stack in a kernel,
and not in `bounds.tree`.

A node's bound is what its stops cost, plus the least that each open batch can be finished for, plus
the prices of the orders that are left, less the price of all the time that suppliers and vehicles
can still use. To that come the least reduced costs of further batches. A pass visits every node
below a threshold, and so proves that no plan is below it.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.choices import Choices
from planbound.bounds.multibatch.kept_stops import KeptStops, is_allowed, kept_stops
from planbound.bounds.multibatch.sets import Sets
from planbound.bounds.multibatch.terms import Prices, Terms, lateness_cost, price_from
from planbound.compiled.jit import inner, kernel, lowest_bit
from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network

SOURCE = "branch and bound on the prices of stops"
STEPS_PER_SLICE = 3_000_000  # some 50 ms, which counts as one node of a task
FIRST_STEP = 0.002  # of the bound, by which the threshold rises
BETTER = 1 - 1e-8  # times the cost of a plan that is known
FINISHED, PAUSED, FOUND = range(3)


class Priced(NamedTuple):
    """All that is known before branching."""

    terms: Terms
    prices: Prices
    sets: Sets
    choices: Choices


class Nodes(NamedTuple):
    """By depth: the path from the root to the present node."""

    bound: Floats  # without the reduced costs of further batches
    waste: Floats  # the price of time that has not been used, and no longer can be
    spent: Floats  # on its legs, and on the deliveries of the batches that have ended
    fuel: Floats
    clock: Floats  # when its last stop ends
    left: Ints  # the orders without a stop, as bits
    under_way: Ints  # the vehicles with an open batch, as bits
    onward_choices: Ints  # one for each of those and each supplier
    subset: Ints  # of those orders, for which its children are being tried
    tried: Ints  # choices for that subset: each ends its batch, and then goes on
    supplier: Ints  # of the child below
    vehicle: Ints
    line_before: Floats  # when that supplier was free without it


class Vehicles(NamedTuple):
    """By vehicle; or by depth, as one was before the stop that is made there."""

    free: Floats  # from when
    place: Ints
    on_board: Ints  # orders, as bits
    credit: Floats  # minus the price of its time that is left, with the cost of finishing its batch


class Pass(NamedTuple):
    nodes: Nodes
    vehicles: Vehicles
    vehicles_before: Vehicles
    line: Floats  # by supplier: when it is free
    kept: KeptStops
    # One number each:
    depth: Ints
    threshold: Floats
    lowest_cut: Floats  # the least bound of what it has left out
    most_fuel: float
    longest_out: float  # of the legs from the factory


def branch(network: Network, known: Priced, exchange: Exchange, slices: float, cap: float) -> bool:
    """`cap` is the most fuel allowed. Returns whether the proof was completed."""
    bound = known.choices.price[-1] - known.prices.all_time + known.choices.rest[-1, 0]
    step, last_took = FIRST_STEP * max(bound, 1.0), 0
    while bound < inf:
        search, outcome, took = _new_pass(network, known, bound + step, cap), PAUSED, 0
        while outcome != FINISHED:
            if not exchange.seconds_left() or (slices := slices - 1) < 0:
                return False
            if best := exchange.best():
                search.threshold[0] = min(search.threshold[0], best.cost * BETTER)
            outcome = _explore(known, search)
            took += 1
            if outcome == FOUND:
                schedule = network.from_pickups(_pickups(search))
                exchange.offer_plan(network.to_plan(schedule), SOURCE)
        bound, best = float(search.lowest_cut[0]), exchange.best()
        exchange.offer_bound(bound, SOURCE)
        if best and bound >= best.cost * (1 - 1e-7):
            break
        # Each pass should take about three times as long as the one before.
        step, last_took = step * (2 if took <= 2 else 1.3 if took < 3 * last_took else 0.8), took
    return True


def _new_pass(network: Network, known: Priced, threshold: float, most_fuel: float) -> Pass:
    depths, prices = network.orders + 1, known.prices
    kinds = {Floats: float, Ints: np.int64}
    nodes = Nodes._make(np.zeros(depths, kinds[kind]) for kind in Nodes.__annotations__.values())
    nodes.bound[0] = known.choices.price[-1] - prices.all_time
    nodes.left[0] = nodes.subset[0] = 2**network.orders - 1
    vehicles = _new_vehicles(network.vehicles)
    vehicles.place[:] = network.factory
    vehicles.credit[:] = -prices.time_from[network.suppliers + known.terms.kind, 0]
    return Pass(
        nodes=nodes,
        vehicles=vehicles,
        vehicles_before=_new_vehicles(depths),
        line=network.line_start.copy(),
        kept=kept_stops(network, known.sets),
        depth=np.zeros(1, np.int64),
        threshold=np.array([threshold]),
        lowest_cut=np.array([inf]),
        most_fuel=float(most_fuel),
        longest_out=float(network.distance[-1].max()),
    )


def _new_vehicles(size: int) -> Vehicles:
    (free, credit), (place, on_board) = np.zeros((2, size)), np.zeros((2, size), np.int64)
    return Vehicles(free, place, on_board, credit)


def _pickups(search: Pass) -> list[tuple[int, int, int, int]]:
    """Of the plan that was just found: each order with its supplier, vehicle and batch."""
    nodes, pickups, batch = search.nodes, [], np.zeros(len(search.vehicles.free), np.int64)
    for depth in range(search.depth[0] + 1):
        orders, s, v = (int(of[depth]) for of in (nodes.subset, nodes.supplier, nodes.vehicle))
        pickups += [(i, s, v, int(batch[v])) for i in range(orders.bit_length()) if orders >> i & 1]
        batch[v] += not nodes.under_way[depth + 1] >> v & 1
    return pickups


@kernel
def _explore(known: Priced, search: Pass) -> int:
    """Depth first, for one slice. It goes on where the last one has stopped."""
    nodes, depth = search.nodes, search.depth[0]
    for _ in range(STEPS_PER_SLICE):
        orders, choice, goes_on = (
            nodes.subset[depth],
            nodes.tried[depth] >> 1,
            nodes.tried[depth] & 1,
        )
        start = choice - nodes.onward_choices[depth]  # the rank of a first stop, from 0
        if not orders:  # all subsets have been tried
            if not depth:
                return FINISHED
            depth -= 1
            _take_back(search, depth)
        elif start >= 0 and _is_cut_off(search, _least_after(known.choices, nodes, depth, start)):
            # So are all later choices for this subset, which are dearer.
            nodes.subset[depth], nodes.tried[depth] = (orders - 1) & nodes.left[depth], 0
        else:
            nodes.tried[depth] += 1
            if not _choose(known, search, depth, choice):
                nodes.tried[depth] += 1 - goes_on
            elif _make_stop(known, search, depth, goes_on):
                if nodes.left[depth + 1]:
                    depth += 1
                    continue
                _take_back(search, depth)
                search.lowest_cut[0] = min(search.lowest_cut[0], nodes.spent[depth + 1])
                search.threshold[0] = min(search.threshold[0], nodes.spent[depth + 1] * BETTER)
                search.depth[0] = depth
                return FOUND
    search.depth[0] = depth
    return PAUSED


@inner
def _least_after(choices: Choices, nodes: Nodes, depth: int, start: int) -> float:
    orders = nodes.subset[depth]
    if start == choices.least.shape[1]:
        return np.inf
    return nodes.bound[depth] + nodes.waste[depth] + choices.least[orders, start]


@inner
def _is_cut_off(search: Pass, bound: float) -> bool:
    if bound >= search.threshold[0]:
        search.lowest_cut[0] = min(search.lowest_cut[0], bound)
    return bound >= search.threshold[0]


@inner
def _choose(known: Priced, search: Pass, depth: int, choice: int) -> bool:
    """Note the choice's supplier and vehicle. False if it breaks a rule or repeats another."""
    terms, nodes, vehicles = known.terms, search.nodes, search.vehicles
    orders, start = nodes.subset[depth], choice - nodes.onward_choices[depth]
    if start < 0:
        under_way, s = nodes.under_way[depth], choice
        while s >= len(terms.pace):
            under_way, s = under_way & (under_way - 1), s - len(terms.pace)
        v = lowest_bit(under_way)
    else:
        s, v = known.choices.supplier[orders, start], known.choices.vehicle[orders, start]
        if vehicles.on_board[v]:
            return False
        for twin in range(v):
            is_alike = terms.kind[twin] == terms.kind[v] and vehicles.free[twin] == vehicles.free[v]
            is_alike &= (
                not (search.kept.first[twin, -1] | search.kept.first[v, -1]) & nodes.left[depth]
            )
            if is_alike and not vehicles.on_board[twin]:
                return False
    nodes.supplier[depth], nodes.vehicle[depth] = s, v
    fits = known.sets.size[vehicles.on_board[v] | orders] <= terms.room[terms.kind[v]]
    return fits and vehicles.place[v] != s and not orders & ~known.sets.eligible[s]


@inner
def _make_stop(known: Priced, search: Pass, depth: int, goes_on: int) -> bool:
    """Make the child node, unless it is out of time order, needs too much fuel, or is cut off."""
    (terms, prices, sets, choices), nodes, vehicles = known, search.nodes, search.vehicles
    orders, s, v = nodes.subset[depth], nodes.supplier[depth], nodes.vehicle[depth]
    kind, left, batch = terms.kind[v], nodes.left[depth] ^ orders, vehicles.on_board[v] | orders
    under_way = nodes.under_way[depth] & ~(1 << v) | goes_on << v
    leg, home = terms.distance[vehicles.place[v], s], 0.0 if goes_on else terms.distance[s, -1]
    ready, kept = search.line[s] + sets.work[orders] / terms.pace[s], search.kept
    if kept.in_batches and not is_allowed(kept, sets, v, nodes.left[depth], orders, goes_on):
        return False
    made = ready if orders & ~kept.pinned else kept.release[orders]
    pickup = max(made, vehicles.free[v] + leg / terms.speed[kind])
    burnt, free = terms.fuel[kind] * (leg + home), pickup + home / terms.speed[kind]
    fuel = nodes.fuel[depth] + burnt + (sets.fuel[left] if left and not under_way else 0.0)
    if pickup < nodes.clock[depth] - 1e-9 * pickup or fuel > search.most_fuel:
        return False
    if under_way and not left:
        return False

    cost = terms.fuel_weight * burnt
    if goes_on:
        interval = int(min(pickup / choices.step, choices.onward.shape[3] - 1))
        credit = choices.onward[kind, batch, s, interval]
    else:
        cost += terms.time_weight * sets.orders[batch] * free + lateness_cost(terms, batch, free)
        credit = -price_from(prices, len(terms.pace) + kind, free)
    making = price_from(prices, s, search.line[s]) - price_from(prices, s, ready)
    rise = cost + making + credit - vehicles.credit[v] - choices.price[orders]
    if goes_on and rise < 0:  # the table has lost by rounding what was known before
        credit, rise = credit - rise, 0.0
    bound = nodes.bound[depth] + rise
    phase = int(min(pickup * (1 - 1e-8) / choices.phase_length, choices.rest.shape[1] - 1))
    rest = 0.0 if under_way else choices.rest[left, phase]
    if _is_cut_off(search, bound + rest):
        return False

    nodes.line_before[depth], search.line[s] = search.line[s], ready
    _copy_vehicle(vehicles, v, search.vehicles_before, depth)
    vehicles.free[v], vehicles.place[v] = free, s if goes_on else len(terms.pace)
    vehicles.on_board[v], vehicles.credit[v] = batch * goes_on, credit
    waste = _waste(known, search, left, pickup * (1 - 1e-8) if left else np.inf)
    if _is_cut_off(search, bound + waste + rest):
        _take_back(search, depth)
        return False
    child, opened = depth + 1, goes_on - (batch != orders)
    nodes.bound[child], nodes.waste[child] = bound, waste
    nodes.spent[child], nodes.fuel[child] = nodes.spent[depth] + cost, nodes.fuel[depth] + burnt
    nodes.clock[child] = pickup
    nodes.left[child], nodes.under_way[child] = left, under_way
    nodes.onward_choices[child] = nodes.onward_choices[depth] + opened * len(terms.pace)
    nodes.subset[child], nodes.tried[child] = left, 0
    return True


@inner
def _waste(known: Priced, search: Pass, left: int, clock: float) -> float:
    """No later stop ends before the clock, so its block and its batch cannot start long before."""
    (terms, prices, sets, _), vehicles, waste = known, search.vehicles, 0.0
    for s in range(len(terms.pace)):
        own = left & sets.eligible[s]
        soonest = clock - sets.work[own] / terms.pace[s] if own else np.inf
        if soonest > search.line[s]:
            waste += price_from(prices, s, search.line[s]) - price_from(prices, s, soonest)
    for v in range(len(terms.kind)):
        soonest = clock - search.longest_out / terms.speed[terms.kind[v]]
        if soonest > vehicles.free[v] and not vehicles.on_board[v]:
            waste -= vehicles.credit[v] + price_from(
                prices, len(terms.pace) + terms.kind[v], soonest
            )
    return waste


@inner
def _take_back(search: Pass, depth: int) -> None:
    search.line[search.nodes.supplier[depth]] = search.nodes.line_before[depth]
    _copy_vehicle(search.vehicles_before, depth, search.vehicles, search.nodes.vehicle[depth])


@inner
def _copy_vehicle(source: Vehicles, one: int, target: Vehicles, other: int) -> None:
    target.free[other], target.place[other] = source.free[one], source.place[one]
    target.on_board[other], target.credit[other] = source.on_board[one], source.credit[one]
