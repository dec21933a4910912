"""`frontier`: the plans that no other beats in both of a problem's objectives."""

import threading
import time
from collections import Counter
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from itertools import count
from math import inf
from typing import Any, NamedTuple

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.hybrid.checking import plan_tables
from planbound.hybrid.compilation import compile_kernels
from planbound.hybrid.inputs import warnings_about
from planbound.hybrid.interrupts import on_ctrl_c
from planbound.hybrid.objectives import Archive, Step
from planbound.hybrid.options import Options
from planbound.hybrid.problems import problem_of
from planbound.hybrid.prover import Prover
from planbound.hybrid.schedule import GRACE, POLL
from planbound.hybrid.threads import default_threads, in_thread
from planbound.hybrid.working_units import search
from planbound.instances.arrays import Floats
from planbound.instances.base import Instance, Plan, amount
from planbound.instances.errors import InputError
from planbound.instances.files import FilePath
from planbound.instances.formats.writing import write_plan
from planbound.models.task import Task

SEARCHES = 16  # in each thread, over the whole time
TIE_BREAK = 1e-3  # the weight of the other objective at an end of the frontier


class Point(NamedTuple):
    objectives: dict[str, float]
    plan: Plan


@dataclass(frozen=True, kw_only=True)
class Frontier:
    """Checked plans by rising first objective. If `proved`, no other plan is non-dominated."""

    points: list[Point]
    proved: bool
    stop_reason: str
    runtime: float
    seed: int
    notes: list[str]
    instance: Instance = field(repr=False)

    @property
    def method(self) -> str:
        return "epsilon-constraint" if self.proved else "search"

    def to_dict(self) -> dict[str, Any]:
        """The content of the frontier file. Each of its points is a plan file."""
        header = {"format": self.instance.format, "problem": self.instance.problem}
        names = ("proved", "method", "stop_reason", "runtime", "seed", "notes")
        points = [
            {**header, "objectives": objectives, "plan": plan_tables(self.instance, plan)}
            for objectives, plan in self.points
        ]
        described = {name: getattr(self, name) for name in names}
        return {**header, "name": self.instance.name, **described, "points": points}

    def write(self, path: FilePath) -> None:
        """Save as .json, as .xlsx or, with no suffix, as a folder of CSV files."""
        write_plan(self.to_dict(), problem_of(self.instance).instances.Plan, path)

    def __str__(self) -> str:
        rows = [["point", *self.instance.weights]]
        for number, (objectives, _) in enumerate(self.points, 1):
            rows.append([str(number), *map(amount, objectives.values())])
        width = max(16, 2 + max(len(cell) for row in rows for cell in row))
        lines = [f"{first:>5}" + "".join(c.rjust(width) for c in cells) for first, *cells in rows]
        verdict = (
            "proved complete by epsilon-constraint"
            if self.proved
            else "from the search, not proved"
        )
        lines.append(f"{len(self.points)} non-dominated plans in {self.runtime:.1f} s: {verdict}")
        return "\n".join(lines + [f"note: {note}" for note in self.notes])


def frontier(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Frontier:
    """The trade-off between the two objectives. The instance's own weights play no part.

    A small instance's frontier is proved. Otherwise it holds the best that searches with many
    weights have found in the time, which is 60 s by default. Ctrl-C returns the points so far.
    """
    problem = problem_of(instance)
    if not instance.weights:
        raise InputError(f"{problem.name} has one objective, so it has no frontier; use solve")
    threads = default_threads() if threads is None else threads
    options = Options("hybrid", None, "strong", time_limit, None, 0.0, seed, threads)
    options.validate(problem)
    archive = Archive(instance, options.seconds)
    with on_ctrl_c(archive.stop):
        if reason := problem.instances.why_infeasible(instance):
            archive.note(reason)
            archive.stop("infeasible")
        else:
            compile_kernels(problem, archive)
            _explore(instance, archive, options)
    archive.stop("time_limit")
    return Frontier(
        points=[
            Point(dict(zip(instance.weights, v, strict=True)), plan.in_format(instance.format))
            for v, plan in archive.points()
        ],
        proved=archive.stop_reason in ("proved", "infeasible"),
        stop_reason=str(archive.stop_reason),
        runtime=archive.elapsed(),
        seed=int(seed),
        notes=list(dict.fromkeys([*archive.notes, *warnings_about(instance)])),
        instance=instance,
    )


def _explore(instance: Instance, archive: Archive, options: Options) -> None:
    """The proof has a core while it runs; with one thread, for half the time at most."""
    searcher = _Searcher(instance, archive, options)
    seconds = archive.seconds_left() * (0.5 if options.threads == 1 else 1)
    prover = Prover(archive, instance, Task("strong", False, options.seed, None, cap=inf), seconds)
    searches: list[Future[None]] = []
    try:
        while archive.seconds_left():
            proving = prover.attend()
            while not prover.plans.empty():
                archive.offer_plan(*prover.plans.get())
            if not proving and prover.finished:
                archive.stop("proved")
            elif len(searches) < options.threads - proving:
                searches.append(in_thread(searcher.run))
            for ended in filter(Future.done, searches):
                ended.result()
            time.sleep(POLL)
    finally:
        prover.close()
        archive.stop("time_limit")
        wait(searches, timeout=GRACE)


class _Searcher:
    """Searches for both ends, and then at right angles to the widest gap that is left."""

    def __init__(self, instance: Instance, archive: Archive, options: Options) -> None:
        self._instance, self._archive, self._options = instance, archive, options
        self._turns, self._lock = count(), threading.Lock()
        self._tried: Counter[tuple[float, float]] = Counter()

    def run(self) -> None:
        while self._archive.seconds_left():
            with self._lock:
                turn = next(self._turns)
                instance = self._instance.reweighted(self._weights(turn))
            step = Step(instance, self._archive)
            for _, plan in self._archive.points():
                step.offer_plan(plan, "an earlier search")
            budget = Budget(step, seconds=self._options.seconds / SEARCHES)
            search("search", instance, step, budget, self._options.seed + turn * 2**40)

    def _weights(self, turn: int) -> Floats:
        points = np.array([objectives for objectives, _ in self._archive.points()])
        if not len(points):
            return np.roll([1.0, 0.0], turn)
        if turn < 4 or len(points) < 2:
            sizes = points.max(axis=0)  # so that the tie-break is slight in any units
            return np.roll([1, TIE_BREAK], turn) / np.where(sizes > 0, sizes, 1)
        steps = np.abs(np.diff(points, axis=0))
        tries = np.array([self._tried[first, second] for first, second in steps])
        widest = (np.hypot(*(steps / steps.sum(axis=0)).T) / 4.0**tries).argmax()
        self._tried[steps[widest, 0], steps[widest, 1]] += 1
        return steps[widest, ::-1] / steps[widest].sum()
