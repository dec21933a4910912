"""The branching rule: on numbers of trips, visits and legs, which are whole in every plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.branching import Branch, Candidate, Pseudocosts, is_fractional
from planbound.bounds.column_generation import Cutting, price_and_cut
from planbound.bounds.irp.master import Flow
from planbound.bounds.irp.matrix import HEAD, NO_LEG, TAIL, Row
from planbound.bounds.irp.relaxation import Relaxation
from planbound.bounds.master import Limits
from planbound.bounds.tolerances import NEGATIVE
from planbound.bounds.tree import Expansion
from planbound.bounds.watch import Watch
from planbound.instances.exchange import Exchange
from planbound.models.irp.flows import Leg, plan_from_routes, routes_from_legs, with_shortcuts

AT_A_NODE, AT_WHOLE_LEGS = Cutting(rounds=1), Cutting(rounds=100)


class Node(NamedTuple):
    bound: float
    limits: Mapping[Row, Limits] = {}
    branch: Branch | None = None
    cuts: Mapping[Row, Limits] = {}  # that were binding at its parent


class Explorer:
    """One master serves all nodes of a thread."""

    def __init__(
        self, relaxation: Relaxation, pseudocosts: Pseudocosts, exchange: Exchange
    ) -> None:
        self._relaxation, self._pseudocosts, self._exchange = relaxation, pseudocosts, exchange
        self._source = source_of(relaxation)

    def expand(self, node: Node, watch: Watch) -> Expansion:
        relaxation, program = self._relaxation, self._relaxation.program
        program.rows.impose(node.limits)
        program.add_rows(node.cuts)
        bound, solution = price_and_cut(relaxation, relaxation.separate, watch, AT_A_NODE)
        if node.branch and bound > -inf:
            self._pseudocosts.observe(node.branch, bound - node.bound)
        if solution and not any(self._candidates(program.flow(solution))):
            found, solution = price_and_cut(relaxation, relaxation.separate, watch, AT_WHOLE_LEGS)
            bound = max(bound, found)
        bound = max(bound, node.bound)
        if not solution:
            is_paused = bound < watch.cutoff() and not watch.seconds_left()
            return (
                Expansion([node._replace(bound=bound, branch=None)])
                if is_paused
                else Expansion(rest=bound)
            )

        def gain_of(branch: Branch) -> float:
            return relaxation.cost_of(program.rows.probe(branch.row, branch.limits)) - bound

        flow, cuts = program.flow(solution), relaxation.binding_cuts()
        branches = self._pseudocosts.choose(
            self._candidates(flow), node.limits, gain_of, NEGATIVE * bound
        )
        if not branches:
            self._offer_plan(flow)
            return Expansion(rest=bound)
        return Expansion([Node(bound, {**node.limits, b.row: b.limits}, b, cuts) for b in branches])

    def _candidates(self, flow: Flow) -> Iterator[Candidate]:
        """Counts that are whole in every plan and are not in this solution, with a priority."""
        network, driven = self._relaxation.program.network, flow.steps[:, TAIL] != NO_LEG
        legs: dict[tuple[int, int, int], float] = defaultdict(float)
        visits = np.zeros((network.periods, network.size + 2))
        period, steps, value = flow.period[driven], flow.steps[driven], flow.value[driven]
        np.add.at(visits, (period, steps[:, HEAD]), value)
        for t, (tail, head, _, _), amount in zip(
            period.tolist(), steps.tolist(), value.tolist(), strict=True
        ):
            legs[t, tail, head] += amount
        everyone, trips = tuple(range(network.size)), visits[:, network.plant]
        counts = [(Row(everyone, (t, t + 1)), n, 4.0) for t, n in enumerate(trips.tolist())]
        counts += [
            (Row(everyone, (0, t + 1)), n, 4.0) for t, n in enumerate(trips.cumsum().tolist()) if t
        ]
        counts += [
            (Row((i,), (t, t + 1)), float(visits[t, i]), 2.0)
            for t, i in np.argwhere(is_fractional(visits[:, :-2])).tolist()
        ]
        pairs: dict[tuple[int, int, int], float] = defaultdict(float)
        for (t, tail, head), amount in legs.items():
            if is_fractional(amount):
                counts.append((Row((head,), (t, t + 1), tail), amount, 0.5))
            if max(tail, head) < network.size:
                pairs[t, min(tail, head), max(tail, head)] += amount
        counts += [
            (Row((i, j), (t, t + 1)), float(visits[t, i] + visits[t, j]) - inside, 1.5)
            for (t, i, j), inside in pairs.items()
        ]
        return (
            Candidate(row._replace(branch=True), n, rank)
            for row, n, rank in counts
            if is_fractional(n)
        )

    def _offer_plan(self, flow: Flow) -> None:
        """Every leg has a whole number of trucks, so the legs may well make up a plan."""
        network = self._relaxation.program.network
        trucks: dict[tuple[int, int, int], float] = defaultdict(float)
        for period, step, value in zip(*(array.tolist() for array in flow), strict=True):
            if step[TAIL] != NO_LEG:
                trucks[period, step[TAIL], step[HEAD]] += value
        legs = [Leg(*leg, 0.0) for leg, number in trucks.items() for _ in range(round(number))]
        used = self._relaxation.pricer.routes(flow)
        whole = [route for route, number in used.items() for _ in range(round(number))]
        for found in filter(None, (whole, list(routes_from_legs(network, legs)))):
            routes = [(period, with_shortcuts(network, order)) for period, order in found]
            self._exchange.offer_plan(plan_from_routes(network, routes), self._source)


def source_of(relaxation: Relaxation) -> str:
    return f"{relaxation.pricer.name}, with branching"
