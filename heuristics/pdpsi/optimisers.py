"""The six local optimisers of Park and Hong (2009), section 3.6. Each runs to a local optimum.

A move is priced in full only if what it adds in production or travel is less than all the delay
that it could save. That skips no improving move.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_int, inner, kernel
from planbound.heuristics.lists import copy
from planbound.heuristics.pdpsi.timing import (
    Data,
    cost_from,
    load_and_ready,
    route_cost,
    time_sequence,
)
from planbound.instances.arrays import Floats, Ints

OR_OPT, TWO_OPT = range(2)
LONGEST_SEGMENT = 3
GAIN = 1e-9


class Scratch(NamedTuple):
    finish: Floats
    trial: Ints


@kernel
def total_cost(data: Data, sequence: Ints, tour: Ints, cuts: Ints, finish: Floats) -> float:
    """Objective (1), with a penalty for each late route's orders and each vehicle too many."""
    cost, vehicles = time_sequence(data, sequence, finish), 0
    for route in range(len(cuts) - 1):
        cost += _penalised(data, finish, tour[cuts[route] : cuts[route + 1]])
        vehicles += cuts[route + 1] > cuts[route]
    return cost + data.penalty * max(vehicles - data.most_vehicles, 0)


@inner
def _penalised(data: Data, finish: Floats, route: Ints) -> float:
    cost = route_cost(data, finish, route)
    return cost if cost < np.inf else data.penalty * (len(route) + 1)


@kernel
def improve_sequence(
    data: Data, move: int, sequence: Ints, tour: Ints, cuts: Ints, scratch: Scratch
) -> None:
    """Optimisers 1 and 2. The routes stay as they are, and are checked against the deadline."""
    size, trial, driving = len(sequence), scratch.trial[: len(sequence)], 0.0
    for route in range(len(cuts) - 1):
        driving += _driving(data, tour[cuts[route] : cuts[route + 1]])
    cost, improved = total_cost(data, sequence, tour, cuts, scratch.finish), True
    while improved:
        improved = False
        for length in range(1, LONGEST_SEGMENT + 1 if move == OR_OPT else 2):
            for start in range(size - length + 1):
                for target in range(0 if move == OR_OPT else start + 1, size - length + 1):
                    _rearrange(move, sequence, start, length, target, trial)
                    if time_sequence(data, trial, scratch.finish) + driving < cost:
                        new = total_cost(data, trial, tour, cuts, scratch.finish)
                        if new < cost * (1 - GAIN):
                            cost, improved = new, True
                            copy(trial, sequence)


@kernel
def improve_routes(data: Data, move: int, tour: Ints, cuts: Ints, scratch: Scratch) -> None:
    """Optimisers 3 and 4: each route on its own."""
    for number in range(len(cuts) - 1):
        while _improve_route(data, move, tour[cuts[number] : cuts[number + 1]], scratch):
            pass


@inner
def _improve_route(data: Data, move: int, route: Ints, scratch: Scratch) -> bool:
    size, trial, improved = len(route), scratch.trial[: len(route)], False
    cost, driving = _penalised(data, scratch.finish, route), _driving(data, route)
    for length in range(1, LONGEST_SEGMENT + 1 if move == OR_OPT else 2):
        for start in range(size - length + 1):
            for target in range(0 if move == OR_OPT else start + 1, size - length + 1):
                if move == OR_OPT:
                    gap = target + length if target > start else target
                    added = _detour(data, route, gap, gap, route[start], route[start + length - 1])
                    added -= _detour(
                        data, route, start, start + length, route[start], route[start + length - 1]
                    )
                    if start == target or driving + data.travel_cost * added >= cost:
                        continue
                _rearrange(move, route, start, length, target, trial)
                new = route_cost(data, scratch.finish, trial)
                if new < cost * (1 - GAIN):
                    copy(trial, route)
                    cost, driving, improved = new, _driving(data, route), True
    return improved


@kernel
def improve_pairs(data: Data, move: int, tour: Ints, cuts: Ints, scratch: Scratch) -> None:
    """Optimisers 5 and 6: between routes that stand side by side in the chromosome."""
    for number in range(len(cuts) - 2):
        pair, cut = tour[cuts[number] : cuts[number + 2]], cuts[number + 1] - cuts[number]
        while cut >= 0:
            cuts[number + 1] = cuts[number] + cut
            if move == OR_OPT:
                cut = _pass_segments(data, pair, cut, scratch)
            else:
                cut = _swap_tails(data, pair, cut, scratch)


