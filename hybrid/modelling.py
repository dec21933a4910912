"""Formulations for users: as Pyomo models, and as files for other solvers."""

from math import inf
from typing import Any

from planbound.hybrid.checking import valid_start
from planbound.hybrid.problems import FORMULATIONS, problem_of
from planbound.hybrid.working_units import users_network
from planbound.instances.base import Instance, Plan
from planbound.instances.errors import InputError, require_choice, shown
from planbound.instances.files import FilePath, Source, require_writable
from planbound.models.export import SUFFIXES, write_model
from planbound.models.formulation import Formulation, Unfit, Values, why_too_large


def build_model(
    instance: Instance, formulation: str = "strong", *, start: Plan | Source | None = None
) -> Any:
    """A plain Pyomo ConcreteModel. With `start`, its variables hold that plan's values."""
    import pyomo.environ as pyo

    from planbound.models.solutions import plan_reader

    formulations = problem_of(instance).formulations
    require_choice("formulation", formulation, FORMULATIONS)
    network = users_network(instance)
    plan = None if start is None else valid_start(instance, start).plan
    if reason := why_too_large(
        formulations.nonzeros(network, formulation), seconds=inf, memory=inf
    ):
        raise InputError(f"the {formulation} formulation {reason}")
    built = formulations.formulate(network, formulation, plan)
    if plan is not None:
        for variable in built.model.component_data_objects(pyo.Var):
            variable.set_value(0, skip_validation=True)
        for variable, value in _start_values(built, plan):
            variable.set_value(float(value), skip_validation=True)
    built.model.read_plan = plan_reader(built)
    return built.model


def _start_values(built: Formulation, plan: Plan) -> Values:
    try:
        return list(built.values(plan))
    except Unfit:
        raise InputError(
            "the start plan is valid, but does something that this formulation leaves out because "
            "no optimal plan needs it; allowed: another start or formulation"
        ) from None


def plan_of(model: Any) -> Plan:
    """The plan that the variables of a model from `build_model` hold. Give it to `check`.

    Raises InputError if the model is not solved, or its values are no plan.
    """
    if not hasattr(model, "read_plan"):
        raise InputError(f"got {shown(model)}; allowed: a model from build_model")
    return model.read_plan()


def export(instance: Instance, path: FilePath, formulation: str = "strong") -> None:
    """Write a formulation as an MPS or LP file, by the path's suffix."""
    require_writable(path, *SUFFIXES)
    write_model(build_model(instance, formulation), path)
