"""Our search: ruin and recreate on parcels of demand, under simulated annealing."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_bool, inner, kernel
from planbound.heuristics.irp import state as stored
from planbound.heuristics.irp.recreate import Offers, Parcels, new_offers, new_parcels, recreate
from planbound.heuristics.irp.ruin import Ruined, new_ruined, ruin
from planbound.heuristics.irp.state import Data, State
from planbound.heuristics.irp.tidy import postpone, settle_empty_calls
from planbound.heuristics.lists import append_once, clear
from planbound.heuristics.rng import Rng, new_rng, tolerated_rise
from planbound.heuristics.routes import (
    Routes,
    begin_edit,
    copy_route,
    empty_like,
)
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.irp import Plan
from planbound.instances.irp.network import Network
from planbound.instances.paths import near_leg

LONGEST_FOCUS = 5  # periods
FOCUS_SIZE = 130  # suppliers times periods, on average
CURRENT, BEST = range(2)


class Work(NamedTuple):
    ruined: Ruined
    parcels: Parcels
    offers: Offers
    rng: Rng


class Best(NamedTuple):
    trips: Routes
    stale: Ints  # the trips in which the current plan differs
    is_stale: Flags
    costs: Floats


class Search:
    hot, cold = 5.0, 0.04  # where places lie in clusters, a near leg is a small part of a change

    def __init__(self, network: Network, seed: int) -> None:
        self._network = network
        self._data = data = stored.new_data(network)
        self._state = stored.new_state(data)
        self._work = Work(new_ruined(data), new_parcels(data), new_offers(), new_rng(seed))
        self._chooser = np.random.default_rng([seed, 1])
        count = len(self._state.edits.is_edited)
        stale, is_stale = np.zeros(count + 1, np.int64), np.zeros(count, np.bool_)
        self._best = Best(empty_like(self._state.trips), stale, is_stale, np.zeros(2))
        self._constant = network.constant - float(data.holding @ data.due.sum(axis=1))
        self.size = network.decisions
        self.scale = _typical_change(network, data)

    def best_cost(self) -> float:
        trips = self._best.trips
        if (trips.cost[trips.size > 0] >= self._data.penalty).any():
            return np.inf
        return float(self._best.costs[BEST]) + self._constant

    def best_plan(self) -> Plan:
        return self._network.to_plan(stored.read_trips(self._network, self._data, self._best.trips))

    def excess(self) -> float:
        return float(self._best.costs[CURRENT] - self._best.costs[BEST])

    def adopt(self, plan: Plan | None) -> None:
        plan = plan or self._network.instance.draft
        for trips in (self._network.to_trips(plan) if plan else [], []):
            stored.write_trips(self._network, self._data, trips, self._best.trips)
            if _complete(self._data, self._state, self._work, self._best):
                return

    def restart(self, focused: bool) -> None:
        _return_to_best(self._data, self._state, self._best)
        rng, (size, periods) = self._chooser, self._data.due.shape
        span, reach = periods, size
        if focused:
            span = min(periods, rng.integers(2, LONGEST_FOCUS + 1))
            reach = min(size, max(10, int(FOCUS_SIZE * (0.5 + rng.random()) / span)))
        first = min(max(rng.integers(periods - span + 3) - 1, 0), periods - span)
        self._work.ruined.focus[:] = first, first + span, rng.integers(size), reach

    def run(self, rounds: int, temperature: float) -> None:
        _run_rounds(self._data, self._state, self._work, self._best, rounds, temperature)


def _typical_change(network: Network, data: Data) -> float:
    """The cost of a leg to a near supplier, or of holding a typical demand where that is free."""
    leg = near_leg(data.shortest[:-2, :-2]) or near_leg(data.shortest)
    holding = network.holding[:, None] * network.demand
    direct = network.trip_cost + data.shortest[-2, :-2] + data.shortest[:-2, -1]
    return max(
        leg, 0.1 * min(float(np.median(holding[network.demand > 0])), float(np.median(direct)))
    )


@kernel
def _run_rounds(
    data: Data, state: State, work: Work, best: Best, rounds: int, temperature: float
) -> None:
    for _ in range(rounds):
        ruin(data, state, work.ruined, work.rng)
        keep = recreate(
            data, state, work.ruined, work.parcels, work.offers, work.rng, any_bool(False)
        )
        if keep:
            postpone(data, state)
            settle_empty_calls(data, state, work.rng)
            change = stored.price_edits(data, state)
            keep = change <= tolerated_rise(work.rng, temperature)
        if keep:
            best.costs[CURRENT] += change
            _note_edits(state, best)
            if best.costs[CURRENT] < best.costs[BEST] - 1e-9:
                _save_best(state, best)
        stored.end_edits(data, state, keep)


@kernel
def _complete(data: Data, state: State, work: Work, best: Best) -> bool:
    """Make the trips in `best` the current plan, and add whatever they leave short."""
    for trip in range(len(best.is_stale)):
        if best.trips.size[trip] or state.trips.size[trip]:
            stored.replace_trip(data, state, trip, best.trips, trip)
            begin_edit(state.trips, state.edits, trip)
    for supplier in range(len(data.holding)):
        append_once(work.ruined.suppliers, work.ruined.is_listed, supplier)
    whole = recreate(data, state, work.ruined, work.parcels, work.offers, work.rng, any_bool(True))
    stored.price_edits(data, state)
    best.costs[CURRENT] = 0.0
    for k in range(1, state.edits.edited[0] + 1):
        best.costs[CURRENT] += state.trips.cost[state.edits.edited[k]]
    _note_edits(state, best)
    _save_best(state, best)
    stored.end_edits(data, state, any_bool(True))
    return whole


@inner
def _note_edits(state: State, best: Best) -> None:
    for k in range(1, state.edits.edited[0] + 1):
        append_once(best.stale, best.is_stale, state.edits.edited[k])


@inner
def _save_best(state: State, best: Best) -> None:
    for k in range(1, best.stale[0] + 1):
        copy_route(state.trips, best.stale[k], best.trips, best.stale[k])
    clear(best.stale, best.is_stale)
    best.costs[BEST] = best.costs[CURRENT]


@kernel
def _return_to_best(data: Data, state: State, best: Best) -> None:
    for k in range(1, best.stale[0] + 1):
        stored.replace_trip(data, state, best.stale[k], best.trips, best.stale[k])
    clear(best.stale, best.is_stale)
    best.costs[CURRENT] = best.costs[BEST]
