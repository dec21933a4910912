"""Our search: coolings of the whole day, and then of one part of it at a time.

A cooling starts lenient, so that it settles on few trucks, and grows strict. Lateness that is left
is mended nearby, and only then ended with another truck or by outsourcing.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.concrete.annealer import Annealer, Climate
from planbound.heuristics.concrete.builder import dispatch
from planbound.heuristics.concrete.timing import retimed
from planbound.heuristics.offering import Offering
from planbound.heuristics.pace import Pace
from planbound.heuristics.parameters import Parameter, Values
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.network import HIRED, OUTSOURCED, Network, Schedule
from planbound.instances.exchange import Exchange

SHARES = (0.03, 0.87)  # of the budget, for the first two coolings of the whole day
LATER_SHARE, PART_SHARE = 0.2, 0.01
ROUNDS, PART_ROUNDS = 30, 1.5  # at most, times the square of the jobs
MID_SIZED_ROUNDS = 8  # in the second cooling, which would leave such a day no time for a third
PARAMETERS = {  # the usual climate
    "temperature": Parameter(0.27, (0.18, 0.27, 0.4), 0.001, 100),
    "penalty": Parameter(1.2, (0.6, 1.2, 2.4), 0.001, 1000),
    "haste": Parameter(0.12, (0.0, 0.12, 0.24), highest=10),
    "reluctance": Parameter(1.0, (0.5, 1.0, 2.0), highest=100),
}
STRICTER, LAST_STRICTER = 100.0, 30.0  # the penalty's rise over a cooling, and again at its end
PRESSING = 25.0  # the sum of the rates over one cooling
TOLERATED = (0.2, 0.003)
SETTLING = 0.5  # from there on in a cooling, concessions come one at a time
PAUSE, JOBS_PER_PAUSE = 0.06, 250  # after each, for the day to make use of it
PART_SIZE = 60  # jobs, on average
TRIES_TO_MEND, TRIES_WITHOUT_CONCESSION = 8, 2
SPARE_TRUCKS = 10


class Draft(NamedTuple):
    schedule: Schedule
    cost: float
    late: Floats  # by job

    @property
    def hires(self) -> int:
        return sum(home == HIRED for home, _ in self.schedule.trucks)


class Search:
    def __init__(
        self, network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values
    ) -> None:
        self._usual = Climate(**values)
        self._network, self._exchange, self._budget = network, exchange, budget
        self._annealer, self._pace = Annealer(network, seed), Pace(budget)
        self._rng = np.random.default_rng(seed)
        self._jobs = np.flatnonzero(network.usable.any(axis=1))
        self._offering = Offering(
            exchange, budget, "search", lambda: network.to_plan(self._best.schedule)
        )
        self._best = self._drafted(network.all_outsourced())

    def run(self) -> None:
        self._keep(self._drafted(dispatch(self._network, "sd-sit")))
        self._catch_up()
        self._attempt(
            SHARES[0], self._usual._replace(penalty=3 * self._usual.penalty, reluctance=0.0)
        )
        small, turns = len(self._jobs) < 2 * PART_SIZE, len(self._jobs) // PART_SIZE + 1
        effort = MID_SIZED_ROUNDS if small and len(self._jobs) >= PART_SIZE else ROUNDS
        draft = self._attempt(SHARES[1], self._usual, effort)
        while not self._budget.spent:
            self._polish(draft, 3 * turns)
            self._catch_up()
            self._polish(self._best, 3 * turns)
            draft = self._attempt(LATER_SHARE, self._any_climate()) if small else self._best

    def _any_climate(self) -> Climate:
        """A day of few jobs has few ways out of a bad plan, so it can get hotter."""
        heat, penalty, haste, reluctance = self._rng.random(4)
        return Climate(
            self._usual.temperature * (2 + 400 / len(self._jobs) ** 2) ** heat,
            self._usual.penalty * 5**penalty,
            2 * self._usual.haste * haste,
            2 * self._usual.reluctance * reluctance,
        )

    def _attempt(self, share: float, climate: Climate, effort: float = ROUNDS) -> Draft:
        draft = self._mended(self._cooled(self._best, self._jobs, climate, share, effort))
        return self._best if draft.late.any() else draft

    def _polish(self, draft: Draft, turns: int) -> None:
        for _ in range(turns):
            if self._budget.spent:
                return
            focus, settled = (
                self._around(draft, self._rng.choice(self._jobs)),
                self._rng.random() < 0.5,
            )
            found = self._cooled(
                draft, focus, self._any_climate(), PART_SHARE, PART_ROUNDS, settled
            )
            draft = found if not found.late.any() and found.cost < draft.cost else draft

    def _mended(self, draft: Draft) -> Draft:
        """Coolings around the lateness, ever stricter. At the last, late jobs are outsourced."""
        for turn in range(TRIES_TO_MEND):
            if self._budget.spent or not draft.late.any():
                break
            focus = np.unique(
                [self._around(draft, job, 40) for job in np.flatnonzero(draft.late).tolist()]
            )
            conceding = turn >= TRIES_WITHOUT_CONCESSION
            climate = self._usual._replace(
                penalty=4 * 2.0**turn, reluctance=1 if conceding else inf
            )
            found = self._cooled(draft, focus, climate, 1.5 * PART_SHARE, PART_ROUNDS, settled=True)
            draft = found if found.late.sum() < draft.late.sum() else draft
        if not draft.late.any():
            return draft
        plant = np.where(draft.late > 0, OUTSOURCED, draft.schedule.plant)
        trucks = [
            (home, [j for j in jobs if not draft.late[j]]) for home, jobs in draft.schedule.trucks
        ]
        schedule = draft.schedule._replace(plant=plant, trucks=trucks)
        self._annealer.load(schedule, draft.hires + SPARE_TRUCKS, np.flatnonzero(draft.late))
        self._annealer.run(20 * int(np.count_nonzero(draft.late)), Climate(0.0, 1e12))
        return self._finished()

    def _around(self, draft: Draft, centre: int, size: int | None = None) -> Ints:
        """The jobs that load nearest to one, in time and place."""
        day, (_, plant, load_start, _) = self._network.day, draft.schedule
        time = np.where(plant >= 0, load_start, self._network.just_in_time.max(axis=1))
        place = np.where(plant >= 0, plant, day.out.argmin(axis=1)[day.order])
        apart = np.abs(time[self._jobs] - time[centre])
        apart += 0.5 * day.across[place[centre], place[self._jobs]]
        size = size or int(PART_SIZE * (0.5 + self._rng.random()))
        return self._jobs[np.argsort(apart, kind="stable")[:size]]

    def _cooled(
        self,
        draft: Draft,
        focus: Ints,
        first: Climate,
        share: float,
        effort: float,
        settled: bool = False,
    ) -> Draft:
        annealer, before = self._annealer, 0.0
        barred_until = SETTLING if first.reluctance < inf else inf
        annealer.load(draft.schedule, draft.hires + SPARE_TRUCKS, focus)
        for rounds, done in self._pace.slices(share, int(effort * len(focus) ** 2) + 20):
            ending = min(6 * (1 - done), 1)
            climate = Climate(
                first.temperature * (0.15 + 0.85 * ending),
                first.penalty * STRICTER**done**2 * LAST_STRICTER ** (1 - ending),
                first.haste * max(2 * ending - 1, 0),
                min(first.reluctance, 1e9) * np.interp(done, (0.1, 0.35, 0.55, 0.8), (0, 1, 1, 0)),
            )
            concessions = None if done < SETTLING and not settled else int(done >= barred_until)
            if annealer.run(rounds, climate, concessions):
                barred_until = done + PAUSE * min(JOBS_PER_PAUSE / len(focus), 1)
            tolerated = TOLERATED[0] * (TOLERATED[1] / TOLERATED[0]) ** done
            annealer.press(climate, PRESSING * (done - before), tolerated)
            before = done
        return self._finished()

    def _finished(self) -> Draft:
        """With exact times, for where the annealing has ended."""
        annealer = self._annealer
        last, best_cost = annealer.schedule(), annealer.best_cost
        if best_cost < self._best.cost:
            self._keep(self._drafted(retimed(self._network, annealer.schedule(best=True))))
        draft = self._drafted(retimed(self._network, last))
        self._keep(draft)
        return draft

    def _drafted(self, schedule: Schedule) -> Draft:
        annealer = self._annealer
        annealer.load(schedule, len(schedule.trucks), self._jobs)
        annealer.run(0, Climate(0.0, 1.0))
        return Draft(annealer.schedule(), annealer.cost, annealer.lateness()[0])

    def _keep(self, draft: Draft) -> None:
        if not draft.late.any() and draft.cost < self._best.cost - 1e-7:
            self._best = draft
            self._annealer.rescale(draft.cost)
        self._offering.now(self._best.cost)

    def _catch_up(self) -> None:
        if (known := self._exchange.best()) and known.cost < self._best.cost * (1 - 1e-7):
            self._keep(self._drafted(self._network.to_schedule(known.plan)))
