"""Batches of negative reduced cost, from `labelling` for each kind of vehicle and interval."""

from collections.abc import Callable
from itertools import count
from math import inf

import numpy as np

from planbound.bounds.multibatch import groups
from planbound.bounds.multibatch.labelling import (
    Found,
    Roads,
    Setting,
    label_batches,
    new_found,
    new_labels,
)
from planbound.bounds.multibatch.batches import Batch, Column
from planbound.bounds.multibatch.slabs import Slab, slabs_of
from planbound.bounds.multibatch.stops import UNKNOWN, new_stops
from planbound.bounds.multibatch.terms import Prices, new_terms
from planbound.bounds.multibatch.timeline import Timeline
from planbound.bounds.neighbourhoods import nearest
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network

MOST_CELLS = 3e7
NEIGHBOURS = 4  # of a supplier, with itself
SHORTCUT, FEW_SHORTCUTS = 0.98, 0.1  # of a leg, and of all legs
SKIMMED = 2  # intervals in a period, on average, that heuristic pricing looks at
BATCHES_PER_ROUND = 200
OVERSHOOT = 1.02  # of a surcharge, so that it has to rise less often


class TooManyOrders(Exception):
    """In one batch, for the table of sets."""


class Pricer:
    def __init__(
        self,
        network: Network,
        timeline: Timeline,
        class_of: Ints,
        negligible: float,
        seconds_left: Callable[[], float],
    ) -> None:
        """Orders of one class are equal, and have one price."""
        grid = groups.new_grid(network.size, network.work, network.room.max())
        distance, self._roads = _roads(network)
        terms = new_terms(network)._replace(distance=distance, work=grid.work * grid.work_step)
        self._terms, self._timeline = terms, timeline
        self._class_of, self._negligible = class_of, negligible
        self._slabs = slabs_of(network, timeline.horizon)
        shape = groups.sets_shape(grid, network.room.max(), int(self._slabs[-1].weight.max()))
        if np.prod(shape, dtype=float) > MOST_CELLS:
            raise TooManyOrders
        self._eligible, group = np.unique(network.eligible.T, axis=0, return_inverse=True)
        fronts = groups.new_fronts(len(self._eligible), shape)
        self._stops = new_stops(grid, groups.new_sets(shape), fronts, group.ravel(), timeline.steps)
        self._labels = new_labels(self._roads, shape[1])
        self._loads = np.minimum(terms.room / grid.size_step + 1e-9, shape[1] - 1).astype(int) + 1
        starts = np.arange(timeline.steps + 1) * timeline.step
        self._slab_of = np.searchsorted([slab.start for slab in self._slabs], starts, "right") - 1
        self._period_of = timeline.edges[1:-1].searchsorted(np.arange(len(starts)), "right")
        self._turns, self._seconds_left = count(), seconds_left

    def price(self, prices: Prices, exactly: bool) -> tuple[list[Column], Prices | None]:
        """Exact pricing that finishes also gives prices at which no reduced cost is negative.

        For those, a surcharge on each unit of weight rises whenever a batch has one (Dinkelbach
        1967). In the end it comes off the orders' prices.
        """
        steps, surcharge = self._timeline.steps, 0.0
        stride = 1 if exactly else max(steps // (SKIMMED * self._timeline.shape[1]), 1)
        turn, columns = next(self._turns), list[tuple[float, Batch, int]]()
        intervals = np.union1d(np.arange(turn * 7919 % stride, steps, stride), steps)
        for number, slab in enumerate(self._slabs):
            if len(own := intervals[self._slab_of[intervals] == number]):
                found = new_found(self._timeline.shape, -self._negligible)
                surcharge = self._price_slab(prices, slab, own, surcharge, exactly, found)
                columns += self._batches_in(found)
            if surcharge == inf:
                break
        best = dict.fromkeys(entry[1:] for entry in sorted(columns))
        new = [self._column(*entry) for entry in list(best)[:BATCHES_PER_ROUND]]
        if not exactly or surcharge == inf:
            return new, None
        return new, prices._replace(order=prices.order - surcharge * self._slabs[-1].weight)

    def _price_slab(
        self, prices: Prices, slab: Slab, intervals: Ints, surcharge: float, rises: bool, found: Found
    ) -> float:
        """Returns the surcharge, which is infinite if the work could not be finished."""
        terms, stops = self._terms, self._stops
        if not self._fill_sets(prices.order - terms.time_weight * slab.fixed, slab):
            return inf
        for interval in np.random.default_rng(0).permutation(intervals).tolist():
            delivery = terms.time_weight * interval * prices.step
            for kind, loads in enumerate(self._loads.tolist()):
                while True:
                    period = int(self._period_of[interval])
                    at = Setting(kind, interval, period, delivery + surcharge, loads)
                    least, is_complete = label_batches(
                        terms, prices, self._roads, stops, at, self._labels, found
                    )
                    if not rises or (is_complete and not least):
                        break
                    if not (least and self._seconds_left()):
                        return inf
                    surcharge += 1e-3 * self._negligible - OVERSHOOT * least
            if not self._seconds_left():
                return inf
        return surcharge

    def _fill_sets(self, value: Floats, slab: Slab) -> bool:
        stops = self._stops
        stops.span[:], stops.used[0], stops.fronts.used[0] = UNKNOWN, 0, 1
        by_value = groups.contenders(stops.grid, value, self._class_of, self._loads.max() - 1)
        return all(
            groups.fill_sets(
                stops.grid, by_value[own[by_value]], slab.weight, value, stops.sets, stops.fronts, k
            )
            for k, own in enumerate(self._eligible)
        )

    def _batches_in(self, found: Found) -> list[tuple[float, Batch, int]]:
        """With their reduced costs and intervals."""
        batches, sets = [], self._stops.sets
        best = np.argsort(found.cost, axis=None)[: 2 * BATCHES_PER_ROUND]
        for place in zip(*np.unravel_index(best, found.cost.shape), strict=True):
            kind, interval, length = found.batch[place].tolist()
            route = found.stops[place][:length].tolist()
            if stops := tuple((s, tuple(groups.orders_of(sets, number))) for s, number in route):
                batches.append((found.cost[place], Batch(kind, stops, found.back[place]), interval))
        return batches

    def column_of(self, batch: Batch) -> Column:
        """A batch that cannot be back so soon is put off."""
        batch = batch.not_too_soon(self._terms)
        return self._column(batch, min(int(batch.back / self._timeline.step), self._timeline.steps))

    def _column(self, batch: Batch, interval: int) -> Column:
        """As `labelling` sees it."""
        terms, step, slab = self._terms, self._timeline.step, self._slabs[self._slab_of[interval]]
        (offsets, driven), uses = batch.legs(terms), []
        orders, making = batch.orders, batch.making_times(terms)
        cost = terms.time_weight * (slab.weight[orders] * interval * step + slab.fixed[orders]).sum()
        if interval < self._timeline.steps:
            for (s, _), offset, time in zip(batch.stops, offsets, making, strict=True):
                end = max(interval + 1 - int(offset / step * (1 - 1e-12)), 1) * step
                uses.append((s, end - time, end))
            departure = batch.back - driven / terms.speed[batch.kind]
            uses.append((len(terms.pace) + batch.kind, departure, batch.back))
        return Column(batch, cost + terms.fuel_weight * terms.fuel[batch.kind] * driven, uses)


def _roads(network: Network) -> tuple[Floats, Roads]:
    """Where few legs have a shortcut, all take theirs, which is a relaxation. No batch then needs
    to come back to a supplier: it can collect everything there at its later call."""
    shortest = network.distance.copy()
    for via in range(len(shortest)):
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    is_metric = (shortest < SHORTCUT * network.distance).mean() <= FEW_SHORTCUTS
    near = nearest(shortest, network.suppliers, NEIGHBOURS if is_metric else 1)
    return shortest if is_metric else network.distance, Roads(near, *network.shortest_ways)
