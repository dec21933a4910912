"""Small instances that come with the package, each with a plan that is proved optimal."""

import json
from dataclasses import dataclass
from importlib import resources

from planbound.hybrid.checking import checked
from planbound.hybrid.inputs import read_silently
from planbound.hybrid.problems import problem_named
from planbound.instances.base import Instance, Plan


@dataclass(frozen=True)
class KnownOptimum:
    name: str
    instance: Instance
    plan: Plan
    optimum: float

    def __repr__(self) -> str:
        return self.name


def known_optima(problem: str, rules: bool = False) -> list[KnownOptimum]:
    """With `rules`, those that have the rules which the problem's paper lacks."""
    file = resources.files(__package__).joinpath("optima", f"{problem_named(problem).name}.json")
    cases = []
    for saved in json.loads(file.read_text("utf-8")):
        instance = read_silently(saved["instance"], None)
        if bool(instance.rules) == rules:
            plan, verdict = checked(instance, saved["plan"])
            cases.append(KnownOptimum(instance.name, instance, plan, verdict.objective))
    return cases
