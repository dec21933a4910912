"""A closer bound for small instances, from whole batches with their routes and waits.

Under any prices of time, a plan costs at least its batches with the time that they use, less the
price of all time. The orders are split into batches exactly; only the prices come from an LP.
"""

from math import inf

import numpy as np
from scipy import sparse

from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import CLOSED, Exchange
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import TYPICAL
from planbound.models.boxed import BoxedProgram
from planbound.models.multibatch.relaxation.master import BOX, Relaxed
from planbound.models.multibatch.relaxation.routing import (
    Tables,
    price_blocks,
    route_batches,
    trace_batch,
)
from planbound.models.multibatch.relaxation.sets import all_sets, cheapest_splits
from planbound.models.multibatch.relaxation.stops import Prices
from planbound.models.multibatch.relaxation.timeline import Timeline

SOURCE = "column generation over batches"
INTERVALS = (48, 128, 384)  # each until it finds no more batches
MOST_CELLS = 8_000_000
BATCHES_PER_ROUND = 150


def bound_by_batches(network: Network, relaxed: Relaxed, exchange: Exchange) -> None:
    program = _Program(network, relaxed, exchange)
    most = MOST_CELLS // (network.suppliers << network.orders)
    for intervals in sorted({max(min(count, most), 2) for count in INTERVALS}):
        shape = 1 << network.orders, network.suppliers, intervals
        block, arriving, leaving = np.zeros((3, *shape))
        tables = Tables(block, arriving, leaving, program.timeline.horizon / (intervals - 1))
        previous = inf
        while solution := program.lp.solve(exchange.seconds_left()):
            strained, (bound, added) = (
                program.lp.move_boxes(),
                program.price(solution.duals, tables),
            )
            exchange.offer_bound(bound, SOURCE)
            best = exchange.best()
            if not exchange.seconds_left() or (best and bound >= best.cost * (1 - CLOSED)):
                return
            if not strained and (not added or abs(previous - solution.objective) < 2e-5 * previous):
                break
            previous = solution.objective


class _Program:
    """Rows: each order, and then the timeline."""

    def __init__(self, network: Network, relaxed: Relaxed, exchange: Exchange) -> None:
        self._network, self._terms, self._sets = network, relaxed.terms, all_sets(network)
        self.timeline, self.lp = Timeline(network, exchange), BoxedProgram()
        self._money = max(relaxed.bound / network.orders, 0.1 * TYPICAL) / 10
        limits = [(1.0, inf)] * network.orders + self.timeline.limits
        duals = np.pad(
            relaxed.prices.order.clip(min=0) / self._money, (0, len(self.timeline.limits))
        )
        self.lp.add_rows(limits, sparse.csr_array((len(limits), 0)), duals, BOX)
        carries = self.timeline.carries(network.suppliers)
        self._lasting = carries.shape[1]
        above = sparse.csr_array((network.orders, self._lasting))
        self.lp.add_columns(np.zeros(self._lasting), sparse.vstack([above, carries], format="csc"))

    def price(self, duals: Floats, tables: Tables) -> tuple[float, int]:
        """Add the best batches. Returns the bound of these duals, and how many were added."""
        network, sets, terms = self._network, self._sets, self._terms
        orders, times = np.split(duals * self._money, [network.orders])
        time_from = self.timeline.prices_from(times, falling=network.suppliers)
        prices = Prices(orders, orders, orders, self.timeline.edges, time_from)
        price_blocks(terms, prices, sets, tables)
        cheapest, costs = np.full((2, len(sets.size)), inf)
        ends, stops = (
            np.zeros((len(costs), 2), np.int64),
            np.zeros((network.orders + 1, 3), np.int64),
        )
        found = []
        for v in range(network.vehicles):
            route_batches(terms, prices, network.distance, sets, v, tables, costs, ends)
            cheapest, reduced = np.minimum(cheapest, costs), costs - sets.members @ orders
            for chosen in np.argsort(reduced)[: 2 * BATCHES_PER_ROUND // (network.vehicles + 1)]:
                if reduced[chosen] < 0:
                    stops[0] = chosen, *ends[chosen]
                    count = trace_batch(terms, network.distance, v, tables, stops)
                    found.append(self._column(v, stops[:count][::-1], tables.step))
        useful = [(cost, rows) for cost, rows in found if cost - rows @ duals < -1e-4]
        if useful:
            self.lp.drop_dear_columns(self._lasting + 600, self._lasting)
            entries = sparse.csc_array(np.array([rows for _, rows in useful]).T)
            self.lp.add_columns(np.array([cost for cost, _ in useful]), entries)
        least = np.zeros(len(cheapest))
        cheapest_splits(cheapest, least)
        return float(least[-1] - time_from[:, 0].sum()), len(useful)

    def _column(self, v: int, stops: Ints, step: float) -> tuple[float, Floats]:
        """The batch with true times, each stop as near the middle of its interval as it can be."""
        network, sets = self._network, self._sets
        speed, place, clock, driven, uses = network.speed[v], network.factory, 0.0, 0.0, []
        for orders, s, interval in stops.tolist():
            leg, work = network.distance[place, s], sets.work[orders] / network.pace[s]
            clock = max(clock + leg / speed, work, (interval + 0.5) * step)
            uses.append((s, clock - work, clock))
            place, driven = s, driven + leg
        home, members = network.distance[place, -1], sets.members[stops[:, 0].sum()]
        departure, back = (
            uses[0][2] - network.distance[-1, uses[0][0]] / speed,
            clock + home / speed,
        )
        cost = network.time_weight * members.sum() * back
        cost += network.fuel_weight * network.fuel[v] * (driven + home)
        times = self.timeline.entries(*uses, (network.suppliers + v, departure, back))
        return cost / self._money, np.append(members, times)
