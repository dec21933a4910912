"""A plan as one list of pickups, which every supplier and every vehicle follows.

A supplier does best to make orders as they are picked up, so some optimal plan has this form.
Orders that a replan has pinned are made first, whatever the list says. A vehicle returns
to the factory wherever its batch label changes.
"""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.multibatch.network import Network, Schedule

ORDER, SUPPLIER, VEHICLE, BATCH = range(4)
ANY, ANY_IN_NEW_BATCH = -1, -2  # of the orders that are in no kept batch


class KeptBatches(NamedTuple):
    is_member: Flags  # by order
    starts_batch: Flags
    following: Ints  # by order, and then by vehicle for its first: what is picked up next


class Data(NamedTuple):
    distance: Floats
    size: Floats
    duration: Floats  # [order, supplier]; infinite where the order is not eligible
    options: Ints  # by order: the suppliers, with the eligible ones first
    option_count: Ints
    room: Floats
    slowness: Floats
    fuel: Floats
    time_weight: float
    fuel_weight: float
    due: Floats
    lateness_weight: float  # 0 without due times
    has_kept: bool
    release: Floats  # by order; negative unless it is pinned
    line_start: Floats
    kept: KeptBatches


class Clocks(NamedTuple):
    """Scratch space for timing a plan."""

    supplier: Floats
    vehicle: Floats
    load: Floats
    place: Ints
    batch: Ints
    on_board: Ints
    pickup: Floats  # by position in the list
    last: Ints  # by vehicle: the position of its latest pickup
    earlier: Ints  # by position: that of the same vehicle's pickup before it


def _kept_batches(network: Network) -> KeptBatches:
    is_member, starts_batch = np.zeros((2, network.orders), np.bool_)
    following = np.full(network.orders + network.vehicles, ANY)
    for vehicle, batches in enumerate(network.kept.batches):
        if orders := [order for batch in batches for order in batch]:
            is_member[orders] = starts_batch[[batch[0] for batch in batches]] = True
            following[[network.orders + vehicle, *orders]] = [*orders, ANY_IN_NEW_BATCH]
    return KeptBatches(is_member, starts_batch, following)


def new_data(network: Network) -> Data:
    work = network.work * ~network.is_pinned
    return Data(
        distance=network.distance,
        size=network.size,
        duration=np.where(network.eligible, work[:, None] / network.pace, np.inf),
        options=np.argsort(~network.eligible, axis=1, kind="stable"),
        option_count=network.eligible.sum(axis=1),
        room=network.room,
        slowness=1 / network.speed,
        fuel=network.fuel,
        time_weight=network.time_weight,
        fuel_weight=network.fuel_weight,
        due=network.due,
        lateness_weight=float(network.lateness_weight * network.has_dues),
        has_kept=bool(network.instance.kept),
        release=network.release,
        line_start=network.line_start,
        kept=_kept_batches(network),
    )


def new_clocks(network: Network) -> Clocks:
    vehicle, load = np.zeros((2, network.vehicles))
    place, batch, on_board, last = np.zeros((4, network.vehicles), np.int64)
    supplier, pickup = np.zeros(network.suppliers), np.zeros(network.orders)
    return Clocks(
        supplier,
        vehicle,
        load,
        place,
        batch,
        on_board,
        pickup,
        last,
        np.zeros(network.orders, np.int64),
    )


