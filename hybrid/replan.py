"""`replan`: a solve that starts from an earlier plan, and holds what is marked in it."""

from dataclasses import replace
from typing import Any

from planbound.hybrid.inputs import announce
from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import Result
from planbound.hybrid.solve import solve
from planbound.instances.base import Check, Instance, Plan
from planbound.instances.errors import InputError, said_once
from planbound.instances.files import Source
from planbound.instances.formats.sketches import read_sketch
from planbound.instances.keeping import Sketch, cannot_keep
from planbound.instances.reading import Reading

SAME_COST = 1e-9
MOST_CHECKED = 100_000  # rows of all the plans that are tried for fewer changes; about a second
FEWEST_TRIED = 2


def replan(instance: Instance, plan: Plan | Source, now: Any = None, **options: Any) -> Result:
    """Repair and improve an earlier plan. The result also has its `changes`.

    Args:
        plan: a plan, a result, a file of either, or a dict. It may be incomplete, break rules, or
            name orders that no longer exist. Rows with a mark in the column `keep` are held.
        now: in irp a period, and in concrete a time of day. What lies before it is held.
        options: those of `solve`.

    The lower bound holds for all plans that keep the same.
    """
    problem = problem_of(instance)
    if plan is None:
        raise InputError("there is no plan to start from; use solve")
    earlier = read_sketch(instance, problem.instances.Plan, plan)
    draft, kept = problem.read_kept(instance, earlier, now)
    notes = said_once(earlier.notes)
    announce(Reading(warnings=notes))
    bound = instance.changed({}, kept=kept, draft=draft)
    if options.get("start") is None and not earlier.conflicts:
        is_valid = problem.instances.check(bound, draft).valid
        options["start"] = draft if is_valid else None
    result = solve(bound, **options)
    result = replace(
        result,
        instance=instance,
        changes=[],
        kept=kept.rows if kept else None,
        notes=[*_blame(instance, bound, result), *result.notes, *(f"the plan: {n}" for n in notes)],
    )
    return _nearest(bound, earlier, result, options.get("extend")) if result.plan else result


def _blame(instance: Instance, bound: Instance, result: Result) -> list[str]:
    """Where only the solve has shown that there is no plan. Its notes say by which rule."""
    if result.status != "infeasible" or not bound.kept or bound.kept.conflicts:
        return []
    if any("cannot be kept" in note for note in result.notes):
        return []
    if problem_of(instance).instances.why_infeasible(instance):
        return []
    return [cannot_keep(bound.kept.rows, "no plan completes them within the rules")]


def _nearest(instance: Instance, earlier: Sketch, result: Result, is_extended: object) -> Result:
    """With the earlier labels, and without each change that can be undone at no cost.

    The checker does not know a user's own constraints, so under those nothing is undone.
    """
    problem, highest = problem_of(instance), (result.objective or 0) * (1 + SAME_COST)
    comparing = problem.changes

    def verdict(plan: Plan) -> Check:
        return problem.instances.check(instance, plan).under(result.goal)

    def extent(changes: list[str]) -> tuple[int, int]:
        return len(changes), sum(map(len, changes))

    plan = comparing.relabelled(instance, result.plan)
    changes = comparing.changes(instance, earlier, plan)
    rows = sum(len(getattr(plan, table)) for table in plan.row_kinds())
    tries, has_gained = max(MOST_CHECKED // max(rows, 1), FEWEST_TRIED), not is_extended
    while has_gained and changes:
        has_gained = False
        for undo in comparing.undoings(instance, plan):
            if (tries := tries - 1) < 0:
                break
            if (found := verdict(nearer := undo(plan))).valid and found.objective <= highest:
                fewer = comparing.changes(instance, earlier, nearer)
                if extent(fewer) < extent(changes):
                    plan, changes, has_gained = nearer, fewer, True
    plan = comparing.relabelled(instance, plan)
    final = verdict(plan)
    assert final.valid, final.violations
    return replace(
        result,
        plan=plan.in_format(instance.format),
        objective=final.objective,
        costs=final.costs,
        objectives=final.objectives,
        figures=final.figures,
        changes=list(map(instance.with_labels, comparing.changes(instance, earlier, plan))),
    )
