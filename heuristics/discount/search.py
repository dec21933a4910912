"""Our search: annealing on each block's lanes, with a descent on the demands after each change."""

from math import fsum

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.discount.lanes import lanes_of
from planbound.heuristics.discount.moves import descend, jolt
from planbound.heuristics.discount.state import (
    BEST,
    CURRENT,
    HIGHEST_PENALTY,
    LOWEST_PENALTY,
    PENALTY,
    Assignment,
    Data,
    State,
    recount,
    valid_cost,
)
from planbound.heuristics.lists import append_once, clear, copy
from planbound.heuristics.rng import new_rng, tolerated_rise, uniform
from planbound.instances.discount import Plan
from planbound.instances.discount.network import Network, Routing, Shelf
from planbound.instances.scale import TYPICAL, ordinary

ROUNDS_IN_A_ROW = 20  # in one block
PENALTY_UP, PENALTY_DOWN = 1.02, 0.99


class Search:
    """Each block keeps its own best, so the plan is made of the best that each has seen."""

    hot, cold, scale = 0.8, 0.01, 1.0

    def __init__(self, network: Network, seed: int) -> None:
        self._network, self._data = network, Shelf(self._new_data)
        self._states = [self._new_state(number, seed) for number in network.blocks]
        self._routings: dict[int, tuple[float, Routing]] = {}
        self._done, self._unsolved = 0, list(network.blocks)
        self.size = max(sum(len(state.key) for state in self._states) // 20, 1)

    def best_cost(self) -> float:
        return self._network.constant + fsum(state.costs[BEST] for state in self._states)

    def best_plan(self) -> Plan:
        network = self._network
        for number, state in enumerate(self._states):
            if self._routings.get(number, (None,))[0] != state.costs[BEST]:
                priced = network.priced(network.reduced(number), *state.best)
                assert priced, "the search keeps only valid assignments"
                self._routings[number] = state.costs[BEST], priced.routing
        return network.to_plan(self._routings[number][1] for number in network.blocks)

    def excess(self) -> float:
        return float(fsum(state.costs[CURRENT] - state.costs[BEST] for state in self._states))

    def adopt(self, plan: Plan | None) -> None:
        if given := plan or self._network.instance.draft:
            self._take_over(given)
        for number, state in enumerate(self._states):
            _run_rounds(self._data(number), state, 0, 0.0)
            if not given or state.costs[BEST] == np.inf:
                _run_rounds(self._data(number), state, ROUNDS_IN_A_ROW, 0.0)

    def _take_over(self, plan: Plan) -> None:
        """What it lacks stays as it is."""
        network = self._network
        makers, distributors = (
            {n: k for k, n in enumerate(ids)} for ids in network.instance.ids[:2]
        )
        sent = {
            (r.product, r.period, r.manufacturer): distributors[r.distributor] for r in plan.inbound
        }
        made = {(r.product, r.period, r.customer): makers[r.manufacturer] for r in plan.outbound}
        for number, (scope, state) in enumerate(zip(network.scopes, self._states, strict=True)):
            maker, distributor = state.current
            maker[:] = [
                made.get((*scope, c), maker[k]) for k, c in enumerate(network.customers(number))
            ]
            distributor[:] = [
                sent.get((*scope, name), distributor[i]) for name, i in makers.items()
            ]

    def restart(self, focused: bool) -> None:
        for state in self._states:
            if state.costs[BEST] < np.inf:
                state.current.maker[:], state.current.distributor[:] = state.best

    def run(self, rounds: int, temperature: float) -> None:
        """Blocks without a valid assignment come first: there is no plan until all have one."""
        while rounds:
            turn, begun = divmod(self._done, ROUNDS_IN_A_ROW)
            self._unsolved = [k for k in self._unsolved if self._states[k].costs[BEST] == np.inf]
            due = self._unsolved or self._network.blocks
            number, step = due[turn % len(due)], min(rounds, ROUNDS_IN_A_ROW - begun)
            _run_rounds(self._data(number), self._states[number], step, temperature)
            self._done, rounds = self._done + step, rounds - step

    def _new_data(self, number: int) -> Data:
        block = self._network.reduced(number)
        second, onward = (
            block.outbound,
            np.full((len(block.distribution), len(block.demand)), np.inf),
        )
        onward[second.origin, second.end] = self._network.costs(second, second.low)
        return Data(lanes_of(block), np.array(self._network.weights), onward)

    def _new_state(self, number: int, seed: int) -> State:
        """It starts with the demands dealt out in turn, to each manufacturer's widest lane."""
        network, block = self._network, self._network.reduced(number)
        first, second = block.inbound, block.outbound
        makers, size, count = len(block.production), len(block.distribution), len(block.demand)
        distributor, widest_last = np.zeros(makers, np.int64), np.argsort(first.high, kind="stable")
        distributor[first.origin[widest_last]] = first.end[widest_last]
        maker = np.where(block.pinned < 0, np.resize(np.unique(first.origin), count), block.pinned)
        legs = network.costs(first, first.high) / first.high, network.costs(second, second.low)
        per_unit = float(ordinary(legs[0]).mean() + ordinary(legs[1]).mean() / second.low.mean())
        per_unit = per_unit or TYPICAL / float(block.demand.mean())
        highest = 1e3 * (legs[1].max() + (legs[0] * first.high).max() + 1)
        trial, current, best = (Assignment(maker.copy(), distributor.copy()) for _ in range(3))
        return State(
            trial=trial,
            current=current,
            best=best,
            costs=np.array([np.inf, np.inf, per_unit, highest, 0.01 * per_unit]),
            load=np.zeros(makers, np.int64),
            paid=np.zeros(makers),
            active=np.zeros(makers + 1, np.int64),
            passing=np.zeros(size, np.int64),
            receiving=np.zeros(size // 64 + 1, np.int64),
            queue=np.zeros(count + 1, np.int64),
            is_queued=np.zeros(count, np.bool_),
            is_pinned=block.pinned >= 0,
            key=np.zeros(count),
            rank=np.zeros(count, np.int64),
            rng=new_rng(seed, number),
        )


@kernel
def _run_rounds(data: Data, state: State, rounds: int, temperature: float) -> None:
    """The penalty rises while the current assignment breaks a rule, and falls while it does not."""
    costs = state.costs
    for done in range(rounds + 1):
        _copy(state.current, state.trial)
        costs[CURRENT] = recount(data, state)
        valid = valid_cost(data, state)
        if valid < costs[BEST] * (1 - 1e-12):
            costs[BEST] = valid
            _copy(state.trial, state.best)
        if done == rounds:
            return
        heat = temperature * _typical_share(len(state.key)) * min(costs[BEST], costs[CURRENT])
        allowance = tolerated_rise(state.rng, heat)
        jolt(data, state)
        # A small block can be trapped by the descent itself, so now and then it just wanders.
        wanders = uniform(state.rng) < 2 / len(state.key) ** 3
        for _ in range(0 if wanders else 1 + (uniform(state.rng) < 0.2)):
            recount(data, state)
            descend(data, state)
            for k in range(len(state.key)):
                append_once(state.queue, state.is_queued, k)
        clear(state.queue, state.is_queued)
        if recount(data, state) <= costs[CURRENT] + allowance or wanders:
            _copy(state.trial, state.current)
        penalty = costs[PENALTY] * (PENALTY_DOWN if valid < np.inf else PENALTY_UP)
        costs[PENALTY] = min(max(penalty, costs[LOWEST_PENALTY]), costs[HIGHEST_PENALTY])


@inner
def _typical_share(demands: int) -> float:
    """Of a block's cost, that one jolt changes. With few demands, any change is a large one."""
    return 0.004 / np.sqrt(demands) + 2 / demands**3


@inner
def _copy(source: Assignment, target: Assignment) -> None:
    copy(source.maker, target.maker)
    copy(source.distributor, target.distributor)
