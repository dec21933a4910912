"""Our formulation: trucks flow from job to job, and each arc carries its own copy of the time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.arrays import Floats
from planbound.instances.concrete import Plan
from planbound.instances.concrete.network import HIRED, Network
from planbound.models.concrete.common import Jobs, count_dock_pairs
from planbound.models.concrete.kept import KeptTrucks
from planbound.models.formulation import Unfit, Value, Values

BEFORE, WITHIN, AFTER = range(3)  # the working day


def spare_time(network: Network, job: int) -> Floats:
    """By next job and its plant: the truck's wait if no pour is delayed. NaN if it cannot be."""
    day, order = network.day, network.day.order
    spare = network.just_in_time - (day.pour_end[job] + day.back[order[job]])
    pauses = day.pause[order] * (network.number - network.number[job])
    gain = np.where(order == order[job], pauses.clip(max=day.slack[order]), day.slack[order])[
        :, None
    ]
    return np.where(
        network.usable & (spare + gain >= -1e-9) & network.usable[job].any(), spare, np.nan
    )


class StrongFormulation:
    """A copy of a time is 0 unless its arc is used, so waiting is priced with no big-M."""

    def __init__(self, network: Network, start: Plan | None, reach: float = np.inf) -> None:
        self._network, self._jobs = network, Jobs(network, reach)
        self.model = model = self._jobs.model
        self._kinds = [*network.homes, HIRED]
        for name in ("follows", "first", "last"):
            setattr(model, name, pyo.Var(pyo.Any, domain=pyo.Binary, dense=False))
        for name in ("carried", "delay_before", "delay_after", "start_time", "end_delay"):
            setattr(model, name, pyo.Var(pyo.Any, domain=pyo.NonNegativeReals, dense=False))
        model.rule = pyo.ConstraintList()
        model.shift_start = pyo.ConstraintList(doc="Ours: no truck leaves before its shift starts")
        self._sums: dict[Any, list[Any]] = defaultdict(list)
        self._ranges: dict[int, tuple[float, float]] = {}  # of the time on a first or last arc
        self._follows: dict[tuple[int, int, int], Any] = {}
        self._pairs: dict[tuple[int, int], tuple[Any, Any, list[Any]]] = {}
        self._firsts: dict[tuple[int, int, int, int], Any] = {}
        self._lasts: dict[tuple[int, int, int, int], Any] = {}
        for job in np.flatnonzero(network.usable.any(axis=1)).tolist():
            self._add_links(job)
            self._add_firsts(job)
            self._add_lasts(job)
        self._add_flows()
        links = {
            pair: sum(kinds) for pair, (*_, kinds) in self._pairs.items() if network.kept_trucks
        }
        self._kept = (
            KeptTrucks(model, network, links, self._firsts) if network.kept_trucks else None
        )
        model.cost = pyo.Objective(expr=self._jobs.outsourcing() + sum(self._sums["cost"]))

    @staticmethod
    def nonzeros(network: Network) -> int:
        sample = range(0, network.jobs, network.jobs // 100 + 1)
        possible = [~np.isnan(spare_time(network, job)) for job in sample]
        each = sum(
            7 * p.sum()
            + (3 * len(network.homes) + 11 + 6 * len(network.kept_trucks)) * p.any(axis=1).sum()
            for p in possible
        )
        ends = 16 * network.usable.sum() * (len(network.homes) + 2)
        return int(each * network.jobs / max(len(sample), 1) + ends + 8 * count_dock_pairs(network))

    def _home_id(self, kind: int) -> str:
        """A plant's id, or for trucks with a shift that of the first."""
        if kind >= self._network.plants:
            return f"truck {self._network.truck_ids[kind][0]}"
        return "" if kind == HIRED else self._jobs.plant_ids[kind]

    def _add_links(self, one: int) -> None:
        model, jobs, sums, day = self.model, self._jobs, self._sums, self._network.day
        spare, order = spare_time(self._network, one), day.order[one]
        for other in np.flatnonzero(~np.isnan(spare).all(axis=1)).tolist():
            index, arcs = (*jobs.names[one], *jobs.names[other]), []
            before, after = model.delay_before[index], model.delay_after[index]
            waiting = after - before
            for p in np.flatnonzero(~np.isnan(spare[other])).tolist():
                arc = self._follows[one, other, p] = model.follows[*index, jobs.plant_ids[p]]
                arcs.append(arc)
                waiting += float(spare[other, p]) * arc
                sums["into", other, p].append(arc)
                sums["there", other].append(float(day.pour_end[one] + day.back[order, p]) * arc)
                sums["cost"].append(float(day.driving_cost * day.back[order, p]) * arc)
            kinds = [model.carried[*index, self._home_id(kind)] for kind in self._kinds]
            self._pairs[one, other] = before, after, kinds
            for kind, carried in zip(self._kinds, kinds, strict=True):
                sums["kind", other, kind].append(carried)
                sums["kind", one, kind].append(-carried)
            model.rule.add(sum(kinds) == sum(arcs))
            model.rule.add(before <= float(day.slack[order]) * sum(kinds))
            model.rule.add(after <= float(day.slack[day.order[other]]) * sum(kinds))
            if day.piece[other] == day.piece[one]:
                model.rule.add(before == after)
            elif np.nanmin(spare[other]) < day.slack[order]:
                model.rule.add(waiting >= 0)
            sums["there", other].append(before)
            sums["delay out", one].append(before)
            sums["delay in", other].append(after)
            sums["cost"].append(day.idle_cost * waiting)

    def _zones(
        self, low: float, high: float, shift: float
    ) -> Iterator[tuple[int, float, float, float]]:
        """Where a time plus a shift lies: each zone, the time's range in it, and the zone's edge.

        Overtime is the difference between a clock at a truck's end and at its start. That clock
        shows how far outside the working day it is, so it is linear within each zone.
        """
        day = self._network.day
        edges = (-np.inf, day.day_start - shift, day.day_end - shift, np.inf)
        for zone in (BEFORE, WITHIN, AFTER) if day.overtime_cost else ():
            first, last = max(low, edges[zone]), min(high, edges[zone + 1])
            if first < last or (first == last and (zone == WITHIN or low == high)):
                yield zone, float(first), float(last), float(edges[1 + (zone == AFTER)])
        if not day.overtime_cost:
            yield WITHIN, float(low), float(high), 0.0

    def _add_firsts(self, job: int) -> None:
        model, jobs, sums, network = self.model, self._jobs, self._sums, self._network
        day, order = network.day, network.day.order[job]
        for p in jobs.plants_of[job]:
            ideal = float(network.just_in_time[job, p])
            low = min(network.first_load[job], jobs.latest[job, p])
            for kind in self._kinds:
                drive = 0.0 if kind == HIRED else float(day.across[kind, p])
                for zone, first, last, edge in self._zones(low, jobs.latest[job, p], -drive):
                    index = (*jobs.names[job], jobs.plant_ids[p], self._home_id(kind), zone)
                    arc, time = model.first[index], model.start_time[index]
                    delay = model.delay_after[index]
                    self._firsts[job, p, kind, zone] = arc, time, delay
                    self._ranges[id(arc)] = first, last
                    model.rule.add(time >= first * arc)
                    model.rule.add(time <= last * arc)
                    if kind != HIRED and (ready := day.shift_start[kind] + drive) > first:
                        model.shift_start.add(time >= float(ready) * arc)
                    model.rule.add(time <= ideal * arc + delay)
                    model.rule.add(delay <= float(day.slack[order]) * arc)
                    for key in (("into", job, p), ("kind", job, kind), ("fleet", kind)):
                        sums[key].append(arc)
                    sums["there", job].append(time)
                    sums["delay in", job].append(delay)
                    sums["cost"] += [
                        (day.driving_cost * drive + day.hire_cost * (kind == HIRED)) * arc,
                        day.idle_cost * (ideal * arc + delay - time),
                        day.overtime_cost * (zone != WITHIN) * (edge * arc - time),
                    ]

    def _add_lasts(self, job: int) -> None:
        model, jobs, sums, day = self.model, self._jobs, self._sums, self._network.day
        order = day.order[job]
        ways = [(home, int(day.base[home])) for home in self._network.homes]
        for kind, p in ways + [(HIRED, p) for p in jobs.plants_of[job]]:
            drive, arcs = float(day.back[order, p]), []
            for zone, first, last, edge in self._zones(
                0, day.slack[order], day.pour_end[job] + drive
            ):
                index = (*jobs.names[job], jobs.plant_ids[p], self._home_id(kind), zone)
                arc, delay = self._lasts[job, p, kind, zone] = (
                    model.last[index],
                    model.end_delay[index],
                )
                arcs.append(arc)
                self._ranges[id(arc)] = first, last
                model.rule.add(delay >= first * arc)
                model.rule.add(delay <= last * arc)
                sums["kind", job, kind].append(-arc)
                sums["delay out", job].append(delay)
                overtime = day.overtime_cost * (zone != WITHIN) * (delay - edge * arc)
                sums["cost"].append(day.driving_cost * drive * arc + overtime)
            if kind == HIRED:
                model.rule.add(sum(arcs) <= jobs.loaded_at[job, p])

    def _add_flows(self) -> None:
        model, jobs, sums, day = self.model, self._jobs, self._sums, self._network.day
        for job, p in jobs.choices:
            model.rule.add(sum(sums["into", job, p]) == jobs.loaded_at[job, p])
            cost = float(day.driving_cost * day.out[day.order[job], p])
            sums["cost"].append(cost * jobs.loaded_at[job, p])
        for job in (job for job, plants in enumerate(jobs.plants_of) if plants):
            for kind in self._kinds:
                model.rule.add(sum(sums["kind", job, kind]) == 0)
            carried = sum(sums["delay in", job])
            spare = float(day.slack[day.order[job]]) * jobs.outsourced[job]
            model.rule.add(carried == sum(sums["delay out", job]))
            model.rule.add(carried <= jobs.delay[job])
            model.rule.add(carried >= jobs.delay[job] - spare)
            idle = float(self._network.first_load[job]) * jobs.outsourced[job]
            model.rule.add(sum(sums["there", job]) + idle <= jobs.load_start[job])
        for home in (home for home in self._network.homes if sums["fleet", home]):
            model.rule.add(sum(sums["fleet", home]) <= int(day.trucks[home]))

    def values(self, plan: Plan) -> Values:
        schedule = self._network.to_schedule(plan)
        delay, plant = schedule.delay[self._network.day.piece], schedule.plant
        try:
            yield from self._jobs.values(schedule)
            yield from self._kept.values(schedule) if self._kept else ()
            for kind, chain in schedule.trucks:
                first, last, start = chain[0], chain[-1], schedule.load_start[chain[0]]
                arc, time, carried = self._in_zone(self._firsts, (first, plant[first], kind), start)
                yield from ((arc, 1), (time, start), (carried, delay[first]))
                way = last, plant[last] if kind == HIRED else self._network.day.base[kind], kind
                yield from zip(
                    self._in_zone(self._lasts, way, delay[last]), (1, delay[last]), strict=True
                )
                for one, other in pairwise(chain):
                    before, after, kinds = self._pairs[one, other]
                    yield self._follows[one, other, plant[other]], 1
                    yield from ((before, delay[one]), (after, delay[other]))
                    yield kinds[self._kinds.index(kind)], 1
        except KeyError:  # the plan leans on the checker's tolerance
            raise Unfit from None

    def _in_zone(self, arcs: dict[Any, Any], way: tuple[int, int, int], time: float) -> Any:
        zones = [zone for zone in (BEFORE, WITHIN, AFTER) if (*way, zone) in arcs]
        return arcs[*way, min(zones, key=lambda zone: self._outside(arcs[*way, zone][0], time))]

    def _outside(self, arc: Any, time: float) -> float:
        first, last = self._ranges[id(arc)]
        return max(first - time, time - last)

    def plan(self, value: Value) -> Plan:
        following = {
            one: other for (one, other, _), arc in self._follows.items() if value(arc) > 0.5
        }
        trucks = []
        for (job, _, kind, _), (arc, *_) in self._firsts.items():
            if value(arc) > 0.5:
                trucks.append((kind, chain := [job]))
                while chain[-1] in following:
                    chain.append(following.pop(chain[-1]))
        return self._network.to_plan(self._jobs.schedule(value, trucks))
