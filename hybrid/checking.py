"""Reading and checking a plan of any problem. None of it loads Pyomo or numba."""

from dataclasses import replace
from math import isclose
from typing import Any, NamedTuple, get_args

from planbound.hybrid.inputs import announce
from planbound.hybrid.problems import problem_of
from planbound.instances.base import Check, Instance, Plan, amount
from planbound.instances.errors import InputError, said_once
from planbound.instances.files import Source
from planbound.instances.formats.book import Book
from planbound.instances.formats.opening import opened
from planbound.instances.formats.plan_files import SavedPlan, edits, saved_plan
from planbound.instances.formats.sheets import cost_rows
from planbound.instances.places import Rounding
from planbound.instances.reading import Reading


class Checked(NamedTuple):
    plan: Plan
    check: Check


def check(instance: Instance, plan: Plan | Source) -> Check:
    """A plan's cost by part, and every rule that it breaks. A result is priced by its own goal."""
    return checked(instance, plan).check


def valid_start(instance: Instance, start: Plan | Source) -> Checked:
    found = checked(instance, start)
    if violations := found.check.violations:
        raise InputError(f"the start plan is not valid: {text}" for text in violations)
    return found


def plan_tables(instance: Instance, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """The decisions, what follows from them, and the user's labels of the periods."""
    tables = problem_of(instance).instances.plan_tables(instance, plan)
    return {name: instance.labelled(rows) for name, rows in tables.items()}


def checked(instance: Instance, source: Plan | Source) -> Checked:
    """The plan is a plan, a result, a file of either, or a dict."""
    kind = problem_of(instance).instances.Plan
    if isinstance(source, kind):
        return Checked(source, _verdict(instance, SavedPlan(source)))
    if source is None:
        raise InputError(
            "there is no plan; a result without one has the status infeasible or unknown"
        )
    with opened(source.to_dict() if hasattr(source, "to_dict") else source, lambda: [kind]) as file:
        saved, reading = saved_plan(file, instance, kind), file.reading
    verdict = _verdict(instance, saved)
    if file.book:
        verdict = _of_sheets(instance, saved, verdict, file.book)
    elif _states_a_hundredth(instance, saved, verdict):
        reading.remarks.append("the file's cost is a hundredth of the instance's, as is usual")
    elif _costs_otherwise(saved, verdict):
        reading.warnings.append(_other_cost(instance, saved, verdict))
    notes = said_once(map(file.located, reading.warnings))
    announce(Reading(list(map(file.located, reading.remarks)), notes))
    return Checked(saved.plan, replace(verdict, notes=notes))


def _verdict(instance: Instance, saved: SavedPlan) -> Check:
    verdict = problem_of(instance).instances.check(instance, saved.plan).under(saved.goal)
    return replace(verdict, violations=list(map(instance.with_labels, verdict.violations)))


def _of_sheets(instance: Instance, saved: SavedPlan, verdict: Check, book: Book) -> Check:
    """People edit these. Rounded times are made exact, and edits without effect are reported."""
    reading, is_changed = book.reading, not verdict.valid or _costs_otherwise(saved, verdict)
    if not verdict.valid and saved.leeway:
        verdict = _with_exact_times(instance, saved, reading) or verdict
    if _costs_otherwise(saved, verdict):
        then, now = amount(saved.cost or 0), amount(verdict.objective)
        words = f"the plan was saved at a cost of {then}, and now costs {now}"
        if saved.by_row_order:
            reading.warnings.append(
                f"{words}; it has no column position, so the order of its rows counts: was a "
                "sheet sorted?"
            )
        else:
            reading.remarks.append(words)
    expected = plan_tables(instance, saved.plan)
    expected["costs"] = cost_rows(verdict.costs, verdict.objective)
    # Without checksums, a cell that is only out of date cannot be told from an edited one.
    reading.warnings += edits(book, saved, expected, is_changed and not saved.checksums)
    return replace(verdict, violations=list(map(book.located_violation, verdict.violations)))


def _with_exact_times(instance: Instance, saved: SavedPlan, reading: Reading) -> Check | None:
    def is_valid(plan: Plan) -> bool:
        return _verdict(instance, replace(saved, plan=plan)).valid

    found = problem_of(instance).exact_times(instance, saved.plan, saved.leeway, is_valid)
    if not found:
        return None
    saved.plan, seconds = found
    if seconds:
        reading.warnings.append(
            "the plan's times are rounded, and break a rule as they stand; it is checked with "
            f"exact times that round to them, each within {seconds:g} seconds"
        )
    return _verdict(instance, saved)


def _costs_otherwise(saved: SavedPlan, verdict: Check) -> bool:
    within = saved.cost_within + 1e-12
    return saved.cost is not None and not isclose(
        saved.cost, verdict.objective, rel_tol=1e-7, abs_tol=within
    )


def _states_a_hundredth(instance: Instance, saved: SavedPlan, verdict: Check) -> bool:
    """Published files of mixed fleets multiply their costs by 100, but their solutions do not."""
    if "vehicles" not in instance.rules or not saved.cost:
        return False
    hundredfold = replace(saved, cost=100 * saved.cost, cost_within=100 * saved.cost_within)
    return not _costs_otherwise(hundredfold, verdict)


def _other_cost(instance: Any, saved: SavedPlan, verdict: Check) -> str:
    """Of a .sol file. Its author may have rounded the distances in another way."""
    words = (
        f"the file states a cost of {saved.cost:.10g}, but its routes cost {verdict.objective:.10g}"
    )
    for rounding in () if instance.distances else get_args(Rounding):
        settings = instance.settings.model_copy(update={"distance_rounding": rounding})
        if not _costs_otherwise(saved, _verdict(replace(instance, settings=settings), saved)):
            return f"{words}; with --rounding {rounding} they cost that"
    return words