@inner
def _pass_segments(data: Data, pair: Ints, cut: int, scratch: Scratch) -> int:
    """One sweep each way. Returns where the second route then starts, or -1 if nothing moved."""
    improved = False
    for forwards in range(2):
        start = any_int(0)
        while start < (cut if forwards else len(pair) - cut):
            new_cut = _pass_segment(data, pair, cut, forwards, start, scratch)
            if new_cut >= 0:
                cut, improved = new_cut, True
            else:
                start += 1
    return cut if improved else -1


@inner
def _pass_segment(
    data: Data, pair: Ints, cut: int, forwards: int, start: int, scratch: Scratch
) -> int:
    """Make the first improving move of a segment that starts here to the other route."""
    source, taker = (pair[:cut], pair[cut:]) if forwards else (pair[cut:], pair[:cut])
    finish, trial = scratch.finish, scratch.trial
    (load, ready), inside = load_and_ready(data, finish, taker), 0.0
    if load + data.quantity[source[start]] > data.capacity:
        return -1
    cost = _penalised(data, finish, source) + _penalised(data, finish, taker)
    for end in range(start + 1, min(start + LONGEST_SEGMENT, len(source)) + 1):
        last, length = source[end - 1], end - start
        load, ready = load + data.quantity[last], max(ready, finish[data.item[last]])
        inside += data.travel[source[end - 2], last] if length > 1 else 0.0
        if load > data.capacity:
            break
        _move_segment(source, start, length, len(source) - length, trial)
        # Unless the segment is a shortcut, the taker's own stops come no sooner than this.
        least = route_cost(data, finish, trial[: len(source) - length])
        least += cost_from(data, taker, ready + data.loading * load)
        for gap in range(len(taker) + 1):
            added = inside + _detour(data, taker, gap, gap, source[start], last)
            if added < -1e-9 or least + data.travel_cost * added < cost:
                at, target = (start, cut + gap - length) if forwards else (cut + start, gap)
                _move_segment(pair, at, length, target, trial)
                new_cut = cut - length if forwards else cut + length
                if _take_if_better(data, pair, new_cut, cost, scratch):
                    return new_cut
    return -1


@inner
def _swap_tails(data: Data, pair: Ints, cut: int, scratch: Scratch) -> int:
    """Make the first improving move. Returns where the second route then starts, or -1."""
    cost = _penalised(data, scratch.finish, pair[:cut]) + _penalised(
        data, scratch.finish, pair[cut:]
    )
    size, trial, total = len(pair), scratch.trial, _load(data, pair)
    for start in range(cut + 1):
        load = _load(data, pair[:start])
        for target in range(size, cut - 1, -1):
            load += data.quantity[pair[target]] if target < size else 0.0
            if total - data.capacity <= load <= data.capacity:
                copy(pair[:start], trial)
                copy(pair[target:], trial[start:])
                copy(pair[cut:target], trial[start + size - target :])
                copy(pair[start:cut], trial[start + size - cut :])
                if _take_if_better(data, pair, start + size - target, cost, scratch):
                    return start + size - target
    return -1


@inner
def _take_if_better(data: Data, pair: Ints, cut: int, cost: float, scratch: Scratch) -> bool:
    trial = scratch.trial[: len(pair)]
    new = route_cost(data, scratch.finish, trial[:cut])
    if new < cost and new + route_cost(data, scratch.finish, trial[cut:]) < cost * (1 - GAIN):
        copy(trial, pair)
        return True
    return False


@inner
def _load(data: Data, route: Ints) -> float:
    load = 0.0
    for order in route:
        load += data.quantity[order]
    return load


@inner
def _driving(data: Data, route: Ints) -> float:
    """The cost of a route without its delay."""
    travel, node = 0.0, len(data.item)
    for order in route:
        travel, node = travel + data.travel[node, order], order
    return data.vehicle_cost * (len(route) > 0) + data.travel_cost * (
        travel + data.travel[node, -1]
    )


@inner
def _detour(data: Data, route: Ints, start: int, end: int, first: int, last: int) -> float:
    """The travel to and from a segment in the place of route[start:end], over going straight."""
    before = route[start - 1] if start else len(data.item)
    after = route[end] if end < len(route) else len(data.item)
    return data.travel[before, first] + data.travel[last, after] - data.travel[before, after]


@inner
def _rearrange(move: int, items: Ints, start: int, length: int, target: int, trial: Ints) -> None:
    if move == OR_OPT:
        _move_segment(items, start, length, target, trial)
    else:
        for k in range(len(items)):
            trial[k] = items[start + target - k if start <= k <= target else k]


@inner
def _move_segment(items: Ints, start: int, length: int, target: int, trial: Ints) -> None:
    """The segment stands at `target` in the outcome."""
    for k in range(len(items) - length):
        trial[k if k < target else k + length] = items[k if k < start else k + length]
    for k in range(length):
        trial[target + k] = items[start + k]
