"""Finding the ideal point from which a goal measures: the best of each objective on its own."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from planbound.hybrid.board import Board
from planbound.hybrid.compilation import compile_kernels
from planbound.hybrid.objectives import Step
from planbound.hybrid.options import Options
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import COUNTING_BOUND, OPTIMAL_GAP
from planbound.hybrid.schedule import Schedule
from planbound.hybrid.working_units import counting_bound
from planbound.instances.base import Instance, Plan
from planbound.instances.errors import InputError
from planbound.instances.goals import WEIGHTED, Goal

SHARE = 0.25  # of the time, at most, for each objective


def aim(
    instance: Instance,
    options: Options,
    board: Board,
    start: Plan | None,
    report: Callable[[], None],
) -> tuple[float, float]:
    """Give the board its goal, its first plans and a bound. Returns a bound on each objective."""
    known = options.objective if isinstance(options.objective, Goal) else None
    weights = known.weights if known else _shares(instance)
    compile_kernels(problem_of(instance), board)
    seconds = 0 if known else SHARE * board.seconds_left()
    steps = [
        _alone(instance.reweighted(only), options, board, seconds, report)
        for only in ((1, 0), (0, 1))
    ]
    if failed := next((step for step in steps if step.stop_reason == "infeasible"), None):
        board.notes += failed.notes
        board.stop("infeasible")
        return 0, 0
    floor = [step.bound()[0] or 0.0 for step in steps]
    ideal = floor.copy()
    for number, (name, step) in enumerate(zip(instance.weights, steps, strict=True)):
        _, best, _ = now = step.progress()
        if best is not None and now.gap is not None and now.gap <= OPTIMAL_GAP:
            ideal[number] = best
        elif not known:
            board.note(f"the least {name.replace('_', ' ')} is not proved; its ideal is its bound")
    board.goal = known or Goal(str(options.objective), weights, (ideal[0], ideal[1]))
    if start:
        board.offer_plan(start, "the start plan")
    for step in steps if options.method == "hybrid" and not options.heuristic else ():
        if found := step.best():
            board.offer_plan(found.plan, "the search for the ideal point")
    board.offer_bound(board.goal.value(*floor), "each objective's own bound")
    return floor[0], floor[1]


def _shares(instance: Instance) -> tuple[float, float]:
    settings = instance.__dict__["settings"]
    first, second = (getattr(settings, name) for name in instance.weights.values())
    if not first + second:
        names = " and ".join(instance.weights.values())
        raise InputError(f"settings, {names}: both are 0; allowed: at least one above 0")
    return first / (first + second), second / (first + second)


def _alone(
    instance: Instance, options: Options, board: Board, seconds: float, report: Callable[[], None]
) -> Step:
    step = Step(instance, board, inf, seconds)
    step.passes_on, step.closed = False, OPTIMAL_GAP
    step.offer_bound(counting_bound(instance), COUNTING_BOUND)
    if step.seconds_left():
        ours = replace(
            options,
            method="hybrid",
            heuristic=None,
            formulation="strong",
            objective=WEIGHTED,
            parameters={},
        )
        Schedule(instance, ours, step, lambda _: report()).run()
    return step
