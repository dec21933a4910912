"""What ties the times of pours together: pauses between jobs, and one order after another."""

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.day import Day


class Links(NamedTuple):
    """For each, the delay of the piece `later` less that of `earlier` is at least `least`."""

    earlier: Ints
    later: Ints
    least: Floats  # never above 0, so no delay at all keeps every link

    def joined(self, other: "Links") -> "Links":
        return Links._make(map(np.concatenate, zip(self, other, strict=True)))

    def raised(self, delay: Floats) -> Floats:
        """The least delays from these up that keep every link (Bellman 1958)."""
        delay = delay.copy()
        while ((wanted := delay[self.earlier] + self.least) > delay[self.later] + 1e-12).any():
            np.maximum.at(delay, self.later, wanted)
        return delay


def sequences(instance: Instance) -> list[tuple[int, int]]:
    """Each pair of orders of which the second pours after the first, from the front of a chain."""
    poured = {order.id: k for k, order in enumerate(instance.orders) if instance.jobs_of(order)}
    before = {
        poured[order.id]: [poured[order.after]]
        for order in instance.orders
        if order.id in poured and order.after in poured
    }
    return [(before[k][0], k) for k in TopologicalSorter(before).static_order() if k in before]


def windows(instance: Instance) -> tuple[Floats, Floats]:
    """By order, narrowed to leave time for the pours that must come before and after it."""
    earliest, latest, pour = (
        np.array(
            [(o.earliest, o.latest, o.quantity / o.unloading_rate) for o in instance.orders], float
        )
        .reshape(-1, 3)
        .T.copy()
    )
    pairs = sequences(instance)
    for first, second in pairs:
        earliest[second] = max(earliest[second], earliest[first] + pour[first])
    for first, second in reversed(pairs):
        latest[first] = min(latest[first], latest[second] - pour[second])
    return earliest, latest


def pieces(order: Ints, number: Ints, pause: Floats) -> Ints:
    """By job. `number` counts from 1 within its order."""
    is_apart = (pause[order] > 0) & (number > 1)
    return np.where(is_apart, len(pause) + is_apart.cumsum() - 1, order)


def pause_links(day: Day) -> Links:
    """A job starts no sooner than the one before it ends, and at most a pause later."""
    jobs = np.flatnonzero(day.piece != day.order)
    before, own = day.piece[jobs - 1], day.piece[jobs]
    least = np.append(np.zeros(len(jobs)), -day.pause[day.order[jobs]])
    return Links(np.append(before, own), np.append(own, before), least)


def sequence_links(instance: Instance, day: Day) -> Links:
    first, second = np.array(sequences(instance), np.int64).reshape(-1, 2).T
    last_job, next_job = day.first_job[first + 1] - 1, day.first_job[second]
    spare = day.pour_end[next_job] - day.unloading[second] - day.pour_end[last_job]
    return Links(day.piece[last_job], day.piece[next_job], -np.maximum(spare, 0))
