"""A solve with a user's own constraints: ours without them first, and then HiGHS with them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from math import inf
from typing import Any

from planbound.heuristics.budget import Budget
from planbound.hybrid.board import Board
from planbound.hybrid.options import DEFAULT_SECONDS, Options
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import OPTIMAL_GAP
from planbound.hybrid.schedule import Callback, Schedule
from planbound.hybrid.working_units import search, users_network
from planbound.instances.base import Check, Instance, Plan
from planbound.instances.errors import InputError, joined, shown
from planbound.instances.exchange import Turn
from planbound.instances.goals import WEIGHTED
from planbound.models.extended import Extended
from planbound.models.formulation import MEMORY_BUDGET, why_too_large
from planbound.models.milp import solve_formulation
from planbound.models.neighbourhoods import FixAndOptimise

METHODS = ("hybrid", "exact", "search")
PLAIN_SHARES = (0.2, 0.7)  # of the time that is left; the second only if the first plan fits
SAMPLING_SHARE, FEWEST_SAMPLES = 0.15, 40


class RuledBoard(Board):
    """It takes only the plans that keep the user's constraints too."""

    def __init__(self, instance: Instance, options: Options, extend: Callable[..., Any]) -> None:
        super().__init__(instance, options.seconds, options.gap)
        _require_extensible(instance, options, extend)
        formulations, name = problem_of(instance).formulations, options.formulation
        network = users_network(instance)
        if reason := why_too_large(formulations.nonzeros(network, name), inf, 2 * MEMORY_BUDGET):
            raise InputError(f"extend: the {name} formulation {reason}")
        self.extended = Extended(formulations.extensible(network, name), name, extend)

    def offer_checked(self, plan: Any, check: Check, source: str) -> float:
        fits = check.valid and self.extended.allows(plan)
        return super().offer_checked(plan, check, source) if fits else inf

    def _note_no_plan(self, text: str) -> None:
        super()._note_no_plan(text.replace("the rules", "the rules and your constraints"))


class _Unruled(Board):
    """For the problem with only those constraints that data can state. The others only restrict
    it, so its bounds hold with them."""

    def __init__(self, instance: Instance, ruled: Board, seconds: float) -> None:
        super().__init__(instance, seconds)
        self._ruled, self.notes = ruled, ruled.notes

    def offer_checked(self, plan: Any, check: Check, source: str) -> float:
        if not (best := self._ruled.best()) or check.objective < best.cost:
            self._ruled.offer_plan(plan, source)
        return super().offer_checked(plan, check, source)

    def offer_bound(self, bound: float, source: str) -> None:
        super().offer_bound(bound, source)
        self._ruled.offer_bound(bound, source)

    def seconds_left(self) -> float:
        return min(super().seconds_left(), self._ruled.seconds_left())

    def _note_no_plan(self, text: str) -> None:
        """The other board says so."""


class _TurnWithoutBounds(Turn):
    """For a model that may lack some plans."""

    def offer_bound(self, bound: float, source: str) -> None:
        pass


