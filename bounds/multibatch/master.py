"""The master over stops s.

    min   Σ_s c_s x_s
    s.t.  Σ_s a_os x_s  ≥ 1                  each order o                              dual π_o
          first stops = last stops           each vehicle v, in batches of several     dual β_v
          their load ≤ its room for each     likewise                                  dual λ_v
          Σ_s u_rts x_s  ≤ the period t      each supplier or vehicle r, and period    dual τ_rt

A stop's reduced cost is that of its time and role, less the π of its orders. For each supplier and
end time, pricing is then a knapsack over the orders' count, size and work. `slabs` keeps it one
with due times.
"""

from itertools import count, groupby
from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from planbound.bounds.column_generation import Generation, Pricing, generate_columns
from planbound.bounds.master import StabilisedMaster
from planbound.bounds.multibatch import groups
from planbound.bounds.multibatch.counting import network_bound
from planbound.bounds.multibatch.pricing import Found, Scratch, price_stops
from planbound.bounds.multibatch.slabs import Slab, slabs_of
from planbound.bounds.multibatch.stops import (
    NOT_FIRST,
    NOT_LAST,
    ROLES,
    Prices,
    Terms,
    new_terms,
)
from planbound.bounds.multibatch.timeline import Timeline, geometric
from planbound.bounds.tolerances import NEGATIVE
from planbound.bounds.watch import watching
from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch import Plan
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import TYPICAL

SOURCE = "column generation over stops"
INTERVAL = 1.006  # the ratio of an end to its start
SKIMMING = 6  # heuristic pricing looks at one interval in so many
FEWEST_SKIMMED = 30  # stops, below which it is exact pricing's turn
GENERATION = Generation(tolerance=2e-4, exact_every=10)
STOPS_PER_ROUND = 300
BOX = 0.5  # how far a dual may rise in one solve, where an order costs about 10
MOST_CELLS = 3e7


class Relaxed(NamedTuple):
    """Under these prices, no stop has a negative reduced cost."""

    bound: float
    terms: Terms
    prices: Prices
    times: Floats


class Stop(NamedTuple):
    orders: list[int]
    supplier: int
    vehicle: int
    role: int
    interval: int


def relax(network: Network, exchange: Exchange) -> Relaxed | None:
    """Price to the end, offering each bound on the way."""
    grid = groups.new_grid(network.size, network.work, network.room.max())
    timeline = Timeline(network, exchange)
    slabs = slabs_of(network, timeline.horizon)
    shape = groups.sets_shape(grid, network.room.max(), int(slabs[-1].weight.max()))
    if np.prod(shape, dtype=float) > MOST_CELLS:
        exchange.note("a batch can hold too many orders for the bound by column generation")
        return None
    master = Master(network, grid, groups.new_sets(shape), timeline, slabs)
    if known := exchange.best():
        master.add_columns(master.stops_of(known.plan))
    generate_columns(master, watching(exchange, SOURCE)._replace(cutoff=lambda: inf), GENERATION)
    return master.best


