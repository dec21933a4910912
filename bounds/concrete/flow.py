"""The time-space flow as an LP. It only supplies prices: its own value is no bound.

An event between two grid points counts at both, in proportion. Pours start at a few delays, and
loading at a few times before each.
"""

from typing import Any

import numpy as np
from scipy import sparse

from planbound.bounds.concrete.prices import Grid, Prices
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.network import Network
from planbound.models.highs import central_duals

MOST_DELAYS, NEAREST_PLANTS = 20, 6
EARLIER = 1.15 ** np.arange(16)  # the steps between the times at which a job may load


class Flow:
    def __init__(
        self, network: Network, grid: Grid, points: int, step: float, hires: int | None
    ) -> None:
        self._network, self._grid, self._points, day = network, grid, points, network.day
        self._limits: list[Any] = []
        self._costs: list[Floats] = []
        self._entries: list[Any] = []
        self._pool = self._rows((network.plants, points), 0, 0)
        self._dock = self._rows((network.plants, points), -np.inf, 1 / grid.per_minute)
        own = self._rows(len(grid.homes), -np.inf, day.trucks[grid.homes])
        hired = self._rows(1, *((-np.inf, network.jobs) if hires is None else (hires, hires)))
        self._scarcity, self._hires = np.append(own, hired), hires
        self._returning = self._rows(len(grid.yard_plants) + 1, 0, 0)
        ends = np.append(day.pour_end, 0)[day.first_job[1:] - 1]
        slack = day.slack.clip(max=np.maximum(network.horizon - ends, 0))
        counts = np.minimum(np.ceil(slack / step - 0.25), MOST_DELAYS).astype(int) + 1
        first_delay = counts.cumsum() - counts
        # A node is a job at one of its order's delays.
        self._job = np.repeat(np.arange(network.jobs), counts[day.order])
        self._order = order = day.order[self._job]
        self._step = np.arange(len(order)) - self._job.searchsorted(self._job)
        self._delay = slack[order] * self._step / np.maximum(counts[order] - 1, 1)
        self._ready = self._rows(len(order), 0, 0)
        self._poured = self._rows(len(order), 0, 0)
        one_delay = self._rows(network.orders, 1, 1)
        chosen = self._columns(np.zeros(counts.sum()), (np.repeat(one_delay, counts), 1))
        width = slack / np.maximum(counts - 1, 1)
        self._add_delays(chosen[first_delay[order] + self._step], counts, width)
        self._columns(day.outsourcing[order], (self._poured, 1))
        self._add_trucks()
        self._add_loads(np.append(0, step * EARLIER).cumsum())
        self._add_releases()

    def _add_delays(self, chosen: Ints, counts: Ints, width: Floats) -> None:
        """A job takes its order's `chosen` delay, or else that of the job before and a pause."""
        day, order = self._network.day, self._order
        is_paused = (day.piece != day.order)[self._job]
        fixed, later = np.flatnonzero(~is_paused), np.flatnonzero(is_paused)
        self._entries.append((self._poured[fixed], chosen[fixed], -np.ones(len(fixed))))
        if not len(later):
            return
        before = later - counts[order[later]]
        onward = np.full(len(order), -1)  # by node: what reaches it goes on to the next job
        onward[before] = self._rows(len(before), 0, 0)
        firsts = before[~is_paused[before]]
        self._entries.append((onward[firsts], chosen[firsts], -np.ones(len(firsts))))
        for steps in range(MOST_DELAYS + 1):
            fits = (steps <= self._step[later]) & (
                (steps - 0.5) * width[order[later]] <= day.pause[order[later]]
            )
            nodes, goes_on = later[fits], onward[later[fits]] >= 0
            self._columns(
                np.zeros(len(nodes)),
                (onward[before[fits] - steps], 1),
                (self._poured[nodes], -1),
                (onward[nodes].clip(0), -1.0 * goes_on),
            )

    def _rows(self, shape: Any, lower: Any, upper: Any) -> Ints:
        known, count = sum(limits.shape[1] for limits in self._limits), np.prod(shape)
        self._limits.append(np.array([np.ones(count) * lower, np.ones(count) * upper]))
        return known + np.arange(count).reshape(shape)

    def _columns(self, costs: Floats, *entries: tuple[Any, Any]) -> Ints:
        columns = sum(map(len, self._costs)) + np.arange(costs.size).reshape(costs.shape)
        self._costs.append(costs.ravel())
        for row, value in entries:
            self._entries.append([a.ravel() for a in np.broadcast_arrays(row, columns, value)])
        return columns

    def _at(
        self, rows: Ints, plant: Ints, time: Floats, amount: float
    ) -> list[tuple[Ints, Floats]]:
        position = (time - self._grid.start) * self._grid.per_minute
        point, part = np.divmod(position.clip(max=self._points - 2), 1)
        row = rows[plant, point.astype(int)]
        return [(row, amount * (1 - part)), (row + 1, amount * part)]

    def _near(self, times: Floats) -> Any:
        return times.argsort(axis=1).argsort(axis=1)[self._order] < NEAREST_PLANTS

    def _overtime(self, time: Floats) -> Floats:
        day = self._network.day
        return day.overtime_cost * (time - time.clip(day.day_start, day.day_end))

    def _add_trucks(self) -> None:
        """A truck starts in its yard's newest shift, which may borrow from the one before."""
        day, grid, pool = self._network.day, self._grid, self._pool
        waits = np.full(pool[:, 1:].shape, day.idle_cost / grid.per_minute)
        self._columns(waits, (pool[:, :-1], -1), (pool[:, 1:], 1))
        times = grid.start + np.arange(self._points) / grid.per_minute
        shift = np.append(day.shift_start[grid.homes], -np.inf)
        for kind in range(len(shift)):
            hired = kind == len(grid.homes)
            drive = (0 * day.across[0] if hired else day.across[grid.homes[kind]])[:, None]
            costs = day.driving_cost * drive - self._overtime(times - drive) + day.hire_cost * hired
            later = np.flatnonzero((grid.yard == grid.yard[kind]) & (shift > shift[kind]))
            following = later[shift[later].argsort()[:1]]
            self._columns(
                np.zeros(len(following)), (self._scarcity[kind], 1), (self._scarcity[following], -1)
            )
            leaves = times - drive
            is_newest = (shift[kind] <= leaves) & (leaves < shift[later].min(initial=np.inf))
            counted = (self._scarcity[kind], 1), (self._returning[grid.yard[kind]], 1)
            self._columns(costs[is_newest], (pool[is_newest], 1), *counted)

    def _add_loads(self, early: Floats) -> None:
        network, day, grid = self._network, self._network.day, self._grid
        before = np.where(self._step[:, None] == 0, early, np.where(early == 0, 0, np.inf))
        ideal = network.just_in_time[self._job] + self._delay[:, None]
        starts = ideal[:, :, None] - before[:, None, :]
        fresh = (starts >= network.first_load[self._job, None, None]) & self._near(day.cycle)[
            :, :, None
        ]
        node, plant, _ = np.nonzero(fresh)
        start, order = starts[fresh], self._order[node]
        left = (start - grid.start) * grid.per_minute
        right = left + day.loading[order, plant] * grid.per_minute
        docks = []
        for offset in range(int(np.ceil((right - left).max(initial=0))) + 1):
            point = np.minimum(left.astype(int) + offset, self._points - 1)
            busy = np.minimum(right, point + 1) - np.maximum(left, point)
            docks.append((self._dock[plant, point], busy.clip(min=0) / grid.per_minute))
        waiting = (day.pour_end[self._job[node]] - day.cycle[order, plant]) - start
        self._columns(
            day.driving_cost * day.out[order, plant] + day.idle_cost * waiting,
            (self._ready[node], 1),
            *self._at(self._pool, plant, start, -1),
            *docks,
        )
        later = self._ready[self._step > 0]
        self._columns(np.zeros(len(later)), (later - 1, -1), (later, 1))

    def _add_releases(self) -> None:
        day, grid, order = self._network.day, self._grid, self._order
        end, waiting = day.pour_end[self._job] + self._delay, day.idle_cost * self._delay
        node, plant = np.nonzero(self._near(day.back))
        drive = day.back[order[node], plant]
        self._columns(
            waiting[node] + day.driving_cost * drive,
            (self._ready[node], -1),
            (self._poured[node], 1),
            *self._at(self._pool, plant, end[node] + drive, 1),
        )
        drives = [*day.back[:, grid.yard_plants].T, day.back.min(axis=1)]
        for returning, by_order in zip(self._returning, drives, strict=True):
            drive = by_order[order]
            costs = waiting + day.driving_cost * drive + self._overtime(end + drive)
            self._columns(costs, (self._ready, -1), (self._poured, 1), (returning, -1))

    def solve(self, seconds: float) -> Prices | None:
        costs, limits = np.concatenate(self._costs), np.hstack(self._limits)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        kept = np.abs(values) > 1e-7
        shape = limits.shape[1], len(costs)
        entries = sparse.csc_array((values[kept], (rows[kept], columns[kept])), shape)
        duals = central_duals(costs, limits, entries, seconds)
        if duals is None:
            return None
        rates = np.maximum(-duals[self._dock], 0) / self._grid.per_minute
        scarcity = -duals[self._scarcity]
        scarcity[:-1], scarcity[-1] = (
            scarcity[:-1].clip(0),
            scarcity[-1] * (self._hires is not None),
        )
        dock = rates.cumsum(axis=1) - rates
        return Prices(duals[self._pool], dock, scarcity, -duals[self._returning])
