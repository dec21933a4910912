"""Formulations for users: as Pyomo models, and as files for other solvers."""

from math import inf
from typing import Any

from ..instances.base import Instance, Plan
from ..instances.errors import InputError, require_choice, shown
from ..instances.files import FilePath, Source, require_writable
from ..models.export import SUFFIXES, write_model
from ..models.formulation import why_too_large
from .inputs import valid_start
from .problems import FORMULATIONS, problem_of


def build_model(
    instance: Instance, formulation: str = "strong", *, start: Plan | Source | None = None
) -> Any:
    """A plain Pyomo ConcreteModel. With `start`, its variables hold that plan's values."""
    import pyomo.environ as pyo

    formulations = problem_of(instance).module("models", "formulations").FORMULATIONS
    require_choice("formulation", formulation, FORMULATIONS)
    plan = None if start is None else valid_start(instance, start)
    if reason := why_too_large(
        formulations.nonzeros(instance, formulation), seconds=inf, memory=inf
    ):
        raise InputError(f"the {formulation} formulation {reason}")
    built = formulations.formulate(instance, formulation, plan)
    if plan is not None:
        for variable in built.model.component_data_objects(pyo.Var):
            variable.set_value(0, skip_validation=True)
        for variable, value in built.values(plan):
            variable.set_value(float(value), skip_validation=True)
    built.model.read_plan = built.plan
    return built.model


def plan_of(model: Any) -> Plan:
    """The plan that the variables of a model from `build_model` hold. Give it to `check`."""
    if not hasattr(model, "read_plan"):
        raise InputError(f"got {shown(model)}; allowed: a model from build_model")
    return model.read_plan(lambda variable: variable.value or 0.0)


def export(instance: Instance, path: FilePath, formulation: str = "strong") -> None:
    """Write a formulation as an MPS or LP file, by the path's suffix."""
    require_writable(path, *SUFFIXES)
    write_model(build_model(instance, formulation), path)
