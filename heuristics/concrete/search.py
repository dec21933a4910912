"""Our search: which parts of the day are cooled, in what order, and with what controls.

1. A short, strict cooling of the whole day gives a good plan early.
2. A long one gives the plan its shape. Lateness that is left is *repaired* nearby.
3. Then one part at a time is cooled again, and only gains are kept. A small day also restarts.

A replan mends the earlier plan in the place of the first two.
"""

from math import inf

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.concrete.annealer import Controls
from planbound.heuristics.concrete.builder import dispatch
from planbound.heuristics.concrete.cooling import Coolings, Draft, Length
from planbound.heuristics.concrete.mending import mended
from planbound.heuristics.parameters import Parameter, Values
from planbound.instances.arrays import Ints
from planbound.instances.concrete.network import OUTSOURCED, Network
from planbound.instances.exchange import Exchange

PARAMETERS = {  # the usual controls
    "temperature": Parameter(0.27, (0.18, 0.27, 0.4), 0.001, 100),
    "penalty": Parameter(1.2, (0.6, 1.2, 2.4), 0.001, 1000),
    "haste": Parameter(0.12, (0.0, 0.12, 0.24), highest=10),
    "reluctance": Parameter(1.0, (0.5, 1.0, 2.0), highest=100),
}
FIRST, LONG, RESTART = Length(0.03, 30), Length(0.87, 30), Length(0.2, 30)
MID_SIZED = Length(0.87, 8)  # in the place of LONG, which would leave no time for a restart
PART, REPAIR = Length(0.01, 1.5), Length(0.015, 1.5)
MENDING, MENDINGS = Length(0.05, 3), 4  # around the jobs that an earlier plan lacks
MOST_LACKING = 0.2  # of the jobs; with more, the whole day is cooled
PART_SIZE, REPAIR_SIZE = 60, 40  # jobs
REPAIRS, REPAIRS_WITHOUT_CONCESSION = 8, 2


class Search:
    def __init__(
        self, network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values
    ) -> None:
        self._network, self._budget, self._usual = network, budget, Controls(**values)
        self._coolings = Coolings(network, exchange, budget, seed)
        self._jobs, self._rng = self._coolings.jobs, np.random.default_rng(seed)

    def run(self) -> None:
        coolings, usual, parts = self._coolings, self._usual, len(self._jobs) // PART_SIZE + 1
        draft = None
        if self._network.instance.draft:
            draft = self._mended(parts)
        else:
            self._dispatched()
        coolings.catch_up()
        if not draft:
            self._cool_whole_day(FIRST, usual._replace(penalty=3 * usual.penalty, reluctance=0.0))
            draft = self._cool_whole_day(MID_SIZED if parts == 2 else LONG, usual)
        while not self._budget.spent:
            self._cool_parts(draft, 3 * parts)
            coolings.catch_up()
            self._cool_parts(coolings.best, 3 * parts)
            draft = coolings.best
            if parts <= 2:
                draft = self._cool_whole_day(RESTART, self._random_controls())

    def _dispatched(self) -> None:
        dispatched = self._coolings.consider(dispatch(self._network, "sd-sit"))
        if not dispatched.is_sound:  # the policy knows no shifts
            self._repaired(self._coolings.cool(dispatched, self._jobs, self._usual, PART))

    def _mended(self, parts: int) -> Draft | None:
        """The earlier plan, repaired where it has to be. None if it has too little to build on."""
        network, coolings = self._network, self._coolings
        draft = coolings.consider(mended(network, network.to_schedule(network.instance.draft)))
        lacking = self._jobs[draft.schedule.plant[self._jobs] == OUTSOURCED]
        draft = self._repaired(draft)
        if len(lacking) > MOST_LACKING * len(self._jobs) or parts <= 2:
            return None
        for turn in range(MENDINGS if len(lacking) else 0):
            focus = np.unique([self._around(draft, job, REPAIR_SIZE) for job in lacking])
            controls = self._random_controls() if turn else self._usual
            found = self._repaired(coolings.cool(draft, focus, controls, MENDING))
            draft = found if found.is_sound and found.cost < draft.cost else draft
        return draft if draft.is_sound else None

    def _cool_whole_day(self, length: Length, controls: Controls) -> Draft:
        coolings = self._coolings
        draft = self._repaired(coolings.cool(coolings.best, self._jobs, controls, length))
        return draft if draft.is_sound else coolings.best

    def _cool_parts(self, draft: Draft, count: int) -> None:
        for _ in range(count):
            if self._budget.spent:
                return
            centre, size = self._rng.choice(self._jobs), PART_SIZE * (0.5 + self._rng.random())
            focus, rationed = self._around(draft, centre, int(size)), self._rng.random() < 0.5
            found = self._coolings.cool(draft, focus, self._random_controls(), PART, rationed)
            if found.is_sound and found.cost < draft.cost:
                draft = found

    def _repaired(self, draft: Draft) -> Draft:
        """Coolings around the lateness, ever stricter. At the last, late jobs are outsourced."""
        for turn in range(REPAIRS):
            if self._budget.spent or draft.is_sound:
                break
            late = np.flatnonzero(draft.late).tolist()
            focus = np.unique([self._around(draft, job, REPAIR_SIZE) for job in late])
            reluctance = inf if turn < REPAIRS_WITHOUT_CONCESSION else 1
            controls = self._usual._replace(penalty=4 * 2.0**turn, reluctance=reluctance)
            found = self._coolings.cool(draft, focus, controls, REPAIR, rationed=True)
            if found.late.sum() < draft.late.sum():
                draft = found
        return draft if draft.is_sound else self._coolings.outsource_late_jobs(draft)

    def _random_controls(self) -> Controls:
        """A day of few jobs has few ways out of a bad plan, so it can get hotter."""
        heat, penalty, haste, reluctance = self._rng.random(4)
        return Controls(
            self._usual.temperature * (2 + 400 / len(self._jobs) ** 2) ** heat,
            self._usual.penalty * 5**penalty,
            2 * self._usual.haste * haste,
            2 * self._usual.reluctance * reluctance,
        )

    def _around(self, draft: Draft, centre: int, size: int) -> Ints:
        """The jobs that load nearest to one, in time and place."""
        day, (_, plant, load_start, _) = self._network.day, draft.schedule
        time = np.where(plant >= 0, load_start, self._network.just_in_time.max(axis=1))
        place = np.where(plant >= 0, plant, day.out.argmin(axis=1)[day.order])
        apart = np.abs(time[self._jobs] - time[centre])
        apart += 0.5 * day.across[place[centre], place[self._jobs]]
        return self._jobs[np.argsort(apart, kind="stable")[:size]]