class Master:
    """Its first columns are dual-optimal inequalities: an order may stand in for a larger one, and
    unused time for later time. They only restrict the prices, which then settle sooner and never
    rise in time."""

    stages = 2

    def __init__(
        self,
        network: Network,
        grid: groups.Grid,
        sets: groups.Sets,
        timeline: Timeline,
        slabs: list[Slab],
    ) -> None:
        self._network, self._grid, self._sets, self._terms = network, grid, sets, new_terms(network)
        orders, vehicles, horizon = network.orders, network.vehicles, timeline.horizon
        soonest = max(
            self._terms.arrival.min() / network.speed.max(), network.work.min() / network.pace.max()
        )
        first = min(max(soonest, horizon / 1000), horizon / 2)
        self._times = np.concatenate(
            [[min(soonest, first)], geometric(first, horizon, INTERVAL), [1e30]]
        )
        self._timeline, self._slabs, self._turns = timeline, slabs, count(1)
        self.best: Relaxed | None = None
        self._first_period = orders + 2 * vehicles
        self.money = max(network_bound(network) / orders, 0.1 * TYPICAL) / 10
        limits = [(1.0, inf)] * orders + [(0.0, 0.0)] * vehicles + [(-inf, 0.0)] * vehicles
        limits += timeline.limits
        self.master = StabilisedMaster()
        duals = 10.0 * (np.arange(len(limits)) < orders)
        self.master.add_rows(limits, sparse.csr_array((len(limits), 0)), duals, BOX)
        carries = timeline.carries(network.suppliers + vehicles)
        substitutions, surcharges = _substitutions(network, self._first_period, horizon)
        lasting = sparse.block_array([[substitutions, None], [None, carries]], format="csc")
        self._lasting = lasting.shape[1]
        self.master.add_columns(np.pad(surcharges / self.money, (0, carries.shape[1])), lasting)
        self._scratch = Scratch(
            np.zeros((vehicles, ROLES)), np.zeros(sets.length.shape[0] * grid.work.max() + 1)
        )

    def cost_of(self, objective: float) -> float:
        return objective * self.money

    def price(self, duals: Floats, stage: int) -> Pricing:
        if not stage:
            stops, _ = self._best_stops(duals, SKIMMING, next(self._turns))
            return Pricing(stops if len(stops) > FEWEST_SKIMMED else None, -inf, False)
        stops, relaxed = self._best_stops(duals, 1, 0)
        if relaxed and (not self.best or relaxed.bound > self.best.bound):
            self.best = relaxed
        return Pricing(stops or None, relaxed.bound if relaxed else -inf, bool(relaxed))

    def _best_stops(
        self, duals: Floats, stride: int, turn: int
    ) -> tuple[list[Stop], Relaxed | None]:
        """The best stops, and what the duals prove if every interval was priced.

        Lowering each order's price by the least reduced cost per order makes all stops cost
        their price or more. The bound is then the orders' prices less that of all time.
        """
        prices, least = self._prices(duals * self.money), 0.0
        intervals = np.arange(turn % stride, len(self._times) - 1, stride)
        best: dict[tuple[int, int, int], tuple[float, Stop]] = {}
        for slab in self._slabs:
            if (in_slab := self._price_slab(prices, slab, intervals, best)) is None:
                return [], None
            least = min(least, in_slab * slab.weight.max())
        prices = prices._replace(order=prices.order + least)
        bound = float(prices.order.sum() - prices.time_from[:, 0].sum())
        stops = [stop for _, stop in sorted(best.values())[:STOPS_PER_ROUND]]
        return stops, Relaxed(bound, self._terms, prices, self._times)

    def _price_slab(
        self, prices: Prices, slab: Slab, intervals: Ints, best: dict[Any, tuple[float, Stop]]
    ) -> float | None:
        """Improve `best`, by supplier, vehicle and period. None if the sets ran out of room."""
        network, sets, least, filled = self._network, self._sets, 0.0, np.array([-1])
        value = prices.order - network.time_weight * slab.fixed
        for supplier in range(network.suppliers):
            orders = np.flatnonzero(network.eligible[:, supplier])
            if not np.array_equal(orders, filled):
                by_value = orders[np.argsort(-value[orders], kind="stable")]
                if not groups.fill_sets(self._grid, by_value, slab.weight, value, sets):
                    return None
                filled = orders
            shape = network.vehicles, len(self._timeline.lengths)
            found = Found(np.full(shape, -NEGATIVE * self.money), np.zeros((*shape, 3), np.int64))
            arguments = self._terms, prices, self._grid, sets, supplier, intervals, self._times
            least = min(least, price_stops(*arguments, slab[:2], self._scratch, found))
            # The best vehicle in each period, and the best period for each vehicle.
            places = [
                *enumerate(found.cost.argmin(axis=1)),
                *zip(found.cost.argmin(axis=0), count()),
            ]
            for vehicle, period in dict.fromkeys(places):
                number, role, interval = found.stop[vehicle, period].tolist()
                place, cost = (supplier, vehicle, period), found.cost[vehicle, period]
                if number and cost < best.get(place, (0.0,))[0]:
                    stop = Stop(groups.orders_of(sets, number), supplier, vehicle, role, interval)
                    best[place] = cost, stop
        return least

    def stops_of(self, plan: Plan) -> list[Stop]:
        schedule = self._network.to_schedule(plan)
        table, stops = self._network.timetable(schedule), []
        for vehicle, batches in enumerate(schedule.batches):
            for batch in batches:
                runs = [
                    (int(s), list(run)) for s, run in groupby(batch, table.supplier.__getitem__)
                ]
                for k, (supplier, orders) in enumerate(runs):
                    role = NOT_FIRST * (k > 0) + NOT_LAST * (k < len(runs) - 1)
                    interval = int(np.searchsorted(self._times[1:], table.pickup[orders[-1]]))
                    stops.append(Stop(orders, supplier, vehicle, role, interval))
        return stops

    def add_columns(self, stops: list[Stop]) -> None:
        if stops:
            costs, columns = zip(*map(self._column, stops), strict=True)
            self.master.drop_dear_columns(
                self._lasting + 3 * self._network.orders + 600, self._lasting
            )
            self.master.add_columns(
                np.array(costs) / self.money, sparse.csc_array(np.array(columns).T)
            )

    def _prices(self, duals: Floats) -> Prices:
        orders, vehicles = self._network.orders, self._network.vehicles
        resources = self._network.suppliers + vehicles
        time_from = self._timeline.prices_from(duals[self._first_period :], falling=resources)
        load = -duals[orders + vehicles : self._first_period] / self._network.room
        return Prices(
            duals[:orders], duals[orders : orders + vehicles], load, self._timeline.edges, time_from
        )

    def _column(self, stop: Stop) -> tuple[float, Floats]:
        network, terms, grid = self._network, self._terms, self._grid
        orders, s, v, role, interval = stop
        start, end = self._times[interval : interval + 2]
        before, after, speed = terms.before[role, s], terms.after[role, s], terms.speed[v]
        delivery = start + terms.home[role, s] / speed
        slab = next(slab for slab in self._slabs if delivery < slab.end)
        cost = terms.time_weight * (slab.weight[orders] * delivery + slab.fixed[orders]).sum()
        cost += terms.fuel_weight * terms.fuel[v] * (before + after)
        rows = np.zeros(self._first_period)
        rows[orders] = 1
        rows[network.orders + v] = (role == NOT_LAST) - (role == NOT_FIRST)
        share = grid.size[orders].sum() * grid.size_step / terms.room[v]
        rows[network.orders + network.vehicles + v] = share * (role > 0) - (role == NOT_LAST)
        work = grid.work[orders].sum() * grid.work_step / terms.pace[s]
        driving = network.suppliers + v, end - before / speed, end + after / speed
        return cost, np.append(rows, self._timeline.entries((s, end - work, end), driving))


def _substitutions(network: Network, rows: int, horizon: float) -> tuple[sparse.csc_array, Floats]:
    """For each order, the next one of its size and the next smaller one that are no more work.

    Each costs the most lateness that it can add.
    """
    pairs, size, work = [], network.size, network.work
    for j in range(network.orders):
        alike = (network.eligible == network.eligible[j]).all(axis=1) & (work <= work[j])
        twins = np.flatnonzero(alike & (size == size[j]) & (work == work[j]))
        pairs += [(twins[twins.searchsorted(j) - 1], j)] * (len(twins) > 1)
        for lesser in (alike & (size == size[j]) & (work < work[j]), alike & (size < size[j])):
            if len(found := np.flatnonzero(lesser)):
                pairs.append((found[np.lexsort((work[found], size[found]))[-1]], j))
    entries = (
        np.tile([1.0, -1.0], len(pairs)),
        np.array(pairs, np.int64).ravel(),
        2 * np.arange(len(pairs) + 1),
    )
    stand_in, replaced = np.array(pairs, np.int64).reshape(-1, 2).T
    lateness = network.lateness(stand_in, np.minimum(network.due[replaced], horizon))
    return sparse.csc_array(entries, shape=(rows, len(pairs))), network.time_weight * lateness
