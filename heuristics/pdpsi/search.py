"""Our search: ruin and recreate on the routes and the sequence, under simulated annealing."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_bool, inner, kernel
from planbound.heuristics.lists import copy
from planbound.heuristics.pdpsi import state as stored
from planbound.heuristics.pdpsi.recreate import Insertion, new_insertion, recreate
from planbound.heuristics.pdpsi.ruin import change_sequence, remove_strings
from planbound.heuristics.pdpsi.state import State
from planbound.heuristics.pdpsi.timing import Data, new_data, time_sequence
from planbound.heuristics.rng import Rng, below, new_rng, tolerated_rise, uniform
from planbound.heuristics.routes import (
    Routes,
    copy_route,
    cost_change,
    empty_like,
)
from planbound.instances.arrays import Floats, Ints
from planbound.instances.paths import near_leg
from planbound.instances.pdpsi import Plan
from planbound.instances.pdpsi.network import Network, Schedule
from planbound.instances.scale import ordinary

RESEQUENCE = 0.05  # the chance that a round changes the sequence
FOCUS_SIZE = 60  # orders, on average
MOST_LEGS = 3
CURRENT, BEST = range(2)


class Work(NamedTuple):
    insertion: Insertion
    rng: Rng
    focus: Ints  # an order, and how many around it
    sequence: Ints  # before the round
    unplaced: Ints  # before the round, as a list that holds its length first


class Best(NamedTuple):
    sequence: Ints
    routes: Routes
    costs: Floats  # with a penalty for each order that is on no route


class Search:
    cold = 0.03

    def __init__(self, network: Network, seed: int) -> None:
        self._network, self._chooser = network, np.random.default_rng([seed, 1])
        self._data = data = new_data(network)
        self._state = stored.new_state(data)
        sequence, waiting = self._state.sequence, self._state.waiting
        focus = np.zeros(2, np.int64)
        self._work = Work(
            new_insertion(data), new_rng(seed), focus, sequence.copy(), waiting.copy()
        )
        self._best = Best(sequence.copy(), empty_like(self._state.routes), np.zeros(2))
        self.size, self._near_leg = network.size, near_leg(data.travel)
        self.hot = 0.8 if network.timed else 2.0  # with deadlines, the scale counts delay too
        self.scale = 0.0

    def penalised_cost(self) -> float:
        return float(self._best.costs[BEST])

    def best_cost(self) -> float:
        return self.penalised_cost() if self._best.routes.size.sum() == self.size else inf

    def best_schedule(self) -> Schedule:
        stop, size = self._best.routes.stop, self._best.routes.size
        routes = [tuple(stop[route, : size[route]].tolist()) for route in np.flatnonzero(size)]
        return Schedule(tuple(self._best.sequence.tolist()), routes)

    def best_plan(self) -> Plan:
        return self._network.to_plan(*self.best_schedule())

    def load(self, schedule: Schedule) -> None:
        """Go on from a schedule. Orders that it leaves out are inserted."""
        stop, size = self._best.routes.stop, self._best.routes.size
        self._best.sequence[:], size[:] = schedule.sequence, 0
        for number, route in enumerate(schedule.routes):
            if self._data.quantity[list(route)].sum() <= self._data.capacity:
                stop[number, : len(route)], size[number] = route, len(route)
        _return_to_best(self._data, self._state, self._work, self._best)

    def excess(self) -> float:
        return float(self._best.costs[CURRENT] - self._best.costs[BEST])

    def adopt(self, plan: Plan | None) -> None:
        quickest = Schedule(self._network.setups.completed(()), [])
        self.load(self._network.to_schedule(plan) if plan else quickest)

    def restart(self, focused: bool) -> None:
        _return_to_best(self._data, self._state, self._work, self._best)
        self.scale = self._typical_change()
        reach = int(FOCUS_SIZE * (0.5 + self._chooser.random())) if focused else self.size
        self._work.focus[:] = self._chooser.integers(self.size), min(reach, self.size)

    def run(self, rounds: int, temperature: float) -> None:
        _run_rounds(self._data, self._state, self._work, self._best, rounds, temperature)

    def _typical_change(self) -> float:
        """The cost of a leg to a near customer, and a little of a vehicle and of a delay.

        A price that stands for "never" or "at all costs" would drown the legs. So a vehicle counts
        for a few legs at most, and delay for more than that only as far as the best plan pays it.
        """
        data, driving = self._data, self._near_leg * self._data.travel_cost
        vehicle, late = 0.05 * data.vehicle_cost, 0.0
        if data.soft_deadline < inf:
            late = data.delay_cost * self._near_leg * float(ordinary(data.quantity).mean())
        most, paid = MOST_LEGS * driving, float(self._state.totals.delay.sum()) / self.size
        vehicle = min(vehicle, most or vehicle)
        return driving + vehicle + min(late, max(most or vehicle or late, paid))


@kernel
def _run_rounds(
    data: Data, state: State, work: Work, best: Best, rounds: int, temperature: float
) -> None:
    rng, neighbours = work.rng, work.insertion.neighbours
    for _ in range(rounds):
        allowed = tolerated_rise(rng, temperature)
        copy(state.waiting[: state.waiting[0] + 1], work.unplaced)
        change, resequenced = 0.0, len(state.sequence) > 1 and uniform(rng) < RESEQUENCE
        if resequenced:
            change = _resequence(data, state, work, allowed)
            if change == np.inf:
                continue
        centre = neighbours[work.focus[0], below(rng, work.focus[1])]
        if not resequenced:
            remove_strings(data, state, neighbours[centre], rng)
        recreate(data, state, work.insertion, rng)
        change += cost_change(state.routes, state.edits) + data.penalty * (
            state.waiting[0] - work.unplaced[0]
        )
        keep = change <= allowed
        if not keep:
            copy(work.unplaced[: work.unplaced[0] + 1], state.waiting)
            if resequenced:
                _restore_sequence(data, state, work)
        stored.end_edits(data, state, keep)
        if keep:
            best.costs[CURRENT] += change
            if best.costs[CURRENT] < best.costs[BEST] - 1e-9:
                _save_best(data, state, best)


@inner
def _resequence(data: Data, state: State, work: Work, allowed: float) -> float:
    """Change the sequence, and take off the orders that it makes too late.

    Returns the change in the cost of production; or infinity, with nothing changed, if that is
    more than half of all delay would make up for.
    """
    copy(state.sequence, work.sequence)
    before = time_sequence(data, state.sequence, state.finish)
    change_sequence(state.sequence, work.rng)
    change = time_sequence(data, state.sequence, state.finish) - before
    for route in range(state.used[0]):
        allowed += 0.5 * state.totals.delay[route]
    if change > allowed and not state.waiting[0] and uniform(work.rng) > 0.05:
        _restore_sequence(data, state, work)
        return np.inf
    for route in range(state.used[0]):
        stored.settle(data, state, route)
    return change


@inner
def _restore_sequence(data: Data, state: State, work: Work) -> None:
    copy(work.sequence, state.sequence)
    time_sequence(data, state.sequence, state.finish)


@inner
def _save_best(data: Data, state: State, best: Best) -> None:
    """The cost is summed afresh, so that errors of rounding never add up."""
    copy(state.sequence, best.sequence)
    cost = time_sequence(data, state.sequence, state.finish) + data.penalty * state.waiting[0]
    for route in range(len(best.routes.size)):
        copy_route(state.routes, route, best.routes, route)
        cost += state.routes.cost[route]
    best.costs[CURRENT] = best.costs[BEST] = cost


@kernel
def _return_to_best(data: Data, state: State, work: Work, best: Best) -> None:
    copy(best.sequence, state.sequence)
    time_sequence(data, state.sequence, state.finish)
    for order in range(len(data.item)):
        state.route_of[order] = -1
    for route in range(len(best.routes.size)):
        copy_route(best.routes, route, state.routes, route)
        state.waiting[0] = 0
        stored.settle(data, state, route)
    state.waiting[0] = 0
    for order in range(len(data.item)):
        if state.route_of[order] < 0:
            state.waiting[0] += 1
            state.waiting[state.waiting[0]] = order
    recreate(data, state, work.insertion, work.rng)
    stored.end_edits(data, state, any_bool(True))
    _save_best(data, state, best)
