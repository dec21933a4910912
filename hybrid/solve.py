"""`solve`: one clock over search and proof, and the result at its end."""

import platform
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from math import isfinite

from planbound.hybrid.board import Board
from planbound.hybrid.checking import check, valid_start
from planbound.hybrid.compilation import compile_kernels, load_kernels
from planbound.hybrid.functions import plan_by
from planbound.hybrid.ideal import aim
from planbound.hybrid.inputs import warnings_about
from planbound.hybrid.interrupts import on_ctrl_c
from planbound.hybrid.options import Function, Method, Options, name_of
from planbound.hybrid.parameters import given_parameters
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import COUNTING_BOUND, OPTIMAL_GAP, Result
from planbound.hybrid.schedule import Callback, Schedule
from planbound.hybrid.threads import default_threads
from planbound.hybrid.working_units import counting_bound
from planbound.instances.base import Instance, Plan
from planbound.instances.errors import listed
from planbound.instances.files import Source
from planbound.instances.goals import WEIGHTED, Goal


def solve(
    instance: Instance,
    *,
    method: Method = "hybrid",
    heuristic: Method | None = None,
    formulation: str = "strong",
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    start: Plan | Source | Function | None = None,
    callback: Callback | None = None,
    objective: str | Goal = WEIGHTED,
    parameters: Source | None = None,
    extend: Function | None = None,
) -> Result:
    """Find a checked plan and a proven lower bound.

    Args:
        method: "hybrid", "exact", "search", a paper's algorithm by its name, or your own
            function from an instance to a plan.
        heuristic: in "hybrid", the one algorithm or function that supplies the plan.
        formulation: "strong" or "paper".
        time_limit: seconds of wall time for the whole solve; 60 unless `iterations` is given.
        iterations: rounds of "search", generations of a paper's algorithm, or nodes of "exact".
        gap: stop once (objective - bound) / bound is this small.
        seed: with `iterations` and one thread, the same seed gives the same plan.
        threads: cores to use; two by default.
        start: a valid plan, its file, or a function that makes it. The result is never worse.
        callback: called with a `Progress` in the calling thread. Returning True stops the solve.
        objective: with two objectives, "weighted", "lp1", "lp2", "lpinf" or "desirability"; or the
            `goal` of an earlier result, to use its ideal point again.
        parameters: for the heuristic, as a dict or as the file that `tune` writes.
        extend: a function that adds variables and linear constraints to the formulation's Pyomo
            model. The plan keeps them too.

    Ctrl-C ends the solve and returns the best plan and bound so far.
    """
    problem = problem_of(instance)
    threads = default_threads() if threads is None else threads
    options = Options(
        method, heuristic, formulation, time_limit, iterations, gap, seed, threads, objective
    )
    options.validate(problem)
    if isinstance(options.supplier, str):
        problem.require_able(options.supplier, instance)
    options = replace(
        options, parameters=given_parameters(problem, name_of(options.supplier), parameters)
    )
    board, schedule = _board_and_schedule(instance, options, callback, extend)
    if callable(start):
        start = plan_by(start, instance, seed, options.seconds / 2)
    with on_ctrl_c(board.stop):
        first_plan = None
        if start is not None:
            first_plan, verdict = valid_start(instance, start)
            board.notes += [f"the start plan: {note}" for note in verdict.notes]
        conflicts = listed(instance.kept.conflicts) if instance.kept else None
        if reason := conflicts or (not first_plan and problem.instances.why_infeasible(instance)):
            board.note(reason)
            board.stop("infeasible")
        else:
            if objective == WEIGHTED:
                if first_plan and not schedule.take_start(first_plan):
                    first_plan = None
                board.offer_bound(counting_bound(instance), COUNTING_BOUND)
            else:
                schedule.floor = aim(instance, options, board, first_plan, schedule.report)
            if options.needs_kernels(problem) and not board.stop_reason:
                compile_kernels(problem, board)
                first = [heuristic] if heuristic else [problem.opening(instance), "search"]
                used = first if method == "hybrid" else [method]
                load_kernels(problem, board, [n for n in problem.heuristics if n in used])
            if not board.stop_reason:
                schedule.run()
        _stop(options, board)
        if not (board.best() or conflicts) and board.stop_reason != "interrupted":
            schedule.explain_no_plan()
        schedule.report()
        start_cost = check(instance, first_plan).under(board.goal).objective if first_plan else None
        return _result(instance, options, board, start_cost)


def _board_and_schedule(
    instance: Instance, options: Options, callback: Callback | None, extend: Function | None
) -> tuple[Board, Schedule]:
    if extend is None:
        board = Board(instance, options.seconds, options.gap)
        return board, Schedule(instance, options, board, callback)
    from planbound.hybrid.extension import ExtendedSchedule, RuledBoard  # Pyomo loads slowly

    ruled = RuledBoard(instance, options, extend)
    return ruled, ExtendedSchedule(instance, options, ruled, callback)


def _stop(options: Options, board: Board) -> None:
    ran_out = board.elapsed() >= 0.97 * board.seconds
    board.stop(
        "time_limit" if ran_out else "finished" if options.iterations is None else "iterations"
    )


def _result(instance: Instance, options: Options, board: Board, start: float | None) -> Result:
    with board.frozen():
        best, (bound, bound_source), end = board.best(), board.bound(), board.progress()
        if not best:
            status = "infeasible" if board.stop_reason == "infeasible" else "unknown"
        else:
            status = "optimal" if end.gap is not None and end.gap <= OPTIMAL_GAP else "feasible"
        # What stopped the solve may have been a bound that was dropped afterwards.
        refuted = board.stop_reason in ("optimal", "infeasible") and status != board.stop_reason
        return Result(
            status=status,
            objective=end.objective,
            lower_bound=bound,
            costs=board.check.costs,
            objectives=board.check.objectives,
            stop_reason="finished" if refuted else str(board.stop_reason),
            runtime=end.time,
            method=name_of(options.method),
            heuristic=name_of(options.heuristic) if options.heuristic else None,
            parameters=options.parameters,
            formulation=options.formulation if options.method in ("hybrid", "exact") else None,
            seed=int(options.seed),
            limits={
                "time_limit": options.seconds if isfinite(options.seconds) else None,
                "iterations": None if options.iterations is None else int(options.iterations),
                "gap": float(options.gap),
                "threads": int(options.threads),
            },
            plan_source=board.plan_source,
            bound_source=bound_source,
            start_objective=start,
            notes=list(
                dict.fromkeys([*map(instance.with_labels, board.notes), *warnings_about(instance)])
            ),
            versions=dict(_versions()),
            history=[*board.history, end],
            plan=best.plan.in_format(instance.format) if best else None,
            figures=board.check.figures,
            goal=board.goal,
            instance=instance,
        )


@cache
def _versions() -> dict[str, str]:
    packages = ("planbound", "highspy", "pyomo", "numba", "numpy")
    return {**{name: version(name) for name in packages}, "python": platform.python_version()}
