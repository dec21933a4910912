"""The rules that can stand in the way of any plan, and how a relaxed solve loosens them."""

from collections.abc import Callable
from math import ceil, floor, log10
from typing import Any, NamedTuple


class Limit(NamedTuple):
    name: str
    loosened: Callable[[Any, float], Any]  # an instance with so much more room, or with no limit
    excess: Callable[[Any], float]  # by how much a plan passes the limit
    words: Callable[[Any, float], str]  # what would do, from such a plan and its excess
    whole: bool = False


def rounded_up(value: float) -> str:
    """To four digits, so that what is said to be enough is enough."""
    step = min(10.0 ** (floor(log10(value)) - 3), 1) if value > 0 else 1
    return f"{ceil(value / step - 1e-9) * step:.10g}"
