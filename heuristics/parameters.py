"""The parameters of a heuristic that users may set, and that tuning varies."""

from collections.abc import Mapping
from typing import Any, NamedTuple

Values = Mapping[str, Any]


class Parameter(NamedTuple):
    default: float | None  # None where it depends on the instance
    levels: tuple[float, ...]  # three for tuning, or none if its paper does not tune it
    lowest: float = 0.0
    highest: float = 1.0
    whole: bool = False


def count(default: int, levels: tuple[int, int, int], lowest: int = 0) -> Parameter:
    return Parameter(default, levels, lowest, 5000, whole=True)


def with_defaults(parameters: Mapping[str, Parameter], given: Values | None) -> Values:
    return {name: parameter.default for name, parameter in parameters.items()} | {**(given or {})}
