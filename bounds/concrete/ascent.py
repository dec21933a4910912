"""The Lagrangian dual of a day, and the subgradient ascent on it.

    max   Σ_orders (its least cost at the prices)  -  all dock time  -  the own trucks

`orders` solves each order's subproblem. The multipliers are `Prices`, and the subgradient of each
is how much more of that resource the orders use than there is. With the number of hired trucks
fixed, its multiplier may have either sign.

Where trucks are short at a peak, their price must rise at all plants and at all earlier times at
once, which single steps hardly find. So the ascent also steps a *rent* for each moment, whose
subgradient is the trucks that are then under way beyond the fleet. It is a part of the prices.
"""

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from planbound.bounds.concrete.orders import new_work, price_orders
from planbound.bounds.concrete.prices import Grid, Prices
from planbound.bounds.subgradient import Arrays, Subgradient
from planbound.instances.arrays import Floats
from planbound.instances.concrete.network import Network
from planbound.instances.scale import ordinary


@dataclass(frozen=True)
class Parameters:
    most_points: int = 4000  # of the grid
    steepest: float = 20  # times the cost of a typical minute, for waiting and overtime
    most_shifts: int = 8  # at one plant, that are told apart
    finer_for_bound: float = 40  # than the sampling of a step
    near_plants: int = 10  # that an order tries in most steps
    full_steps: float = 0.15  # 0 to 1: the share in which it tries all
    # The steps of each multiplier, beside those of a truck's price at one plant and time:
    dock_step: float = 1.5
    fleet_step: float = 0.3
    all_plants_step: float = 1.5  # of trucks at all plants together
    rent_step: float = 2.0  # for each loading time
    truck_in_steps: float = 200  # the most that a hired truck may be worth


PARAMETERS = Parameters()
COVERING = -1.0  # the phase at which `price_orders` gives a bound


class Line(NamedTuple):
    """No plan with h hired trucks costs less than `level` + `slope` * h."""

    level: float
    slope: float


