"""The parameters that a user sets for a heuristic, from a dict or from the file of a tuning."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from planbound.heuristics.parameters import Parameter
from planbound.hybrid.problems import Problem
from planbound.instances.contents import require_header
from planbound.instances.errors import InputError, require_choice, shown
from planbound.instances.files import Source
from planbound.instances.formats.opening import opened_json


def parameters_of(problem: Problem, heuristic: str) -> Mapping[str, Parameter]:
    known = problem.searches.PARAMETERS
    if heuristic not in known:
        raise InputError(f"{heuristic} has no parameters; those that do: {', '.join(known)}")
    return known[heuristic]


def given_parameters(problem: Problem, heuristic: str, source: Source | None) -> dict[str, float]:
    if source is None or source == {}:
        return {}
    with opened_json(source) as given:
        known = parameters_of(problem, heuristic)
        if "parameters" in given:
            require_header(given, [problem.name])
            if given.get("method") != heuristic:
                raise InputError(
                    f"holds parameters of {shown(given.get('method'))}, but this solve runs "
                    f"{heuristic}; give that name as the method or the heuristic"
                )
            given = given["parameters"]
        if not isinstance(given, Mapping):
            raise InputError(f"parameters: got {shown(given)}; allowed: names with their values")
        for name in given:
            require_choice(f"{heuristic} parameter", name, known)
        return {name: _validated(name, value, known[name]) for name, value in given.items()}


def _validated(name: str, value: Any, parameter: Parameter) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        number = float(value)
        fits = parameter.lowest <= number <= parameter.highest and not isinstance(value, bool)
        if fits and (number.is_integer() or not parameter.whole):
            return int(number) if parameter.whole else number
    kind = "a whole number" if parameter.whole else "a number"
    allowed = f"{kind} from {parameter.lowest:g} to {parameter.highest:g}"
    raise InputError(f"parameter {name}: got {shown(value)}; allowed: {allowed}")
