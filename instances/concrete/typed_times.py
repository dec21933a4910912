"""The exact times that a plan's rounded ones stand for."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planbound.instances.clock import DAY, MILLISECOND
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.plan import Job, Plan, Shift, shifts, volumes

COLUMNS = ("load_start", "unload_start")
NEARNESS = 1e-4  # the weight of a minute's move, beside that of a minute's waiting

Leeway = Mapping[tuple[int, str], float]  # by row and column


class Rule(NamedTuple):
    """The move of one time may exceed that of another by at most `room`. None never moves."""

    one: int | None
    other: int | None
    room: float


def exact_times(
    instance: Instance, plan: Plan, leeway: Leeway, is_valid: Callable[[Plan], bool]
) -> tuple[Plan, float] | None:
    """A valid plan, and the seconds within which its times lie.

    Those are 0 if it is enough to restore what a program has cut off below a millisecond.
    """
    finest = {
        (index, column): MILLISECOND
        for index, column in leeway
        if abs(60 * (getattr(plan.jobs[index], column) or 0) % 1 - 0.5) < 0.5 - 1e-6
    }
    for room, seconds in ((finest, 0.0), (leeway, 60 * max(leeway.values(), default=0))):
        if room and (exact := _least_waiting(instance, plan, room)) and is_valid(exact):
            return exact, seconds
    return None


def _least_waiting(instance: Instance, plan: Plan, leeway: Leeway) -> Plan | None:
    """Of the times within the leeway that keep the rules of time, those with the least waiting.

    Each such rule limits a difference of two times, so this is a small linear program. What it
    gives is only a candidate for the checker.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, hstack

    plan = _on_the_right_days(instance, plan, leeway)
    day, size = shifts(instance, plan), 2 * len(plan.jobs)
    load = {id(row): 2 * index for index, row in enumerate(plan.jobs)}  # unloading is the next
    rules = list(_rules(instance, plan, day, load))
    terms = [(sign, k, t) for k, r in enumerate(rules) for sign, t in ((1, r.one), (-1, r.other))]
    entries = np.array([term for term in terms if term[2] is not None], int).reshape(-1, 3)
    matrix = coo_array((entries[:, 0], (entries[:, 1], entries[:, 2])), (len(rules), size))
    waiting = np.zeros(size)
    for shift in day:
        waiting[load[id(shift.trips[0].row)]] -= 1
        waiting[load[id(shift.trips[-1].row)] + 1] += 1
    most = [leeway.get((index, c), 0.0) for index in range(len(plan.jobs)) for c in COLUMNS]
    solution = linprog(  # each move is one forward less one back
        np.concatenate([NEARNESS + waiting, NEARNESS - waiting]),
        A_ub=hstack([matrix, -matrix]),
        b_ub=[rule.room for rule in rules],
        bounds=[(0, limit) for limit in most + most],
    )
    if not solution.success:
        return None
    moves = (solution.x[:size] - solution.x[size:]).reshape(-1, 2).tolist()
    return Plan(jobs=[_moved(row, *move) for row, move in zip(plan.jobs, moves, strict=True)])


def _moved(row: Job, loading: float, unloading: float) -> Job:
    load_start = None if row.load_start is None else row.load_start + loading
    times = {"load_start": load_start, "unload_start": row.unload_start + unloading}
    return row.model_copy(update=times)


def _on_the_right_days(instance: Instance, plan: Plan, leeway: Leeway) -> Plan:
    """On a clock, 0:30 may be 24:30: the day is that which is nearest to the order's window."""
    middle = {order.id: (order.earliest + order.latest) / 2 for order in instance.orders}

    def days(index: int, row: Job, column: str) -> int:
        time = getattr(row, column)
        if time is None or (index, column) not in leeway:
            return 0
        return DAY * max(round((middle.get(row.order, time) - time) / DAY), 0)

    rows = enumerate(plan.jobs)
    return Plan(jobs=[_moved(row, *(days(index, row, c) for c in COLUMNS)) for index, row in rows])


def _rules(
    instance: Instance, plan: Plan, day: list[Shift], load: Mapping[int, int]
) -> Iterator[Rule]:
    orders, volume = {order.id: order for order in instance.orders}, instance.derived(volumes)
    pours, docks = defaultdict(list), defaultdict(list)
    for row in sorted(plan.jobs, key=lambda row: row.job):
        pours[row.order].append(row)
    for order in instance.orders:
        each = volume[order.id] / order.unloading_rate
        for row in pours[order.id]:
            yield Rule(None, load[id(row)] + 1, row.unload_start - order.earliest)
            yield Rule(load[id(row)] + 1, None, order.latest - each - row.unload_start)
        for before, row in pairwise(pours[order.id]):
            steps = row.job - before.job  # more than one in a part of a plan
            pause = row.unload_start - before.unload_start - steps * each
            yield Rule(load[id(before)] + 1, load[id(row)] + 1, pause)
            yield Rule(load[id(row)] + 1, load[id(before)] + 1, steps * order.max_pause - pause)
        if order.after and pours[order.id] and pours[order.after]:
            last, first = pours[order.after][-1], pours[order.id][0]
            end = last.unload_start + volume[order.after] / orders[order.after].unloading_rate
            yield Rule(load[id(last)] + 1, load[id(first)] + 1, first.unload_start - end)
    shift_starts = {truck.id: truck.shift_start for truck in instance.trucks}
    for shift in day:
        if (from_time := shift_starts.get(shift.truck)) is not None:
            yield Rule(None, load[id(shift.trips[0].row)], shift.start - from_time)
        for trip in shift.trips:
            order, own = orders[trip.row.order], load[id(trip.row)]
            docks[trip.row.plant].append(trip)
            yield Rule(None, own, trip.load_start)
            yield Rule(own, own + 1, trip.row.unload_start - trip.arrival - order.early_arrival)
            yield Rule(own + 1, own, order.setting_time - trip.unload_end + trip.load_start)
        for earlier, trip in pairwise(shift.trips):
            yield Rule(
                load[id(earlier.row)] + 1, load[id(trip.row)], trip.load_start - trip.at_plant
            )
    for trips in docks.values():
        for earlier, trip in pairwise(sorted(trips, key=lambda trip: trip.load_start)):
            yield Rule(
                load[id(earlier.row)], load[id(trip.row)], trip.load_start - earlier.load_end
            )
