"""Proving one product in one period."""

import time
from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.discount.counting import block_bound
from planbound.bounds.discount.master import Relaxation
from planbound.bounds.discount.pricing import Prices
from planbound.instances.arrays import Floats
from planbound.instances.discount.blocks import Block
from planbound.instances.discount.network import Network, Priced, Routing
from planbound.models.discount.arcs import lanes_from
from planbound.models.discount.common import add_objective, base_model
from planbound.models.discount.strong import Part, Pools
from planbound.models.formulation import Unfit, Values, why_too_large
from planbound.models.highs import MipOutcome, MixedIntegerProgram
from planbound.models.retries import solve_checked
from planbound.models.task import Task

CLOSED = 1e-9
FIRST_DELIVERIES = 4  # for each customer, in the first core
FEWEST_CUSTOMERS = 20
WIDENING = 3
FIRST_CORES, SHORTEST_TURN = 0.2, 0.1  # of the time of the LP, and seconds


class Core(NamedTuple):
    """The tiers and deliveries of least reduced cost."""

    block: Block
    pools: Pools
    outside: float  # no plan that uses anything else costs less


def core_of(block: Block, prices: Prices, size: int, ceiling: float) -> Core:
    """About `size` deliveries, and none that only plans dearer than `ceiling` can use."""
    slack = 1e-9 * abs(prices.bound) + 1e-9
    limit = min(ceiling - prices.bound, _nth(prices.extra, size // FIRST_DELIVERIES)) + slack
    tiers = np.flatnonzero((prices.extra <= limit) & np.isfinite(prices.extra))
    pool, lane = lanes_from(block, block.inbound.end[tiers])
    fits = block.outbound.low[lane] <= block.inbound.high[tiers[pool]]
    fits &= block.may_make(block.inbound.origin[tiers[pool]], block.outbound.end[lane])
    tier, lane = tiers[pool[fits]], lane[fits]
    extra = prices.delivery_extra(block, tier, lane)
    limit = min(limit, _nth(extra, size) + slack)
    kept, left_out = extra <= limit, np.append(prices.extra, extra)
    tiers, pool = np.unique(tier[kept], return_inverse=True)
    return Core(
        block._replace(inbound=block.inbound.at(tiers)),
        Pools(np.arange(len(tiers)), range(len(tiers)), pool, lane[kept]),
        prices.bound + left_out[left_out > limit].min(initial=inf),
    )


def _nth(values: Floats, rank: int) -> float:
    return float(np.partition(values, rank)[rank]) if rank < len(values) else inf


class PartProof:
    """Solves the LP, and then the MILP on ever wider cores.

    A plan lies within a core or uses something outside it, so the lower of the two bounds holds.
    """

    def __init__(self, network: Network, number: int) -> None:
        self._network, self.number = network, number
        self._prices: Prices | None = None
        self._size = FIRST_DELIVERIES * max(len(network.customers(number)), FEWEST_CUSTOMERS)
        self._ended = False
        self.bound = block_bound(network, number)
        self.best: Priced | None = None
        self.refusal: str | None = None
        self.doubt: str | None = None

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else inf

    @property
    def open(self) -> bool:
        return not self._ended and self.bound < self.cost * (1 - CLOSED)

    def consider(self, routing: Routing) -> float:
        """Returns its cost with the best carriers, which is infinite if it breaks a rule."""
        block = self._network.reduced(self.number)
        found = self._network.priced(block, routing.maker, routing.distributor)
        if found and found.cost < self.cost:
            self.best = found
        return found.cost if found else inf

    def work(self, seconds: float, task: Task, in_all: Callable[[], float]) -> None:
        """Go on for `seconds`. `in_all` is the time left for all blocks.

        The LP closes most of the gap, so at first the cores get only part of the time that it took,
        and the other blocks get their LPs sooner.
        """
        began, is_first = time.monotonic(), not self._prices
        block, deadline = self._network.reduced(self.number), began + seconds

        def left() -> float:
            return min(deadline - time.monotonic(), in_all())

        prices = self._prices or Relaxation(self._network, block).solve(self.cost, left)
        if not prices:
            return
        self.bound = max(self.bound, prices.bound)
        self._prices = prices if left() > 0 else self._prices
        if is_first and not task.nodes:
            now = time.monotonic()
            deadline = min(deadline, now + max(FIRST_CORES * (now - began), SHORTEST_TURN))
        while self.open and left() > 0:
            core = core_of(block, prices, self._size, self.cost)
            self.refusal = why_too_large(Part.nonzeros(core.block, len(core.pools.lane)), in_all())
            if self.refusal:
                self._ended = True
                return
            outcome = self._solve(core, left(), task)
            self.bound = max(self.bound, min(outcome.bound, core.outside))
            if not outcome.finished:
                return
            self._ended = core.outside >= min(self.cost, outcome.objective)
            self._size *= WIDENING

    def _solve(self, core: Core, seconds: float, task: Task) -> MipOutcome:
        block = core.block
        if len(np.unique(block.outbound.end[core.pools.lane])) < len(block.demand):
            return MipOutcome(True, inf, inf)
        model = base_model(self._network, [self.number])
        part = Part(model.part[block.scope], self._network, block, core.pools)
        add_objective(model, self._network, 0, 0)
        program = MixedIntegerProgram(model, task.seed, mip_rel_gap=CLOSED / 2)
        self.doubt = self.doubt or program.doubt
        return solve_checked(
            program,
            seconds,
            lambda value: self.consider(part.routing(value)),
            part.decisions,
            start=self._start(part),
            nodes=task.nodes,
        )

    def _start(self, part: Part) -> Values | None:
        try:
            return list(part.values(self.best.routing)) if self.best else None
        except Unfit:
            return None
