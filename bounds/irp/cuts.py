"""Rows that every normal plan satisfies, and the search for ones that the LP breaks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planbound.bounds.irp.cells import Cells
from planbound.bounds.irp.master import Flow, Master
from planbound.bounds.irp.matrix import END, HEAD, NO_LEG, START, TAIL, Row
from planbound.bounds.irp.separation import (
    CAPACITY,
    CONNECTED,
    ROUNDED,
    rounded_need,
    violated_sets,
)
from planbound.bounds.tolerances import VIOLATED
from planbound.instances.arrays import Floats

LONGEST_WINDOW = 3


class Cut(NamedTuple):
    violation: float
    row: Row
    lower: float


def cover(master: Master, start: int, end: int) -> Row:
    """These cells are collected."""
    size = master.cells.extent[end] - master.cells.extent[start]
    return Row(weight=1 / size, collected=(0, master.network.periods), cells=(start, end))


def rounded(cells: Cells, nodes: tuple[int, ...], first: int, last: int) -> tuple[Row, float]:
    """Trips into a set of suppliers must carry its demand of periods `first` to `last` - 1.

    Let that demand be k - 1 truckloads and a rest r > 0. With j trips fewer than k in those
    periods, at least r + (j - 1) truckloads, so at least j r, must have been collected before:
    trips + collected before / r >= k. Each trip enters the set at least once.
    """
    suppliers = list(nodes)
    due = cells.extent[cells.first[suppliers, last]] - cells.extent[cells.first[suppliers, first]]
    trips = np.ceil(due.sum() / cells.capacity)
    rest = due.sum() - (trips - 1) * cells.capacity
    if not first:
        return Row(nodes, (first, last)), trips
    return Row(
        nodes, (first, last), weight=1 / rest, collected=(0, first), due=(first, last)
    ), trips


def capacity(cells: Cells, nodes: tuple[int, ...], period: int) -> Row:
    """Each trip into a set of suppliers takes at most a truckload from it."""
    now, later = (period, period + 1), (period, cells.first.shape[1] - 1)
    return Row(nodes, now, weight=-1 / cells.capacity, collected=now, due=later)


def connected(cells: Cells, nodes: tuple[int, ...], period: int, cell: int) -> Row:
    """If any of a cell is collected, a trip enters each set that holds its supplier."""
    now, size = (period, period + 1), cells.extent[cell + 1] - cells.extent[cell]
    return Row(nodes, now, weight=-1 / size, collected=now, cells=(cell, cell + 1))


class Separator:
    def __init__(self, master: Master, flow: Flow) -> None:
        self._master, self._cells = master, master.cells
        network, steps = master.network, flow.steps
        self._driven = steps[:, TAIL] != NO_LEG
        self._flow, self._everyone = flow, tuple(range(network.size))
        # The share of each cell that is collected in each period.
        change = np.zeros((network.periods, len(self._cells.extent)))
        np.add.at(change, (flow.period, steps[:, START]), flow.value)
        np.add.at(change, (flow.period, steps[:, END]), -flow.value)
        self._share = change.cumsum(axis=1)[:, :-1]

    def uncovered_cells(self) -> Iterator[Cut]:
        """The worst cell of each demand: the demand's own row sees only their average."""
        missing, first = 1 - self._share.sum(axis=0), self._cells.first
        for start, end in zip(first[:, :-1].ravel(), first[:, 1:].ravel(), strict=True):
            if end - start > 1 and missing[start:end].max() > VIOLATED:
                cell = int(start + missing[start:end].argmax())
                yield Cut(missing[cell], cover(self._master, cell, cell + 1), 1.0)

    def rounded_cuts(self) -> Iterator[Cut]:
        cells, periods = self._cells, self._master.network.periods
        needed = cells.extent[cells.first]
        sizes = np.diff(cells.extent)
        trips = np.append(0, np.cumsum([self._legs(t, t + 1)[-2].sum() for t in range(periods)]))
        for first in range(periods):
            before = np.append(0, (self._share[:first].sum(axis=0) * sizes).cumsum())[cells.first]
            for last in range(first + 1, min(first + 25, periods) + 1 if first else periods + 1):
                due, early = needed[:, last] - needed[:, first], before[:, last] - before[:, first]
                short = rounded_need(due.sum(), early.sum(), cells.capacity)
                short -= trips[last] - trips[first]
                if short > VIOLATED:
                    yield Cut(1 + short, *rounded(cells, self._everyone, first, last))
                if last - first <= LONGEST_WINDOW or not first:
                    for violation, nodes in self._sets(ROUNDED, first, last, due, early):
                        yield Cut(violation, *rounded(cells, nodes, first, last))

    def linking_cuts(self) -> Iterator[Cut]:
        """Capacity and connectivity, which whole trips satisfy and single legs need not."""
        for period in range(len(self._share)):
            visits = self._legs(period, period + 1).sum(axis=0)
            yield from self._capacity_cuts(period, visits)
            yield from self._connectivity_cuts(period, visits)

    def _capacity_cuts(self, period: int, visits: Floats) -> Iterator[Cut]:
        cells = self._cells
        total = np.append(0, (self._share[period] * np.diff(cells.extent)).cumsum())
        loads = total[cells.first[:, -1]] - total[cells.first[:, 0]]
        for violation, nodes in self._sets(CAPACITY, period, period + 1, loads, loads):
            yield Cut(violation, capacity(cells, nodes, period), 0.0)
        if (violation := loads.sum() / cells.capacity - visits[-1]) > VIOLATED:
            yield Cut(1 + violation, capacity(cells, self._everyone, period), 0.0)

    def _connectivity_cuts(self, period: int, visits: Floats) -> Iterator[Cut]:
        cells, share = self._cells, self._share[period]
        owner = np.repeat(self._everyone, cells.first[:, -1] - cells.first[:, 0])
        unvisited = share - visits[owner]
        for cell in np.flatnonzero(unvisited > VIOLATED).tolist():
            yield Cut(1 + unvisited[cell], connected(cells, (int(owner[cell]),), period, cell), 0.0)
        most, best_cell = np.zeros(len(cells.first)), np.zeros(len(cells.first), np.int64)
        rising = np.argsort(share, kind="stable")
        most[owner[rising]], best_cell[owner[rising]] = share[rising], rising
        for violation, nodes in self._sets(CONNECTED, period, period + 1, most, most):
            cell = int(best_cell[max(nodes, key=most.__getitem__)])
            yield Cut(violation, connected(cells, nodes, period, cell), 0.0)
        # A growing set never reaches all suppliers from a cycle that misses the depot.
        for cell in best_cell[most > visits[-1] + VIOLATED].tolist():
            yield Cut(share[cell] - visits[-1], connected(cells, self._everyone, period, cell), 0.0)

    def _legs(self, first: int, last: int) -> Floats:
        period, steps, value = self._flow
        used = self._driven & (first <= period) & (period < last)
        legs = np.zeros_like(self._master.leg_cost)
        np.add.at(legs, (steps[used, TAIL], steps[used, HEAD]), value[used])
        return legs

    def _sets(
        self, family: int, first: int, last: int, amount: Floats, early: Floats
    ) -> Iterator[tuple[float, tuple[int, ...]]]:
        return violated_sets(family, self._legs(first, last), amount, early, self._cells.capacity)
