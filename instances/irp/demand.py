"""What must be collected and what a truck takes, in whole units, so that sums are exact."""

from math import ceil, inf, log10
from typing import Any, NamedTuple

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.irp.data import Instance
from planbound.instances.loads import common_measure, decimal_measure
from planbound.instances.scale import Scale
from planbound.instances.tolerance import LAST_DIGITS, ROUNDING_SHARE, TOLERANCE

FEWEST_DECIMALS, FEWEST_DIGITS = 7, 11  # that are kept of data with no common measure
MOST_SUMS = 20_000


class WholeDemand(NamedTuple):
    unit: float
    due: Ints  # [supplier, period]: up to then, once the initial inventory is used up
    most: Ints  # likewise, that there is room in stock for; at most all that is due
    truckload: int  # at most all demand together
    overload: float  # the part of the tolerance that `truckload` holds, in the user's units
    forgiven: Ints  # the shortage that `due` allows: so much of what is collected early is no stock
    resting_stock: Floats  # at the end of each period, had exactly `due` and that been collected


class _Grid(NamedTuple):
    unit: float
    due: Ints
    truckload: int
    exact: bool

    def in_units(self, amount: float) -> int:
        """Never more than the amount, counting what rounding onto the grid has given already."""
        return max(int(amount / self.unit + 1e-9) - (not self.exact), 0)

    def refined(self) -> "_Grid":
        """So that the tolerance is a whole number of units, or nearly."""
        finer = 1
        while self.unit / finer > TOLERANCE / 100:
            finer *= 10
        return _Grid(self.unit / finer, self.due * finer, self.truckload * finer, self.exact)


def gross_demand(instance: Instance) -> Floats:
    position = {supplier.id: number for number, supplier in enumerate(instance.suppliers)}
    demand = np.zeros((len(position), instance.settings.periods))
    for row in instance.demand:
        demand[position[row.supplier], row.period - 1] = row.quantity
    return demand


def kept_pickups(instance: Instance) -> Floats:
    """By supplier and period."""
    position = {supplier.id: number for number, supplier in enumerate(instance.suppliers)}
    pickups = np.zeros((len(position), instance.settings.periods))
    for stop in instance.kept.plan.stops if instance.kept else ():
        pickups[position[stop.supplier], stop.period - 1] += max(stop.quantity, 0)
    return pickups


def trip_limits(instance: Instance) -> Floats:
    """By period, beside the trips that are kept. Infinite without a limit."""
    most, kept = instance.settings.max_trips, instance.kept
    limits = np.full(instance.settings.periods, inf if most is None else float(most))
    if kept:
        np.subtract.at(limits, [period - 1 for period, _ in kept.plan.trips()], 1)
        limits[: kept.now - 1] = 0
    return limits


def whole_demand(instance: Instance, scale: Scale) -> WholeDemand:
    """The tolerance is granted where it can save a trip or a call, and nowhere else.

    Kept pickups count as the initial inventory does, but from their own periods on.
    """
    settings, gross = instance.settings, instance.derived(gross_demand)
    initial = np.array([supplier.initial_inventory for supplier in instance.suppliers], float)
    safety = np.array([supplier.safety_stock for supplier in instance.suppliers], float)
    limit = np.array([inf if s.max_stock is None else s.max_stock for s in instance.suppliers])
    supply, over = kept_pickups(instance), instance.kept.now - 1 if instance.kept else 0
    balance = gross.cumsum(axis=1) - initial[:, None]
    # For all that is collected up to then:
    room = np.maximum(balance + limit[:, None], 0) - supply.cumsum(axis=1)
    room = np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]
    balance -= supply.cumsum(axis=1)
    supply[:, 0] += initial
    needs = gross + np.outer(safety, np.arange(settings.periods) == 0)  # and it is never used
    binding = limit[room[:, 0] < balance.max(axis=1) + safety]
    grid = _on_grid(needs, supply, settings.vehicle_capacity, binding)
    grid.due[:, :over] = 0  # the past is short by no more than the tolerance
    overload, shortage = _leniency_needed(grid, trip_limits(instance), scale)
    if overload or shortage:
        grid = grid.refined()
    due = np.maximum(grid.due - grid.in_units(shortage), 0)
    slight = (due > 0) & (due <= grid.in_units(TOLERANCE))
    if slight.any() and scale.allowance("demand", grid.truckload * grid.unit):
        due[slight & (grid.due <= grid.in_units(TOLERANCE))] = 0
    # After a part's last demand no plan needs to hold any, so there is nothing to tell apart.
    forgiven = (grid.due - due) * (due < due[:, -1:])
    resting = np.where(grid.due > 0, grid.due * grid.unit - balance, np.maximum(-balance, 0))
    resting[np.abs(resting) <= 2 * LAST_DIGITS * needs.sum(axis=1, keepdims=True)] = 0
    # With a safety stock, what is forgiven is less stock, and what is collected early is stock.
    resting -= (grid.due - due) * grid.unit * (safety > 0)[:, None]
    forgiven[safety > 0] = 0
    truckload = min(grid.truckload + grid.in_units(overload), int(due[:, -1].sum())) or 1
    if len(binding):
        room += 0.99 * scale.allowance("max_stock", float(binding.max() or gross.max()))
    most = (
        np.floor(room / grid.unit * (1 + LAST_DIGITS) + 1e-9)
        .clip(due, due[:, -1:])
        .astype(np.int64)
    )
    most[:, :over] = 0
    divisor = int(np.gcd.reduce([due, most, forgiven], axis=None, initial=truckload))
    due, most, forgiven = due // divisor, most // divisor, forgiven // divisor
    return WholeDemand(
        grid.unit * divisor, due, most, truckload // divisor, overload, forgiven, resting
    )


