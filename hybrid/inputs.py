"""Reading, generating and checking, for any problem. None of it loads Pyomo or numba."""

from ..instances.base import Check, Instance, Plan, require_header
from ..instances.errors import InputError
from ..instances.files import Source, opened
from ..instances.goals import Goal
from .options import require_whole
from .problems import PROBLEMS, problem_named, problem_of


def read(source: Source) -> Instance:
    """An instance from a JSON file, or from a dict of the same shape."""
    with opened(source) as document:
        require_header(document, list(PROBLEMS))
        if "plan" in document and "settings" not in document:
            raise InputError("holds a plan; allowed here: an instance")
        return PROBLEMS[document["problem"]].module("instances").Instance.from_dict(document)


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


def as_plan(instance: Instance, plan: Plan | Source) -> Plan:
    """A plan for this instance's problem, from a plan, a plan or result file, or a dict."""
    kind = problem_of(instance).module("instances").Plan
    if isinstance(plan, kind):
        return plan
    if plan is None:
        raise InputError(
            "there is no plan; a result without one has the status infeasible or unknown"
        )
    with opened(plan.to_dict() if hasattr(plan, "to_dict") else plan) as document:
        return kind.from_dict(document)


def check(instance: Instance, plan: Plan | Source) -> Check:
    """A plan's cost by part, and every rule that it breaks. A result is priced by its own goal."""
    instances, goal = problem_of(instance).module("instances"), None
    if not isinstance(plan, instances.Plan) and plan is not None:
        with opened(plan.to_dict() if hasattr(plan, "to_dict") else plan) as document:
            plan = instances.Plan.from_dict(document)
            if instance.weights and document.get("goal"):
                goal = Goal.from_dict(document["goal"])
    return instances.check(instance, as_plan(instance, plan)).under(goal)


def valid_start(instance: Instance, start: Plan | Source) -> Plan:
    plan = as_plan(instance, start)
    if violations := check(instance, plan).violations:
        raise InputError(f"the start plan is not valid: {text}" for text in violations)
    return plan
