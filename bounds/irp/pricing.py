"""The two kinds of column: whole trips, for short routes, and single legs, for long ones."""

from collections import defaultdict
from typing import NamedTuple, Protocol

import numpy as np

from planbound.bounds.irp import labelling, matrix
from planbound.bounds.irp.master import Flow, Master
from planbound.bounds.irp.matrix import NET, NO_LEG, Columns, Row
from planbound.bounds.master import Limits
from planbound.bounds.tolerances import NEGATIVE
from planbound.instances.arrays import Floats, Ints
from planbound.instances.irp.network import Network
from planbound.models.irp.flows import Route

FIRST_LEGS = 6  # to and from each supplier's nearest neighbours


class Priced(NamedTuple):
    columns: Columns
    shortfall: float  # no normal plan's columns have reduced costs that add up to less


class Pricer(Protocol):
    name: str

    def first_rows(self) -> dict[Row, Limits]: ...

    def first_columns(self) -> Columns: ...

    def price(self, duals: Floats) -> Priced: ...

    def routes(self, flow: Flow) -> dict[Route, float]:
        """The whole trips that a solution uses, and how often."""


class TripPricer:
    """A column is a trip with the cells that it collects."""

    name = "column generation over trips"

    def __init__(self, master: Master) -> None:
        self._master, self._capacity = master, int(master.cells.capacity)
        self._labels = labelling.new_labels(master.network.size)
        self._tables = labelling.new_tables(
            master.leg_cost, self._capacity, _lengths(master.network)
        )
        self._breadth = 4

    def first_rows(self) -> dict[Row, Limits]:
        return {}

    def first_columns(self) -> Columns:
        """A trip of its own for each demand, or for each truckload of it."""
        network, first = self._master.network, self._master.cells.first
        periods, steps = [], []
        for supplier, period in np.argwhere(np.diff(first)).tolist():
            last = first[supplier, period + 1]
            for start in range(first[supplier, period], last, self._capacity):
                periods.append(period)
                steps.append((supplier, network.plant, 0, 0))
                steps.append((network.depot, supplier, start, min(start + self._capacity, last)))
        return Columns(np.array(periods), np.full(len(periods), 2), np.array(steps))

    def price(self, duals: Floats) -> Priced:
        """Each cell is collected once, by its due period, on a trip of bounded cost per cell.

        Trips of negligible gain are not sought. By the forest property a normal plan has at most
        N part-filled trips in a period, which bounds what those can add.
        """
        while True:
            priced = [self._price_period(duals, t) for t in range(self._master.network.periods)]
            columns = matrix.joined([columns for columns, _ in priced])
            per_cell = np.minimum.accumulate([per_cell for _, per_cell in priced])
            complete = np.isfinite(per_cell[-1])
            enough = len(columns.size) > len(priced)
            if complete or enough or self._breadth >= labelling.LABELS_PER_NODE:
                break
            self._breadth *= 4
        due = np.diff(self._master.cells.first).sum(axis=0)
        most_trips = due.sum() / self._capacity + self._master.cells.first.size
        shortfall = float(due @ per_cell) - NEGATIVE * most_trips if complete else -np.inf
        return Priced(columns, shortfall)

    def routes(self, flow: Flow) -> dict[Route, float]:
        uses: dict[Route, float] = defaultdict(float)
        calls: list[int] = []
        # A column's steps run backwards, from the plant to the depot.
        for period, (tail, *_), value in zip(*(array.tolist() for array in flow), strict=True):
            if tail == self._master.network.depot:
                uses[period, tuple(dict.fromkeys(reversed(calls)))] += value
                calls = []
            else:
                calls.append(tail)
        return uses

    def _price_period(self, duals: Floats, period: int) -> tuple[Columns, float]:
        tables, labels = self._tables, self._labels
        leg, cell = self._master.reduced_costs(duals, period)
        labelling.price_pickups(self._master.cells, cell, period, tables)
        labelling.bound_completions(leg, tables)
        per_cell = labelling.label_trips(leg, tables, labels, self._breadth)
        ends = np.flatnonzero(tables.best < -NEGATIVE)
        steps = np.zeros((len(ends) * (self._capacity + 1), 4), np.int64)
        sizes, used = np.zeros(len(ends), np.int64), 0
        for number, supplier in enumerate(ends.tolist()):
            sizes[number] = labelling.write_trip(tables, labels, supplier, steps[used:])
            used += sizes[number]
        return Columns(np.full(len(ends), period), sizes, steps[:used]), per_cell


