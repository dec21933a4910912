"""The search's day as Python sees it: schedules go in, are annealed, and come out."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.heuristics.concrete.rounds import find_lateness, run_rounds
from planbound.heuristics.concrete.state import (
    AT_DOCK,
    BEST_COST,
    CONCEDED,
    COST,
    HASTE,
    IN_FOCUS,
    LARGE,
    NEXT,
    NONE,
    ON_TRUCK,
    OPEN_TRUCKS,
    PENALTY,
    PREVIOUS,
    RELUCTANCE,
    TICKS_PER_MINUTE,
    Decisions,
    Move,
    State,
    Ties,
)
from planbound.heuristics.concrete.tails import reassign_tails
from planbound.heuristics.rng import new_rng
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.network import HIRED, OUTSOURCED, Network, Schedule

MOST_TICKS = 2000
SHARED, NEARBY_PLANTS = 0.8, 5  # the share of lateness that counts at the plants around
MINUTES_PER_CONCESSION = 5000  # at most, where minutes themselves cost next to nothing
LARGE_CHANGE = 7.0  # loadings' worth of minutes


class Controls(NamedTuple):
    """The annealing's control parameters. Costs are in that of a typical minute."""

    temperature: float  # in the cost of a typical loading's minutes
    penalty: float  # for a minute by which a truck is late
    haste: float = 0.0  # for a minute between a load's start and its pour, beyond the drive
    reluctance: float = 0.0  # 0 to infinity: the surcharge on a concession, such as a hired truck


