"""From prices to a bound: ever finer grids, and a branch on the number of hired trucks."""

import time
from typing import NamedTuple

import numpy as np

from planbound.bounds.concrete.ascent import Ascent, Line
from planbound.instances.arrays import Floats
from planbound.instances.concrete.network import HIRED, Network
from planbound.instances.exchange import Exchange

SOURCE = "prices on trucks and docks over time"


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
FINEST, COARSEST = 0.5, 6.0  # times the stages' grids
WANTED_CLIMBS = 2000  # in an ascent. With time for fewer, its grids are coarser.
SKETCH_SHARE, SKETCH_SECONDS = 0.04, 2.0
FIRST_SHARE, LATER_SHARE, MOST_ASCENTS = 0.25, 0.4, 4  # of the time left
LEAST_HIRE = 0.025  # of the bound: a cheaper truck is not worth a branch


class Bounding:
    """Each ascent gives a line under the cost of plans by their number of hired trucks.

    The first ones leave that number free. Each later one fixes it where the lines are lowest.
    """

    def __init__(self, network: Network, exchange: Exchange, seed: int) -> None:
        self._network, self._exchange, best = network, exchange, exchange.best()
        plan_cost = min(best.cost if best else np.inf, network.scale.ceiling)
        self._ascent = Ascent(network, seed, plan_cost)
        self._lines = [Line(0.0, network.day.hire_cost)]
        self._climb_seconds = 0.0  # on the stages' own grids, as far as is known
        self._line_seconds = 0.0  # of the last bound; the next is on a grid twice as fine

    def by_hires(self) -> Floats:
        levels, slopes = np.array(self._lines).T
        bounds = (levels + slopes * np.arange(self._network.jobs + 1)[:, None]).max(axis=1)
        bounds[: sum(home == HIRED for _, home in self._network.kept_trucks)] = np.inf
        return bounds

    def sketch(self, climbs: float) -> None:
        """An early bound, which also shows how long a climb takes."""
        seconds = min(SKETCH_SHARE * self._exchange.seconds_left(), SKETCH_SECONDS) + 1e-3
        self._ascend(climbs, seconds, COARSEST / 2, STAGES[:3])

    def run(self, climbs: float, seconds: float) -> None:
        """Each ascent ends after so many climbs, or with its share of the seconds."""
        deadline = time.monotonic() + 0.94 * min(seconds, self._exchange.seconds_left())

        def ascend(share: float) -> None:
            own = max(share * (deadline - time.monotonic()), 1e-3)
            coarse = WANTED_CLIMBS * self._climb_seconds / own if climbs >= WANTED_CLIMBS else 1
            self._ascend(climbs, own, float(np.clip(coarse, FINEST, COARSEST)), STAGES)

        branches = self._network.day.hire_cost >= LEAST_HIRE * self.by_hires().min()
        ascend(FIRST_SHARE if branches else 1)
        guess, tried = self._ascent.hired, set[int]()
        for turn in range(1, MOST_ASCENTS + 1 if branches else 0):
            bounds = self.by_hires()
            lowest = np.flatnonzero(bounds <= bounds.min() * (1 + 1e-9))
            hires = int(lowest[np.abs(lowest - guess).argmin()])
            is_last = hires in tried or turn == MOST_ASCENTS
            if not self._exchange.seconds_left():
                return
            self._ascent.fix_hires(hires)
            ascend(1 if is_last else LATER_SHARE)
            tried.add(hires)
            if is_last:
                return

    def _ascend(self, climbs: float, seconds: float, coarse: float, stages: list[Stage]) -> None:
        """From the last prices."""
        ascent, climbing, total = self._ascent, 0.0, 0
        for stage in stages:
            ascent.regrid(stage.spacing * coarse, stage.sampling * coarse)
            began, done, progress = time.monotonic(), 0, 0.0
            while progress < 1 and self._exchange.seconds_left():
                ascent.climb(stage.first_step * (stage.last_step / stage.first_step) ** progress)
                done += 1
                taken = (
                    time.monotonic()
                    - began
                    + min(2 * self._line_seconds, stage.share * seconds / 2)
                )
                progress = max(done / climbs, taken / seconds) / stage.share
            ended = time.monotonic()
            self._lines.append(ascent.line())
            climbing, total = climbing + ended - began, total + done
            self._line_seconds = time.monotonic() - ended
            self._exchange.offer_bound(self.by_hires().min(), SOURCE)
        self._climb_seconds = coarse * climbing / max(total, 1)
