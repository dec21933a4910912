"""When no plan exists, and why."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.errors import listed, shown
from planbound.instances.irp.data import Instance
from planbound.instances.irp.demand import trip_limits
from planbound.instances.irp.plan import Plan, stock_levels, stock_limits
from planbound.instances.keeping import cannot_keep
from planbound.instances.limits import rounded_up
from planbound.instances.paths import distances_from
from planbound.instances.tolerance import TOLERANCE, exceeds


def why_infeasible(instance: Instance) -> str | None:
    """A proof in words that there is no plan. Without max_trip_distance, no cause is missed."""
    return (
        listed(_contrary_stock_rules(instance))
        or listed(_too_far(instance))
        or _too_few_trips(instance)
        or _too_little_room(instance)
        or (instance.kept and listed(cannot_keep(instance.kept.rows, r) for r in _unmet(instance)))
    )


def _unmet(instance: Instance) -> Iterator[str]:
    """The rules of stock that no further trips can keep beside the kept ones."""
    kept, limits, ids = (
        instance.kept,
        instance.derived(stock_limits),
        [s.id for s in instance.suppliers],
    )
    levels = [
        (supplier.safety_stock - stock, limits.get((supplier.id, period), np.inf) - stock)
        for supplier, period, stock in stock_levels(instance, kept.plan)
    ]
    short, spare = np.array(levels).T.reshape(2, len(ids), instance.settings.periods)
    needs = np.maximum.accumulate(short.clip(0), axis=1)
    room = np.minimum.accumulate(spare[:, ::-1], axis=1)[:, ::-1]
    for i in np.flatnonzero((needs[:, : kept.now - 1] > TOLERANCE).any(axis=1)):
        t = int((needs[i] > TOLERANCE).argmax())
        lack = f"the part from {shown(ids[i])} is {needs[i, t]:.10g} short"
        yield f"period {t + 1} is over, and {lack}"
    for i in np.flatnonzero((needs - room > 2 * TOLERANCE).any(axis=1)):
        t = int((needs[i] - spare[i] > 2 * TOLERANCE).argmax())
        yield f"in period {t + 1} the stock of the part from {shown(ids[i])} passes its max_stock"
    capacity, trips = instance.settings.vehicle_capacity + TOLERANCE, trip_limits(instance)
    before = np.pad(room.clip(0), ((0, 0), (1, 0)))
    before[:, : kept.now] = 0
    for first in range(kept.now - 1, len(trips) if trips[-1] < np.inf else 0):
        missing = (needs[:, first:] - before[:, first, None] - 2 * TOLERANCE).clip(0).sum(axis=0)
        for span in np.flatnonzero(missing > trips[first:].cumsum() * capacity)[:1]:
            yield (
                f"by period {first + span + 1} the plant needs more than max_trips lets further "
                "trips bring"
            )
            return


def _contrary_stock_rules(instance: Instance) -> Iterator[str]:
    limits, last = instance.derived(stock_limits), instance.settings.periods
    for supplier in instance.suppliers:
        if exceeds(supplier.safety_stock, limits.get((supplier.id, last), np.inf), 2 * TOLERANCE):
            yield (
                f"the part from {shown(supplier.id)} has a safety_stock of "
                f"{supplier.safety_stock:.10g}, above its max_stock of {supplier.max_stock:.10g}"
            )


def _too_far(instance: Instance) -> Iterator[str]:
    if (most := instance.settings.max_trip_distance) is None:
        return
    legs, depot, plant = (
        instance.distance.copy(),
        len(instance.suppliers),
        len(instance.suppliers) + 1,
    )
    legs[:, depot] = legs[plant] = np.inf
    trips = (
        distances_from(legs, depot)
        + distances_from(legs.T, plant)
        + instance.distance[plant, depot]
    )
    for supplier, length, needed in zip(instance.suppliers, trips, _needs(instance), strict=False):
        if exceeds(needed[-1], 0) and exceeds(length, most):
            yield (
                f"the shortest trip to {shown(supplier.id)} is {rounded_up(length)} long, above "
                f"the max_trip_distance of {most:.10g}"
            )


def _needs(instance: Instance) -> Floats:
    """By supplier and period, what must have been collected by then. It may be negative."""
    levels = stock_levels(instance, Plan(stops=()))
    needs = np.array([supplier.safety_stock - stock for supplier, _, stock in levels])
    return needs.reshape(-1, instance.settings.periods)


def _too_little_room(instance: Instance) -> str | None:
    """What cannot be in stock before a span of periods must come within it. Each unit has a span in
    which to come, so a plan exists if the trips of every span can carry those inside it."""
    settings, suppliers = instance.settings, instance.suppliers
    if settings.max_trips is None or "max_stock" not in instance.rules:
        return None
    needs = _needs(instance)
    spare = [np.inf if s.max_stock is None else s.max_stock - s.safety_stock for s in suppliers]
    most = np.maximum(needs + np.array(spare)[:, None], 0)
    for before in range(settings.periods - 1):
        missing = needs[:, before + 1 :] - most[:, before, None]
        trips = settings.max_trips * np.arange(1, missing.shape[1] + 1)
        room = trips * settings.vehicle_capacity
        for span in np.flatnonzero(
            (missing - 2 * TOLERANCE).clip(0).sum(axis=0) > room + trips * TOLERANCE
        ):
            periods = f"period {before + 2}" + f" to period {before + 2 + span}" * bool(span)
            return (
                f"in {periods} the plant needs {missing[:, span].clip(0).sum():.10g} more than "
                f"max_stock lets it hold before, but with max_trips = {settings.max_trips} the "
                f"trucks can bring only {room[span]:.10g}"
            )
    return None


def _too_few_trips(instance: Instance) -> str | None:
    """Any truck can call at any supplier and loads can be split, so the trips up to each period
    must carry all that is needed by then. Each trip may carry the tolerance more, and each part may
    be short by it."""
    settings = instance.settings
    if settings.max_trips is None:
        return None
    needs = np.pad(_needs(instance), ((0, 0), (1, 0))).clip(0)
    needed, forgiven = needs.sum(axis=0).tolist(), needs.clip(max=TOLERANCE).sum(axis=0).tolist()
    for period, amount in enumerate(needed):
        trips = settings.max_trips * period
        room = trips * settings.vehicle_capacity
        if exceeds(amount, room, trips * TOLERANCE + forgiven[period]):
            return (
                f"by the end of period {period} the plant needs {amount:.10g} beyond its initial "
                f"inventory, but with max_trips = {settings.max_trips} and vehicle_capacity = "
                f"{settings.vehicle_capacity:.10g} the trucks can bring only {room:.10g}; "
                + _what_would_do(needed, settings.max_trips, settings.vehicle_capacity)
            )
    return None


def _what_would_do(needed: list[float], max_trips: int, capacity: float) -> str:
    """`needed` is by the end of each period, from period 0."""
    rate = max(amount / period for period, amount in enumerate(needed) if period)
    trips = f"max_trips = {ceil(rate / capacity - 1e-12)} would do"
    return (
        f"{trips}, or a vehicle_capacity of {rounded_up(rate / max_trips)}" if max_trips else trips
    )
