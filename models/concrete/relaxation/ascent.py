"""Improving prices by a stochastic subgradient ascent (Adam; Kingma and Ba 2015)."""

import copy
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from planbound.instances.arrays import Floats
from planbound.instances.concrete.network import Network
from planbound.instances.scale import ordinary
from planbound.models.concrete.relaxation.flow import Flow
from planbound.models.concrete.relaxation.orders import MOST_STEPS, Work, price_orders
from planbound.models.concrete.relaxation.prices import Grid, Prices

MOST_POINTS = 4000
MOMENTUM, MEMORY = 0.93, 0.997
STEEPEST = 20  # times the cost of a typical minute, for waiting and overtime
FINER_FOR_BOUND = 40  # than the sampling


class Line(NamedTuple):
    """No plan with h hired trucks costs less than `level` + `slope` * h."""

    level: float
    slope: float


def _with_rates_up_to(network: Network, most: float) -> Network:
    """Prices could not follow a rate that stands for "never". Lowering it is a relaxation."""
    tamer, day = copy.copy(network), network.day
    tamer.day = day._replace(
        idle_cost=min(day.idle_cost, most), overtime_cost=min(day.overtime_cost, most)
    )
    return tamer


class Ascent:
    """Times are given in typical loading times, and steps in the cost of that many minutes."""

    def __init__(self, network: Network, seed: int, hires: int | None, plan_cost: float) -> None:
        """`plan_cost` is roughly what a good plan costs."""
        minute, concession = network.cost_scales(plan_cost)
        self._network = network = _with_rates_up_to(network, STEEPEST * (minute or concession))
        self._rng, day = np.random.default_rng(seed), network.day
        self._minutes, self._hires = network.typical_loading, hires
        self._loading_cost, self._truck_cost = (
            self._minutes * minute,
            min(day.hire_cost, concession),
        )
        last = network.horizon + ordinary(day.loading[np.isfinite(day.cycle)]).max()
        self._times = np.array([network.first_load.min() - 1, last + 1])
        self._span, self._fleet = (
            self._times.copy(),
            np.append(day.trucks[network.homes], hires or 0),
        )
        truck, dock = np.zeros((2, network.plants, 2))
        self.prices = Prices(truck, dock, *np.zeros((2, len(self._fleet))))
        shape = np.diff(day.first_job).max(), MOST_STEPS
        tables = np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64)
        self._work = Work(
            np.zeros(MOST_STEPS), np.zeros(MOST_STEPS), *tables, np.zeros(network.plants)
        )
        self.hired = 0.0  # by the orders, on average

    @property
    def _money(self) -> float:
        """The unit of steps."""
        return max(self._loading_cost, self._truck_cost / 200)

    def regrid(self, spacing: float, sampling: float) -> None:
        network, day, (first, last) = self._network, self._network.day, self._span
        spacing = max(spacing * self._minutes, (last - first) / MOST_POINTS)
        times, homes = (
            np.arange(first, last + 2 * spacing, spacing),
            np.array(network.homes, np.int64),
        )
        in_hours = day.day_start + day.across[homes].max(initial=0)
        self._grid = Grid(float(first), float(1 / spacing), float(in_hours), homes)
        truck, dock = (
            np.array([np.interp(times, self._times, row) for row in rows])
            for rows in self.prices[:2]
        )
        self.prices, self._times = self.prices._replace(truck=truck, dock=dock), times
        self._drift = Prices._make(map(np.zeros_like, self.prices))
        self._spread = Prices._make(np.full_like(values, 0.1) for values in self.prices)
        self._mean, self._climbs = Prices._make(map(np.copy, self.prices)), 0
        self._sampling = sampling * self._minutes

    def start_from_flow(self, seconds: float) -> bool:
        """The ascent is slow to find what a truck is worth at a peak, and the LP is not."""
        flow = Flow(self._network, self._grid, len(self._times), self._sampling, self._hires)
        if prices := flow.solve(seconds):
            self.prices = prices._replace(truck=self._rising_slowly(prices.truck))
            # Where the fleet suffices, a price for hiring that means "never" is no guide.
            worth = max(2 * np.ptp(self.prices.truck, axis=1).max(), self._truck_cost / 16)
            self._truck_cost = min(self._truck_cost, float(worth))
        return prices is not None

    def climb(self, step: float) -> None:
        day, prices = self._network.day, self.prices
        slope = Prices._make(map(np.zeros_like, prices))
        price_orders(day, self._grid, prices, self._work, self._sampling, self._rng.random(), slope)
        self._climbs += 1
        recent = min(10 / self._climbs, 1)
        self.hired += (slope.scarcity[-1] - self.hired) * recent
        slope.dock[:] = -slope.dock.cumsum(axis=1) - 1  # the busy share of each interval, less all
        slope.scarcity[:] -= self._fleet
        for new, drift, spread in zip(slope, self._drift, self._spread, strict=True):
            drift += (1 - MOMENTUM) * (new - drift)
            spread += (1 - MEMORY) * (new * new - spread)
            new[:] = step * self._money * drift / np.sqrt(spread + 0.01)
        rates = np.maximum(np.diff(prices.dock, axis=1) + 1.5 * slope.dock[:, :-1], 0)
        prices.dock[:, 1:] = prices.dock[:, :1] + rates.cumsum(axis=1)
        prices.scarcity[:-1] = np.maximum(prices.scarcity + 0.3 * slope.scarcity, 0)[:-1]
        prices.scarcity[-1] += 0.3 * slope.scarcity[-1] * (self._hires is not None)
        prices.returning[:] += 0.3 * slope.returning
        truck = prices.truck + slope.truck + 1.5 * slope.truck.mean(axis=0)
        prices.truck[:] = self._rising_slowly(truck)
        for mean, now in zip(self._mean, prices, strict=True):
            mean += (now - mean) * recent

    def line(self) -> Line:
        """At the mean of the recent prices. Docks and own trucks are paid for in full."""
        prices, step = self._mean, self._sampling / FINER_FOR_BOUND
        paid = price_orders(self._network.day, self._grid, prices, self._work, step, -1.0, prices)
        docks = (prices.dock[:, -1] - prices.dock[:, 0]).sum()
        level = paid - docks - prices.scarcity[:-1] @ self._fleet[:-1]
        # The sums hold terms that cancel, each as large as the idle cost of a whole day.
        largest = max(self._money, self._minutes * self._network.day.idle_cost)
        rounding = 1e-11 * self._network.jobs * largest * len(self._times)
        return Line(float(level - rounding), float(-prices.scarcity[-1]))

    def _rising_slowly(self, truck: Floats) -> Floats:
        """The nearest prices that keep the rule."""
        waiting = self._network.day.idle_cost * (self._times - self._times[0])
        return np.array([waiting - isotonic_regression(waiting - row).x for row in truck])
