"""Each order's cheapest way through the day at given prices."""

from typing import NamedTuple

import numpy as np

from planbound.bounds.concrete.prices import (
    Grid,
    Prices,
    at,
    best_release,
    going_home,
    new_truck,
    spread,
    truck_price,
)
from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.day import Day
from planbound.instances.concrete.network import OUTSOURCED

MOST_STEPS = 4000  # of an order's delay


class Work(NamedTuple):
    total: Floats  # by step of the delay
    release: Floats
    cost: Floats  # by job of one order, and step
    load_start: Floats
    plant: Ints
    fresh: Floats  # by plant: the price of a new truck within the working day
    came_from: Ints  # by job and step: the best step of the job before
    window: Ints  # steps, by rising total


def new_work(day: Day) -> Work:
    shape = np.diff(day.first_job).max(), MOST_STEPS
    total, release = np.zeros((2, MOST_STEPS))
    cost, load_start = np.zeros((2, *shape))
    return Work(
        total,
        release,
        cost,
        load_start,
        np.zeros(shape, np.int64),
        np.zeros(day.out.shape[1]),
        np.zeros(shape, np.int64),
        np.zeros(MOST_STEPS, np.int64),
    )


@kernel
def price_orders(
    day: Day, grid: Grid, prices: Prices, work: Work, step: float, phase: float, slope: Prices
) -> float:
    """The sum of all orders' least costs.

    With a `phase` from 0 to 1, times are only sampled: the sum is an estimate, and its derivative
    is added to `slope`. With a negative one, all times of each step are covered by taking each term
    at its better end, so the sum is a lower bound. That is valid because, counting waiting, a truck
    is never dearer later, and releasing one is never cheaper later.
    """
    for p in range(day.out.shape[1]):
        work.fresh[p] = new_truck(day, grid, prices, p, day.day_end)[0]
    total = 0.0
    for order in range(len(day.slack)):
        first, last, slack = day.first_job[order], day.first_job[order + 1], day.slack[order]
        width = _width(day, order, step)
        steps = int(slack / width + max(phase, 0.0)) + 1 + (phase >= 0 and slack > 0)
        for k in range(steps):
            work.total[k] = 0
        # Two times within steps that are so many apart can differ by a pause or less.
        reach = int(
            np.ceil(day.pause[order] / width) if phase < 0 else day.pause[order] / width + 0.5
        )
        for job in range(first, last):
            _allow_pause(work, job - first, steps, reach)
            _price_job(day, grid, prices, work, job, steps, step, phase)
        best = 0
        for k in range(steps):
            best = k if work.total[k] < work.total[best] else best
        total += work.total[best]
        if phase >= 0:
            for job in range(last - 1, first - 1, -1):
                delay = _delay(best, width, phase, slack)
                _add_slope(day, grid, prices, work, job, best, delay, slope)
                best = work.came_from[job - first, best] if reach else best
    return total


@inner
def _allow_pause(work: Work, row: int, steps: int, reach: int) -> None:
    """Each total becomes the least of those up to `reach` steps before it: a sliding minimum."""
    if not reach:
        return
    front, back, came_from = 0, 0, work.came_from[row]
    for k in range(steps):
        while back > front and work.total[work.window[back - 1]] >= work.total[k]:
            back -= 1
        work.window[back], back = k, back + 1
        front += work.window[front] < k - reach
        came_from[k] = work.window[front]
    for k in range(steps - 1, -1, -1):
        work.total[k] = work.total[came_from[k]]


@inner
def _width(day: Day, order: int, step: float) -> float:
    return max(step, day.slack[order] / (MOST_STEPS - 3))


@inner
def _delay(k: int, width: float, phase: float, slack: float) -> float:
    return min(max((k - max(phase, 0.0)) * width, 0.0), slack)


