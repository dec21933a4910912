"""Why a solve has no plan: short searches with one limit loosened, and by how little it can be."""

from concurrent.futures import wait
from math import ceil, floor, inf
from typing import Any

from planbound.heuristics.budget import Budget
from planbound.hybrid.board import Board
from planbound.hybrid.compilation import compile_kernels, warm_heuristics
from planbound.hybrid.interrupts import on_ctrl_c
from planbound.hybrid.problems import problem_of
from planbound.hybrid.threads import in_thread
from planbound.hybrid.working_units import search, users_network
from planbound.instances.base import Instance, amount
from planbound.instances.errors import joined
from planbound.instances.limits import Limit

LEAST_SECONDS, MOST_SECONDS = 1.0, 10.0
OVERTIME, MOST_OVERTIME = 0.05, 3.0  # after the time limit: its share, and seconds
BISECTIONS = 5
CLOSE_ENOUGH = 0.05  # of the excess
ITERATIONS_PER_DECISION = 100
GRACE = 0.2


def explain_no_plan(instance: Instance, board: Board) -> None:
    """Adds notes to the board of a solve that has ended."""
    problem, is_proved = problem_of(instance), board.stop_reason == "infeasible"
    if not (problem.has_limits and problem.limits(instance)):
        if not is_proved and instance.kept:
            board.note("give it more time, or keep less")
        elif not is_proved:
            board.note("no rule is in the way, so a plan exists; give it more time, or use search")
        return
    if not board.seconds:
        board.note("with a time limit above 0, a relaxed solve tells which rule is in the way")
        return
    overtime = min(OVERTIME * board.seconds, MOST_OVERTIME)
    seconds = min(max(board.seconds - board.elapsed(), overtime, LEAST_SECONDS), MOST_SECONDS)
    clock = Board(instance, seconds)
    with on_ctrl_c(clock.stop):
        began = clock.started
        compile_kernels(problem, clock)
        board.started += clock.started - began
        warm_heuristics(problem, ["search"])
        clock.seconds += clock.elapsed()
        relaxed = _RelaxedSolve(instance, clock)
        running = in_thread(relaxed.run)
        wait([running], timeout=seconds + GRACE)
        clock.stop("finished")
    if running.done():
        running.result()
    for note in relaxed.notes():
        board.note(note)


class _RelaxedSolve:
    """What it says would do is shown by a checked plan. Less may do too."""

    def __init__(self, instance: Instance, clock: Board) -> None:
        self._instance, self._clock = instance, clock
        self._limits: list[Limit] = problem_of(instance).limits(instance)
        self._iterations = ITERATIONS_PER_DECISION * users_network(instance).decisions
        self._searches_left = len(self._limits) * (BISECTIONS + 1)
        self._alone: dict[Limit, Any] = {}  # the plan that passes only this limit, by the least
        self._together: Any = None

    def run(self) -> None:
        for limit in self._limits:
            if plan := self._search(limit.loosened(self._instance, inf)):
                self._alone[limit] = plan
        self._searches_left = len(self._alone) * BISECTIONS
        for limit in list(self._alone):
            self._tighten(limit)
        if not self._alone:
            lifted = self._instance
            for limit in self._limits:
                lifted = limit.loosened(lifted, inf)
            self._together = self._search(lifted)

    def notes(self) -> list[str]:
        alone, check = dict(self._alone), problem_of(self._instance).instances.check
        for plan in filter(None, (*alone.values(), self._together)):
            if (verdict := check(self._instance, plan)).valid:
                cost = amount(verdict.objective)
                return [f"no rule is in the way: a short search finds a plan that costs {cost}"]
        if alone:
            return [
                f"{limit.name} is in the way: {limit.words(plan, limit.excess(plan))}"
                for limit, plan in alone.items()
            ]
        if plan := self._together:
            passed = [limit for limit in self._limits if limit.excess(plan) > 0]
            words = "; and ".join(limit.words(plan, limit.excess(plan)) for limit in passed)
            names = joined(limit.name for limit in passed)
            return [f"no one limit alone was found to help, but {names} together: {words}"]
        names = joined(limit.name for limit in self._limits)
        return [f"a short search found no plan even without the limits of {names}"]

    def _tighten(self, limit: Limit) -> None:
        """By bisection between room that a plan needs and room in which none was found."""
        too_little = 0.0
        for _ in range(BISECTIONS):
            enough = limit.excess(self._alone[limit])
            room = (too_little + enough) / 2
            room = floor((too_little + ceil(enough)) / 2) if limit.whole else room
            if room <= too_little or enough - too_little <= CLOSE_ENOUGH * enough:
                return
            if plan := self._search(limit.loosened(self._instance, room)):
                self._alone[limit] = plan
            else:
                too_little = room

    def _search(self, instance: Instance) -> Any:
        seconds = self._clock.seconds_left() / max(self._searches_left, 1)
        self._searches_left -= 1
        if not seconds or problem_of(instance).instances.why_infeasible(instance):
            return None
        board = Board(instance, self._clock.seconds_left())
        search("search", instance, board, Budget(board, self._iterations, seconds), 0)
        return best.plan if (best := board.best()) else None
