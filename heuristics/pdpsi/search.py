"""Our search: ruin and recreate on the routes and the sequence, under simulated annealing."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.lists import copy
from planbound.heuristics.pdpsi import state as stored
from planbound.heuristics.pdpsi.recreate import Insertion, new_insertion, recreate
from planbound.heuristics.pdpsi.ruin import change_sequence, remove_strings
from planbound.heuristics.pdpsi.rules import Rules, new_rules
from planbound.heuristics.pdpsi.savings import first_schedule
from planbound.heuristics.pdpsi.state import State
from planbound.heuristics.pdpsi.timing import time_sequence
from planbound.heuristics.pdpsi.vehicles import change_kind, choose_kinds
from planbound.heuristics.rng import Rng, below, new_rng, tolerated_rise, uniform
from planbound.heuristics.routes import (
    Routes,
    begin_edit,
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
RETIMED = 4  # orders a round on average, at most: such a change retimes them all
# With several kinds of vehicle, the chances that a ruined route gets a random kind, and that
# ruined routes get the cheapest that fit before any order is inserted
OTHER_KIND, SHRUNK_FIRST = 0.15, 0.3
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
        self._rules = rules = new_rules(network)
        self._state = stored.new_state(rules)
        sequence, waiting = self._state.sequence, self._state.waiting
        focus = np.zeros(2, np.int64)
        self._work = Work(
            new_insertion(rules), new_rng(seed), focus, sequence.copy(), waiting.copy()
        )
        self._best = Best(sequence.copy(), empty_like(self._state.routes), np.zeros(2))
        self.size, self._near_leg = network.size, near_leg(rules.travel)
        has_deadlines = min(network.soft_deadline, network.hard_deadline) < inf
        self.hot = 0.8 if has_deadlines else 2.0  # with them, the scale counts delay too
        self.scale = 0.0

    def penalised_cost(self) -> float:
        return float(self._best.costs[BEST])

    def best_cost(self) -> float:
        network, is_whole = self._network, self._best.routes.size.sum() == self.size
        if network.kept_routes.is_timed and network.line_cost(self._best.sequence.tolist()) == inf:
            return inf
        return self.penalised_cost() if is_whole else inf

    def best_schedule(self) -> Schedule:
        stop, size = self._best.routes.stop, self._best.routes.size
        routes = [tuple(stop[route, : size[route]].tolist()) for route in np.flatnonzero(size)]
        kinds = self._best.routes.kind[size > 0].tolist()
        return Schedule(tuple(self._best.sequence.tolist()), routes, kinds)

    def best_plan(self) -> Plan:
        return self._network.to_plan(*self.best_schedule())

    def load(self, schedule: Schedule) -> None:
        """Go on from a schedule. Orders that it leaves out are inserted."""
        stop, size = self._best.routes.stop, self._best.routes.size
        self._best.sequence[:], size[:] = schedule.sequence, 0
        rules, free, number = self._rules, self._rules.vehicles.copy(), 0
        for route, kind in zip(schedule.routes, schedule.kinds, strict=True):
            loads = rules.quantity[list(route)].cumsum()
            if (
                (fitting := (loads <= rules.capacity[kind]).sum())
                and free[kind]
                and number < len(size)
            ):
                stop[number, :fitting], size[number] = route[:fitting], fitting
                self._best.routes.kind[number], number = kind, number + 1
                free[kind] -= 1
        self._return_to_best()

    def _return_to_best(self) -> None:
        """By the kernel that holds all moves, since each copy of them takes seconds to compile."""
        _copy_best(self._rules, self._state, self._best)
        _run_rounds(self._rules, self._state, self._work, self._best, 1, inf)

    def excess(self) -> float:
        return float(self._best.costs[CURRENT] - self._best.costs[BEST])

    def adopt(self, plan: Plan | None) -> None:
        network = self._network
        if plan := plan or network.instance.draft:
            self.load(network.to_schedule(plan))
        else:
            self.load(first_schedule(network, network.setups.completed(())))

    def restart(self, focused: bool) -> None:
        self._return_to_best()
        self.scale = self._typical_change()
        reach = int(FOCUS_SIZE * (0.5 + self._chooser.random())) if focused else self.size
        self._work.focus[:] = self._chooser.integers(self.size), min(reach, self.size)

    def run(self, rounds: int, temperature: float) -> None:
        _run_rounds(self._rules, self._state, self._work, self._best, rounds, temperature)

    def _typical_change(self) -> float:
        """The cost of a leg to a near customer, and a little of a vehicle and of a delay.

        A price that stands for "never" or "at all costs" would drown the legs. So a vehicle counts
        for a few legs at most, and delay for more than that only as far as the best plan pays it.
        """
        rules, kinds = self._rules, list(self.best_schedule().kinds) or [0]
        driving = self._near_leg * float(np.median(rules.travel_cost[kinds]))
        vehicle, late = 0.05 * float(np.median(rules.vehicle_cost[kinds])), 0.0
        if rules.soft_deadline < inf:
            late = rules.delay_cost * self._near_leg * float(ordinary(rules.quantity).mean())
        most, paid = MOST_LEGS * driving, float(self._state.totals.delay.sum()) / self.size
        vehicle = min(vehicle, most or vehicle)
        return driving + vehicle + min(late, max(most or vehicle or late, paid))


@kernel
def _run_rounds(
    rules: Rules, state: State, work: Work, best: Best, rounds: int, temperature: float
) -> None:
    """At an infinite temperature nothing is ruined, and only the waiting orders are inserted."""
    rng, is_mixed = work.rng, len(rules.capacity) > 1
    resequence = min(RESEQUENCE, RETIMED / len(rules.item))
    for _ in range(rounds):
        allowed, change, resequenced = np.inf, 0.0, False
        copy(state.waiting[: state.waiting[0] + 1], work.unplaced)
        if temperature < np.inf:
            allowed = tolerated_rise(rng, temperature)
            resequenced = len(state.sequence) > rules.first_items + 1 and uniform(rng) < resequence
            change = _ruin(rules, state, work, resequenced, allowed)
            if change == np.inf:
                continue
        for k in range(state.edits.edited[0]):
            stored.settle(rules, state, state.edits.edited[k + 1])
        if is_mixed and uniform(rng) < SHRUNK_FIRST:
            choose_kinds(rules, state)
        recreate(rules, state, work.insertion, rng)
        if is_mixed:
            choose_kinds(rules, state)
        change += cost_change(state.routes, state.edits) + rules.penalty * (
            state.waiting[0] - work.unplaced[0]
        )
        keep = change <= allowed
        if not keep:
            copy(work.unplaced[: work.unplaced[0] + 1], state.waiting)
            if resequenced:
                _restore_sequence(rules, state, work)
        stored.end_edits(rules, state, keep)
        if keep:
            best.costs[CURRENT] += change
            if best.costs[CURRENT] < best.costs[BEST] - 1e-9 or temperature == np.inf:
                _save_best(rules, state, best)


@inner
def _ruin(rules: Rules, state: State, work: Work, resequenced: bool, allowed: float) -> float:
    """Returns the change in the cost of production, or infinity if nothing was done."""
    rng, neighbours = work.rng, work.insertion.neighbours
    change = _resequence(rules, state, work, allowed) if resequenced else 0.0
    if change < np.inf:
        centre = neighbours[work.focus[0], below(rng, work.focus[1])]
        if not resequenced:
            remove_strings(rules, state, neighbours[centre], rng)
        if len(rules.capacity) > 1 and state.edits.edited[0] and uniform(rng) < OTHER_KIND:
            change_kind(rules, state, rng, state.edits.edited[1])
    return change


@inner
def _resequence(rules: Rules, state: State, work: Work, allowed: float) -> float:
    """Change the sequence, and mark all routes as edited.

    Returns the change in the cost of production; or infinity, with nothing changed, if that is
    more than half of all delay would make up for.
    """
    copy(state.sequence, work.sequence)
    before = _time_line(rules, state)
    change_sequence(state.sequence[rules.first_items :], work.rng)
    change = _time_line(rules, state) - before
    for route in range(state.used[0]):
        allowed += 0.5 * state.totals.delay[route]
    if change > allowed and not state.waiting[0] and uniform(work.rng) > 0.05:
        _restore_sequence(rules, state, work)
        return np.inf
    for route in range(state.used[0]):
        begin_edit(state.routes, state.edits, route)
    return change


@inner
def _time_line(rules: Rules, state: State) -> float:
    """The cost of production and of the kept routes, with a penalty for each that is too late."""
    kept, stop = rules.kept, 0
    cost = time_sequence(rules, state.sequence, state.finish) + kept.fixed_cost
    for route in range(len(kept.carries)):
        ready = 0.0
        for item in range(len(state.finish)):
            ready = max(ready, state.finish[item] * kept.carries[route, item])
        if ready > kept.ready_by[route]:
            cost += rules.penalty * (2 - kept.ready_by[route] / ready)
        while stop < len(kept.route) and kept.route[stop] == route:
            cost += kept.rate[stop] * max(ready - kept.late_from[stop], 0.0)
            stop += 1
    return cost


@inner
def _restore_sequence(rules: Rules, state: State, work: Work) -> None:
    copy(work.sequence, state.sequence)
    _time_line(rules, state)


@inner
def _save_best(rules: Rules, state: State, best: Best) -> None:
    """The cost is summed afresh, so that errors of rounding never add up."""
    copy(state.sequence, best.sequence)
    cost = _time_line(rules, state) + rules.penalty * state.waiting[0]
    for route in range(state.used[0], len(best.routes.size)):
        best.routes.size[route] = 0
    for route in range(state.used[0]):
        copy_route(state.routes, route, best.routes, route)
        cost += state.routes.cost[route]
    best.costs[CURRENT] = best.costs[BEST] = cost


@kernel
def _copy_best(rules: Rules, state: State, best: Best) -> None:
    """All routes are then marked as edited, and have yet to be settled."""
    copy(best.sequence, state.sequence)
    _time_line(rules, state)
    for order in range(len(rules.item)):
        state.route_of[order] = -1
    for route in range(len(best.routes.size)):
        copy_route(best.routes, route, state.routes, route)
        begin_edit(state.routes, state.edits, route)
        for order in state.routes.stop[route, : state.routes.size[route]]:
            state.route_of[order] = route
    state.waiting[0] = 0
    for order in range(len(rules.item)):
        if state.route_of[order] < 0:
            state.waiting[0] += 1
            state.waiting[state.waiting[0]] = order
