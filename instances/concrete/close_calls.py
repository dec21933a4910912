"""Granting the tolerance to the orders that miss a rule by no more than the checker lets pass.

Granting it to all would put every pour a hundredth of a millisecond outside its window.
"""

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.concrete.day import Day

NOISE = 1e-9  # minutes


def relieved(day: Day, tolerance: float) -> Day:
    """With longer windows and setting times, which cost nothing, and then with shorter trips."""
    order, granted = day.order, 0.99 * tolerance  # on one rule
    fresh = _missed(day.cycle, day.life[:, None], granted).max(axis=1)
    cycle = np.where(day.cycle <= day.life[:, None] + fresh[:, None] + NOISE, day.cycle, np.inf)
    last_load = (day.pour_end + day.slack[order])[:, None] - cycle[order]
    late = np.zeros(len(day.slack))
    for p in range(day.out.shape[1]):
        loads = np.isfinite(last_load[:, p])
        first_load = np.maximum(day.pour_end - day.life[order], 0)
        dock_free = (first_load + day.loading[order, p])[loads]
        on_shift = np.maximum(day.shift_start + day.across[:, p], 0)
        ready = np.concatenate([[0.0], day.pour_end + day.back[order, p], dock_free, on_shift])
        np.maximum.at(
            late, order[loads], _latest_miss(np.sort(ready), last_load[loads, p], granted)
        )
    # Within a pour, no delay helps a truck that is back too late for another of its jobs.
    own = _missed(cycle + day.back, _pours_within(day, cycle + day.back), granted).max(axis=1)
    shorter = np.maximum(np.maximum(fresh, late) - granted, own.clip(max=granted)).clip(min=0)
    return day._replace(
        life=day.life + fresh.clip(max=granted),
        slack=day.slack + late.clip(max=granted),
        cycle=np.maximum(cycle - shorter[:, None], 0),
        back=np.maximum(day.back - (own - granted).clip(min=0)[:, None], 0),
    )


def _missed(needed: Floats, available: Floats, granted: float) -> Floats:
    """By how much, where the tolerance on two rules makes up for it; otherwise 0."""
    with np.errstate(invalid="ignore"):
        short = needed - available
    return np.where((short > NOISE) & (short <= 2 * granted), short, 0.0)


def _latest_miss(ready: Floats, wanted: Floats, granted: float) -> Floats:
    """For each time wanted, the longest small wait for one of these rising times."""
    last = np.maximum(ready.searchsorted(wanted + 2 * granted, "right") - 1, 0)
    return _missed(ready[last], wanted, granted)


def _pours_within(day: Day, round_trip: Floats) -> Floats:
    """The time from one job of an order to another that is nearest to each round trip."""
    each = day.unloading[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        jobs = np.rint(round_trip / each)
        return np.where(jobs < np.diff(day.first_job)[:, None], jobs * each, np.inf)