class ExtendedSchedule(Schedule):
    def __init__(
        self, instance: Instance, options: Options, board: RuledBoard, callback: Callback | None
    ) -> None:
        super().__init__(instance, options, board, callback)
        self._extended = board.extended
        self._unfit: Plan | None = None  # the best plan that breaks the constraints
        self._unfit_cost = 0.0  # a search that gets this far has gone on for too long
        self._restricted = self._problem.restricted(instance, board.extended.ceilings)
        if self._problem.instances.why_infeasible(self._restricted):
            # HiGHS will say so, and not of data that the user never had.
            self._restricted = instance

    def take_start(self, plan: Plan) -> bool:
        if not (fits := super().take_start(plan)):
            self._unfit = plan
            self._board.note(f"the start plan does not keep {self._in_the_way(plan)}")
        return fits

    def explain_no_plan(self) -> None:
        """Loosening the problem's own limits would say nothing of the user's constraints."""
        if self._unfit:
            self._board.note(
                f"there are plans, but the best breaks {self._in_the_way(self._unfit)}"
            )
        elif self._board.stop_reason != "infeasible":
            self._board.note("no plan was found that keeps your constraints; try without them")

    def _in_the_way(self, plan: Plan) -> str:
        rules = self._extended.in_the_way(plan)
        return joined((rule.name for rule in rules), 3) or "your constraints"

    def _follow_method(self) -> None:
        options, board = self._options, self._board
        if options.method != "exact":
            self._as_far_as_data_goes()
        if self._unfit and options.method != "exact":
            for thread in range(options.threads):
                self._start(partial(self._sample, thread))
            self._wait()
        if not board.seconds_left():
            return
        jobs = [self._improve] * (options.method != "exact")
        jobs += [self._solve_whole] * (options.method != "search")
        if options.threads == 1:
            for turns_left, job in zip(range(len(jobs), 0, -1), jobs, strict=True):
                self._start(partial(job, self._seconds() / turns_left))
                self._wait()
        else:
            for job in jobs:
                self._start(partial(job, self._seconds()))

    def _seconds(self) -> float:
        left = self._board.seconds_left()
        return DEFAULT_SECONDS if left == inf else left

    def _as_far_as_data_goes(self) -> None:
        board, options = self._board, replace(self._options, gap=0.0)
        instance = self._restricted
        for share in PLAIN_SHARES if options.iterations is None else PLAIN_SHARES[:1]:
            plain = _Unruled(instance, board, share * board.seconds_left())
            if start := self._unfit or ((best := board.best()) and best.plan):
                plain.offer_plan(start, board.plan_source or "the start plan")
            Schedule(instance, options, plain, lambda _: self.report()).run()
            plain.stop("finished")
            found = plain.best()
            self._unfit = found.plan if found and not self._extended.allows(found.plan) else None
            self._unfit_cost = found.cost * (1 + OPTIMAL_GAP) if found else 0.0
            if self._unfit or not found or not board.seconds_left():
                return

    def _sample(self, thread: int) -> None:
        """Many brief searches end at different plans, of which some may happen to fit."""
        board, runs, rounds = self._board, self._task().nodes, 1
        seconds = SAMPLING_SHARE * board.seconds_left()
        turn = Turn(board, seconds)
        for run in range(runs) if runs else count():
            if not (left := turn.seconds_left()):
                return
            own, seed = _Unruled(self._restricted, board, left), self._options.seed + run
            search(
                "search", self._restricted, own, Budget(own, rounds), seed + (thread + 1) * 2**30
            )
            is_wasted = rounds >= (self._options.iterations or inf) or (
                not runs and own.elapsed() > seconds / FEWEST_SAMPLES
            )
            found = own.best()
            rounds = 1 if is_wasted or (found and found.cost <= self._unfit_cost) else 2 * rounds

    def _improve(self, seconds: float) -> None:
        search = FixAndOptimise(self._extended, Turn(self._board, seconds), self._options.seed)
        search.run(self._unfit, self._task().nodes)

    def _solve_whole(self, seconds: float) -> None:
        name, left_out = self._options.formulation, self._extended.left_out
        if left_out:
            self._board.note(
                f"HiGHS's bound does not count: the {name} formulation leaves out {left_out}, "
                "which your constraints could need; try the other formulation"
            )
        exchange = (_TurnWithoutBounds if left_out else Turn)(self._board, seconds)
        source = f"HiGHS on the {name} formulation"
        solve_formulation(self._extended, exchange, source, self._task())


def _require_extensible(instance: Instance, options: Options, extend: object) -> None:
    if not callable(extend):
        raise InputError(f"extend: got {shown(extend)}; allowed: a function of the Pyomo model")
    if options.method not in METHODS or options.heuristic:
        raise InputError(f"extend goes with the methods {joined(METHODS)}, and with no heuristic")
    if options.objective != WEIGHTED:
        raise InputError("extend goes with the objective weighted, which is that of the model")
    if instance.kept:
        raise InputError(
            "extend does not go with kept rows, since the model then holds only what is left to "
            "decide; allowed: constraints that fix those decisions"
        )
