"""Holding the jobs of a kept truck together in `strong`, whose flows tell no trucks apart."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import pyomo.environ as pyo

from planbound.instances.concrete.network import Network, Schedule


class KeptTrucks:
    """A job is `on_truck` if the one before it is. One such chain starts, at the right home."""

    def __init__(
        self, model: Any, network: Network, links: Mapping[Any, Any], firsts: Mapping[Any, Any]
    ) -> None:
        """`links` are 1 by a job and its next; `firsts` are by job, plant, kind and zone."""
        self._model, self._truck = model, network.day.limits.truck
        jobs, trucks = range(network.jobs), range(len(network.kept_trucks))

        def limits(m: Any, job: int, truck: int) -> tuple[int, int]:
            return int(self._truck[job] == truck), int(self._truck[job] in (truck, -1))

        model.on_truck = pyo.Var(jobs, trucks, bounds=limits)
        model.opens_truck = pyo.Var(jobs, trucks, bounds=(0, 1))
        model.kept = pyo.ConstraintList(doc="Ours: a replan keeps these jobs on their trucks")
        starting = defaultdict(list)
        for (job, _, kind, _), (arc, *_) in firsts.items():
            starting[job].append((kind, arc))
        for truck, (_, home) in enumerate(network.kept_trucks):
            on = [model.on_truck[job, truck] for job in jobs]
            for (one, other), link in links.items():
                model.kept.add(on[one] - on[other] <= 1 - link)
                model.kept.add(on[other] - on[one] <= 1 - link)
            for job, arcs in starting.items():
                model.kept.add(on[job] + sum(arc for kind, arc in arcs if kind != home) <= 1)
                model.kept.add(
                    on[job] + sum(arc for _, arc in arcs) <= 1 + model.opens_truck[job, truck]
                )
            model.kept.add(sum(model.opens_truck[:, truck]) <= 1)

    def values(self, schedule: Schedule) -> Iterator[tuple[Any, float]]:
        for _, chain in schedule.trucks:
            if (truck := int(self._truck[chain].max())) >= 0:
                yield from ((self._model.on_truck[job, truck], 1) for job in chain)
                yield self._model.opens_truck[chain[0], truck], 1
