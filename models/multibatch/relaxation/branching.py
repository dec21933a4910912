"""Branch and bound over stops in the order in which they end, for about a dozen orders at most.

A node's bound is what its stops cost, plus the prices of the orders that are left, less the price
of all the time that suppliers and vehicles have left. No stop has a negative reduced cost, so no
way to finish costs less, and each further stop raises the bound by its least reduced cost or more.
Passes with a rising threshold each prove that no plan is below it.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network
from planbound.models.multibatch.relaxation.master import Relaxed
from planbound.models.multibatch.relaxation.sets import Sets, all_sets, cheapest_splits
from planbound.models.multibatch.relaxation.stops import (
    NOT_LAST,
    ROLES,
    Prices,
    Terms,
    price_from,
    vehicle_charge,
)

SOURCE = "branch and bound on the prices of stops"
STEPS_PER_SLICE = 3_000_000  # some 50 ms, which counts as one node of a task
BOUND, SPENT, FUEL, CLOCK, LINE = range(5)  # of a node; LINE is what its next stop replaced
LEFT, TAKEN, NEXT, OPEN = range(4)  # the orders left and being tried, the choice, the open batches
TIME, LOAD, COUNT, PLACE, VALUE, OWED = range(6)  # of a vehicle
THRESHOLD, LOWEST_CUT, FUEL_LIMIT = range(3)
FINISHED, PAUSED, FOUND = range(3)


class Choices(NamedTuple):
    """By set of orders: the pairs of supplier and vehicle, by rising least reduced cost."""

    least: Floats
    supplier: Ints
    vehicle: Ints
    price: Floats
    rest: Floats  # the least that the reduced costs of any stops for this set add up to


class Stack(NamedTuple):
    """By depth."""

    number: Floats
    whole: Ints
    vehicle_before: Floats
    line: Floats  # by supplier: when it is free
    vehicle: Floats
    limits: Floats
    depth: Ints


def branch(
    network: Network, relaxed: Relaxed, exchange: Exchange, slices: float, cap: float
) -> bool:
    """`cap` is the most fuel allowed. Returns whether the proof was completed."""
    sets, choices = _tables(network, relaxed)
    step = 0.01 * max(relaxed.bound, 1.0)
    bound, took = relaxed.bound, 0
    while bound < inf:
        stack, before = (
            _new_stack(network, relaxed, bound + step, cap),
            took,
        )
        outcome, took = PAUSED, 0
        while outcome != FINISHED:
            if not exchange.seconds_left() or (slices := slices - 1) < 0:
                return False
            if best := exchange.best():
                stack.limits[THRESHOLD] = min(stack.limits[THRESHOLD], best.cost * (1 - 1e-8))
            outcome = _explore(
                relaxed.terms, relaxed.prices, network.distance, sets, choices, stack
            )
            took += 1
            if outcome == FOUND:
                exchange.offer_plan(
                    network.to_plan(network.from_pickups(_pickups(choices, stack))), SOURCE
                )
        bound, best = stack.limits[LOWEST_CUT], exchange.best()
        exchange.offer_bound(bound, SOURCE)
        if best and bound >= best.cost * (1 - 1e-7):
            break
        step *= 2 if took <= 2 else 1.3 if took < 3 * before else 0.8
    return True


def _tables(network: Network, relaxed: Relaxed) -> tuple[Sets, Choices]:
    sets = all_sets(network)
    price = sets.members @ relaxed.prices.order
    allowed = sets.eligible[:, :, None] & (sets.size[:, None] <= network.room)[:, None]
    allowed[0] = False
    least: Floats = np.full(allowed.shape, inf)
    _least_reduced_costs(
        relaxed.terms,
        relaxed.prices,
        relaxed.times,
        sets,
        least,
        np.zeros((network.vehicles, ROLES)),
    )
    least = np.where(allowed, least - price[:, None, None], inf).reshape(len(least), -1)
    supplier, vehicle = np.divmod(np.argsort(least, axis=1, kind="stable"), network.vehicles)
    choices = Choices(np.sort(least, axis=1), supplier, vehicle, price, np.zeros(len(least)))
    cheapest_splits(choices.least[:, 0].copy(), choices.rest)
    return sets, choices


def _new_stack(network: Network, relaxed: Relaxed, threshold: float, cap: float) -> Stack:
    depths = network.orders + 1
    number, whole = np.zeros((depths, 5)), np.zeros((depths, 4), np.int64)
    number[0, BOUND], whole[0, [LEFT, TAKEN]] = relaxed.bound, 2**network.orders - 1
    vehicle = np.zeros((network.vehicles, 6))
    vehicle[:, PLACE], vehicle[:, VALUE] = (
        network.factory,
        -relaxed.prices.time_from[network.suppliers :, 0],
    )
    limits, depth = np.array([threshold, inf, cap]), np.zeros(1, np.int64)
    return Stack(
        number, whole, np.zeros((depths, 6)), np.zeros(network.suppliers), vehicle, limits, depth
    )


def _pickups(choices: Choices, stack: Stack) -> list[tuple[int, int, int, int]]:
    pickups, batch = [], np.zeros(len(stack.vehicle), np.int64)
    for _, orders, tried, _ in stack.whole[: stack.depth[0] + 1].tolist():
        choice, goes_on = divmod(tried - 1, 2)
        s, v = int(choices.supplier[orders, choice]), int(choices.vehicle[orders, choice])
        pickups += [(i, s, v, int(batch[v])) for i in range(orders.bit_length()) if orders >> i & 1]
        batch[v] += not goes_on
    return pickups


@kernel
def _least_reduced_costs(
    terms: Terms, prices: Prices, times: Floats, sets: Sets, least: Floats, charge: Floats
) -> None:
    for s in range(least.shape[1]):
        for interval in range(len(times) - 1):
            start, end = times[interval], times[interval + 1]
            for v in range(least.shape[2]):
                for role in range(ROLES):
                    charge[v, role] = vehicle_charge(terms, prices, v, s, role, end)
            after = price_from(prices, s, end)
            for orders in range(1, len(least)):
                begin = end * (1 + 1e-12) - sets.work[orders] / terms.pace[s]
                own = price_from(prices, s, begin) - after
                weight = terms.time_weight * sets.orders[orders]
                for v in range(least.shape[2] if begin >= 0 else 0):
                    for role in range(ROLES):
                        cost = (
                            own
                            + charge[v, role]
                            + weight * (start + terms.home[role, s] / terms.speed[v])
                        )
                        cost += prices.load[v] * sets.size[orders] if role else 0.0
                        least[orders, s, v] = min(least[orders, s, v], cost)


@kernel
def _explore(
    terms: Terms, prices: Prices, distance: Floats, sets: Sets, choices: Choices, stack: Stack
) -> int:
    """Depth first. Each choice is tried twice: as the end of its batch, and as going on."""
    depth, limits = stack.depth[0], stack.limits
    for _ in range(STEPS_PER_SLICE):
        node = stack.whole[depth]
        orders, tried, choice, cut = node[TAKEN], node[NEXT], node[NEXT] >> 1, np.inf
        if not orders:
            if not depth:
                return FINISHED
            depth -= 1
            _take_back(choices, stack, depth)
            continue
        if choice < choices.least.shape[1]:
            cut = stack.number[depth, BOUND] + choices.least[orders, choice]
            cut += choices.rest[node[LEFT] ^ orders]
        if cut >= limits[THRESHOLD]:
            limits[LOWEST_CUT] = min(limits[LOWEST_CUT], cut)
            node[TAKEN], node[NEXT] = (orders - 1) & node[LEFT], 0
            continue
        node[NEXT] += 1
        if _take(terms, prices, distance, sets, choices, stack, depth, choice, tried & 1):
            if stack.whole[depth + 1, LEFT]:
                depth += 1
            else:
                _take_back(choices, stack, depth)
                limits[LOWEST_CUT] = min(limits[LOWEST_CUT], stack.number[depth + 1, SPENT])
                limits[THRESHOLD] = min(
                    limits[THRESHOLD], stack.number[depth + 1, SPENT] * (1 - 1e-8)
                )
                stack.depth[0] = depth
                return FOUND
    stack.depth[0] = depth
    return PAUSED


@inner
def _take(
    terms: Terms,
    prices: Prices,
    distance: Floats,
    sets: Sets,
    choices: Choices,
    stack: Stack,
    depth: int,
    choice: int,
    goes_on: int,
) -> bool:
    """Make the child node, unless it breaks a rule, repeats another, or is cut off."""
    orders = stack.whole[depth, TAKEN]
    s, v = choices.supplier[orders, choice], choices.vehicle[orders, choice]
    old, new, vehicle = stack.number[depth], stack.number[depth + 1], stack.vehicle[v]
    place, load, count = (
        int(vehicle[PLACE]),
        vehicle[LOAD] + sets.size[orders],
        vehicle[COUNT] + sets.orders[orders],
    )
    left = stack.whole[depth, LEFT] ^ orders
    under_way = stack.whole[depth, OPEN] + goes_on - (vehicle[COUNT] > 0)
    if place == s or load > terms.room[v] or under_way > sets.orders[left]:
        return False
    ready = stack.line[s] + sets.work[orders] / terms.pace[s]
    pickup = max(ready, vehicle[TIME] + distance[place, s] / terms.speed[v])
    fuel = old[FUEL] + terms.fuel[v] * (distance[place, s] + (0.0 if goes_on else distance[s, -1]))
    more_fuel = terms.fuel[v] * terms.home[NOT_LAST, s] if goes_on else 0.0
    more_fuel = sets.fuel[left] if left and not under_way else more_fuel
    if pickup < old[CLOCK] - 1e-9 * pickup or fuel + more_fuel > stack.limits[FUEL_LIMIT]:
        return False
    # A batch that goes on owes its shortest way home, and is credited for the stops still to come.
    waiting = terms.time_weight * count * (pickup + terms.home[goes_on, s] / terms.speed[v])
    owed = (
        waiting + terms.fuel_weight * terms.fuel[v] * terms.after[NOT_LAST, s] if goes_on else 0.0
    )
    free = pickup + terms.after[goes_on, s] / terms.speed[v]
    value = -price_from(prices, len(terms.pace) + v, free)
    value -= prices.balance[v] + prices.load[v] * (terms.room[v] - load) if goes_on else 0.0
    spent = (
        old[SPENT]
        + terms.fuel_weight * (fuel - old[FUEL])
        + (owed if goes_on else waiting)
        - vehicle[OWED]
    )
    bound = old[BOUND] + spent - old[SPENT] + value - vehicle[VALUE] - choices.price[orders]
    bound += price_from(prices, s, stack.line[s]) - price_from(prices, s, ready)
    # No order that is left is picked up sooner than this one.
    cut = max(bound + choices.rest[left], spent + terms.time_weight * sets.orders[left] * pickup)
    if cut >= stack.limits[THRESHOLD]:
        stack.limits[LOWEST_CUT] = min(stack.limits[LOWEST_CUT], cut)
        return False
    for field in range(len(vehicle)):
        stack.vehicle_before[depth, field] = vehicle[field]
    new[BOUND], new[SPENT], new[FUEL], new[CLOCK], old[LINE] = (
        bound,
        spent,
        fuel,
        pickup,
        stack.line[s],
    )
    stack.whole[depth + 1, LEFT], stack.whole[depth + 1, NEXT], stack.whole[depth + 1, OPEN] = (
        left,
        0,
        under_way,
    )
    stack.whole[depth + 1, TAKEN] = left
    stack.line[s], vehicle[VALUE], vehicle[OWED] = ready, value, owed
    vehicle[TIME], vehicle[PLACE] = (pickup, s) if goes_on else (free, len(terms.pace))
    vehicle[LOAD], vehicle[COUNT] = load * goes_on, count * goes_on
    return True


@inner
def _take_back(choices: Choices, stack: Stack, depth: int) -> None:
    choice = stack.whole[depth, TAKEN], (stack.whole[depth, NEXT] - 1) >> 1
    stack.line[choices.supplier[choice]] = stack.number[depth, LINE]
    for field in range(stack.vehicle.shape[1]):
        stack.vehicle[choices.vehicle[choice], field] = stack.vehicle_before[depth, field]