def _on_grid(gross: Floats, supply: Floats, capacity: float, stock_limits: Floats) -> _Grid:
    """With no common measure, demand is rounded down and capacity up, far inside the tolerance."""
    short = ((gross - supply).cumsum(axis=1) > 0).any(axis=1, keepdims=True)
    gross, supply = gross * short, supply * short
    capacity = min(capacity, float(gross.sum())) or 1.0
    values = np.concatenate([gross.ravel(), supply.ravel(), stock_limits, [capacity]])
    finest = max(FEWEST_DECIMALS, min(FEWEST_DIGITS - ceil(log10(capacity)), 300))
    unit = common_measure(values) or decimal_measure(values, finest)
    if unit:
        due = (np.rint(gross / unit) - np.rint(supply / unit)).astype(np.int64).cumsum(axis=1)
        return _Grid(unit, _never_falling(due), round(capacity / unit), True)
    unit = 10.0**-finest
    due = _never_falling(np.floor((gross.cumsum(axis=1) - supply.cumsum(axis=1)) / unit))
    return _Grid(unit, due.astype(np.int64), ceil(capacity / unit), False)


def _never_falling(due: Any) -> Any:
    return np.maximum.accumulate(np.maximum(due, 0), axis=1)


def _leniency_needed(grid: _Grid, limits: Floats, scale: Scale) -> tuple[float, float]:
    """By how much trucks must be let overfill, and parts fall short.

    Routes can be loaded if every set of demands fits on the trips that reach it (Hall's
    condition). So the tolerance matters only if some set is just above a number of truckloads.
    """
    unit, due, truckload, _ = grid
    trips = limits.cumsum()
    excess = due.sum(axis=0) - trips * truckload
    if (excess > 0).any():  # there is no plan without it
        return TOLERANCE, TOLERANCE * bool((excess * unit > 0.99 * trips * TOLERANCE).any())
    if unit > (len(due) + due[:, -1].sum() / truckload) * TOLERANCE * 1.01:
        return 0.0, 0.0
    capacity = truckload * unit
    if (sums := _sums_of_demands(due)) is None:
        return scale.allowance("vehicle_capacity", capacity) if unit <= TOLERANCE else 0.0, 0.0
    full, rest = np.divmod(sums[sums > truckload], truckload)
    close = (rest > 0) & (rest * unit <= (len(due) + full) * TOLERANCE * 1.01)
    if not (close.any() and scale.allowance("vehicle_capacity", capacity)):
        return 0.0, 0.0
    close &= rest * unit <= ROUNDING_SHARE * capacity
    beyond_trucks = close & (rest * unit > 0.99 * full * TOLERANCE)
    return TOLERANCE * bool(close.any()), TOLERANCE * bool(beyond_trucks.any())


def _sums_of_demands(due: Ints) -> Ints | None:
    """Of each supplier's demand up to some period, or of none. None if there are too many."""
    sums = np.zeros(1, np.int64)
    for row in due:
        sums = np.unique(sums[:, None] + np.unique(np.append(row, 0)))
        if len(sums) > MOST_SUMS:
            return None
    return sums
