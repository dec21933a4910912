"""The rows that hold each supplier and vehicle to the time that it has, period by period."""

from math import inf

import numpy as np
from scipy import sparse

from planbound.instances.arrays import Floats
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import OUTLYING, ordinary

PERIOD = 1.08  # the ratio of an end to its start


class Timeline:
    """Resources are the suppliers, then the vehicles.

    Time is free beyond the horizon, so any horizon is valid. It should cover the good plans.
    """

    def __init__(self, network: Network, exchange: Exchange) -> None:
        trip = 2 * ordinary(network.shortest_ways[0]).mean() / ordinary(network.speed).mean()
        batches = 1 + network.size.sum() / network.room.sum()
        last = 3 * (network.work.sum() / ordinary(network.pace).sum() + batches * trip)
        if best := exchange.best():
            reached = 1.3 * network.timetable(network.to_schedule(best.plan)).delivery.max()
            last = min(reached, OUTLYING * last) or reached  # a first plan may be far from good
        self.horizon = float(last) or 1.0
        self.edges = np.append(0.0, geometric(self.horizon / 50, self.horizon, PERIOD))
        self.lengths = np.diff(self.edges)
        self._shape = network.suppliers + network.vehicles, len(self.lengths)
        self.limits = [(-inf, 1.0)] * (self._shape[0] * self._shape[1])

    def carries(self, resources: int) -> sparse.sparray:
        """Columns that let the first resources use spare time later, so their prices never rise."""
        periods = len(self.lengths)
        diagonals = [np.ones(periods - 1), -self.lengths[:-1] / self.lengths[1:]]
        carry = sparse.diags_array(diagonals, offsets=[0, -1], shape=(periods, periods - 1))
        return sparse.kron(sparse.eye_array(self._shape[0], resources), carry)

    def prices_from(self, duals: Floats, falling: int) -> Floats:
        """For each resource and edge, the price of all its time from there on."""
        rates = (-duals.reshape(self._shape) / self.lengths)[:, ::-1]
        rates[:falling] = np.maximum.accumulate(rates[:falling], axis=1)  # against LP tolerances
        return np.pad((rates * self.lengths[::-1]).cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))

    def entries(self, *uses: tuple[int, float, float]) -> Floats:
        """Of a column that uses resources from a start to an end."""
        busy = np.zeros(self._shape)
        for resource, start, end in uses:
            busy[resource] += np.diff(self.edges.clip(start, end))
        return (busy / self.lengths).ravel()


def geometric(first: float, last: float, ratio: float) -> Floats:
    return np.geomspace(first, last, int(np.log(last / first) / np.log(ratio)) + 2)
