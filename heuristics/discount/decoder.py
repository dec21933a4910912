"""From the random keys of Kazemi, Kangi and Amiri (section 4.2) to a plan and its objectives."""

import time
from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.budget import Budget
from planbound.heuristics.discount.lanes import (
    CARRIER,
    HIGH,
    LOW,
    RATE,
    TIME,
    Lanes,
    Leg,
    is_allowed,
    lanes_of,
    mark,
    transport_cost,
)
from planbound.heuristics.offering import Offering
from planbound.instances.arrays import Floats, Ints
from planbound.instances.discount import Plan
from planbound.instances.discount.network import Network, Routing, Shelf
from planbound.instances.exchange import Exchange

KEPT_BYTES = 7e8
OVERRUN = 0.5  # seconds, to finish a generation
UNSERVED = 2  # the third total, after time and cost


class Work(NamedTuple):
    maker: Ints  # by customer
    onward: Ints  # its outbound tier
    distributor: Ints  # by manufacturer
    tier: Ints
    load: Ints
    passing: Ints  # by distributor
    receiving: Ints  # bits


class Decoder:
    """Keys are a priority for each manufacturer, then one for each carrier in each block."""

    def __init__(self, name: str, network: Network, exchange: Exchange, budget: Budget) -> None:
        self._network, self._goal, self._budget = network, exchange.goal, budget
        self._lanes = Shelf(lambda number: lanes_of(network.whole(number).usable()), KEPT_BYTES)
        self.makers, _, _, self.carriers = map(len, network.instance.ids)
        self.genes = self.makers + self.carriers * len(network.blocks)
        self._best, self._lowest = np.zeros(self.genes), np.inf
        self.offering = Offering(exchange, budget, name, self._best_plan)

    def scores(self, keys: Floats) -> Floats:
        """Less is better. Keys that leave demands unserved score above all that do not."""
        totals = np.tile([*self._network.constants, 0], (len(keys), 1))
        order, began = np.argsort(keys[:, : self.makers], kind="stable"), time.monotonic()
        for number in self._network.blocks:
            if self._budget.late and time.monotonic() > began + OVERRUN:
                return np.full(len(keys), 1e300)
            self._decode(number, order, keys, totals)
        objectives, unserved = totals[:, :UNSERVED], totals[:, UNSERVED]
        scores = (
            self._goal.value(*objectives.T) if self._goal else objectives @ self._network.weights
        )
        complete = np.where(unserved > 0, np.inf, scores)
        if len(keys) and complete.min() < self._lowest:
            self._best, self._lowest = keys[complete.argmin()].copy(), complete.min()
        return np.where(unserved > 0, 1e30 * unserved, scores)

    def offer(self, now: bool = False) -> None:
        (self.offering.now if now else self.offering.when_due)(self._lowest)

    def _best_plan(self) -> Plan:
        return self._network.to_plan(self._routing(number) for number in self._network.blocks)

    def _routing(self, number: int) -> Routing:
        lanes, keys = self._lanes(number), self._best[None]
        order = np.argsort(keys[:, : self.makers], kind="stable")
        work = self._decode(number, order, keys, np.zeros((1, 3)))
        onward = lanes.outbound.whole[work.onward, CARRIER]
        return Routing(
            work.maker, onward, work.distributor, lanes.inbound.whole[work.tier, CARRIER]
        )

    def _decode(self, number: int, order: Ints, keys: Floats, totals: Floats) -> Work:
        lanes, first = self._lanes(number), self.makers + number * self.carriers
        size = len(lanes.distribution)
        sizes = [len(lanes.demand)] * 2 + [self.makers] * 3 + [size, size // 64 + 1]
        work = Work._make(np.zeros(size, np.int64) for size in sizes)
        _decode_all(lanes, order, keys[:, first : first + self.carriers].copy(), work, totals)
        return work


@kernel
def _decode_all(lanes: Lanes, order: Ints, priority: Floats, work: Work, totals: Floats) -> None:
    for member in range(len(order)):
        for i in range(len(work.load)):
            work.distributor[i], work.tier[i], work.load[i] = -1, 0, 0
        for j in range(len(work.passing)):
            work.passing[j], work.receiving[j >> 6] = 0, 0
        for k in range(len(lanes.demand)):
            if _serve(lanes, order[member], priority[member], work, k):
                _charge(lanes.outbound, work.onward[k], lanes.demand[k], totals[member])
            else:
                totals[member, UNSERVED] += 1
        for i in range(len(work.load)):
            if work.load[i]:
                _charge(lanes.inbound, work.tier[i], work.load[i], totals[member])


@inner
def _charge(leg: Leg, tier: int, quantity: int, totals: Floats) -> None:
    totals[TIME] += leg.terms[tier, TIME]
    totals[RATE] += transport_cost(leg, tier, quantity)


@inner
def _serve(lanes: Lanes, order: Ints, priority: Floats, work: Work, k: int) -> bool:
    """The first manufacturer that can take the demand makes it.

    One that is new takes its first carrier, to the nearest distributor that can handle the demand.
    """
    quantity = lanes.demand[k]
    for i in order:
        load, own, best, end, onward = work.load[i] + quantity, work.distributor[i], -1, -1, -1
        if load > lanes.production[i]:
            continue
        for j in range(max(own, 0), len(work.passing) if own < 0 else own + 1):
            if work.passing[j] + quantity > lanes.distribution[j] or _is_barred(lanes, work, j):
                continue
            tier = _first_tier(lanes.inbound, i, j, load, priority, work.receiving)
            if tier >= 0 and (best < 0 or _goes_before(lanes.inbound, tier, best, priority)):
                lane = _first_tier(lanes.outbound, j, k, quantity, priority, work.receiving)
                if lane >= 0:
                    best, end, onward = tier, j, lane
        if best >= 0:
            work.maker[k], work.onward[k] = i, onward
            work.distributor[i], work.tier[i], work.load[i] = end, best, load
            work.passing[end] += quantity
            mark(work.receiving, end)
            return True
    return False


@inner
def _first_tier(
    leg: Leg, origin: int, end: int, quantity: int, priority: Floats, receiving: Ints
) -> int:
    best = -1
    for tier in range(leg.first[origin, end], leg.first[origin, end + 1]):
        if (
            leg.whole[tier, LOW] <= quantity <= leg.whole[tier, HIGH]
            and (best < 0 or _goes_before(leg, tier, best, priority))
            and is_allowed(leg, tier, receiving)
        ):
            best = tier
    return best


@inner
def _goes_before(leg: Leg, tier: int, other: int, priority: Floats) -> bool:
    key, other_key = priority[leg.whole[tier, CARRIER]], priority[leg.whole[other, CARRIER]]
    return key < other_key or (key == other_key and leg.terms[tier, TIME] < leg.terms[other, TIME])


@inner
def _is_barred(lanes: Lanes, work: Work, j: int) -> bool:
    if lanes.inbound.bars.shape[1] and not work.passing[j]:
        for i in range(len(work.load)):
            if work.load[i] and (lanes.inbound.bars[work.tier[i], j >> 6] >> (j & 63)) & 1:
                return True
    return False
