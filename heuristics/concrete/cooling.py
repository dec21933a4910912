"""One cooling of a day or of a part of it, and the best sound day that any has found.

Trucks may be late, at a penalty. A cooling starts lenient, so that it settles on few trucks, and
grows strict. A *concession* ends lateness at a large cost: another truck, or outsourcing.
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from planbound.heuristics.annealing import Driver
from planbound.heuristics.budget import Budget
from planbound.heuristics.concrete.annealer import Annealer, Controls
from planbound.heuristics.concrete.timing import retimed
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.network import HIRED, OUTSOURCED, Network, Schedule
from planbound.instances.exchange import Exchange

SPARE_TRUCKS = 10  # that a cooling may hire
ROUNDS_PER_LATE_JOB = 20
FEWEST_ROUNDS, ROUNDS_PER_PAIR = 200, 0.002  # between two assignments of tails, by pair of trucks


@dataclass(frozen=True)
class CoolingSchedule:
    """How the controls change while `progress` goes from 0 to 1."""

    quench: float = 1 / 6  # the last share, in which the temperature falls and haste ends
    last_temperature: float = 0.15  # of the first
    stricter: float = 100.0  # the penalty's rise over the whole cooling
    stricter_in_quench: float = 30.0  # and on top of that
    reluctant: tuple[float, ...] = (0.1, 0.35, 0.55, 0.8)  # it rises, holds and falls between these
    adaptation: float = 25.0  # the sum of the rates at which penalties by time and place adapt
    tolerated: tuple[float, float] = (0.2, 0.003)  # the lateness that they aim at, first and last
    rationed_from: float = 0.5  # from there on, concessions come one at a time
    pause: float = 0.06  # after each, for the day to make use of it
    jobs_per_pause: int = 250  # with more, it is shorter

    def controls(self, first: Controls, progress: float) -> Controls:
        warmth = min((1 - progress) / self.quench, 1)
        strictness = self.stricter**progress**2 * self.stricter_in_quench ** (1 - warmth)
        reluctance = np.interp(progress, self.reluctant, (0, 1, 1, 0))
        return Controls(
            first.temperature * (self.last_temperature + (1 - self.last_temperature) * warmth),
            first.penalty * strictness,
            first.haste * max(2 * warmth - 1, 0),
            min(first.reluctance, 1e9) * float(reluctance),
        )

    def tolerated_lateness(self, progress: float) -> float:
        first, last = self.tolerated
        return first * (last / first) ** progress


SCHEDULE = CoolingSchedule()


class Length(NamedTuple):
    """Of a cooling, which ends at whichever comes first."""

    share: float  # of the budget
    rounds: float  # times the square of the jobs


class Draft(NamedTuple):
    schedule: Schedule
    cost: float
    late: Floats  # by job

    @property
    def is_sound(self) -> bool:
        return not self.late.any()

    @property
    def hires(self) -> int:
        return sum(home == HIRED for home, _ in self.schedule.trucks)


class Coolings:
    def __init__(self, network: Network, exchange: Exchange, budget: Budget, seed: int) -> None:
        self._network, self._annealer = network, Annealer(network, seed)
        self._rng = np.random.default_rng([seed, 1])
        self.jobs = np.flatnonzero(network.usable.any(axis=1))  # that some plant can serve
        self.best = self._priced(network.all_outsourced())
        self._driver = Driver(
            exchange, budget, lambda: self.best.cost, lambda: network.to_plan(self.best.schedule)
        )

    def consider(self, schedule: Schedule) -> Draft:
        """Price a day, and keep it if it is the best."""
        draft = self._priced(schedule)
        if draft.is_sound and draft.cost < self.best.cost - 1e-7:
            self.best = draft
            self._annealer.rescale(draft.cost)
        self._driver.offer()
        return draft

    def catch_up(self) -> None:
        if plan := self._driver.better_plan():
            self.consider(self._network.to_schedule(plan))

    def cool(
        self, draft: Draft, focus: Ints, first: Controls, length: Length, rationed: bool = False
    ) -> Draft:
        """Moves start from the jobs in `focus`. If `rationed`, concessions are from the start."""
        annealer, before = self._annealer, 0.0
        barred_until = SCHEDULE.rationed_from if first.reluctance < inf else inf
        pause = SCHEDULE.pause * min(SCHEDULE.jobs_per_pause / max(len(focus), 1), 1)
        trucks = draft.hires + int(self._network.day.trucks.sum())
        tails_every, since_tails = FEWEST_ROUNDS + ROUNDS_PER_PAIR * trucks**2, inf

        def run(rounds: int, progress: float) -> None:
            nonlocal barred_until, before, since_tails
            controls = SCHEDULE.controls(first, progress)
            is_free = progress < SCHEDULE.rationed_from and not rationed
            if annealer.run(rounds, controls, None if is_free else int(progress >= barred_until)):
                barred_until = progress + pause
            since_tails += rounds
            if since_tails >= tails_every:
                annealer.reassign_tails(self._rng.choice(focus))
                since_tails = 0
            rate, before = SCHEDULE.adaptation * (progress - before), progress
            annealer.adapt_penalties(controls, rate, SCHEDULE.tolerated_lateness(progress))

        annealer.load(draft.schedule, draft.hires + SPARE_TRUCKS, focus)
        self._driver.cool(length.share, int(length.rounds * len(focus) ** 2) + 20, run)
        return self._finished()

    def outsource_late_jobs(self, draft: Draft) -> Draft:
        """And then take back, by descent, those that fit after all."""
        _, plant, _, trucks = draft.schedule
        goes, is_free = np.zeros(len(plant), np.bool_), ~self._network.day.limits.must_deliver
        for _, jobs in trucks:
            for k in np.flatnonzero(draft.late[jobs]):  # for a kept job, one before it makes way
                goes[next((job for job in jobs[k::-1] if is_free[job]), jobs[k])] = True
        late = np.flatnonzero(goes)
        schedule = draft.schedule._replace(
            plant=np.where(goes, OUTSOURCED, plant),
            trucks=[(home, [job for job in jobs if not goes[job]]) for home, jobs in trucks],
        )
        self._annealer.load(schedule, draft.hires + SPARE_TRUCKS, late)
        self._annealer.run(ROUNDS_PER_LATE_JOB * len(late), Controls(temperature=0.0, penalty=1e12))
        return self._finished()

    def _finished(self) -> Draft:
        """With exact times, for where the annealing has ended and for its best day on the way."""
        last = self._annealer.schedule()
        if self._annealer.best_cost < self.best.cost:
            self.consider(retimed(self._network, self._annealer.schedule(best=True)))
        return self.consider(retimed(self._network, last))

    def _priced(self, schedule: Schedule) -> Draft:
        annealer = self._annealer
        annealer.load(schedule, len(schedule.trucks), self.jobs)
        annealer.run(0, Controls(temperature=0.0, penalty=1.0))
        return Draft(annealer.schedule(), annealer.cost, annealer.lateness()[0])