@inner
def _price_job(
    day: Day,
    grid: Grid,
    prices: Prices,
    work: Work,
    job: int,
    steps: int,
    step: float,
    phase: float,
) -> None:
    """The setting time is counted from the earliest pour, and a kept job may come on any truck.
    Both are relaxations."""
    order, width = day.order[job], _width(day, day.order[job], step)
    row, end, slack = job - day.first_job[order], day.pour_end[job], day.slack[order]
    limits, cover = day.limits, step * (phase < 0)
    first_load = max(end - day.life[order], limits.load_from[job]) - 1e-7
    last_load = limits.load_until[job]
    bought = np.inf if limits.must_deliver[job] else day.outsourcing[order]
    for k in range(steps):
        work.cost[row, k], work.plant[row, k] = bought, OUTSOURCED
        time = end + _delay(k, width, phase, slack)
        work.release[k] = best_release(day, grid, prices, order, time)[0]
    for p in grid.plants[order, : grid.tried]:
        ideal = end - day.cycle[order, p]
        if ideal + slack < first_load or not limits.may_load[job, p]:
            continue
        fixed = day.driving_cost * day.out[order, p] - day.idle_cost * day.cycle[order, p]
        least, start, time = np.inf, 0.0, min(ideal, last_load)
        while time >= first_load:
            truck = _truck(day, grid, prices, work, p, time)
            if truck >= least:  # and so it is at every earlier time
                break
            cost = truck + _dock(day, grid, prices, order, p, max(time - cover, first_load), time)
            if cost < least:
                least, start = cost, time
            time -= step * (phase + 0.01 if time == ideal and phase >= 0 else 1)
        for k in range(steps):
            delay = _delay(k, width, phase, slack)
            time = min(ideal + min(delay + width * (phase < 0), slack), last_load)
            if time >= first_load:
                cost = _truck(day, grid, prices, work, p, time)
                early = max(min(ideal + delay, time), first_load)
                cost += _dock(day, grid, prices, order, p, early, time)
                if cost < least:
                    least, start = cost, time
            release = going_home(day, prices, -1, day.back[order, p], end + delay)
            cost = least + fixed + day.idle_cost * (end + delay) + min(release, work.release[k])
            if cost < work.cost[row, k]:
                work.cost[row, k], work.load_start[row, k], work.plant[row, k] = cost, start, p
    for k in range(steps):
        delay = _delay(k, width, phase, slack)
        is_outside = not limits.delay_from[job] - width <= delay <= limits.delay_until[job] + width
        work.total[k] += np.inf if is_outside else work.cost[row, k]


@inner
def _truck(day: Day, grid: Grid, prices: Prices, work: Work, p: int, time: float) -> float:
    """Less the waiting that is saved by loading no sooner."""
    fresh = work.fresh[p]
    if not grid.all_in_hours <= time <= day.day_end:
        fresh = new_truck(day, grid, prices, p, time)[0]
    return min(fresh, truck_price(day, grid, prices, p, time)) - day.idle_cost * time


@inner
def _dock(
    day: Day, grid: Grid, prices: Prices, order: int, p: int, early: float, late: float
) -> float:
    """The price of the dock time that every start between two times needs."""
    until = at(grid, prices.dock[p], early + day.loading[order, p])
    return max(until - at(grid, prices.dock[p], late), 0.0)


@inner
def _add_slope(
    day: Day, grid: Grid, prices: Prices, work: Work, job: int, k: int, delay: float, slope: Prices
) -> None:
    order, plants = day.order[job], day.out.shape[1]
    row, end = job - day.first_job[order], day.pour_end[job] + delay
    if work.plant[row, k] == OUTSOURCED:
        return
    p, start = work.plant[row, k], work.load_start[row, k]
    _to_front(grid.plants[order], p)
    spread(grid, slope.dock[p], start, -1.0)
    spread(grid, slope.dock[p], start + day.loading[order, p], 1.0)
    fresh, kind = new_truck(day, grid, prices, p, start)
    if fresh < truck_price(day, grid, prices, p, start):
        slope.scarcity[kind] += 1
        slope.returning[grid.yard[kind]] += 1
    else:
        spread(grid, slope.truck[p], start, 1.0)
    release, target = best_release(day, grid, prices, order, end)
    if going_home(day, prices, -1, day.back[order, p], end) < release:
        slope.returning[-1] -= 1
    elif target >= plants:
        slope.returning[target - plants] -= 1
        _to_front(grid.yards[order], target - plants)
    else:
        spread(grid, slope.truck[target], end + day.back[order, target], -1.0)
        _to_front(grid.plants[order], target)


@inner
def _to_front(ranking: Ints, used: int) -> None:
    carried = used
    for k in range(len(ranking)):
        carried, ranking[k] = ranking[k], carried
        if carried == used:
            return
