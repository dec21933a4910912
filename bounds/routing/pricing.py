"""Pricing one type of vehicle: by heuristics while they find routes, and exactly for a bound."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.neighbourhoods import Neighbourhoods
from planbound.bounds.routing import joining, labelling
from planbound.bounds.routing.columns import Stops
from planbound.bounds.routing.labelling import HALFWAY, MOST_LABELS, NONE, Arcs, Paths, Pruning
from planbound.bounds.routing.resources import BUCKETS, Resources, VehicleType, mirrored, unclocked
from planbound.bounds.routing.subset_rows import Penalties, as_penalties
from planbound.instances.arrays import Flags, Floats


class Stage(NamedTuple):
    arcs: int | None  # that are tried from each node
    width: int  # labels for each node and bucket
    by_cost: bool = False


QUICK, NARROW = Stage(20, 1, by_cost=True), Stage(14, 4)
WIDE = Stage(30, 10)  # it pays only where exact pricing is slow
EXACT = Stage(None, MOST_LABELS)


class Subproblem(NamedTuple):
    kind: VehicleType
    cost: Floats  # reduced, by arc
    near: Neighbourhoods
    cuts: Penalties
    most_delay: Floats | None = None
    counts_load: bool = True

    @property
    def resources(self) -> Resources:
        """Where labels go by time, leaving out the load is a relaxation with far fewer."""
        own = self.kind.resources
        return (
            own
            if self.counts_load or not own.buckets_per_time
            else own._replace(weight=0 * own.weight)
        )

    @property
    def is_symmetric(self) -> bool:
        """Then the backward labels are the forward ones."""
        resources = self.kind.resources
        matrices = self.cost, resources.work
        return not resources.is_clocked and all(np.array_equal(m, m.T) for m in matrices)

    def arcs(self, backwards: bool = False, most: int | None = None) -> Arcs:
        cost = np.ascontiguousarray(self.cost.T if backwards else self.cost)
        heads = np.argsort(cost[:, :-1], axis=1, kind="stable")
        heads[np.take_along_axis(cost, heads, axis=1) == inf] = NONE
        if most is not None:
            heads[:-1, most:] = NONE
        unlimited = np.full(len(cost), inf)
        return Arcs(cost, heads, unlimited if self.most_delay is None else self.most_delay)


class Priced(NamedTuple):
    stops: Stops
    least: float  # the lowest reduced cost that was found, or else the threshold
    least_light: float  # likewise, at most, among routes that are no more than half full
    is_complete: bool  # whether the labelling has finished


class Pricer:
    """It holds the labels, so each thread needs its own."""

    def __init__(self, size: int) -> None:
        self.forward, self._backward = labelling.new_paths(size), labelling.new_paths(size)
        self._queue = labelling.new_candidates(size)
        self._unbounded = np.full((BUCKETS + 1, size), -inf)
        self.labels_made = 0  # in all, as a measure of effort that does not depend on the machine

    def price(self, problem: Subproblem, stage: Stage, threshold: float, most: int) -> Priced:
        """The best route below the threshold from each node, up to `most` of them."""
        resources = problem.resources
        halfway = (
            HALFWAY if problem.kind.resources.weight.any() and not problem.kind.has_delays else inf
        )
        pruning = Pruning(self._unbounded, inf, halfway, stage.width, stage.by_cost, MOST_LABELS)
        arcs = problem.arcs(most=stage.arcs)
        if stage == EXACT and problem.kind.has_delays and resources.weight.any():
            pruning = pruning._replace(
                to_go=self._unclocked_completions(problem), threshold=threshold
            )
        is_complete, backward = self._label(problem, arcs, pruning, self.forward), self.forward
        if halfway < inf and not problem.is_symmetric:
            backward = self._backward
            is_complete &= self._label(problem, problem.arcs(True, stage.arcs), pruning, backward)
        joins = joining.new_joins(len(arcs.cost), threshold, by_arc=False)
        joining.join(
            resources, arcs, problem.near, problem.cuts, self.forward, backward, halfway, joins
        )
        stops = joining.stops_of(joins, self.forward, backward, most)
        labels, least = self.forward.labels, float(joins.cost.min())
        light = 1 + np.flatnonzero(labels.load[1 : labels.used[0]] <= resources.capacity / 2)
        closed = labels.cost[light] + arcs.cost[labels.node[light], -1]
        return Priced(stops, least, max(float(closed.min(initial=threshold)), least), is_complete)

    def label_within(self, problem: Subproblem, gap: float) -> bool:
        """Fill `forward` with labels that dominate the start of any route of a reduced cost below
        the gap. The backward labels up to halfway bound how those past it can end."""
        to_go, arcs = self._unbounded, problem.arcs()
        if problem.kind.has_delays:
            to_go = self._unclocked_completions(problem)
        else:
            pruning = Pruning(to_go, inf, HALFWAY, MOST_LABELS, False, MOST_LABELS)
            if not self._label(problem, problem.arcs(backwards=True), pruning, self._backward):
                return False
            to_go = joining.completion_bounds(arcs, self._backward, BUCKETS // 2)
        return self._label(
            problem, arcs, Pruning(to_go, gap, inf, MOST_LABELS, False, MOST_LABELS), self.forward
        )

    def arcs_within(self, problem: Subproblem, gap: float) -> Flags | None:
        """The arcs of all routes of a reduced cost below the gap (Irnich et al. 2010), after
        `label_within`. None if that cannot be told."""
        if problem.kind.has_delays:
            return None
        arcs, backward = problem.arcs(), self.forward
        if not problem.is_symmetric:
            back, backward = problem.arcs(backwards=True), self._backward
            to_go = joining.completion_bounds(back, self.forward, BUCKETS + 1)
            pruning = Pruning(to_go, gap, inf, MOST_LABELS, False, MOST_LABELS)
            if not self._label(problem, back, pruning, backward):
                return None
        joins, resources = joining.new_joins(len(arcs.cost), gap, by_arc=True), problem.resources
        joining.join(
            resources, arcs, problem.near, problem.cuts, self.forward, backward, inf, joins
        )
        used = joins.forward != NONE
        return used | used.T if problem.is_symmetric else used

    def _unclocked_completions(self, problem: Subproblem) -> Floats:
        """From labelling backwards without clock or cuts, with the delays of earliest arrivals."""
        resources = problem.kind.resources
        arrival = resources.earliest + resources.loading * resources.quantity
        delay = resources.delay_cost * resources.quantity * np.maximum(arrival - resources.due, 0)
        relaxed = Subproblem(
            problem.kind._replace(resources=unclocked(resources.weight, resources.capacity)),
            problem.cost + np.where(arrival <= resources.latest, delay, inf),
            problem.near,
            as_penalties([], np.zeros(0), len(arrival)),
        )
        pruning = Pruning(self._unbounded, inf, inf, MOST_LABELS, False, MOST_LABELS)
        if not self._label(relaxed, relaxed.arcs(backwards=True), pruning, self._backward):
            return self._unbounded
        return joining.completion_bounds(relaxed.arcs(), self._backward, BUCKETS + 1)

    def _label(self, problem: Subproblem, arcs: Arcs, pruning: Pruning, paths: Paths) -> bool:
        resources = problem.resources
        resources = resources if paths is self.forward else mirrored(resources)
        is_complete = labelling.label(
            resources, arcs, problem.near, problem.cuts, pruning, paths, self._queue
        )
        self.labels_made += int(paths.labels.used[0])
        return is_complete
