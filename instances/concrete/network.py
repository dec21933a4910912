"""An instance as arrays, for models and heuristics. The checker does not use it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.close_calls import relieved
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.day import Day
from planbound.instances.concrete.kept_day import narrowed, no_limits
from planbound.instances.concrete.plan import Job, Plan
from planbound.instances.concrete.pours import pause_links, pieces, sequence_links, windows
from planbound.instances.scale import Scale, ScaledNetwork, least_positive, ordinary
from planbound.instances.tolerance import TOLERANCE

HIRED = OUTSOURCED = -1
USUAL_CYCLE = 40.0  # minutes from loading to the end of unloading
SLIGHT = 0.01  # of a loading: waiting or overtime that long may cost the whole ceiling


class Schedule(NamedTuple):
    """A plan by positions."""

    delay: Floats  # by piece
    plant: Ints  # by job
    load_start: Floats
    trucks: list[tuple[int, list[int]]]  # the home and the jobs


class Network(ScaledNetwork):
    """Volumes count only as times and costs. Times stay in minutes unless a trip takes very few."""

    instance: Instance

    def __init__(self, instance: Instance, scale: Scale | None = None) -> None:
        super().__init__(instance, scale)

        def column(rows: str, name: str) -> Floats:
            return np.array([getattr(row, name) for row in getattr(instance, rows)], float)

        settings, scale, self.plants = instance.settings, self.scale, len(instance.plants)
        counts = np.array([instance.jobs_of(order) for order in instance.orders], np.int64)
        self.orders, self.jobs = len(counts), int(counts.sum())
        self.decisions = self.jobs
        self._order = {order.id: number for number, order in enumerate(instance.orders)}
        self._plant = {plant.id: number for number, plant in enumerate(instance.plants)}
        self.eligible = np.zeros((self.orders, self.plants), np.bool_)
        for row in instance.eligibility:
            self.eligible[self._order[row.order], self._plant[row.plant]] = True
        self.eligible[~self.eligible.any(axis=1)] = True
        volume = column("orders", "quantity") / np.maximum(counts, 1)
        first_job, order = np.append(0, counts.cumsum()), np.repeat(np.arange(self.orders), counts)
        self.number = np.arange(self.jobs) - first_job[order] + 1  # within its order
        unloading, size = volume / column("orders", "unloading_rate"), self.plants
        driving = instance.distance / settings.speed
        loading = volume[:, None] / column("plants", "loading_rate")
        loading += column("plants", "fixed_loading_time")
        at_site = unloading + column("orders", "early_arrival")
        self.shortest_cycle = loading + driving[:size, size:].T + at_site[:, None]
        usual = float(ordinary(self.shortest_cycle.min(axis=1)[order]).mean()) or USUAL_CYCLE
        self._minute = minute = scale.unit(usual, USUAL_CYCLE) if usual < USUAL_CYCLE / 10 else 1.0
        self.unloading, driving, loading, cycle = (
            scale.converted(times, minute)
            for times in (unloading, driving, loading, self.shortest_cycle + settings.wash_time)
        )
        earliest, latest, life, pause = (
            times / minute
            for times in (
                *windows(instance),
                column("orders", "setting_time"),
                column("orders", "max_pause"),
            )
        )
        self._wash, (base, shift_start, trucks) = settings.wash_time / minute, self._read_fleet()
        slack = np.maximum(latest - earliest - counts * self.unloading, 0)
        pause = np.minimum(pause, slack)
        per_minute = scale.money / minute
        day = Day(
            order=order,
            piece=pieces(order, self.number, pause),
            pour_end=earliest[order] + self.number * self.unloading[order] + self._wash,
            first_job=first_job,
            slack=slack,
            pause=pause,
            life=np.minimum(life, latest + 1) + self._wash,  # nothing loads before midnight anyway
            outsourcing=scale.converted(settings.outsourcing_cost * volume, scale.money),
            unloading=self.unloading,
            loading=loading,
            cycle=np.ascontiguousarray(np.where(self.eligible, cycle, np.inf)),
            out=driving[:size, size:].T.copy(),
            back=driving[size:, :size].copy(),
            across=driving[base, :size],
            trucks=np.minimum(trucks, self.jobs),
            base=base,
            shift_start=shift_start / minute,
            limits=no_limits(slack[order], self.plants),
            driving_cost=scale.converted(settings.distance_cost * settings.speed, per_minute),
            idle_cost=scale.converted(float(settings.idle_cost), per_minute),
            overtime_cost=scale.converted(float(settings.overtime_cost), per_minute),
            hire_cost=scale.converted(float(settings.hire_cost), scale.money),
            day_start=settings.day_start / minute,
            day_end=settings.day_end / minute,
        )
        day = relieved(day, scale.allowance("times", usual) / minute)
        self.typical_loading = float(ordinary(day.loading[np.isfinite(day.cycle)]).mean()) or 1.0
        day, kept_trucks, self.overrun = narrowed(instance, self._capped(day), self._plant, minute)
        self.day, limits = day, day.limits
        # By job and plant: the start of loading that just meets the earliest pour.
        self.just_in_time = day.pour_end[:, None] - day.cycle[order]
        last_load = self.just_in_time + limits.delay_until[:, None]
        self.usable = limits.may_load & (last_load >= limits.load_from[:, None] - 1e-9)
        self.first_load = np.maximum(
            day.pour_end - day.life[order], limits.load_from * self.usable.any(axis=1)
        )
        self.homes = np.flatnonzero(day.trucks).tolist()
        self.kept_trucks = [(name, self._home_of(name, home)) for name, home in kept_trucks]
        self.piece_slack = np.append(day.slack, np.zeros(np.count_nonzero(day.piece != order)))
        self.piece_from = np.zeros_like(self.piece_slack)
        self.piece_from[day.piece], self.piece_slack[day.piece] = (
            limits.delay_from,
            limits.delay_until,
        )
        self.pauses, self.sequences = pause_links(day), sequence_links(instance, day)
        self.links = self.pauses.joined(self.sequences)

    def _read_fleet(self) -> tuple[Ints, Floats, Ints]:
        """By home: its plant, its start of shift and its trucks, whose ids are noted."""
        instance = self.instance
        ids: dict[tuple[int, float], list[str]] = {(p, -np.inf): [] for p in range(self.plants)}
        for truck in instance.trucks:
            start = -np.inf if truck.shift_start is None else truck.shift_start
            ids.setdefault((self._plant[truck.home], start), []).append(truck.id)
        self.truck_ids = list(ids.values())
        counts = (
            [len(own) for own in ids.values()]
            if instance.trucks
            else [p.trucks for p in instance.plants]
        )
        base, shift_start = zip(*ids, strict=True)
        return np.array(base), np.array(shift_start), np.array(counts, np.int64)

    def _home_of(self, truck: str | None, home: str | None) -> int:
        if not home:
            return HIRED
        return next((k for k, own in enumerate(self.truck_ids) if truck in own), self._plant[home])

    def kept_places(self, fleet: Sequence[int]) -> list[int]:
        """Of each kept truck, in a list of the homes of all trucks."""
        places = defaultdict(list)
        for place, home in reversed(list(enumerate(fleet))):
            places[home].append(place)
        return [places[home].pop() for _, home in self.kept_trucks]

    def seated(self, trucks: list[tuple[int, list[int]]], fleet: Sequence[int]) -> list[int | None]:
        """Likewise of each truck of a schedule; None for one that is too many."""
        kept = self.kept_places(fleet)
        numbers = [self.day.limits.truck[chain].max(initial=-1) for _, chain in trucks]
        taken, free = {kept[k] for k in numbers if k >= 0}, defaultdict[int, list[int]](list)
        for place, home in reversed(list(enumerate(fleet))):
            free[home] += [place] * (place not in taken)
        return [
            kept[k] if k >= 0 else free[home].pop() if chain and free[home] else None
            for k, (home, chain) in zip(numbers, trucks, strict=True)
        ]

    def _capped(self, day: Day) -> Day:
        """A drive is long enough once it misses every load and costs the ceiling."""
        scale, slight = self.scale, SLIGHT * self.typical_loading
        driving = scale.cap(day.driving_cost, scale.affordable(slight))
        idle = scale.cap(day.idle_cost, scale.affordable(slight))
        overtime = scale.cap(day.overtime_cost, scale.affordable(slight))
        whole_day = max((day.pour_end + day.slack[day.order]).max(initial=0) + 1, day.day_end)
        far = whole_day + (scale.affordable(driving + overtime) if driving + overtime else 0)
        return day._replace(
            outsourcing=scale.cap(day.outsourcing, scale.ceiling),
            hire_cost=scale.cap(day.hire_cost, scale.ceiling),
            driving_cost=driving,
            idle_cost=idle,
            overtime_cost=overtime,
            back=scale.cap(day.back, far),
            across=scale.cap(day.across, far),
        )

    def least_cost(self) -> float:
        day = self.day
        rates = np.array([day.idle_cost, day.overtime_cost])
        drives = day.driving_cost * least_positive(day.out, day.back, day.across)
        return least_positive(day.outsourcing, day.hire_cost, rates, np.nan_to_num(drives))

    @cached_property
    def typical_cycle(self) -> float:
        """From one loading of a truck to its next, at the nearest plant."""
        day = self.day
        return float(ordinary((day.cycle + day.out).min(axis=1)[day.order]).mean()) or 1.0

    @cached_property
    def horizon(self) -> float:
        """When the last truck of a good plan is back, for grids of time. They must cope with later.

        A window that stands for "any time" counts only until the own trucks could have done all.
        """
        day = self.day
        work = self.jobs * self.typical_cycle / max(day.trucks.sum(), 1)
        all_done = max(day.pour_end.max(), day.day_start, day.shift_start.max()) + work
        last_pour = min((day.pour_end + day.slack[day.order]).max(), all_done)
        return float(last_pour + ordinary(day.back, self.typical_cycle / 5).max())

    def cost_scales(self, plan_cost: float) -> tuple[float, float]:
        """What a minute and a concession (a hired truck or an outsourced job) typically cost.

        A price that stands for "never" says nothing of that, so neither is taken far above what
        a plan of this cost can be paying.
        """
        day = self.day
        spent = plan_cost - day.outsourcing[day.order[~self.usable.any(axis=1)]].sum()
        spent = max(spent, 1e-9 * plan_cost) or self.least_cost()
        minute = min(day.idle_cost + day.driving_cost, 4 * spent / self.jobs / self.typical_cycle)
        cheaper, dearer = sorted((day.hire_cost, ordinary(day.outsourcing).mean()))
        return float(minute), float(min(dearer, 4 * cheaper or dearer, spent))

    def all_outsourced(self) -> Schedule:
        plant = np.full(self.jobs, OUTSOURCED)
        return Schedule(self.piece_from.copy(), plant, np.zeros(self.jobs), [])

    def to_plan(self, schedule: Schedule) -> Plan:
        plants, orders, day = self.instance.plants, self.instance.orders, self.day
        starts = day.pour_end + (schedule.delay[day.piece] - self.unloading[day.order])
        starts = (starts - self._wash) * self._minute
        rows = [
            {"order": orders[order].id, "job": number, "unload_start": _as_typed(pour)}
            for order, number, pour in zip(
                *(a.tolist() for a in (day.order, self.number, starts)), strict=True
            )
        ]
        used = [(home, jobs) for home, jobs in schedule.trucks if jobs]
        used.sort(key=lambda truck: (truck[0] == HIRED, truck[0], schedule.load_start[truck[1][0]]))
        named = {truck.id for truck in self.instance.trucks}
        kept = [name for name, _ in self.kept_trucks]
        own = [(name for name in ids if name not in kept) for ids in self.truck_ids]
        labels = (name for k in count(1) if (name := f"T{k}") not in named and name not in kept)
        for home, jobs in used:
            number = day.limits.truck[jobs].max()
            name = (
                kept[number]
                if number >= 0
                else next(own[home] if named and home != HIRED else labels)
            )
            for job in jobs:
                rows[job] |= {
                    "plant": plants[schedule.plant[job]].id,
                    "truck": name,
                    "home": None if home == HIRED else plants[day.base[home]].id,
                    "load_start": _as_typed(float(schedule.load_start[job]) * self._minute),
                }
        for (order, number), promise in (
            self.instance.kept.jobs.items() if self.instance.kept else ()
        ):
            row = rows[day.first_job[self._order[order]] + number - 1]
            times = ((c, getattr(promise, c)) for c in ("load_start", "unload_start") if c in row)
            row |= {c: t for c, t in times if t is not None and abs(t - row[c]) < TOLERANCE}
        return Plan(jobs=[Job.model_validate(row) for row in rows])

    def to_schedule(self, plan: Plan) -> Schedule:
        (delay, plant, load_start, _), day = self.all_outsourced(), self.day
        chains: dict[tuple[str | None, str | None], list[int]] = defaultdict(list)
        for row in sorted(plan.jobs, key=lambda row: row.load_start or 0):
            order = self._order[row.order]
            job = int(day.first_job[order]) + row.job - 1
            end = row.unload_start / self._minute + self.unloading[order] + self._wash
            delay[day.piece[job]] = end - day.pour_end[job]
            if row.plant:
                plant[job], load_start[job] = (
                    self._plant[row.plant],
                    (row.load_start or 0) / self._minute,
                )
                chains[row.truck, row.home].append(job)
        trucks = [(self._home_of(*truck), jobs) for truck, jobs in chains.items()]
        return Schedule(delay.clip(self.piece_from, self.piece_slack), plant, load_start, trucks)


def _as_typed(time: float) -> float:
    """Without noise in its last digits. Any real rounding would show up as waiting."""
    return round(time, 6) if abs(round(time, 6) - time) < 5e-13 * time else time
