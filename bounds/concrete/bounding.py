"""From prices to a bound: ever finer grids, and a branch on the number of hired trucks."""

import time
from typing import NamedTuple

import numpy as np

from planbound.bounds.concrete.ascent import Ascent, Line
from planbound.instances.arrays import Floats
from planbound.instances.concrete.network import Network
from planbound.instances.exchange import Exchange

SOURCE = "prices on trucks and docks over time"
MOST_JOBS_TO_BRANCH = 600  # beyond that, one truck is too small a part of the cost
SECONDS_PER_JOB = 0.012  # for the LP on a grid of half a loading, in a day of 250 jobs
CLIMBS_FOR_FINER = 10_000


class Stage(NamedTuple):
    spacing: float
    sampling: float
    first_step: float
    last_step: float
    share: float


STAGES = [
    Stage(0.25, 0.1, 0.17, 0.015, 0.15),
    Stage(0.125, 0.06, 0.15, 0.01, 0.2),
    Stage(0.06, 0.04, 0.1, 0.006, 0.3),
    Stage(0.03, 0.025, 0.06, 0.003, 0.35),
]
FIRST_SHARE, LATER_SHARE, MOST_ASCENTS = 0.2, 0.4, 5  # of the time left


class Bounding:
    """Each ascent gives a line under the cost of plans by their number of hired trucks.

    The first leaves that number free. Each later one fixes it where the lines are lowest.
    """

    def __init__(self, network: Network, exchange: Exchange, seed: int) -> None:
        self._network, self._exchange, self._seed = network, exchange, seed
        self._lines = [Line(0.0, network.day.hire_cost)]
        jobs, paused = network.jobs, (network.day.piece != network.day.order).mean()
        self._flow_seconds = SECONDS_PER_JOB * jobs * (jobs / 250) ** 0.5 * (1 + 2 * paused)

    def by_hires(self) -> Floats:
        levels, slopes = np.array(self._lines).T
        return (levels + slopes * np.arange(self._network.jobs + 1)[:, None]).max(axis=1)

    def run(self, climbs: float, seconds: float) -> None:
        """Each ascent ends after so many climbs, or with its share of the seconds."""
        deadline = time.monotonic() + 0.96 * min(seconds, self._exchange.seconds_left())
        branching = self._network.jobs <= MOST_JOBS_TO_BRANCH
        guess = self._ascend(
            None, climbs, (FIRST_SHARE if branching else 1) * (deadline - time.monotonic())
        )
        tried: set[int] = set()
        for turn in range(MOST_ASCENTS - 1 if branching else 0):
            bounds = self.by_hires()
            lowest = np.flatnonzero(bounds <= bounds.min() * (1 + 1e-9))
            hires = int(lowest[np.abs(lowest - guess).argmin()])
            last = hires in tried or turn == MOST_ASCENTS - 2 or guess < 0.01
            if not self._exchange.seconds_left():
                return
            self._ascend(
                hires, climbs, (1 if last else LATER_SHARE) * (deadline - time.monotonic())
            )
            tried.add(hires)
            if last:
                return

    def _ascend(self, hires: int | None, climbs: float, seconds: float) -> float:
        """Returns the number of trucks that the orders hire at the last prices."""
        deadline, best = time.monotonic() + seconds, self._exchange.best()
        plan_cost = min(best.cost if best else np.inf, self._network.scale.ceiling)
        ascent = Ascent(self._network, self._seed, hires, plan_cost)
        seconds = max(seconds, 1e-3)
        coarse = np.clip((self._flow_seconds / (0.3 * seconds)) ** 0.7, 0.5, 6)
        ascent.regrid(0.5 * coarse, 0.3 * coarse)
        if not ascent.start_from_flow(0.7 * seconds):
            self._flow_seconds *= 3
        seconds = max(deadline - time.monotonic(), 1e-3)
        # A fine grid needs time for each job, and many climbs, to get anywhere.
        coarse = coarse if climbs >= CLIMBS_FOR_FINER else max(coarse, 1)
        for stage in STAGES:
            ascent.regrid(stage.spacing * coarse, stage.sampling * coarse)
            began, done, progress = time.monotonic(), 0, 0.0
            while progress < 1 and self._exchange.seconds_left():
                ascent.climb(stage.first_step * (stage.last_step / stage.first_step) ** progress)
                done += 1
                progress = max(done / climbs, (time.monotonic() - began) / seconds) / stage.share
            self._lines.append(ascent.line())
            self._exchange.offer_bound(self.by_hires().min(), SOURCE)
        return ascent.hired
