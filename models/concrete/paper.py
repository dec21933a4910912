"""The fragment (1) to (7) of Naso et al. (2004), completed in its own variables."""

from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.concrete import Plan
from planbound.instances.concrete.network import HIRED, Network
from planbound.models.concrete.common import Jobs, count_dock_pairs
from planbound.models.formulation import Unfit, Value, Values


def fleet_and_tasks(network: Network) -> tuple[list[int], int]:
    """The home of each truck, and the most tasks that one can do.

    No optimal plan spends more on hiring than it costs to outsource everything, if it may.
    A truck's jobs are apart in time, and so are the spans that each needs whatever its delay.
    """
    day, jobs = network.day, network.jobs
    worth_hiring = day.outsourcing[day.order].sum() / day.hire_cost if day.hire_cost else jobs
    worth_hiring = jobs if day.limits.must_deliver.any() else worth_hiring
    own = np.repeat(np.arange(len(day.trucks)), day.trucks).tolist()
    starts = network.just_in_time.max(axis=1) + day.slack[day.order]
    tasks, free = 0, -np.inf
    for job in np.argsort(day.pour_end):
        if starts[job] >= day.pour_end[job]:
            tasks += 1
        elif starts[job] >= free - 1e-6 and network.usable[job].any():
            tasks, free = tasks + 1, day.pour_end[job]
    return own + [HIRED] * int(max(min(worth_hiring, jobs), 1)), max(tasks, 1)