class Annealer:
    def __init__(self, network: Network, seed: int) -> None:
        self._network, day, jobs = network, network.day, network.jobs
        self._own = np.repeat(np.arange(len(day.trucks)), day.trucks)
        home = np.concatenate([np.zeros(jobs, np.int64), self._own, np.full(jobs, HIRED)])
        nodes, most = max(len(home), jobs + network.plants), np.diff(day.first_job).max() + 2
        most *= 1 + len(network.sequences.least)  # jobs that one move can shift

        def decisions() -> Decisions:
            delay, plant, load_start, _ = network.all_outsourced()
            return Decisions(delay, plant, load_start, np.tile(np.arange(nodes), (4, 1)))

        def whole(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        span, self.loading, reals = (
            network.horizon,
            network.typical_loading,
            np.zeros(BEST_COST + 1),
        )
        self._tick = max(0.3 * self.loading, span / MOST_TICKS)
        ticks, reals[TICKS_PER_MINUTE] = (
            int((span + 3 * self.loading) / self._tick) + 3,
            1 / self._tick,
        )
        near = np.argsort(np.where(np.isfinite(day.cycle), day.out, np.inf), axis=1, kind="stable")
        near[np.isinf(np.take_along_axis(day.cycle, near, axis=1))] = NONE
        self._surcharge = np.zeros((network.plants, ticks))  # on top of the penalty
        between = day.across[: network.plants]
        nearby = between.argsort(axis=1, kind="stable").argsort(axis=1) < NEARBY_PLANTS
        self._nearby = sparse.csr_array(nearby / nearby.sum(axis=1, keepdims=True))
        kept_nodes = np.append(
            jobs + np.array(network.kept_places(home[jobs:].tolist()), np.int64), NONE
        )
        self._state = State(
            now=decisions(),
            best=decisions(),
            move=Move(
                wanted=whole(most, 2),
                links=whole(6 * most + 20, 3),
                loads=whole(20 * most + 200, 2),
                load_starts=np.zeros(20 * most + 200),
                shifted=whole(4 * most),
                delays=np.zeros(4 * most),
                trucks=whole(nodes),
                is_touched=np.zeros(nodes, np.bool_),
                truck_costs=np.zeros((nodes, 2)),
                change=np.zeros(2),
            ),
            ties=_ties(network),
            truck=np.arange(nodes),
            home=home,
            kept_truck=kept_nodes[day.limits.truck],
            outsourcing=day.outsourcing[day.order] + _ransom(network) * day.limits.must_deliver,
            truck_costs=np.zeros((nodes, 2)),
            total=np.zeros(2),
            landmark=whole(network.plants, ticks // 4 + 1),
            near=near,
            focus=whole(jobs),
            weight=np.zeros_like(self._surcharge),
            reals=reals,
            counts=whole(IN_FOCUS + 1),
            rng=new_rng(seed),
        )
        self.rescale(np.inf)

    def rescale(self, plan_cost: float) -> None:
        """Take the cost of a minute, in which controls are stated, from a plan of this cost."""
        minute, concession = self._network.cost_scales(plan_cost)
        self._minute = max(minute, concession / MINUTES_PER_CONCESSION) or 1.0
        self._state.reals[LARGE] = LARGE_CHANGE * self.loading * self._minute

    @property
    def cost(self) -> float:
        return float(self._state.total[COST])

    @property
    def best_cost(self) -> float:
        """Of a sound day at true prices, since the last `load`."""
        return float(self._state.reals[BEST_COST])

    def lateness(self) -> tuple[Floats, Floats]:
        """By job, and by plant and tick."""
        found = np.zeros(self._network.jobs), np.zeros_like(self._state.weight)
        find_lateness(self._network.day, self._state, *found)
        return found

    def schedule(self, best: bool = False) -> Schedule:
        delay, plant, load_start, ring = self._state.best if best else self._state.now
        following, trucks = ring[NEXT].tolist(), []
        for truck in range(self._network.jobs, len(self._state.home)):
            jobs, job = [], following[truck]
            while job != truck:
                jobs.append(job)
                job = following[job]
            trucks += [(int(self._state.home[truck]), jobs)] * bool(jobs)
        return Schedule(delay.copy(), plant.copy(), load_start.copy(), trucks)

    def load(self, schedule: Schedule, hires: int, focus: Ints) -> None:
        """With room for so many hired trucks. The jobs of any others are outsourced."""
        state, jobs = self._state, self._network.jobs
        hires += sum(home == HIRED for _, home in self._network.kept_trucks)
        now, end = state.now, jobs + len(self._own) + min(hires, jobs)
        now.delay[:], now.plant[:], now.load_start[:] = schedule[:3]
        now.ring[:] = np.arange(now.ring.shape[1])
        trucks = sorted(schedule.trucks, key=lambda truck: -len(truck[1]))
        places = self._network.seated(trucks, state.home[jobs:end].tolist())
        for place, (_, chain) in zip(places, trucks, strict=True):
            if place is not None:
                _close_ring(now.ring[ON_TRUCK:], [jobs + place, *chain])
            else:
                now.plant[chain] = OUTSOURCED
        by_time = np.argsort(now.load_start, kind="stable")
        for p in range(self._network.plants):
            _close_ring(now.ring[AT_DOCK:], [jobs + p, *by_time[now.plant[by_time] == p]])
        self._surcharge[:] = 0
        state.focus[: len(focus)], state.reals[BEST_COST] = focus, np.inf
        state.counts[[OPEN_TRUCKS, IN_FOCUS]] = end - jobs, len(focus)

    def run(self, rounds: int, controls: Controls, concessions: int | None = None) -> bool:
        """With any number of concessions, one or none. Returns whether the one was made."""
        state, minute = self._state, self._minute
        weights = 1 + self._surcharge[:, :-1] / controls.penalty
        state.weight[:, 1:] = self._tick * weights.cumsum(axis=1)
        state.reals[[PENALTY, HASTE]] = minute * controls.penalty, minute * controls.haste
        state.reals[RELUCTANCE] = controls.reluctance
        state.reals[CONCEDED] = -1 if concessions is None else 1 - concessions
        temperature = controls.temperature * minute * self.loading
        run_rounds(self._network.day, state, rounds, temperature, 0.3 * self.loading)
        return concessions == 1 and state.reals[CONCEDED] == 1

    def reassign_tails(self, job: int) -> None:
        """From when this job loads, at the controls of the last run."""
        if self._state.now.plant[job] != OUTSOURCED:
            reassign_tails(self._network.day, self._state, self._state.now.load_start[job])

    def adapt_penalties(self, controls: Controls, rate: float, tolerated: float) -> None:
        """Raise the penalty at the times when trucks are often late, and lower it at the others.

        It comes to match what a minute of a truck is worth then: much at a peak, and little else.
        """
        late = self.lateness()[1]
        late[:, 1:-1] = (late[:, :-2] + late[:, 1:-1] + late[:, 2:]) / 3
        late = (1 - SHARED) * late + SHARED * self._nearby @ late
        growth = np.expm1(rate * (np.minimum(late, 1) - tolerated))
        self._surcharge = (self._surcharge + growth * (self._surcharge + controls.penalty)).clip(
            0, 1e7
        )


def _ransom(network: Network) -> float:
    """More than it can cost to deliver one job."""
    day = network.day
    per_minute = day.driving_cost + day.idle_cost + day.overtime_cost
    return float(
        day.outsourcing[day.order].sum() + 2 * (day.hire_cost + per_minute * network.horizon)
    )


def _ties(network: Network) -> Ties:
    (earlier, later, least), count = network.links, len(network.piece_slack)
    job_of = np.zeros(count, np.int64)
    job_of[network.day.piece] = np.arange(network.jobs)
    own, other = np.append(earlier, later), np.append(later, earlier)
    by_piece, sign = np.argsort(own, kind="stable"), np.repeat([1.0, -1.0], len(least))
    first = own[by_piece].searchsorted(np.arange(count + 1))
    return Ties(first, job_of[other[by_piece]], sign[by_piece], -np.tile(least, 2)[by_piece])


def _close_ring(ring: Ints, nodes: list[int]) -> None:
    ring[NEXT, nodes], ring[PREVIOUS, nodes] = nodes[1:] + nodes[:1], nodes[-1:] + nodes[:-1]
