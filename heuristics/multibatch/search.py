"""Our search: simulated annealing on one list of pickups, with free ends of batches."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.compiled.sorting import sort_by
from planbound.heuristics.multibatch.mending import mended
from planbound.heuristics.multibatch.moves import change, copy_pickup
from planbound.heuristics.multibatch.pickups import (
    BATCH,
    SUPPLIER,
    VEHICLE,
    Clocks,
    Data,
    first_pickups,
    from_schedule,
    new_clocks,
    new_data,
    plan_cost,
)
from planbound.heuristics.multibatch.recreate import Workshop, new_workshop, recreate, ruin
from planbound.heuristics.rng import Rng, below, new_rng, tolerated_rise, uniform
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch import Plan
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import ordinary

MOVES_PER_ROUND = 20  # of which the first is a ruin and recreate
SECOND_MOVE = 0.2  # the chance of two changes at once
FOCUS_SIZE = 35  # pickups, on average
CURRENT, BEST = range(2)


class State(NamedTuple):
    current: Ints
    trial: Ints
    spare: Ints
    best: Ints
    costs: Floats
    focus: Ints  # the first position, and how many
    rank: Ints
    clocks: Clocks
    shop: Workshop
    rng: Rng


class Search:
    hot, cold = 0.7, 0.025

    def __init__(self, network: Network, seed: int) -> None:
        self._network, self._chooser = network, np.random.default_rng([seed, 1])
        self._data, self.size = new_data(network), network.orders
        current, trial, spare, best = np.zeros((4, self.size, 4), np.int64)
        focus, rank = np.zeros(2, np.int64), np.zeros(self.size, np.int64)
        tools = new_clocks(network), new_workshop(network), new_rng(seed)
        self._state = State(current, trial, spare, best, np.zeros(2), focus, rank, *tools)
        self.scale = 0.0

    def best_cost(self) -> float:
        return float(self._state.costs[BEST])

    def best_plan(self) -> Plan:
        return self._network.to_plan(self._network.from_pickups(self._state.best.tolist()))

    def excess(self) -> float:
        return float(self._state.costs[CURRENT] - self._state.costs[BEST])

    def adopt(self, plan: Plan | None) -> None:
        network = self._network
        if plan := plan or network.instance.draft:
            self._state.best[:] = from_schedule(network, mended(network, network.to_schedule(plan)))
        else:
            self._state.best[:] = first_pickups(self._data)
        _return_to_best(self._data, self._state)

    def restart(self, focused: bool) -> None:
        _return_to_best(self._data, self._state)
        self.scale = _typical_change(self._network, self._state.best)
        span = (
            min(int(FOCUS_SIZE * (0.5 + self._chooser.random())), self.size)
            if focused
            else self.size
        )
        first = self._chooser.integers(-span // 4, self.size - span + span // 4 + 1)
        self._state.focus[:] = np.clip(first, 0, self.size - span), span

    def run(self, rounds: int, temperature: float) -> None:
        _run_rounds(self._data, self._state, rounds, temperature)


def _typical_change(network: Network, pickups: Ints) -> float:
    """The cost of one order's processing and of part of a leg, in a plan like this one."""

    def mean(values: Floats, used: Ints) -> float:
        return float(ordinary(values, float(np.median(ordinary(values[used])))).mean())

    suppliers, vehicles = pickups[:, SUPPLIER], pickups[:, VEHICLE]
    leg = mean(np.add(*network.shortest_ways) / 2, suppliers)
    time = ordinary(network.work).mean() / mean(network.pace, suppliers)
    held_up = max(len(pickups) / len(np.unique(vehicles)) / 4, 1) ** 0.5  # orders, by a detour
    time += 0.5 * held_up * leg / mean(network.speed, vehicles)
    fuel = 0.2 * leg * mean(network.fuel, vehicles)
    time *= 1 + min(network.lateness_weight, 1) * np.isfinite(network.due).mean()
    return float(network.time_weight * time + network.fuel_weight * fuel)


@kernel
def _run_rounds(data: Data, state: State, rounds: int, temperature: float) -> None:
    rng, trial, count = state.rng, state.trial, len(state.trial)
    for _ in range(rounds):
        label, changed = count, False
        plan_cost(data, state.current, state.clocks)
        for move in range(MOVES_PER_ROUND):
            _copy_all(state.current, trial)
            position = state.focus[0] + below(rng, state.focus[1])
            if not move:
                left = ruin(data, trial, state.clocks, state.shop, rng, position)
                recreate(data, trial, left, state.clocks, state.shop, rng, label)
                label += count - left + 1
            for _ in range(1 + (uniform(rng) < SECOND_MOVE) if move else 0):
                change(data, trial, state.spare, rng, position, label)
                label += 1
            cost = plan_cost(data, trial, state.clocks)
            if cost < np.inf and cost <= state.costs[CURRENT] + tolerated_rise(rng, temperature):
                _copy_all(trial, state.current)
                state.costs[CURRENT], changed = cost, True
                _note_best(state)
        if changed:
            _put_in_time_order(data, state)


@inner
def _put_in_time_order(data: Data, state: State) -> None:
    """Sort the stops by when they end, and label each batch by a position of its own.

    That delays nothing, and keeps what is near in time near in the list.
    """
    current, clocks, count = state.current, state.clocks, len(state.current)
    plan_cost(data, current, clocks)
    for v in range(len(data.room)):
        clocks.batch[v] = -1
    for k in range(count - 1, -1, -1):
        v = current[k, VEHICLE]
        if current[k, BATCH] != clocks.batch[v]:
            clocks.batch[v], clocks.on_board[v], clocks.place[v] = current[k, BATCH], k, -1
        if current[k, SUPPLIER] != clocks.place[v]:
            clocks.place[v], clocks.vehicle[v] = current[k, SUPPLIER], clocks.pickup[k]
        current[k, BATCH] = clocks.on_board[v]
        clocks.pickup[k] = clocks.vehicle[v] * (1 + 1e-13 * k) + 1e-200 * k  # ties keep their order
    sort_by(clocks.pickup, state.rank, count)
    _copy_all(current, state.trial)
    for k in range(count):
        copy_pickup(state.trial, state.rank[k], current, k)
    state.costs[CURRENT] = plan_cost(data, current, clocks)
    _note_best(state)


@inner
def _note_best(state: State) -> None:
    if state.costs[CURRENT] < state.costs[BEST] * (1 - 1e-12):
        state.costs[BEST] = state.costs[CURRENT]
        _copy_all(state.current, state.best)


@kernel
def _return_to_best(data: Data, state: State) -> None:
    _copy_all(state.best, state.current)
    state.costs[BEST] = np.inf
    _put_in_time_order(data, state)


@inner
def _copy_all(source: Ints, target: Ints) -> None:
    for k in range(len(source)):
        copy_pickup(source, k, target, k)
