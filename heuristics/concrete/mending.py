"""A day for the search from a draft that may lack jobs or break rules. Only trucks may be late."""

from bisect import insort

import numpy as np

from planbound.instances.arrays import Flags, Floats
from planbound.instances.concrete.day import TOUCHING
from planbound.instances.concrete.network import HIRED, OUTSOURCED, Network, Schedule


def mended(network: Network, draft: Schedule) -> Schedule:
    """Kept jobs get their docks first. A job for which there is no room is outsourced."""
    day, limits = network.day, network.day.limits
    delay = network.links.raised(draft.delay)
    plant, load_start = np.full(network.jobs, OUTSOURCED), np.zeros(network.jobs)
    docks: list[list[tuple[float, float]]] = [[] for _ in range(network.plants)]
    for job in np.lexsort((draft.load_start, ~limits.must_deliver, limits.load_until == np.inf)):
        order, pour_end = day.order[job], day.pour_end[job] + delay[day.piece[job]]
        plants = [draft.plant[job]] * int(draft.plant[job] != OUTSOURCED)
        plants += day.out[order].argsort().tolist() * int(limits.must_deliver[job])
        first = max(pour_end - day.life[order], limits.load_from[job])
        for p in (p for p in plants if network.usable[job, p]):
            last = min(pour_end - day.cycle[order, p], limits.load_until[job])
            wanted = [min(draft.load_start[job], last), last]
            starts = (_free_by(docks[p], time, day.loading[order, p]) for time in wanted)
            if (start := next((s for s in starts if s >= first - TOUCHING), None)) is not None:
                plant[job], load_start[job] = p, start
                insort(docks[p], (start, start + day.loading[order, p]))
                break
    return Schedule(delay, plant, load_start, _trucks(network, draft, plant >= 0, load_start))


def _free_by(dock: list[tuple[float, float]], start: float, duration: float) -> float:
    """The latest start up to this one at which the dock is free for so long."""
    for begins, ends in reversed(dock):
        if begins < start + duration - TOUCHING and ends > start + TOUCHING:
            start = begins - duration
    return start


def _trucks(
    network: Network, draft: Schedule, is_loaded: Flags, load_start: Floats
) -> list[tuple[int, list[int]]]:
    """A kept truck takes over the draft's chains that hold its jobs. Others are hired as needed."""
    kept_truck = network.day.limits.truck
    trucks = [
        (home, np.flatnonzero(kept_truck == k).tolist())
        for k, (_, home) in enumerate(network.kept_trucks)
    ]
    for home, chain in draft.trucks:
        free = [job for job in chain if kept_truck[job] < 0]
        if len(free) < len(chain):
            trucks[kept_truck[chain].max()][1].extend(free)
        else:
            trucks.append((home, free))
    driven = [job for _, chain in trucks for job in chain]
    trucks += [(HIRED, [job]) for job in np.setdiff1d(np.flatnonzero(is_loaded), driven).tolist()]
    chains = (sorted((j for j in c if is_loaded[j]), key=load_start.__getitem__) for _, c in trucks)
    return [(home, chain) for (home, _), chain in zip(trucks, chains, strict=True) if chain]