@inner
def plan_cost(data: Data, pickups: Ints, clocks: Clocks) -> float:
    """Infinite if a batch is overloaded, an order is not eligible, or what is kept has moved."""
    factory, times, fuel = len(clocks.supplier), 0.0, 0.0
    for supplier in range(factory):
        clocks.supplier[supplier] = data.line_start[supplier]
    for v in range(len(data.room)):
        clocks.vehicle[v], clocks.place[v], clocks.batch[v], clocks.on_board[v] = (
            0.0,
            factory,
            -1,
            0,
        )
    for k in range(len(pickups)):
        order, supplier, v = pickups[k, ORDER], pickups[k, SUPPLIER], pickups[k, VEHICLE]
        ready = clocks.supplier[supplier] = (
            clocks.supplier[supplier] + data.duration[order, supplier]
        )
        if data.has_kept and ready < np.inf:
            ready = ready if data.release[order] < 0 else data.release[order]
            before = pickups[clocks.last[v], ORDER] if clocks.on_board[v] else len(data.size) + v
            if not _may_follow(data.kept, before, order, pickups[k, BATCH] != clocks.batch[v]):
                return np.inf
        if pickups[k, BATCH] == clocks.batch[v]:
            way, load = data.distance[clocks.place[v], supplier], clocks.load[v] + data.size[order]
            clocks.on_board[v] += 1
        else:
            home = data.distance[clocks.place[v], factory]
            times += _delivered(data, pickups, clocks, v, home)
            way, load = home + data.distance[factory, supplier], data.size[order]
            clocks.on_board[v], clocks.batch[v] = 1, pickups[k, BATCH]
        if load > data.room[v] or ready == np.inf:
            return np.inf
        fuel += way * data.fuel[v]
        clocks.pickup[k] = clocks.vehicle[v] = max(
            clocks.vehicle[v] + way * data.slowness[v], ready
        )
        clocks.place[v], clocks.load[v] = supplier, load
        if data.lateness_weight or data.has_kept:
            clocks.earlier[k], clocks.last[v] = clocks.last[v], k
    for v in range(len(data.room)):
        home = data.distance[clocks.place[v], factory]
        times += _delivered(data, pickups, clocks, v, home)
        fuel += home * data.fuel[v]
    return data.time_weight * times + data.fuel_weight * fuel


@inner
def _may_follow(kept: KeptBatches, before: int, order: int, starts_batch: bool) -> bool:
    wanted = kept.following[before]
    if wanted >= 0:
        return order == wanted and starts_batch == kept.starts_batch[order]
    return not kept.is_member[order] and (wanted == ANY or starts_batch)


@inner
def _delivered(data: Data, pickups: Ints, clocks: Clocks, v: int, home: float) -> float:
    """The delivery time, with lateness, of all that a vehicle has on board."""
    back = clocks.vehicle[v] + home * data.slowness[v]
    total = clocks.on_board[v] * back
    if data.lateness_weight:
        position = clocks.last[v]
        for _ in range(clocks.on_board[v]):
            total += data.lateness_weight * max(back - data.due[pickups[position, ORDER]], 0.0)
            position = clocks.earlier[position]
    return total


def from_schedule(network: Network, schedule: Schedule) -> Ints:
    """In order of pickup time, which costs no more than the schedule."""
    table = network.timetable(schedule)
    batches = [(v, batch) for v, own in enumerate(schedule.batches) for batch in own]
    rows = [
        (i, table.supplier[i], v, label) for label, (v, batch) in enumerate(batches) for i in batch
    ]
    return np.array(sorted(rows, key=lambda row: table.pickup[row[ORDER]]), np.int64)


def first_pickups(data: Data) -> Ints:
    """Short orders first, each where it adds least. A new batch is charged part of its fuel."""
    suppliers, vehicles = data.duration.shape[1], len(data.room)
    out, home = data.distance[-1, :-1], data.distance[:, -1]
    line, place = np.zeros(suppliers), np.full(vehicles, suppliers)
    clock, load, on_board = np.zeros((3, vehicles))
    label, slowness = np.zeros(vehicles, np.int64), data.slowness[:, None]
    pickups: list[tuple[object, ...]] = []
    for order in np.argsort(data.duration.min(axis=1), kind="stable").tolist():
        size, allowed = data.size[order], np.isfinite(data.duration[order])
        ready = line + np.where(allowed, data.duration[order], 0)
        ways = np.stack([data.distance[place, :-1], home[place, None] + out])  # join, or start anew
        pickup = np.maximum(clock[:, None] + ways * slowness, ready)
        back = pickup + home[:-1] * slowness
        back[0] += on_board[:, None] * (back[0] - (clock + home[place] * data.slowness)[:, None])
        fuel = (ways + home[:-1] - home[place, None]) * data.fuel[:, None]
        fuel[1] *= 0.4
        fits = np.stack([(load + size <= data.room) & (on_board > 0), size <= data.room])
        cost = data.time_weight * back + data.fuel_weight * fuel
        cost = np.where(fits[..., None] & allowed, cost, np.inf)
        anew, v, supplier = np.unravel_index(cost.argmin(), cost.shape)
        if anew:
            label[v], load[v], on_board[v] = len(pickups), 0, 0
        line[supplier], clock[v], place[v] = ready[supplier], pickup[anew, v, supplier], supplier
        load[v], on_board[v] = load[v] + size, on_board[v] + 1
        pickups.append((order, supplier, v, label[v]))
    return np.array(pickups, np.int64)
