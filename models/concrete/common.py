"""What both formulations share. A job is indexed by its order's id and its number."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.concrete.network import OUTSOURCED, Network, Schedule
from planbound.models.formulation import Value


class Jobs:
    """The pours, the choice of plants and the docks.

    With a finite `reach`, jobs that are due far apart may overlap at a dock. That is a relaxation.
    """

    def __init__(self, network: Network, reach: float = np.inf) -> None:
        self._reach = reach
        self.network, day, instance = network, network.day, network.instance
        self.model = model = pyo.ConcreteModel(name="concrete")
        self.plant_ids = [plant.id for plant in instance.plants]
        order_ids = [order.id for order in instance.orders]
        self.names = [
            (order_ids[r], int(n)) for r, n in zip(day.order, network.number, strict=True)
        ]
        self.choices = [tuple(pair) for pair in np.argwhere(network.usable).tolist()]
        self.plants_of = [np.flatnonzero(row).tolist() for row in network.usable]
        self.latest = np.maximum(network.just_in_time + day.slack[day.order, None], 0)
        self.latest = np.minimum(self.latest, day.limits.load_until[:, None])
        self.last_load = np.maximum(self.latest.max(axis=1), network.first_load)
        slack = dict(zip(order_ids, day.slack.tolist(), strict=True))
        window = zip(network.first_load.tolist(), self.last_load.tolist(), strict=True)
        limits = dict(zip(self.names, window, strict=True))
        model.delay = pyo.Var(order_ids, bounds=lambda m, order: (0, slack[order]))
        model.load_start = pyo.Var(self.names, bounds=lambda m, *job: limits[job], doc="SLT")
        model.outsourced = pyo.Var(self.names, domain=pyo.Binary, doc="Y_o")
        choices = [(*self.names[job], self.plant_ids[p]) for job, p in self.choices]
        model.loaded_at = pyo.Var(choices, domain=pyo.Binary, doc="Y")
        # One delay for each order keeps its pour continuous, which is (6), and within its window.
        # Where it may pause, each further job has its own.
        paused = [self.names[job] for job in np.flatnonzero(day.piece != day.order)]
        model.job_delay = pyo.Var(paused, bounds=lambda m, order, job: (0, slack[order]))
        self._pieces = [*model.delay.values(), *model.job_delay.values()]
        self.delay = [self._pieces[piece] for piece in day.piece]
        self.load_start = list(model.load_start.values())
        self.outsourced = list(model.outsourced.values())
        self.loaded_at = dict(zip(self.choices, model.loaded_at.values(), strict=True))
        for piece, variable in enumerate(self._pieces):
            variable.bounds = float(network.piece_from[piece]), float(network.piece_slack[piece])
        for job in np.flatnonzero(day.limits.must_deliver):
            self.outsourced[job].setub(0)
        self._add_washing()
        self._add_jobs()
        self._add_links()
        self._add_docks()

    def pour_end(self, job: int) -> Any:
        """When its truck can leave the site."""
        if len(self.model.washed):
            return self.model.washed[self.names[job]]
        return float(self.network.day.pour_end[job]) + self.delay[job]

    def by_plant(self, job: int, values: Any) -> Any:
        """The value for a job's plant, and 0 if it is outsourced."""
        return sum(float(values[p]) * self.loaded_at[job, p] for p in self.plants_of[job])

    def _add_washing(self) -> None:
        model, day = self.model, self.network.day
        washed = self.names if self.network.instance.settings.wash_time else []
        number = {name: job for job, name in enumerate(washed)}
        model.washed = pyo.Var(washed, domain=pyo.NonNegativeReals)

        @model.Constraint(washed)
        def wash_time(m: Any, *name: Any) -> Any:
            """Ours: a truck leaves that long after its pour. Cycle and setting time hold it too."""
            return m.washed[name] == float(day.pour_end[number[name]]) + self.delay[number[name]]

    def _add_jobs(self) -> None:
        model, day, number = self.model, self.network.day, {n: k for k, n in enumerate(self.names)}

        @model.Constraint(self.names)
        def one_plant(m: Any, *name: Any) -> Any:
            return (
                self.by_plant(number[name], np.ones(len(self.plant_ids))) + m.outsourced[name] == 1
            )

        @model.Constraint(self.names)
        def in_time(m: Any, *name: Any) -> Any:
            """(5), with the loading time (2) and the unloading time (3)."""
            job = number[name]
            cycle = self.by_plant(job, day.cycle[day.order[job]])
            if day.limits.load_from[job]:  # which an outsourced job need not wait for
                cycle -= float(day.slack[day.order[job]]) * m.outsourced[name]
            return m.load_start[name] + cycle <= self.pour_end(job)

        @model.Constraint(self.names)
        def not_set(m: Any, *name: Any) -> Any:
            """(4)"""
            job, order = number[name], day.order[number[name]]
            life = float(day.life[order]) + float(day.slack[order]) * m.outsourced[name]
            return self.pour_end(job) - m.load_start[name] <= life

    def _add_links(self) -> None:
        for name, links, words in (
            ("max_pause", self.network.pauses, "a job starts 0 to max_pause after the one before"),
            ("after", self.network.sequences, "an order starts once the one before it has ended"),
        ):
            self.model.add_component(name, rule := pyo.ConstraintList(doc=f"Ours: {words}"))
            for earlier, later, least in zip(*(column.tolist() for column in links), strict=True):
                rule.add(self._pieces[later] - self._pieces[earlier] >= least)

    def _add_docks(self) -> None:
        """Of two jobs at one plant, one has loaded before the other starts."""
        model, day, first_load = self.model, self.network.day, self.network.first_load
        model.loads_before = pyo.Var(pyo.Any, domain=pyo.Binary, dense=False)
        model.dock_free, model.dock_shared = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
        self.loads_before: dict[tuple[int, int], Any] = {}
        shared = defaultdict(list)
        for one, other, p in dock_pairs(self.network, self._reach):
            shared[one, other].append(p)
        for (one, other), plants in shared.items():
            ways = 0
            for a, b in ((one, other), (other, one)):
                durations = day.loading[day.order[a]]
                if (first_load[a] + durations[plants] <= self.latest[b, plants] + 1e-9).any():
                    name = (*self.names[a], *self.names[b])
                    before = self.loads_before[a, b] = model.loads_before[name]
                    longest = durations[self.plants_of[a]].max()
                    apart = float(self.last_load[a] + longest - first_load[b]) * (1 - before)
                    loaded = self.load_start[a] + self.by_plant(a, durations)
                    model.dock_free[name] = loaded <= self.load_start[b] + apart
                    ways += before
            for p in plants:
                index = (*self.names[one], *self.names[other], self.plant_ids[p])
                both = self.loaded_at[one, p] + self.loaded_at[other, p]
                model.dock_shared[index] = both <= 1 + ways

    def outsourcing(self) -> Any:
        day = self.network.day
        return sum(
            float(day.outsourcing[r]) * v for r, v in zip(day.order, self.outsourced, strict=True)
        )

    def values(self, schedule: Schedule) -> Iterator[tuple[Any, float]]:
        _, plant, starts, _ = schedule
        yield from zip(self._pieces, schedule.delay, strict=True)
        ends = self.network.day.pour_end + schedule.delay[self.network.day.piece]
        yield from zip(self.model.washed.values(), ends, strict=False)
        for job, p in enumerate(plant.tolist()):
            bought = p == OUTSOURCED
            yield self.outsourced[job] if bought else self.loaded_at[job, p], 1
            yield self.load_start[job], self.network.first_load[job] if bought else starts[job]
        for (a, b), before in self.loads_before.items():
            if plant[a] == plant[b] != OUTSOURCED and starts[a] < starts[b]:
                yield before, 1

    def schedule(self, value: Value, trucks: list[tuple[int, list[int]]]) -> Schedule:
        plant = np.full(self.network.jobs, OUTSOURCED)
        for (job, p), chosen in self.loaded_at.items():
            plant[job] = p if value(chosen) > 0.5 else plant[job]
        delay = np.array([value(variable) for variable in self._pieces])
        return Schedule(delay, plant, np.array([value(v) for v in self.load_start]), trucks)


def dock_pairs(network: Network, reach: float) -> Iterator[tuple[int, int, int]]:
    """Two jobs and a plant at which they could overlap, if neither loads over `reach` early."""
    day = network.day
    for p in range(network.plants):
        ends = network.just_in_time[:, p] + (day.slack + day.loading[:, p])[day.order]
        first = np.maximum(network.first_load, network.just_in_time[:, p] - reach)
        pairs = combinations(np.flatnonzero(network.usable[:, p]).tolist(), 2)
        yield from ((a, b, p) for a, b in pairs if ends[a] > first[b] and ends[b] > first[a])


def count_dock_pairs(network: Network) -> int:
    day, count = network.day, 0
    for p in range(network.plants):
        ends = network.just_in_time[:, p] + (day.slack + day.loading[:, p])[day.order]
        first, ends = np.sort(network.first_load[network.usable[:, p]]), ends[network.usable[:, p]]
        count += int(first.searchsorted(ends).sum()) - len(ends) * (len(ends) + 1) // 2
    return count
