"""The LP of a block in which every tier is a pool of its own, solved on the tiers that matter."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.discount.blocks import Block
from planbound.instances.discount.network import Network, least_by, least_of_each
from planbound.models.discount.arcs import above_half, lanes_from, load_unit
from planbound.models.discount.prices import Prices, price, rules_of
from planbound.models.highs import LinearProgram

MOST_ROUNDS = 80
SOLVED = 1e-10


class Relaxation:
    """Tiers and deliveries enter the LP as the prices call for them. Only `price` gives a bound.

    The rows are the rules, then one for each manufacturer, then those that come with columns.
    """

    def __init__(self, network: Network, block: Block) -> None:
        self._network, self._block, self._lp = network, block, LinearProgram()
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
        block, rules, best = self._block, len(self._rules.limits), None
        for _ in range(MOST_ROUNDS):
            if not (solution := self._lp.solve(seconds_left())):
                break
            duals = solution.duals
            duals[len(block.demand) :] = np.minimum(duals[len(block.demand) :], 0)
            prices = price(self._network, block, self._rules, duals[:rules])
            best = prices if not best or prices.bound > best.bound else best
            if best.bound >= min(enough, solution.objective) * (1 - SOLVED):
                break
            reduced = prices.value - duals[rules + block.inbound.origin]
            if not self._enter(prices, reduced, reduced < -1e-7):
                break
        if not best and seconds_left() > 0:  # HiGHS has failed, and any prices are valid
            return price(self._network, block, self._rules, np.zeros(rules))
        return best

    def _enter(self, prices: Prices, reduced: Floats, wanted: Flags) -> bool:
        block, first, known = self._block, self._block.inbound, self._column >= 0
        new = least_of_each(2 * first.end + above_half(block), reduced, wanted & ~known)
        new = np.union1d(new, least_of_each(first.origin, reduced, wanted & ~known))
        self._add_tiers(new)
        tiers = np.union1d(new, np.flatnonzero(wanted & known))
        position, lane = lanes_from(block, first.end[tiers])
        tier, lanes = tiers[position], len(block.outbound.low)
        taken = prices.margin[lane] <= prices.worth[tier] + 1e-7 / self._unit
        keys = np.setdiff1d((tier * lanes + lane)[taken], self._deliveries)
        self._deliveries = np.append(self._deliveries, keys)
        self._add_deliveries(*np.divmod(keys, lanes))
        return bool(len(keys))

    def _add_tiers(self, tiers: Ints) -> None:
        first, count = self._block.inbound.at(tiers), len(tiers)
        rows = self._load_rows[tiers] = self._rows + 2 * np.arange(count)
        self._add_rows(np.tile([0, -np.inf], count), np.tile([np.inf, 0], count))
        self._column[tiers] = self._columns + np.arange(count)
        self._add_columns(
            self._network.weights[0] * first.lead_time,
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
        self._lp.add_rows(lower, upper, sparse.csr_array(entries or shape, shape=shape))
        self._rows += len(lower)

    def _add_columns(self, costs: Floats, top: sparse.csc_array, *more: tuple[Ints, Any]) -> None:
        """`top` holds their first rows, and each of `more` one further entry for each."""
        count, listed = len(costs), top.tocoo()
        rows = np.concatenate([listed.row, *(row for row, _ in more)])
        columns = np.concatenate([listed.col, *[np.arange(count)] * len(more)])
        values = np.concatenate([listed.data, *(np.ones(count) * value for _, value in more)])
        self._lp.add_columns(
            costs, sparse.csc_array((values, (rows, columns)), (self._rows, count))
        )
        self._columns += count
