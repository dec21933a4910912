"""Batches of negative reduced cost, from `labelling` for each kind of vehicle and interval."""

from collections.abc import Callable
from math import inf

import numpy as np

from planbound.bounds.multibatch import groups
from planbound.bounds.multibatch.batches import Batch, Column
from planbound.bounds.multibatch.labelling import (
    MOST_LABELS,
    Found,
    label_batches,
    new_found,
    new_labels,
)
from planbound.bounds.multibatch.setting import Roads
from planbound.bounds.multibatch.slabs import Slab, slabs_of
from planbound.bounds.multibatch.stops import UNKNOWN, new_stops
from planbound.bounds.multibatch.terms import Prices, new_terms
from planbound.bounds.multibatch.timeline import Timeline
from planbound.bounds.neighbourhoods import nearest
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network
from planbound.instances.paths import shortest_ways

MOST_CELLS = 3e7
NEIGHBOURS = 4  # of a supplier, with itself
SHORTCUT, FEW_SHORTCUTS = 0.98, 0.1  # of a leg, and of all legs
SKIMMED = 2  # intervals in a period, on average, that heuristic pricing looks at
SKIMMED_RUNS, SKIMMED_LABELS = 400, 200  # at most; the labels beside one for each supplier
SKIMMED_SLABS = 5  # since each needs its own table of sets
BATCHES_PER_ROUND = 200
RUNS_PER_CALL = 100  # between two looks at the clock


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
        work = grid.work.astype(np.float64) * grid.work_step
        terms = new_terms(network)._replace(distance=distance, work=work)
        self._terms, self._timeline = terms, timeline
        self._class_of, self._negligible = class_of, negligible
        self._slabs = slabs_of(network, timeline.horizon, timeline.shape[1])
        shape = groups.sets_shape(grid, network.room.max(), int(self._slabs[-1].weight.max()))
        if np.prod(shape, dtype=float) > MOST_CELLS:
            raise TooManyOrders
        self._eligible, group = np.unique(network.eligible.T, axis=0, return_inverse=True)
        fronts = groups.new_fronts(len(self._eligible), shape)
        self._grid, self._sets = grid, groups.new_sets(shape)
        self._stops = new_stops(
            grid.work_step,
            groups.most_work(grid, shape),
            self._sets,
            fronts,
            group.ravel(),
            timeline.steps,
        )
        self._labels = new_labels(self._roads, shape[1])
        self._loads = np.minimum(terms.room / grid.size_step + 1e-9, shape[1] - 1).astype(int) + 1
        starts = np.arange(timeline.steps + 1) * timeline.step
        self._slab_of = np.searchsorted([slab.start for slab in self._slabs], starts, "right") - 1
        self._period_of = timeline.edges[1:-1].searchsorted(np.arange(len(starts)), "right")
        self._most_batches = max(BATCHES_PER_ROUND, len(timeline.limits) // 3)
        self._rng, self._seconds_left = np.random.default_rng(0), seconds_left

    def price(self, prices: Prices, exactly: bool) -> tuple[list[Column], Prices | None]:
        """Exact pricing that finishes also gives prices at which no reduced cost is negative."""
        steps, surcharge = self._timeline.steps, 0.0
        stride = 1 if exactly else max(steps // (SKIMMED * self._timeline.shape[1]), 1)
        columns = list[tuple[float, Batch, int]]()
        intervals = np.union1d(np.arange(self._rng.integers(stride), steps, stride), steps)
        numbers = self._rng.permutation(len(self._slabs))[: None if exactly else SKIMMED_SLABS]
        for number, slab in ((k, self._slabs[k]) for k in numbers.tolist()):
            if len(own := intervals[self._slab_of[intervals] == number]):
                found = new_found(self._timeline.shape, -self._negligible)
                surcharge = self._price_slab(prices, slab, own, surcharge, exactly, found)
                columns += self._batches_in(found)
            if surcharge == inf:
                break
        best = dict.fromkeys(entry[1:] for entry in sorted(columns))
        new = [self._column(*entry) for entry in list(best)[: self._most_batches]]
        if not exactly or surcharge == inf:
            return new, None
        return new, prices._replace(order=prices.order - surcharge * self._slabs[-1].weight)

    def _price_slab(
        self,
        prices: Prices,
        slab: Slab,
        intervals: Ints,
        surcharge: float,
        rises: bool,
        found: Found,
    ) -> float:
        """Returns the surcharge, which is infinite if the work could not be finished."""
        terms, least_rise = self._terms, 1e-3 * self._negligible * rises
        if not self._fill_sets(prices.order - terms.time_weight * slab.fixed, slab):
            return inf
        kind, interval = (a.ravel() for a in np.meshgrid(np.arange(len(self._loads)), intervals))
        runs = np.column_stack([kind, interval, self._period_of[interval], self._loads[kind]])
        # In a random order, the surcharge is soon near its final value.
        runs = self._rng.permutation(runs)[: None if rises else SKIMMED_RUNS]
        most_labels = MOST_LABELS if rises else len(terms.pace) + SKIMMED_LABELS
        for some in np.array_split(runs, len(runs) // RUNS_PER_CALL + 1):
            given = (
                terms,
                prices,
                self._roads,
                self._stops,
                some,
                surcharge,
                least_rise,
                most_labels,
            )
            surcharge = label_batches(*given, self._labels, found)
            if surcharge == inf or not self._seconds_left():
                return inf
        return surcharge

    def _fill_sets(self, value: Floats, slab: Slab) -> bool:
        stops = self._stops
        stops.span[:], stops.used[0], stops.fronts.used[0] = UNKNOWN, 0, 1
        by_value = groups.contenders(self._grid, value, self._class_of, self._loads.max() - 1)
        is_worthwhile = value > self._terms.time_weight * slab.start * slab.weight
        offer = groups.Offer(slab.weight, value, is_worthwhile)
        return all(
            groups.fill_sets(
                self._grid, by_value[own[by_value]], offer, self._sets, stops.fronts, k
            )
            for k, own in enumerate(self._eligible)
        )

    def _batches_in(self, found: Found) -> list[tuple[float, Batch, int]]:
        """With their reduced costs and intervals."""
        batches, sets = [], self._sets
        best = np.argsort(found.cost, axis=None)[: 2 * self._most_batches]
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
        cost = (
            terms.time_weight * (slab.weight[orders] * interval * step + slab.fixed[orders]).sum()
        )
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
    shortest, _ = shortest_ways(network.distance, len(network.distance))
    is_metric = (shortest < SHORTCUT * network.distance).mean() <= FEW_SHORTCUTS
    near = nearest(shortest, network.suppliers, NEIGHBOURS if is_metric else 1)
    return shortest if is_metric else network.distance, Roads(near, shortest)