class Ascent:
    """Times are given in typical loading times, and steps in the cost of that many minutes."""

    def __init__(self, network: Network, seed: int, plan_cost: float) -> None:
        """`plan_cost` is roughly what a good plan costs."""
        minute, concession = network.cost_scales(plan_cost)
        network = _with_rates_up_to(network, PARAMETERS.steepest * (minute or concession))
        network = _with_few_shifts(network)
        self._network, day = network, network.day
        self._hires: int | None = None
        self._rng, self._work = np.random.default_rng(seed), new_work(day)
        self._loading_cost = network.typical_loading * minute
        self._truck_cost = min(day.hire_cost, concession)
        self._fleet = np.append(day.trucks[network.homes], 0)
        last = network.horizon + ordinary(day.loading[np.isfinite(day.cycle)]).max()
        self._span = network.first_load.min() - 1, last + 1
        self._times = np.array(self._span)
        plants, yard = np.unique(day.base[network.homes], return_inverse=True)
        self._yards = np.append(yard, len(plants)).astype(np.int64), plants.astype(np.int64)
        self._used = day.cycle.argsort(axis=1), day.back[:, plants].argsort(axis=1)
        truck, dock = np.zeros((2, network.plants, 2))
        self._prices = Prices(truck, dock, np.zeros(len(self._fleet)), np.zeros(len(plants) + 1))
        self._rent_until = np.zeros(2)  # by point: the sum of the rents
        self.hired = 0.0  # by the orders, on average

    def fix_hires(self, hires: int) -> None:
        """The prices stay, as a start."""
        self._hires = self._fleet[-1] = hires

    def regrid(self, spacing: float, sampling: float) -> None:
        """Go on from the same prices on another grid. Orders try times `sampling` apart."""
        network, day, (first, last) = self._network, self._network.day, self._span
        spacing = max(spacing * network.typical_loading, (last - first) / PARAMETERS.most_points)
        times = np.arange(first, last + 2 * spacing, spacing)
        homes = np.array(network.homes, np.int64)
        all_in_hours = max(day.day_start, day.shift_start.max()) + day.across[homes].max(initial=0)
        self._grid = Grid(
            float(first),
            float(1 / spacing),
            float(all_in_hours),
            homes,
            *self._yards,
            *self._used,
            network.plants,
        )
        self._sampling = sampling * network.typical_loading

        def interpolated(by_plant: Floats) -> Floats:
            return np.array([np.interp(times, self._times, row) for row in by_plant])

        truck, dock = interpolated(self._prices.truck), interpolated(self._prices.dock)
        self._rent_until, self._times = np.interp(times, self._times, self._rent_until), times
        self._prices = self._prices._replace(truck=truck, dock=dock)
        self._subgradient = Subgradient([*self._prices, self._rent_until])

    def climb(self, step: float) -> None:
        use = Prices._make(map(np.zeros_like, self._prices))
        phase = self._rng.random()
        is_full = self._rng.random() < PARAMETERS.full_steps
        grid = self._grid if is_full else self._grid._replace(tried=PARAMETERS.near_plants)
        price_orders(self._network.day, grid, self._prices, self._work, self._sampling, phase, use)
        busy = -use.dock.cumsum(axis=1)  # the share of each interval
        excess = use._replace(dock=busy - 1, scarcity=use.scarcity - self._fleet)
        counted = len(self._fleet) - (self._hires is None)
        lacking = use.truck.sum(axis=0).cumsum() + excess.scarcity[:counted].sum()
        self._subgradient.step([*excess, lacking], step * self._step_unit, self._move)
        self.hired += (use.scarcity[-1] - self.hired) * self._subgradient.weight

    def line(self) -> Line:
        """The bound, at the mean of the recent prices."""
        network, prices = self._network, Prices._make(self._subgradient.mean[:-1])
        sampling = self._sampling / PARAMETERS.finer_for_bound
        paid = price_orders(network.day, self._grid, prices, self._work, sampling, COVERING, prices)
        docks = (prices.dock[:, -1] - prices.dock[:, 0]).sum()
        own_trucks = prices.scarcity[:-1] @ self._fleet[:-1]
        # The sums hold terms that cancel, each as large as the idle cost of a whole day.
        largest = max(self._step_unit, network.typical_loading * network.day.idle_cost)
        rounding = 1e-11 * network.jobs * largest * len(self._times)
        return Line(float(paid - docks - own_trucks - rounding), float(-prices.scarcity[-1]))

    @property
    def _step_unit(self) -> float:
        return max(self._loading_cost, self._truck_cost / PARAMETERS.truck_in_steps)

    def _move(self, changes: Arrays) -> None:
        """Add the changes, and go to the nearest prices that keep the rules of `Prices`."""
        prices, change = self._prices, Prices._make(changes[:-1])
        more_rent = self._move_rents(changes[-1])
        rates = np.diff(prices.dock, axis=1) + PARAMETERS.dock_step * change.dock[:, :-1]
        prices.dock[:, 1:] = prices.dock[:, :1] + np.maximum(rates, 0).cumsum(axis=1)
        scarcity = prices.scarcity + PARAMETERS.fleet_step * change.scarcity + more_rent[0]
        prices.scarcity[:-1] = np.maximum(scarcity[:-1], 0)
        if self._hires is not None:
            prices.scarcity[-1] = scarcity[-1]
        prices.returning[:] += PARAMETERS.fleet_step * change.returning
        everywhere = PARAMETERS.all_plants_step * change.truck.mean(axis=0)
        prices.truck[:] = self._rising_slowly(prices.truck + change.truck + everywhere + more_rent)

    def _move_rents(self, change: Floats) -> Floats:
        """Returns by how much the rent from each point on has changed."""
        length = (self._times[1] - self._times[0]) / self._network.typical_loading
        rents = np.diff(self._rent_until, prepend=0)
        change = np.maximum(PARAMETERS.rent_step * length * change, -rents)
        self._rent_until += change.cumsum()
        return change[::-1].cumsum()[::-1]

    def _rising_slowly(self, truck: Floats) -> Floats:
        """The nearest prices that rise no faster than waiting costs."""
        waiting = self._network.day.idle_cost * (self._times - self._times[0])
        return np.array([waiting - isotonic_regression(waiting - row).x for row in truck])


def _with_few_shifts(network: Network) -> Network:
    """Trucks join a home with an earlier shift, which is a relaxation."""
    fewer, day = copy.copy(network), network.day
    trucks = day.trucks.copy()
    for plant in range(network.plants):
        homes = np.flatnonzero((day.base == plant) & (trucks > 0))
        homes = homes[np.argsort(day.shift_start[homes])]
        for group in np.array_split(homes, PARAMETERS.most_shifts):
            trucks[group], trucks[group[:1]] = 0, day.trucks[group].sum()
    fewer.day, fewer.homes = day._replace(trucks=trucks), np.flatnonzero(trucks).tolist()
    return fewer


def _with_rates_up_to(network: Network, most: float) -> Network:
    """Prices could not follow a rate that stands for "never". Lowering it is a relaxation."""
    tamer, day = copy.copy(network), network.day
    tamer.day = day._replace(
        idle_cost=min(day.idle_cost, most), overtime_cost=min(day.overtime_cost, most)
    )
    return tamer
