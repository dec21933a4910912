"""What a replan keeps, as limits on the jobs of a day."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.day import Day, Limits
from planbound.instances.concrete.pours import Links, pause_links, sequence_links

NOISE = 1e-9  # minutes


class Narrowed(NamedTuple):
    day: Day
    trucks: list[tuple[str, str | None]]  # the kept ones, each with its home
    overrun: Floats  # by order: by how much its window is too short for what is kept


def no_limits(slack: Floats, plants: int) -> Limits:
    """`slack` is by job."""
    jobs = len(slack)
    return Limits(
        may_load=np.ones((jobs, plants), np.bool_),
        must_deliver=np.zeros(jobs, np.bool_),
        load_from=np.zeros(jobs),
        load_until=np.full(jobs, np.inf),
        delay_from=np.zeros(jobs),
        delay_until=slack.copy(),
        truck=np.full(jobs, -1),
    )


def narrowed(instance: Instance, day: Day, plant: Mapping[str, int], minute: float) -> Narrowed:
    """Each order's earliest pour is then the earliest that the kept times allow."""
    kept, limits = instance.kept, no_limits(day.slack[day.order], len(plant))
    trucks, overrun = dict[tuple[str, str | None], int](), np.zeros(len(day.slack))
    if not kept:
        return Narrowed(day._replace(limits=limits), [], overrun)
    first_job = {order.id: day.first_job[k] for k, order in enumerate(instance.orders)}
    play, wash = kept.play / minute, instance.settings.wash_time / minute
    limits.load_from[:] = kept.now / minute
    for (order, number), promise in kept.jobs.items():
        job = first_job[order] + number - 1
        limits.must_deliver[job] = limits.may_load[job] = not promise.is_outsourced
        if promise.plant:
            limits.may_load[job] = np.arange(len(plant)) == plant[promise.plant]
        if promise.truck:
            limits.truck[job] = trucks.setdefault((promise.truck, promise.home), len(trucks))
        if promise.load_start is not None:
            time = promise.load_start / minute
            limits.load_from[job], limits.load_until[job] = max(time - play, 0), time + play
        if promise.unload_start is not None:
            end = promise.unload_start / minute + day.unloading[day.order[job]] + wash
            limits.delay_from[job] = max(end - day.pour_end[job] - play, 0)
            limits.delay_until[job] = min(end - day.pour_end[job] + play, limits.delay_until[job])
    soonest, latest = _delays(day, limits, pause_links(day).joined(sequence_links(instance, day)))
    np.maximum.at(overrun, day.order, soonest - latest - NOISE)
    latest, has_jobs = np.maximum(latest, soonest), np.diff(day.first_job) > 0
    shift, slack = np.zeros((2, len(day.slack)))
    shift[has_jobs] = soonest[day.first_job[:-1][has_jobs]]
    soonest, latest = soonest - shift[day.order], latest - shift[day.order]
    np.maximum.at(slack, day.order, latest)
    limits = limits._replace(delay_from=soonest, delay_until=latest)
    day = day._replace(pour_end=day.pour_end + shift[day.order], slack=slack, limits=limits)
    return Narrowed(day, list(trucks), overrun)


def _delays(day: Day, limits: Limits, links: Links) -> tuple[Floats, Floats]:
    """By job, the least and the most that its loading and all links between pours allow."""
    quickest = np.where(limits.may_load, day.cycle[day.order], np.inf).min(axis=1)
    loaded = np.where(limits.must_deliver & (quickest < np.inf), limits.load_from + quickest, 0)
    pieces = day.piece.max(initial=len(day.slack)) + 1
    least, most = np.zeros(pieces), np.full(pieces, np.inf)
    np.maximum.at(least, day.piece, np.maximum(limits.delay_from, loaded - day.pour_end))
    sets = limits.load_until + day.life[day.order] - day.pour_end
    np.minimum.at(most, day.piece, np.minimum(limits.delay_until, sets))
    reverse = Links(links.later, links.earlier, links.least)
    return links.raised(least)[day.piece], -reverse.raised(-most)[day.piece]
