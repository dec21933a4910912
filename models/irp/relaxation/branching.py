"""Best-first branching on numbers of trips, visits and legs, on top of a relaxation."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from math import ceil, floor, inf
from typing import Any, NamedTuple

import numpy as np

from planbound.instances.exchange import Exchange
from planbound.models.irp.flows import Leg, plan_from_routes, routes_from_legs, with_shortcuts
from planbound.models.irp.relaxation.bounding import Relaxation
from planbound.models.irp.relaxation.master import Flow, Limits
from planbound.models.irp.relaxation.matrix import HEAD, NO_LEG, TAIL, Row

FRACTIONAL = 1e-4
PROBES = 8  # candidates without a history that are tried at a node
RELIABLE = 2


class Node(NamedTuple):
    bound: float
    number: int
    limits: dict[Row, Limits]
    branch: tuple[Row, int, float] | None  # the last row, its side, and how far that moved it


class Tree:
    """Every normal plan lies in one leaf, so the least bound of any leaf is a lower bound."""

    def __init__(self, relaxation: Relaxation, exchange: Exchange, bound: float) -> None:
        self._relaxation, self._master, self._exchange = relaxation, relaxation.master, exchange
        self._source = f"{relaxation.pricer.name}, with branching"
        self._numbers = count()
        self._open = [Node(bound, next(self._numbers), {}, None)]
        self._closed_bound = inf
        self._gains: dict[tuple[Row, int], list[float]] = defaultdict(list)

    def explore(self, nodes: float) -> bool:
        """Work on so many nodes at most. False once nothing is left to gain."""
        while self._open and nodes > 0 and self._exchange.seconds_left() > 0:
            self._expand(heapq.heappop(self._open))
            nodes -= 1
            lowest = self._open[0].bound if self._open else inf
            self._exchange.offer_bound(min(lowest, self._closed_bound), self._source)
            if lowest >= self._closed_bound:
                self._open.clear()
        self._master.impose({})
        return bool(self._open)

    def _expand(self, node: Node) -> None:
        bound, flow = node.bound, None
        if not self._relaxation.closes(bound):
            self._master.impose(node.limits)
            found, flow = self._relaxation.tighten(rounds=1)
            bound = max(bound, found)
            if node.branch:
                row, side, moved = node.branch
                self._gains[row, side].append((bound - node.bound) / moved)
        if flow and not any(self._candidates(flow)):
            found, flow = self._relaxation.tighten(rounds=100)
            bound = max(bound, found)
        choice = self._choose(flow, node, bound) if flow else None
        if flow and not choice:
            self._offer_plan(flow)
        if not choice:
            self._closed_bound = min(self._closed_bound, bound)
            return
        row, value = choice
        for side, (limits, moved) in enumerate(self._children(node, row, value)):
            heapq.heappush(self._open, Node(bound, next(self._numbers), limits, (row, side, moved)))

    def _children(
        self, node: Node, row: Row, value: float
    ) -> list[tuple[dict[Row, Limits], float]]:
        lower, upper = node.limits.get(row, (-inf, inf))
        return [
            ({**node.limits, row: (lower, floor(value))}, value - floor(value)),
            ({**node.limits, row: (ceil(value), upper)}, ceil(value) - value),
        ]

    def _choose(self, flow: Flow, node: Node, bound: float) -> tuple[Row, float] | None:
        """The count whose two sides are expected to raise the bound most, by their history."""
        candidates = sorted(self._candidates(flow), key=lambda c: -c[2] * min(c[1] % 1, -c[1] % 1))
        best, highest, probes = None, -inf, 0
        for row, value, _ in candidates:
            if len(self._gains[row, 0]) < RELIABLE and probes < PROBES:
                probes += 1
                for side, (limits, moved) in enumerate(self._children(node, row, value)):
                    reached = self._master.probe(row, limits[row])
                    gain = self._relaxation.in_money(reached) - bound
                    self._gains[row, side].append(max(gain, 0) / moved)
            down, up = self._gains[row, 0], self._gains[row, 1]
            if down and up:
                small = 1e-6 * bound
                score = (sum(down) / len(down) * (value % 1) + small) * (
                    sum(up) / len(up) * (-value % 1) + small
                )
                if score > highest:
                    best, highest = (row, value), score
        return best

    def _candidates(self, flow: Flow) -> Iterator[tuple[Row, float, float]]:
        """Counts that are whole in every plan and are not in this solution, with a priority."""
        network, driven = self._master.network, flow.steps[:, TAIL] != NO_LEG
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
            for t, i in np.argwhere(_is_fractional(visits[:, :-2])).tolist()
        ]
        pairs: dict[tuple[int, int, int], float] = defaultdict(float)
        for (t, tail, head), amount in legs.items():
            if _is_fractional(amount):
                counts.append((Row((head,), (t, t + 1), tail), amount, 0.5))
            if max(tail, head) < network.size:
                pairs[t, min(tail, head), max(tail, head)] += amount
        counts += [
            (Row((i, j), (t, t + 1)), float(visits[t, i] + visits[t, j]) - inside, 1.5)
            for (t, i, j), inside in pairs.items()
        ]
        return (
            (row._replace(branch=True), n, rank) for row, n, rank in counts if _is_fractional(n)
        )

    def _offer_plan(self, flow: Flow) -> None:
        """Every leg has a whole number of trucks, so the legs may well make up a plan."""
        network = self._master.network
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


def _is_fractional(value: Any) -> Any:
    return abs(value - np.rint(value)) > FRACTIONAL
