"""A closer bound for small instances, from whole batches with their routes and waits.

    min   Σ_b c_b x_b
    s.t.  Σ_b a_ob x_b  ≥ 1                 each order o                              dual π_o
          Σ_b u_rtb x_b  ≤ the period t     each supplier or vehicle r, and period    dual τ_rt

Under any prices of time, a plan costs at least its batches with the time that they use, less the
price of all time. The orders are split into batches exactly; only the prices come from an LP.
"""

from math import inf

import numpy as np
from scipy import sparse

from planbound.bounds.column_generation import Generation, Pricing, generate_columns
from planbound.bounds.master import StabilisedMaster
from planbound.bounds.multibatch.master import BOX, Relaxed
from planbound.bounds.multibatch.routing import (
    Tables,
    price_blocks,
    route_batches,
    trace_batch,
)
from planbound.bounds.multibatch.sets import all_sets, cheapest_splits
from planbound.bounds.multibatch.stops import Prices
from planbound.bounds.multibatch.timeline import Timeline
from planbound.bounds.watch import watching
from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import TYPICAL

SOURCE = "column generation over batches"
INTERVALS = (48, 128, 384)  # each until it finds no more batches
MOST_CELLS = 8_000_000
BATCHES_PER_ROUND = 150
GENERATION = Generation(least_progress=2e-5)


def bound_by_batches(network: Network, relaxed: Relaxed, exchange: Exchange) -> None:
    program = _Program(network, relaxed, exchange)
    most = MOST_CELLS // (network.suppliers << network.orders)
    for intervals in sorted({max(min(count, most), 2) for count in INTERVALS}):
        shape = 1 << network.orders, network.suppliers, intervals
        block, arriving, leaving = np.zeros((3, *shape))
        program.refine(Tables(block, arriving, leaving, program.timeline.horizon / (intervals - 1)))
        if not generate_columns(program, watching(exchange, SOURCE), GENERATION).solution:
            return


class _Program:
    stages = 1

    def __init__(self, network: Network, relaxed: Relaxed, exchange: Exchange) -> None:
        self._network, self._terms, self._sets = network, relaxed.terms, all_sets(network)
        self.timeline, self.master = Timeline(network, exchange), StabilisedMaster()
        self._money = max(relaxed.bound / network.orders, 0.1 * TYPICAL) / 10
        limits = [(1.0, inf)] * network.orders + self.timeline.limits
        duals = np.pad(
            relaxed.prices.order.clip(min=0) / self._money, (0, len(self.timeline.limits))
        )
        self.master.add_rows(limits, sparse.csr_array((len(limits), 0)), duals, BOX)
        carries = self.timeline.carries(network.suppliers)
        self._lasting = carries.shape[1]
        above = sparse.csr_array((network.orders, self._lasting))
        self.master.add_columns(
            np.zeros(self._lasting), sparse.vstack([above, carries], format="csc")
        )

    def refine(self, tables: Tables) -> None:
        self._tables = tables

    def cost_of(self, objective: float) -> float:
        return objective * self._money

    def price(self, duals: Floats, stage: int) -> Pricing:
        network, sets, terms, tables = self._network, self._sets, self._terms, self._tables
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
        least = np.zeros(len(cheapest))
        cheapest_splits(cheapest, least)
        return Pricing(useful or None, float(least[-1] - time_from[:, 0].sum()), True)

    def add_columns(self, columns: list[tuple[float, Floats]]) -> None:
        self.master.drop_dear_columns(self._lasting + 600, self._lasting)
        entries = sparse.csc_array(np.array([rows for _, rows in columns]).T)
        self.master.add_columns(np.array([cost for cost, _ in columns]), entries)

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
        cost = network.time_weight * (members @ (back + network.lateness(slice(None), back)))
        cost += network.fuel_weight * network.fuel[v] * (driven + home)
        times = self.timeline.entries(*uses, (network.suppliers + v, departure, back))
        return cost / self._money, np.append(members, times)
