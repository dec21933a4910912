"""What the tests of all problems share."""

import csv
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from math import inf
from pathlib import Path
from queue import SimpleQueue
from unittest import mock

import numpy as np
import psutil

import planbound as pb
from planbound.heuristics.budget import Budget
from planbound.hybrid import working_units
from planbound.hybrid.prover import Prover
from planbound.hybrid.prover_process import Relay, carry_out
from planbound.instances.exchange import Priced
from planbound.models.highs import MixedIntegerProgram

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
COMMAND = [sys.executable, "-m", "planbound"]
EXAMPLES = int(os.environ.get("PLANBOUND_EXAMPLES", 1))


def seeds(count):
    """Few, for the time that CI has. PLANBOUND_EXAMPLES=10 gives ten times as many."""
    return range(count * EXAMPLES)


def some(cases):
    """Every second, for the time that CI has. With PLANBOUND_EXAMPLES, all."""
    return list(cases)[:: 2 if EXAMPLES == 1 else 1]


def assert_close_below(bounds_and_optima, mean_share):
    """A relaxation may be weak on an odd case, but not on average, nor on one case in four."""
    shares = [bound / optimum if optimum else 1 + bound for bound, optimum in bounds_and_optima]
    assert max(shares) <= 1 + 1e-8
    assert np.mean(shares) >= mean_share
    assert np.quantile(shares, 0.25) >= 0.8


def assert_close_above(costs_and_optima, median_excess):
    """On odd cases a paper's encoding cannot get near, so the worst is capped on the presets."""
    excesses = [cost / optimum - 1 if optimum else cost for cost, optimum in costs_and_optima]
    assert min(excesses) >= -1e-6
    assert np.median(excesses) <= median_excess


def known_cases(problem, proven_only=False):
    """(name, cost) of the cases that an independent checker has priced."""
    with (CASES / "best_known.csv").open() as file:
        return [
            (row["case"], float(row["cost"]))
            for row in csv.DictReader(file)
            if row["case"].startswith(f"{problem}/")
            and (row["proven_optimal"] == "yes" or not proven_only)
        ]


def read_case(name):
    return pb.read(CASES / f"{name}.json")


class Recorder:
    """An exchange that keeps every bound as it was offered, so that a false one is seen."""

    goal = None

    def __init__(self, instance, plan=None, seconds=120):
        self.instance, self.bounds, self.notes, self.rejected = instance, [], [], []
        self._best, self._deadline = None, time.monotonic() + seconds
        if plan is not None:
            self.offer_plan(plan, "test")

    @property
    def bound(self):
        return max(self.bounds, default=-inf)

    def best(self):
        return self._best

    def offer_plan(self, plan, source):
        check = pb.check(self.instance, plan)
        if not check.valid:
            self.rejected.append(check.violations)
            return inf
        if not self._best or check.objective < self._best.cost:
            self._best = Priced(plan, check.objective)
        return check.objective

    def offer_bound(self, bound, source):
        self.bounds.append(bound)

    def note(self, text):
        self.notes.append(text)

    def cores(self):
        return 2

    def seconds_left(self):
        return max(self._deadline - time.monotonic(), 0)


def run_heuristic(instance, name, iterations, seed=0):
    """The heuristic's best plan and its cost. Every plan that it offers must be valid."""
    recorder = Recorder(instance)
    working_units.search(name, instance, recorder, Budget(recorder, iterations), seed)
    assert not recorder.rejected
    return recorder.best()


def in_working_units(recorder):
    """The network with no cost capped, and the recorder as that network sees it."""
    network = working_units._searched_network(recorder.instance)
    return network, working_units.Converting(recorder, network)


class _InlineProver(Prover):
    """The same proof with the same messages, but at once and in this process."""

    def __init__(self, board, instance, task, seconds):
        self._board, self.plans = board, SimpleQueue()
        relay = Relay(instance, seconds, None)
        relay.send, relay.goal = self._take, task.goal
        if best := board.best():
            relay.receive(best.plan)
        self.finished = carry_out(task, instance, relay)

    def attend(self):
        return False

    def close(self):
        pass


@contextmanager
def inline_proofs():
    """Starting a process takes longer than proving a tiny case, and hides tracebacks."""
    with (
        mock.patch("planbound.hybrid.schedule.Prover", _InlineProver),
        mock.patch("planbound.hybrid.frontier.Prover", _InlineProver),
    ):
        yield


def incumbent_cost(formulation, plan):
    """With no time at all, HiGHS has an incumbent only if the start is complete and feasible."""
    program = MixedIntegerProgram(formulation.model)
    return program.solve(0, start=formulation.values(plan)).objective


def child_processes():
    """Without the trackers that Python keeps until its end, once any test has used a pool."""
    return [
        child
        for child in psutil.Process().children()
        if child.status() == psutil.STATUS_ZOMBIE or "resource_tracker" not in str(child.cmdline())
    ]


def run_command(*arguments):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done
