"""The rows that hold each supplier and vehicle to the time that it has, period by period."""

from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.bounds.multibatch.terms import Prices, Terms
from planbound.instances.arrays import Floats
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import OUTLYING, ordinary


class Resolution(NamedTuple):
    steps: int  # up to the horizon
    periods: int  # in each of which time has one price


def horizon_of(network: Network, exchange: Exchange) -> float:
    """Time is free beyond it, so any horizon is valid. It should cover the good plans."""
    trip = 2 * ordinary(network.shortest_ways[0]).mean() / ordinary(network.speed).mean()
    batches = 1 + network.size.sum() / network.room.sum()
    last = 3 * (network.work.sum() / ordinary(network.pace).sum() + batches * trip)
    last += network.line_start.max()
    if best := exchange.best():
        reached = 1.3 * network.timetable(network.to_schedule(best.plan)).delivery.max()
        last = min(reached, OUTLYING * last) or reached  # a first plan may be far from good
    return float(last) or 1.0


class Timeline:
    """Periods are whole steps, and longer later, when fewer orders wait."""

    def __init__(self, terms: Terms, horizon: float, resolution: Resolution, taken: Floats) -> None:
        """Time that is `taken` is not to be had: each row is a resource, a start and an end."""
        self.horizon, self.steps, self.step = horizon, resolution.steps, horizon / resolution.steps
        shares = np.linspace(0, 1, resolution.periods + 1) ** 1.5
        self.edges = np.unique(np.rint(shares * self.steps)).astype(np.int64)
        self._suppliers, self._lengths = len(terms.pace), np.diff(self.edges) * self.step
        self._numbers = np.append(np.ones(len(terms.pace)), np.bincount(terms.kind))
        self.shape = len(self._numbers), len(self._lengths)
        busy = self.entries(np.pad(taken, ((0, 0), (1, 0))), 1).toarray().ravel()
        self._free = (self._numbers.repeat(self.shape[1]) - busy).clip(0)
        self.limits = [(-inf, number) for number in self._free.tolist()]

    def carries(self) -> sparse.sparray:
        """Columns that let suppliers use spare time later, so that their prices never rise."""
        periods = self.shape[1]
        diagonals = [np.ones(periods - 1), -self._lengths[:-1] / self._lengths[1:]]
        carry = sparse.diags_array(diagonals, offsets=[0, -1], shape=(periods, periods - 1))
        return sparse.kron(sparse.eye_array(self.shape[0], self._suppliers), carry)

    def prices(self, of_orders: Floats, duals: Floats) -> Prices:
        rates, lines = (-duals.reshape(self.shape) / self._lengths)[:, ::-1], self._suppliers
        rates[:lines] = np.maximum.accumulate(rates[:lines], axis=1)  # against LP tolerances
        by_step = rates.repeat(np.diff(self.edges)[::-1], axis=1) * self.step
        time_from = np.zeros((self.shape[0], self.steps + 1))
        time_from[:, :-1] = by_step.cumsum(axis=1)[:, ::-1]
        all_time = float((rates[:, ::-1] * self._lengths).ravel() @ self._free)
        return Prices(of_orders, self.step, time_from, all_time)

    def entries(self, uses: Floats, columns: int) -> sparse.sparray:
        """Each use is a column, a resource, a start and an end."""
        column, resource = uses[:, :2].astype(np.int64).T
        busy = np.diff((self.edges * self.step).clip(uses[:, 2:3], uses[:, 3:])) / self._lengths
        use, period = np.nonzero(busy > 1e-8)
        places = resource[use] * self.shape[1] + period, column[use]
        return sparse.coo_array((busy[use, period], places), (np.prod(self.shape), columns))
