"""The assertion that a heuristic's plan is valid, and near the optimum."""

from numbers import Real
from typing import Any, NamedTuple

from planbound.heuristics.budget import Budget
from planbound.hybrid.board import Board
from planbound.hybrid.checking import check
from planbound.hybrid.compilation import compile_kernels
from planbound.hybrid.functions import plan_by
from planbound.hybrid.options import Method, name_of
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import COUNTING_BOUND, OPTIMAL_GAP
from planbound.hybrid.solve import solve
from planbound.hybrid.working_units import counting_bound, prove, search
from planbound.instances.base import Instance, Plan, amount
from planbound.instances.errors import InputError, shown
from planbound.instances.formats.json_files import json_text
from planbound.models.task import Task
from planbound.testing.known import KnownOptimum

FIRST_ROUNDS = 2000  # of the search, for a plan that guides the proof
PROOF_SECONDS = 60.0


class Reference(NamedTuple):
    """With no plan, the bound is infinite if there is none."""

    plan: Plan | None
    bound: float


def assert_near_optimal(
    heuristic: Method,
    case: Instance | KnownOptimum,
    excess: float = 0.0,
    *,
    seed: int = 0,
    time_limit: float = 10.0,
    iterations: int | None = None,
) -> None:
    """Raise AssertionError unless the plan is valid, and at most `excess` above the optimum.

    Args:
        heuristic: a function from an instance to a plan, or the name of one of ours.
        case: a known optimum, or a small instance, which is then proved in this process.
        excess: 0.05 is 5%.
        seed, time_limit: the function gets those that it has arguments for.
        iterations: for a heuristic of ours.
    """
    __tracebackhide__ = True
    if isinstance(excess, bool) or not isinstance(excess, Real) or not excess >= 0:
        raise InputError(f"excess: got {shown(excess)}; allowed: a fraction from 0, such as 0.05")
    if isinstance(case, KnownOptimum):
        instance, best = case.instance, Reference(case.plan, case.optimum)
    else:
        instance, best = case, _proved(case)
    if callable(heuristic):
        plan = plan_by(heuristic, instance, seed, time_limit)
    else:
        limits: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations}
        plan = solve(instance, method=heuristic, seed=seed, threads=1, **limits).plan
    if failure := _failure(instance, plan, best, float(excess)):
        parts = [
            f"{name_of(heuristic)} {failure}",
            f"The instance:\n{json_text(instance.to_dict())}",
        ]
        for title, own in ((f"The plan of {name_of(heuristic)}", plan), ("Our plan", best.plan)):
            if own:
                parts.append(f"{title}:\n{check(instance, own)}\n{json_text(own.to_dict())}")
        raise AssertionError("\n\n".join(part.rstrip() for part in parts))


def _failure(instance: Instance, plan: Plan | None, best: Reference, excess: float) -> str | None:
    if plan is None:
        return None if best.bound == float("inf") else "gave no plan"
    if not (verdict := check(instance, plan)).valid:
        return f"gave a plan that is not valid: {verdict.violations[0]}"
    cost, allowed = verdict.objective, (1 + excess) * (1 + OPTIMAL_GAP)
    if cost <= allowed * best.bound + 1e-9:
        return None
    ours = check(instance, best.plan).objective if best.plan else cost
    if cost <= allowed * ours and ours > best.bound * (1 + OPTIMAL_GAP):
        return (
            f"costs {amount(cost)}, but the optimum is only known to be at least "
            f"{amount(best.bound)}; take a smaller instance"
        )
    above = f"{cost / ours - 1:.2%} " if ours else ""
    return f"costs {amount(cost)}, which is {above}above {amount(ours)}; allowed: {excess:.2%}"


def _proved(instance: Instance) -> Reference:
    """As `solve` does, but a process would take longer to start than such a proof takes."""
    problem, board = problem_of(instance), Board(instance, PROOF_SECONDS)
    if problem.instances.why_infeasible(instance):
        return Reference(None, float("inf"))
    compile_kernels(problem, board)
    board.offer_bound(counting_bound(instance), COUNTING_BOUND)
    search("search", instance, board, Budget(board, FIRST_ROUNDS), 0)
    if board.seconds_left():
        prove(instance, board, Task("strong", False, 0, None))
    best = board.best()
    bound = float("inf") if board.stop_reason == "infeasible" else board.bound()[0] or 0.0
    return Reference(best and best.plan, bound)