def _lengths(network: Network) -> labelling.Lengths:
    if not network.limits_trips:
        return labelling.Lengths(np.zeros_like(network.leg_cost), np.zeros(network.size))
    length = network.shortest_length[0]
    return labelling.Lengths(length, network.longest_trip - length[:-2, network.plant])


class LegPricer:
    """A column is one leg, or one demand collected in one period. Cuts tie the two together."""

    name = "cutting planes over legs"

    def __init__(self, master: Master) -> None:
        self._master = master
        network, first = master.network, master.cells.first
        self._supplier = np.repeat(np.arange(network.size), first[:, -1] - first[:, 0])
        self._due = master.cells.held_until
        self._is_leg = network.drivable & ~np.eye(network.size + 2, dtype=np.bool_)
        self._is_leg[:, network.depot] = self._is_leg[network.plant] = False
        self._is_leg[network.depot, network.plant] = False

    def first_rows(self) -> dict[Row, Limits]:
        """Trucks that arrive at a supplier leave it."""
        network = self._master.network
        return {
            Row(nodes=(supplier,), driven=(period, period + 1), tail=NET): (0, 0)
            for period in range(network.periods)
            for supplier in range(network.size)
        }

    def first_columns(self) -> Columns:
        network, cells = self._master.network, np.arange(len(self._due))
        cost = np.where(self._is_leg, self._master.leg_cost, np.inf)
        near = np.zeros_like(self._is_leg)
        np.put_along_axis(near, np.argsort(cost, axis=1)[:, :FIRST_LEGS], True, axis=1)
        near[network.depot] = near[:, network.plant] = True
        legs = np.argwhere(near & self._is_leg)
        parts = [self._legs(period, legs) for period in range(network.periods)]
        parts += [self._pickups(t, cells[self._due == t]) for t in range(network.periods)]
        return matrix.joined(parts)

    def price(self, duals: Floats) -> Priced:
        """Each cell is collected once, and the number of legs in a period is bounded.

        By the forest property, a period of a normal plan has at most N part-filled trips, and at
        most N more stops than trips. Its legs are its stops and its trips.
        """
        network, cells = self._master.network, self._master.cells
        nodes = np.arange(network.size + 2)
        most_legs = 2 * cells.extent[-1] / cells.capacity + 3 * network.size
        parts, shortfall, cheapest = [], 0.0, np.zeros(len(self._due))
        for period in range(network.periods):
            leg, cell = self._master.reduced_costs(duals, period)
            has_room = np.arange(len(cell)) < cells.end[self._supplier, period]
            leg[~self._is_leg], cell[(self._due < period) | ~has_room] = 0, 0
            shortfall += most_legs * leg.min()
            cheapest = np.minimum(cheapest, cell)
            best = np.zeros_like(self._is_leg)
            best[nodes, leg.argmin(axis=1)] = best[leg.argmin(axis=0), nodes] = True
            parts.append(self._legs(period, np.argwhere(best & (leg < -NEGATIVE))))
            parts.append(self._pickups(period, np.flatnonzero(cell < -NEGATIVE)))
        return Priced(matrix.joined(parts), shortfall + float(cheapest.sum()))

    def routes(self, flow: Flow) -> dict[Route, float]:
        return {}

    def _legs(self, period: int, legs: Ints) -> Columns:
        none = np.zeros(len(legs), np.int64)
        return matrix.single_steps(none + period, legs[:, 0], legs[:, 1], none, none)

    def _pickups(self, period: int, cells: Ints) -> Columns:
        period_of, no_leg = np.full(len(cells), period), np.full(len(cells), NO_LEG)
        return matrix.single_steps(period_of, no_leg, self._supplier[cells], cells, cells + 1)
