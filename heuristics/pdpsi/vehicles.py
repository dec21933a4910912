"""Which kind of vehicle drives each route, where there are several."""

import numpy as np

from planbound.compiled.jit import inner
from planbound.heuristics.pdpsi.rules import Rules, driving_cost
from planbound.heuristics.pdpsi.state import State
from planbound.heuristics.rng import Rng, below
from planbound.heuristics.routes import begin_edit


@inner
def cheapest_kind(rules: Rules, state: State, own: int, load: float, travel: float) -> int:
    """Of those that can carry a load and are free, or are the route's `own`. -1 if none is."""
    best, lowest = -1, np.inf
    for kind in range(len(rules.capacity)):
        is_free = kind == own or state.in_use[kind] < rules.vehicles[kind]
        if is_free and load <= rules.capacity[kind] and driving_cost(rules, kind, travel) < lowest:
            best, lowest = kind, driving_cost(rules, kind, travel)
    return best


@inner
def set_kind(rules: Rules, state: State, route: int, kind: int) -> None:
    """Of a route with stops. It must be settled if its load may no longer fit."""
    begin_edit(state.routes, state.edits, route)
    state.in_use[state.routes.kind[route]] -= 1
    state.in_use[kind] += 1
    state.routes.kind[route] = state.counted_as[route] = kind
    cost = driving_cost(rules, kind, state.totals.travel[route])
    state.routes.cost[route] = cost + state.totals.delay[route]


@inner
def choose_kinds(rules: Rules, state: State) -> None:
    """Give each edited route the cheapest vehicle that is free, or trade with another route."""
    routes, load, travel = state.routes, state.totals.load, state.totals.travel
    for k in range(state.edits.edited[0]):
        route = state.edits.edited[k + 1]
        if not routes.size[route]:
            continue
        own = cheapest_kind(rules, state, routes.kind[route], load[route], travel[route])
        own, partner, most = own if own >= 0 else routes.kind[route], -1, 1e-9
        for other in range(state.used[0]):
            theirs = routes.kind[other]
            saving = (rules.travel_cost[own] - rules.travel_cost[theirs]) * (
                travel[route] - travel[other]
            )
            fits = load[route] <= rules.capacity[theirs] and load[other] <= rules.capacity[own]
            if saving > most and fits and routes.size[other]:
                partner, most = other, saving
        set_kind(rules, state, route, own if partner < 0 else routes.kind[partner])
        if partner >= 0:
            set_kind(rules, state, partner, own)


@inner
def change_kind(rules: Rules, state: State, rng: Rng, route: int) -> None:
    """To a random one. If none of that is free, a route that has one takes this route's."""
    own, kind = state.routes.kind[route], below(rng, len(rules.capacity))
    if kind == own or not state.routes.size[route]:
        return
    if state.in_use[kind] >= rules.vehicles[kind]:
        turn = below(rng, state.in_use[kind])
        for other in range(state.used[0]):
            if state.counted_as[other] == kind:
                if not turn:
                    set_kind(rules, state, other, own)
                turn -= 1
    set_kind(rules, state, route, kind)