class PaperFormulation:
    def __init__(self, network: Network, start: Plan | None) -> None:
        self._network, self._jobs = network, Jobs(network)
        self.model = model = self._jobs.model
        self._homes, tasks = fleet_and_tasks(network)
        day, names, plants = network.day, self._jobs.names, self._jobs.plant_ids
        self._number = {name: job for job, name in enumerate(names)}
        self._plant = {name: p for p, name in enumerate(plants)}
        self._end = float(
            (day.pour_end + day.slack[day.order]).max(initial=0) + day.back.max(initial=0)
        )
        self._first = -float(day.across.max())
        model.trucks, model.tasks = pyo.RangeSet(len(self._homes)), pyo.RangeSet(tasks)
        model.jobs, model.plants = pyo.Set(initialize=names, dimen=2), pyo.Set(initialize=plants)
        slots = model.trucks, model.tasks
        model.task = pyo.Var(model.jobs, *slots, domain=pyo.Binary, doc="X")
        model.task_start = pyo.Var(*slots, bounds=(0, self._end), doc="T2")
        model.task_end = pyo.Var(*slots, bounds=(0, self._end), doc="T5")
        # Products of X with a plant: that of the task, of the next one, or of the day's end.
        for name in ("from_plant", "on_to", "home_to"):
            setattr(model, name, pyo.Var(model.jobs, *slots, model.plants, bounds=(0, 1)))
        model.regular = pyo.Var(model.trucks, domain=pyo.NonNegativeReals)
        model.in_hours = pyo.Var(model.trucks, domain=pyo.Binary)
        self._add_tasks()
        self._add_times()
        self._add_costs()

    @staticmethod
    def nonzeros(network: Network) -> int:
        homes, tasks = fleet_and_tasks(network)
        slots = network.jobs * len(homes) * tasks
        return slots * (16 + 12 * network.plants) + 10 * count_dock_pairs(network)

    def leaves_out(self, used: set[str]) -> str | None:
        hires_all = self._homes.count(HIRED) >= self._network.jobs
        return None if hires_all else "hired trucks that cost more than outsourcing everything"

    def _add_tasks(self) -> None:
        model, slots = self.model, (self.model.trucks, self.model.tasks)

        @model.Constraint(model.jobs, model.plants)
        def carried(m: Any, order: str, job: int, d: str) -> Any:
            """A job that is loaded at a plant is one truck's task."""
            loaded = self._jobs.loaded_at.get((self._number[order, job], self._plant[d]), 0)
            return sum(m.from_plant[order, job, k, t, d] for k, t in product(*slots)) == loaded

        @model.Constraint(model.jobs, *slots)
        def task_has_plant(m: Any, *index: Any) -> Any:
            return sum(m.from_plant[*index, d] for d in m.plants) == m.task[index]

        @model.Constraint(model.jobs, *slots)
        def task_is_left(m: Any, *index: Any) -> Any:
            return sum(m.on_to[*index, d] + m.home_to[*index, d] for d in m.plants) == m.task[index]

        places, truck = self._network.kept_places(self._homes), self._network.day.limits.truck

        @model.Constraint([name for name, job in self._number.items() if truck[job] >= 0])
        def kept(m: Any, *name: Any) -> Any:
            """Ours: a replan keeps this job on its truck."""
            return (
                sum(m.task[*name, places[truck[self._number[name]]] + 1, t] for t in m.tasks) == 1
            )

        @model.Constraint(model.trucks)
        def one_first_task(m: Any, k: int) -> Any:
            return sum(m.task[*job, k, 1] for job in m.jobs) <= 1

        @model.Constraint(*slots, model.plants)
        def next_task(m: Any, k: int, t: int, d: str) -> Any:
            following = sum(m.from_plant[*job, k, t + 1, d] for job in m.jobs if t + 1 in m.tasks)
            return sum(m.on_to[*job, k, t, d] for job in m.jobs) == following

        @model.Constraint(model.jobs, *slots, model.plants)
        def right_home(m: Any, order: str, job: int, k: int, t: int, d: str) -> Any:
            home, index = self._homes[k - 1], (order, job, k, t, d)
            return m.home_to[index] <= (
                m.from_plant[index]
                if home == HIRED
                else int(self._network.day.base[home] == self._plant[d])
            )

    def _minutes(self, variables: Any, times: Any, k: int, tasks: Any) -> Any:
        """Of one truck, given a time for each order and plant."""
        order = self._network.day.order
        return sum(
            float(times[order[job], p]) * variables[*name, k, t, d]
            for (name, job), t, (d, p) in product(self._number.items(), tasks, self._plant.items())
            if np.isfinite(times[order[job], p])
        )

    def _add_times(self) -> None:
        model, jobs, back = self.model, self._jobs, self._network.day.back
        slots = model.trucks, model.tasks

        @model.Constraint(model.jobs, *slots, (1, -1))
        def starts_with_job(m: Any, order: str, job: int, k: int, t: int, sign: int) -> Any:
            off = m.task_start[k, t] - m.load_start[order, job]
            return sign * off <= self._end * (1 - m.task[order, job, k, t])

        @model.Constraint(model.jobs, *slots, (1, -1))
        def ends_with_job(m: Any, order: str, job: int, k: int, t: int, sign: int) -> Any:
            off = m.task_end[k, t] - jobs.pour_end(self._number[order, job])
            return sign * off <= self._end * (1 - m.task[order, job, k, t])

        @model.Constraint(*slots)
        def task_takes_time(m: Any, k: int, t: int) -> Any:
            cycle = self._minutes(m.from_plant, self._network.day.cycle, k, [t])
            return m.task_end[k, t] >= m.task_start[k, t] + cycle

        @model.Constraint(model.trucks, list(model.tasks)[:-1])
        def truck_is_back(m: Any, k: int, t: int) -> Any:
            return m.task_start[k, t + 1] >= m.task_end[k, t] + self._minutes(m.on_to, back, k, [t])

        day = self._network.day
        homes = enumerate(self._homes, 1)

        @model.Constraint(
            [k for k, home in homes if home != HIRED and day.shift_start[home] > -np.inf]
        )
        def shift_start(m: Any, k: int) -> Any:
            """Ours: a truck does not leave its base before its shift starts."""
            home = self._homes[k - 1]
            ready = np.broadcast_to(day.shift_start[home] + day.across[home], day.out.shape)
            return m.task_start[k, 1] >= self._minutes(m.from_plant, ready, k, [1])

    def _add_costs(self) -> None:
        model, day, costs = self.model, self._network.day, []
        model.working_day, tasks = pyo.ConstraintList(), list(model.tasks)
        span = self._end - self._first + day.day_end
        for k, home in enumerate(self._homes, 1):
            first_leg = np.broadcast_to(day.across[home] * (home != HIRED), day.out.shape)
            leaving = self._minutes(model.from_plant, first_leg, k, [1])
            between = self._minutes(model.on_to, day.back, k, tasks)
            returning = self._minutes(model.home_to, day.back, k, tasks)
            first, last = model.task_start[k, 1], model.task_end[k, tasks[-1]]
            start, end, regular = first - leaving, last + returning, model.regular[k]
            for until, since in product((end, day.day_end), (start, day.day_start)):
                model.working_day.add(regular <= until - since + span * (1 - model.in_hours[k]))
            model.working_day.add(regular <= span * model.in_hours[k])
            loaded = self._minutes(model.from_plant, day.out, k, tasks)
            busy = self._minutes(model.from_plant, day.cycle, k, tasks) + between
            costs += [
                day.driving_cost * (leaving + loaded + between + returning),
                day.idle_cost * (last - first - busy),
                day.overtime_cost * (end - start - regular),
                day.hire_cost * (home == HIRED) * sum(model.task[*job, k, 1] for job in model.jobs),
            ]
        model.cost = pyo.Objective(expr=sum(costs) + self._jobs.outsourcing(), doc="(7)")

    def values(self, plan: Plan) -> Values:
        model, day, schedule = self.model, self._network.day, self._network.to_schedule(plan)
        names, plants, plant = self._jobs.names, self._jobs.plant_ids, schedule.plant
        places = self._network.seated(schedule.trucks, self._homes)
        yield from self._jobs.values(schedule)
        for place, (home, chain) in zip(places, schedule.trucks, strict=True):
            if place is None or len(chain) > len(model.tasks):
                raise Unfit
            k, target = place + 1, plant[chain[-1]] if home == HIRED else day.base[home]
            ends = (day.pour_end + schedule.delay[day.piece])[chain].tolist()
            for t, job in enumerate(chain, 1):
                index, is_last = (*names[job], k, t), t == len(chain)
                yield from (
                    (model.task[index], 1),
                    (model.from_plant[*index, plants[plant[job]]], 1),
                )
                onward = model.home_to if is_last else model.on_to
                yield onward[*index, plants[target if is_last else plant[chain[t]]]], 1
            for t in model.tasks:
                done = t > len(chain)
                yield (
                    model.task_start[k, t],
                    ends[-1] if done else schedule.load_start[chain[t - 1]],
                )
                yield model.task_end[k, t], ends[-1 if done else t - 1]
            start = schedule.load_start[chain[0]] - day.across[home, plant[chain[0]]] * (
                home != HIRED
            )
            end = ends[-1] + day.back[day.order[chain[-1]], target]
            if (regular := min(end, day.day_end) - max(start, day.day_start)) > 0:
                yield from ((model.regular[k], regular), (model.in_hours[k], 1))

    def plan(self, value: Value) -> Plan:
        trucks: list[tuple[int, list[int]]] = [(home, []) for home in self._homes]
        chosen = [index for index, task in self.model.task.items() if value(task) > 0.5]
        for order, job, k, _ in sorted(chosen, key=lambda index: index[3]):
            trucks[k - 1][1].append(self._number[order, job])
        return self._network.to_plan(self._jobs.schedule(value, trucks))
