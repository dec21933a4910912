"""Reading, generating and checking, for any problem. None of it loads Pyomo or numba."""

from ..instances.base import Check, Instance, Plan, require_header
from ..instances.errors import InputError
from ..instances.files import Source
from ..instances.formats.reading import opened_instance, opened_plan
from ..instances.goals import Goal
from .options import require_whole
from .problems import PROBLEMS, problem_named, problem_of


def read(source: Source) -> Instance:
    """An instance from JSON, a workbook, a folder of CSV files, a routing file, or a dict."""
    with opened_instance(source, _instance_kinds) as document:
        require_header(document, list(PROBLEMS))
        if "plan" in document and "settings" not in document:
            raise InputError("holds a plan; allowed here: an instance")
        return PROBLEMS[document["problem"]].module("instances").Instance.from_dict(document)


def _instance_kinds() -> dict[str, type[Instance]]:
    return {name: problem.module("instances").Instance for name, problem in PROBLEMS.items()}


def presets(problem: str) -> dict[str, str]:
    """The names that `generate` accepts for a problem, each with a description."""
    return dict(problem_named(problem).module("instances").PRESETS)


def generate(problem: str, preset: str | None = None, seed: int = 0) -> Instance:
    """An instance drawn from a paper's distributions. The same seed gives the same instance."""
    names = presets(problem)
    if preset is None:
        raise InputError(f"no preset given; allowed: {', '.join(names)}")
    require_whole("seed", seed, 0)
    return PROBLEMS[problem].module("instances").generate(str(preset), int(seed))


def _plan_and_goal(instance: Instance, plan: Plan | Source) -> tuple[Plan, Goal | None]:
    kind = problem_of(instance).module("instances").Plan
    if isinstance(plan, kind):
        return plan, None
    if plan is None:
        raise InputError(
            "there is no plan; a result without one has the status infeasible or unknown"
        )
    with opened_plan(plan.to_dict() if hasattr(plan, "to_dict") else plan, instance, kind) as saved:
        has_goal = instance.weights and saved.get("goal")
        return kind.from_dict(saved), Goal.from_dict(saved["goal"]) if has_goal else None


def as_plan(instance: Instance, plan: Plan | Source) -> Plan:
    """A plan for this instance's problem, from a plan, a result, a file of either, or a dict."""
    return _plan_and_goal(instance, plan)[0]


def check(instance: Instance, plan: Plan | Source) -> Check:
    """A plan's cost by part, and every rule that it breaks. A result is priced by its own goal."""
    plan, goal = _plan_and_goal(instance, plan)
    return problem_of(instance).module("instances").check(instance, plan).under(goal)


def valid_start(instance: Instance, start: Plan | Source) -> Plan:
    plan = as_plan(instance, start)
    if violations := check(instance, plan).violations:
        raise InputError(f"the start plan is not valid: {text}" for text in violations)
    return plan
