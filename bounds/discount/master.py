"""The master of one product and period, in which each inbound tier t is a pool of its own.

    min   Σ_t c_t y_t + Σ_tl c_tl z_tl        y: the tier is used; z: it supplies outbound lane l
    s.t.  the `Rules`: each demand is served, within the distributors' capacities     duals π
          Σ_t y_t  ≤ 1                                 each manufacturer              dual μ_m
          low_t y_t  ≤  Σ_l q_l z_tl  ≤  high_t y_t    each tier
          z_tl  ≤ y_t

It grows by columns and their rows together. Only π is kept: under it, each tier is a continuous
knapsack, and `pricing` gives the Lagrangian bound.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from planbound.bounds.column_generation import Generation, Pricing, generate_columns
from planbound.bounds.discount.pricing import Prices, price, rules_of
from planbound.bounds.master import Unstabilised
from planbound.bounds.tolerances import POSITIVE
from planbound.bounds.watch import Watch
from planbound.instances.arrays import Floats, Ints
from planbound.instances.discount.blocks import Block
from planbound.instances.discount.network import Network, least_by, least_of_each
from planbound.models.discount.arcs import above_half, lanes_from, load_unit

MOST_ROUNDS = 80
FIRST_TIERS = 4  # that enter in a round. Each brings a row for every demand that it takes.
SOLVED = 1e-10  # blocks are proved far more closely than their sum must be


class Relaxation:
    """The rows are the rules, then one for each manufacturer, then those that come with columns."""

    stages = 1

    def __init__(self, network: Network, block: Block) -> None:
        self._network, self._block, self.master = network, block, Unstabilised()
        self._best: Prices | None = None
        self._rounds = 0
        self._rules, self._rows, self._columns = rules_of(block), 0, 0
        self._unit = load_unit(block)
        first, second, count = block.inbound, block.outbound, len(block.demand)
        limits = np.append(self._rules.limits, np.ones(len(block.production)))
        self._add_rows(np.where(np.arange(len(limits)) < count, 1, -np.inf), limits)
        per_unit = (network.costs(first, first.high) / first.high).max()
        dearest = -least_by(second.end, -network.costs(second, second.low), count)
        alone = dearest + block.demand * per_unit + network.costs(first, first.low * 0).max()
        self._add_columns(1.5 * alone + 1, sparse.eye_array(count, format="csc"))  # unserved
        self._add_columns(np.zeros(len(block.distribution)), self._rules.receiving)
        self._column = np.full(len(first.low), -1)  # by tier
        self._load_rows = np.zeros(len(first.low), np.int64)
        self._deliveries = np.zeros(0, np.int64)

    def solve(self, enough: float, seconds_left: Callable[[], float]) -> Prices | None:
        """The best prices, once the LP is solved, the bound is `enough`, or the time is up."""
        watch = Watch(seconds_left, lambda: enough * (1 - SOLVED))
        generate_columns(self, watch, Generation(tolerance=SOLVED))
        if not self._best and seconds_left() > 0:  # HiGHS has failed, and any prices are valid
            return price(self._network, self._block, self._rules, np.zeros(len(self._rules.limits)))
        return self._best

    def cost_of(self, objective: float) -> float:
        return objective

    def price(self, duals: Floats, stage: int) -> Pricing:
        block, rules = self._block, len(self._rules.limits)
        duals = np.append(duals[: len(block.demand)], np.minimum(duals[len(block.demand) :], 0))
        prices = price(self._network, block, self._rules, duals[:rules])
        if not self._best or prices.bound > self._best.bound:
            self._best = prices
        tiers, deliveries = self._entering(
            prices, prices.value - duals[rules + block.inbound.origin]
        )
        self._rounds += 1
        has_columns = len(deliveries) and self._rounds < MOST_ROUNDS
        return Pricing((tiers, deliveries) if has_columns else None, prices.bound, True)

    def add_columns(self, columns: tuple[Ints, Ints]) -> None:
        tiers, deliveries = columns
        self._add_tiers(tiers)
        self._deliveries = np.append(self._deliveries, deliveries)
        self._add_deliveries(*np.divmod(deliveries, len(self._block.outbound.low)))

    def _entering(self, prices: Prices, reduced: Floats) -> tuple[Ints, Ints]:
        """The best new tiers, and the new deliveries of those and of known ones."""
        wanted = reduced < -POSITIVE
        block, first, known = self._block, self._block.inbound, self._column >= 0
        new = least_of_each(2 * first.end + above_half(block), reduced, wanted & ~known)
        new = np.union1d(new, least_of_each(first.origin, reduced, wanted & ~known))
        new = np.sort(new[np.argsort(reduced[new])[: FIRST_TIERS + self._rounds // 2]])
        tiers = np.union1d(new, np.flatnonzero(wanted & known))
        position, lane = lanes_from(block, first.end[tiers])
        tier, lanes = tiers[position], len(block.outbound.low)
        taken = prices.margin[lane] <= prices.critical[tier] + POSITIVE / self._unit
        return new, np.setdiff1d((tier * lanes + lane)[taken], self._deliveries)

    def _add_tiers(self, tiers: Ints) -> None:
        first, count = self._block.inbound.at(tiers), len(tiers)
        rows = self._load_rows[tiers] = self._rows + 2 * np.arange(count)
        self._add_rows(np.tile([0, -np.inf], count), np.tile([np.inf, 0], count))
        self._column[tiers] = self._columns + np.arange(count)
        self._add_columns(
            self._network.fixed_costs(first),
            self._rules.tiers[:, tiers],
            (len(self._rules.limits) + first.origin, 1),
            (rows, -first.low / self._unit),
            (rows + 1, -first.high / self._unit),
        )

    def _add_deliveries(self, tier: Ints, lane: Ints) -> None:
        block, count = self._block, len(tier)
        second, rows = block.outbound.at(lane), self._rows + np.arange(count)
        opened = (np.full(count, -1.0), self._column[tier], np.arange(count + 1))
        self._add_rows(np.full(count, -np.inf), np.zeros(count), opened)
        rate = self._network.weights[1] * block.inbound.unit_cost[tier]
        self._add_columns(
            self._network.costs(second, second.low) + rate * second.low,
            self._rules.lanes[:, lane],
            (self._load_rows[tier], second.low / self._unit),
            (self._load_rows[tier] + 1, second.low / self._unit),
            (rows, 1),
        )

    def _add_rows(self, lower: Floats, upper: Floats, entries: Any = None) -> None:
        shape = len(lower), self._columns
        self.master.add_rows(lower, upper, sparse.csr_array(entries or shape, shape=shape))
        self._rows += len(lower)

    def _add_columns(self, costs: Floats, top: sparse.csc_array, *more: tuple[Ints, Any]) -> None:
        """`top` holds their first rows, and each of `more` one further entry for each."""
        count, listed = len(costs), top.tocoo()
        rows = np.concatenate([listed.row, *(row for row, _ in more)])
        columns = np.concatenate([listed.col, *[np.arange(count)] * len(more)])
        values = np.concatenate([listed.data, *(np.ones(count) * value for _, value in more)])
        self.master.add_columns(
            costs, sparse.csc_array((values, (rows, columns)), (self._rows, count))
        )
        self._columns += count
