"""Iterative-deepening branch-and-bound (Korf 1985) over stops, in the order in which they end.

It is for about a dozen orders at most. A node solves no LP and takes nanoseconds, so it lives on a
stack in a kernel, and not in `bounds.tree`.

A node's bound is what its stops cost, plus the prices of the orders that are left, less the price
of all the time that suppliers and vehicles have left. No stop has a negative reduced cost, so no
way to finish costs less, and each further stop raises the bound by its least reduced cost or more.
A pass visits every node below a threshold, and so proves that no plan is below it.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.choices import Choices, sets_and_choices
from planbound.bounds.multibatch.master import Relaxed
from planbound.bounds.multibatch.sets import Sets
from planbound.bounds.multibatch.stops import NOT_LAST, Prices, Terms, lateness_cost, price_from
from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network

SOURCE = "branch and bound on the prices of stops"
STEPS_PER_SLICE = 3_000_000  # some 50 ms, which counts as one node of a task
FIRST_STEP = 0.01  # of the bound, by which the threshold rises
BETTER = 1 - 1e-8  # times the cost of a plan that is known
FINISHED, PAUSED, FOUND = range(3)


class Nodes(NamedTuple):
    """By depth: the path from the root to the present node."""

    bound: Floats
    spent: Floats  # on its stops, with what open batches owe
    fuel: Floats
    clock: Floats  # when its last stop ends
    left: Ints  # the orders without a stop, as bits
    open_batches: Ints
    subset: Ints  # of those orders, for which its children are being tried
    tried: Ints  # children for that subset: each choice ends its batch, and then goes on
    line_before: Floats  # when the supplier of the child below was free without it


class Vehicles(NamedTuple):
    """By vehicle; or by depth, as one was before the stop that is made there."""

    free: Floats  # from when
    place: Ints
    load: Floats
    on_board: Ints  # orders, as bits
    credit: Floats  # minus the price of its time and room that are left
    owed: Floats  # by its open batch, for the shortest way home


class Pass(NamedTuple):
    nodes: Nodes
    vehicles: Vehicles
    vehicles_before: Vehicles
    line: Floats  # by supplier: when it is free
    # One number each:
    depth: Ints
    threshold: Floats
    lowest_cut: Floats  # the least bound of what it has left out
    most_fuel: float


def branch(
    network: Network, relaxed: Relaxed, exchange: Exchange, slices: float, cap: float
) -> bool:
    """`cap` is the most fuel allowed. Returns whether the proof was completed."""
    sets, choices = sets_and_choices(network, relaxed)
    bound, step, last_took = relaxed.bound, FIRST_STEP * max(relaxed.bound, 1.0), 0
    while bound < inf:
        search, outcome, took = _new_pass(network, relaxed, bound + step, cap), PAUSED, 0
        while outcome != FINISHED:
            if not exchange.seconds_left() or (slices := slices - 1) < 0:
                return False
            if best := exchange.best():
                search.threshold[0] = min(search.threshold[0], best.cost * BETTER)
            outcome = _explore(
                relaxed.terms, relaxed.prices, network.distance, sets, choices, search
            )
            took += 1
            if outcome == FOUND:
                schedule = network.from_pickups(_pickups(choices, search))
                exchange.offer_plan(network.to_plan(schedule), SOURCE)
        bound, best = float(search.lowest_cut[0]), exchange.best()
        exchange.offer_bound(bound, SOURCE)
        if best and bound >= best.cost * (1 - 1e-7):
            break
        # Each pass should take about three times as long as the one before.
        step, last_took = step * (2 if took <= 2 else 1.3 if took < 3 * last_took else 0.8), took
    return True


def _new_pass(network: Network, relaxed: Relaxed, threshold: float, most_fuel: float) -> Pass:
    depths = network.orders + 1
    bound, spent, fuel, clock, line_before = np.zeros((5, depths))
    left, open_batches, subset, tried = np.zeros((4, depths), np.int64)
    bound[0], left[0], subset[0] = relaxed.bound, *[2**network.orders - 1] * 2
    vehicles = _new_vehicles(network.vehicles)
    vehicles.place[:] = network.factory
    vehicles.credit[:] = -relaxed.prices.time_from[network.suppliers :, 0]
    return Pass(
        nodes=Nodes(bound, spent, fuel, clock, left, open_batches, subset, tried, line_before),
        vehicles=vehicles,
        vehicles_before=_new_vehicles(depths),
        line=np.zeros(network.suppliers),
        depth=np.zeros(1, np.int64),
        threshold=np.array([threshold]),
        lowest_cut=np.array([inf]),
        most_fuel=float(most_fuel),
    )


def _new_vehicles(size: int) -> Vehicles:
    free, load, credit, owed = np.zeros((4, size))
    place, on_board = np.zeros((2, size), np.int64)
    return Vehicles(free, place, load, on_board, credit, owed)


def _pickups(choices: Choices, search: Pass) -> list[tuple[int, int, int, int]]:
    """Of the plan that was just found: each order with its supplier, vehicle and batch."""
    pickups, batch = [], np.zeros(len(search.vehicles.free), np.int64)
    for depth in range(search.depth[0] + 1):
        orders = int(search.nodes.subset[depth])
        choice, goes_on = divmod(search.nodes.tried[depth] - 1, 2)
        s, v = int(choices.supplier[orders, choice]), int(choices.vehicle[orders, choice])
        pickups += [(i, s, v, int(batch[v])) for i in range(orders.bit_length()) if orders >> i & 1]
        batch[v] += not goes_on
    return pickups


@kernel
def _explore(
    terms: Terms, prices: Prices, distance: Floats, sets: Sets, choices: Choices, search: Pass
) -> int:
    """Depth first, for one slice. It goes on where the last one has stopped."""
    nodes, depth = search.nodes, search.depth[0]
    for _ in range(STEPS_PER_SLICE):
        orders, tried = nodes.subset[depth], nodes.tried[depth]
        choice, goes_on = tried >> 1, tried & 1
        if not orders:  # all subsets have been tried
            if not depth:
                return FINISHED
            depth -= 1
            _take_back(choices, search, depth)
        elif _is_cut_off(search, _least_after(choices, nodes, depth, choice)):
            # So are all later choices for this subset, which are dearer.
            nodes.subset[depth], nodes.tried[depth] = (orders - 1) & nodes.left[depth], 0
        else:
            nodes.tried[depth] += 1
            if not _make_stop(
                terms, prices, distance, sets, choices, search, depth, choice, goes_on
            ):
                continue
            if nodes.left[depth + 1]:
                depth += 1
                continue
            _take_back(choices, search, depth)
            search.lowest_cut[0] = min(search.lowest_cut[0], nodes.spent[depth + 1])
            search.threshold[0] = min(search.threshold[0], nodes.spent[depth + 1] * BETTER)
            search.depth[0] = depth
            return FOUND
    search.depth[0] = depth
    return PAUSED


@inner
def _least_after(choices: Choices, nodes: Nodes, depth: int, choice: int) -> float:
    orders = nodes.subset[depth]
    if choice == choices.least.shape[1]:
        return np.inf
    return (
        nodes.bound[depth]
        + choices.least[orders, choice]
        + choices.rest[nodes.left[depth] ^ orders]
    )


@inner
def _is_cut_off(search: Pass, bound: float) -> bool:
    if bound >= search.threshold[0]:
        search.lowest_cut[0] = min(search.lowest_cut[0], bound)
    return bound >= search.threshold[0]


@inner
def _make_stop(
    terms: Terms,
    prices: Prices,
    distance: Floats,
    sets: Sets,
    choices: Choices,
    search: Pass,
    depth: int,
    choice: int,
    goes_on: int,
) -> bool:
    """Make the child node, unless it breaks a rule, repeats another, or is cut off."""
    nodes, vehicles, orders = search.nodes, search.vehicles, search.nodes.subset[depth]
    s, v = choices.supplier[orders, choice], choices.vehicle[orders, choice]
    place, left = vehicles.place[v], nodes.left[depth] ^ orders
    load, batch = vehicles.load[v] + sets.size[orders], vehicles.on_board[v] | orders
    open_batches = nodes.open_batches[depth] + goes_on - (vehicles.on_board[v] > 0)
    if place == s or load > terms.room[v] or open_batches > sets.orders[left]:
        return False

    ready = search.line[s] + sets.work[orders] / terms.pace[s]
    pickup = max(ready, vehicles.free[v] + distance[place, s] / terms.speed[v])
    burnt = terms.fuel[v] * (distance[place, s] + (0.0 if goes_on else distance[s, -1]))
    still_to_burn = terms.fuel[v] * terms.home[NOT_LAST, s] if goes_on else 0.0
    if left and not open_batches:
        still_to_burn = sets.fuel[left]
    is_out_of_order = pickup < nodes.clock[depth] - 1e-9 * pickup
    if is_out_of_order or nodes.fuel[depth] + burnt + still_to_burn > search.most_fuel:
        return False

    # A batch that goes on owes its shortest way home, and is credited for the stops still to come.
    delivery = pickup + terms.home[goes_on, s] / terms.speed[v]
    owed = terms.time_weight * sets.orders[batch] * delivery + lateness_cost(terms, batch, delivery)
    free = pickup + terms.after[goes_on, s] / terms.speed[v]
    credit = -price_from(prices, len(terms.pace) + v, free)
    if goes_on:
        owed += terms.fuel_weight * terms.fuel[v] * terms.after[NOT_LAST, s]
        credit -= prices.balance[v] + prices.load[v] * (terms.room[v] - load)
    cost = terms.fuel_weight * burnt + owed - vehicles.owed[v]
    making = price_from(prices, s, search.line[s]) - price_from(prices, s, ready)
    bound = nodes.bound[depth] + cost + making + credit - vehicles.credit[v] - choices.price[orders]
    # No order that is left is picked up sooner than this one.
    by_time = nodes.spent[depth] + cost + terms.time_weight * sets.orders[left] * pickup
    if _is_cut_off(search, max(bound + choices.rest[left], by_time)):
        return False

    child = depth + 1
    nodes.bound[child], nodes.spent[child] = bound, nodes.spent[depth] + cost
    nodes.fuel[child], nodes.clock[child] = nodes.fuel[depth] + burnt, pickup
    nodes.left[child], nodes.open_batches[child] = left, open_batches
    nodes.subset[child], nodes.tried[child] = left, 0
    nodes.line_before[depth], search.line[s] = search.line[s], ready
    _copy_vehicle(vehicles, v, search.vehicles_before, depth)
    vehicles.free[v], vehicles.place[v] = (pickup, s) if goes_on else (free, len(terms.pace))
    vehicles.load[v], vehicles.on_board[v] = load * goes_on, batch * goes_on
    vehicles.credit[v], vehicles.owed[v] = credit, owed * goes_on
    return True


@inner
def _take_back(choices: Choices, search: Pass, depth: int) -> None:
    made = search.nodes.subset[depth], (search.nodes.tried[depth] - 1) >> 1
    search.line[choices.supplier[made]] = search.nodes.line_before[depth]
    _copy_vehicle(search.vehicles_before, depth, search.vehicles, choices.vehicle[made])


@inner
def _copy_vehicle(source: Vehicles, one: int, target: Vehicles, other: int) -> None:
    target.free[other], target.place[other] = source.free[one], source.place[one]
    target.load[other], target.on_board[other] = source.load[one], source.on_board[one]
    target.credit[other], target.owed[other] = source.credit[one], source.owed[one]
