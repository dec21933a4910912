"""A jolt to a block's lanes, and the descent that then shares out the demands."""

from planbound.compiled.jit import inner
from planbound.compiled.sorting import sort_by
from planbound.heuristics.discount.lanes import HIGH, LOW, RATE, TIME, transport_cost
from planbound.heuristics.discount.state import Data, State, crowding, lane_cost, onward_cost
from planbound.heuristics.lists import append_once
from planbound.heuristics.rng import below, uniform

PARTNERS = 40  # for a swap, at most


@inner
def jolt(data: Data, state: State) -> None:
    """Change the trial. The caller recounts it."""
    rng, trial, draw = state.rng, state.trial, uniform(state.rng)
    i = state.active[1 + below(rng, state.active[0])]
    other = below(rng, len(state.load))
    if draw < 0.45:
        _open_tier(data, state)
    elif draw < 0.6:
        _empty(data, state, i)
    elif draw < 0.85:
        # Two manufacturers trade their demands, and mostly their distributors too.
        if draw < 0.8 or not state.load[other]:
            mine = trial.distributor[i]
            trial.distributor[i], trial.distributor[other] = trial.distributor[other], mine
        for k in range(len(trial.maker)):
            if trial.maker[k] == i or trial.maker[k] == other:
                _give(state, k, i + other - trial.maker[k])
    elif draw < 0.9:
        trial.distributor[other] = below(rng, len(state.passing))
        _give(state, below(rng, len(trial.maker)), other)
    else:
        for _ in range(2 + below(rng, 4)):
            _give(
                state, below(rng, len(trial.maker)), state.active[1 + below(rng, state.active[0])]
            )


@inner
def _give(state: State, k: int, i: int) -> None:
    if not state.is_pinned[k]:
        state.trial.maker[k] = i
    append_once(state.queue, state.is_queued, k)


@inner
def _open_tier(data: Data, state: State) -> None:
    """Draw a tier, the cheapest of a few, and fill it with the demands that gain most."""
    leg, trial, demand = data.lanes.inbound, state.trial, data.lanes.demand
    i, j, tier, rate = 0, 0, -1, 0.0
    for _ in range(1 << below(state.rng, 7)):
        maker, end = below(state.rng, len(state.load)), below(state.rng, len(state.passing))
        count = leg.first[maker, end + 1] - leg.first[maker, end]
        if count:
            drawn = leg.first[maker, end] + below(state.rng, count)
            per_unit = data.weights[RATE] * transport_cost(leg, drawn, leg.whole[drawn, HIGH])
            per_unit += data.weights[TIME] * leg.terms[drawn, TIME]
            per_unit /= leg.whole[drawn, HIGH]
            if tier < 0 or per_unit < rate:
                i, j, tier, rate = maker, end, drawn, per_unit
    if tier < 0:
        return
    if state.load[i]:
        _empty(data, state, i)
    for k in range(len(demand)):
        now = trial.maker[k]
        change = onward_cost(data, state, j, k) - onward_cost(
            data, state, trial.distributor[now], k
        )
        state.key[k] = change / demand[k] + rate - state.paid[now] / max(state.load[now], 1)
        append_once(state.queue, state.is_queued, k)
    sort_by(state.key, state.rank, len(demand))
    trial.distributor[i], load = j, 0
    for k in state.rank:
        wanted = load < leg.whole[tier, LOW] or state.key[k] < 0
        if state.is_pinned[k]:
            load += demand[k] * (trial.maker[k] == i)
        elif wanted and load + demand[k] <= leg.whole[tier, HIGH]:
            trial.maker[k] = i
            load += demand[k]


@inner
def _empty(data: Data, state: State, i: int) -> None:
    """Each demand goes to the other manufacturer in use whose distributor serves it best."""
    trial = state.trial
    for k in range(len(trial.maker)):
        if trial.maker[k] == i:
            best, least = i, 1e300
            for other in state.active[1 : state.active[0] + 1]:
                cost = onward_cost(data, state, trial.distributor[other], k)
                if other != i and cost < least:
                    best, least = other, cost
            _give(state, k, best)


@inner
def descend(data: Data, state: State) -> None:
    """Move or swap each queued demand while that gains. Only manufacturers in use take part."""
    trial, count, demand = state.trial, len(state.trial.maker), data.lanes.demand
    while state.queue[0]:
        place = 1 + below(state.rng, state.queue[0])
        k, state.queue[place] = state.queue[place], state.queue[state.queue[0]]
        state.queue[0] -= 1
        state.is_queued[k] = False
        mine, first = trial.maker[k], below(state.rng, count)
        least, taker, partner = -1e-9 * (1 + state.paid[mine]), -1, -1
        for turn in range(state.active[0] + min(count, PARTNERS)):
            swap = turn - state.active[0]
            other = -1 if swap < 0 else first + swap - count * (first + swap >= count)
            i = state.active[turn + 1] if other < 0 else trial.maker[other]
            if i != mine and not (state.is_pinned[k] or (other >= 0 and state.is_pinned[other])):
                change = _change(data, state, k, i, other)
                if change < least:
                    least, taker, partner = change, i, other
        if taker >= 0:
            moved = demand[k] - (demand[partner] if partner >= 0 else 0)
            for i, more in ((mine, -moved), (taker, moved)):
                state.load[i] += more
                state.passing[trial.distributor[i]] += more
                state.paid[i] = lane_cost(data, state, i, trial.distributor[i], state.load[i])
            _give(state, k, taker)
            if partner >= 0:
                _give(state, partner, mine)


@inner
def _change(data: Data, state: State, k: int, i: int, partner: int) -> float:
    """Of giving a demand to a manufacturer, in return for a partner's if there is one."""
    mine, moved = state.trial.maker[k], data.lanes.demand[k]
    here, there = state.trial.distributor[mine], state.trial.distributor[i]
    change = onward_cost(data, state, there, k) - onward_cost(data, state, here, k)
    if partner >= 0:
        moved -= data.lanes.demand[partner]
        change += onward_cost(data, state, here, partner) - onward_cost(data, state, there, partner)
    if not moved:
        return change
    if here != there:
        change += crowding(data, state, here, -moved) + crowding(data, state, there, moved)
    change += lane_cost(data, state, mine, here, state.load[mine] - moved) - state.paid[mine]
    return change + lane_cost(data, state, i, there, state.load[i] + moved) - state.paid[i]
