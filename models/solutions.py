"""Reading the values that a user's solver has left in a Pyomo model."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables

from planbound.instances.errors import InputError
from planbound.models.formulation import Formulation

FRACTIONAL = 1e-3  # far beyond any solver's tolerance


def plan_reader(formulation: Formulation) -> Callable[[], Any]:
    """It notes now which variables are whole, since a user may relax them."""
    variables = formulation.model.component_objects(pyo.Var)
    whole = [family for family in variables if any(v.is_integer() for v in family.values())]
    return partial(_held_plan, formulation, whole)


def _held_plan(formulation: Formulation, whole: list[Any]) -> Any:
    """The plan that the variables hold. Raises InputError if they hold none, and says why."""
    whole_ids = {id(family) for family in whole}
    model = formulation.model

    @cache
    def constrained() -> set[int]:
        rows = model.component_data_objects(pyo.Constraint, active=True)
        return {id(variable) for row in rows for variable in identify_variables(row.body)}

    def value(variable: Any) -> float:
        number = variable.value
        if number is None and id(variable) in constrained():  # a solver skips the others
            raise InputError(
                f"the model is not solved: {variable.name} has no value; allowed: a model that a "
                "solver has loaded a solution into, or one built with a start"
            )
        if number is None or id(variable.parent_component()) not in whole_ids:
            return number or 0.0
        if abs(number - round(number)) > FRACTIONAL:
            raise InputError(f"the model holds no plan: {variable.name} is {number:.6g}, not whole")
        return round(number)

    try:
        return getattr(formulation, "held_plan", formulation.plan)(value)
    except LookupError:
        raise InputError(
            "the model holds no plan: its variables break its own constraints, and leave an "
            "order unassigned or a route unfinished"
        ) from None
