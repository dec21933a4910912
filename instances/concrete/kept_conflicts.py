"""Why jobs of which only some cells are kept cannot be completed, where times alone show it."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from planbound.instances.clock import clock
from planbound.instances.concrete.network import HIRED, Network
from planbound.instances.errors import shown
from planbound.instances.keeping import cannot_keep
from planbound.instances.tolerance import TOLERANCE


def kept_conflicts(network: Network) -> Iterator[str]:
    instance, day = network.instance, network.day
    kept, ids = instance.kept, [order.id for order in instance.orders]

    def rows(jobs: list[int]) -> str:
        return kept.named((ids[day.order[job]], network.number[job]) for job in jobs) or kept.rows

    def name(job: int) -> str:
        return f"order {shown(ids[day.order[job]])}, job {network.number[job]}"

    for order in np.flatnonzero(network.overrun > 0).tolist():
        given = instance.orders[order]
        yield cannot_keep(
            rows(np.flatnonzero(day.order == order).tolist()),
            f"order {shown(given.id)} cannot be loaded, driven and poured in step by those times, "
            f"within its setting_time and its window, {clock(given.earliest)} to "
            f"{clock(given.latest)}",
        )
    if network.overrun.any():
        return
    unreachable = np.flatnonzero(day.limits.must_deliver & ~network.usable.any(axis=1)).tolist()
    for job in unreachable:
        rule = f"{name(job)} cannot reach its site in time and unset from a plant that is eligible"
        yield cannot_keep(rows([job]), rule)
    for jobs, rule in () if unreachable else _clashes(network):
        yield cannot_keep(rows(jobs), rule.format(*map(name, jobs)))


def _clashes(network: Network) -> Iterator[tuple[list[int], str]]:
    """Pairs of jobs of which neither can go first, and trucks that are not on shift."""
    day, limits, usable = network.day, network.day.limits, network.usable
    soonest, at_site = network.first_load, day.pour_end + limits.delay_from
    latest = np.where(usable, network.just_in_time, -np.inf).max(axis=1) + limits.delay_until
    latest = np.minimum(latest, limits.load_until) + 2 * TOLERANCE
    for number, (_, home) in enumerate(network.kept_trucks):
        jobs = np.flatnonzero(limits.truck == number).tolist()
        back = at_site + day.back.min(axis=1)[day.order]
        for a, b in combinations(jobs, 2):
            if back[a] > latest[b] and back[b] > latest[a]:
                yield [a, b], "one truck cannot drive both {} and {} in time"
        for job in jobs if home != HIRED else ():
            if day.shift_start[home] > latest[job]:
                yield [job], "{} must load before its truck's shift_start"
    is_placed = limits.must_deliver & (usable.sum(axis=1) == 1)
    for plant in range(network.plants):
        loaded = soonest + day.loading[day.order, plant]
        for a, b in combinations(np.flatnonzero(is_placed & usable[:, plant]).tolist(), 2):
            if loaded[a] > latest[b] and loaded[b] > latest[a]:
                yield [a, b], "one dock cannot load both {} and {} in time"
