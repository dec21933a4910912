"""The rules that can stand in the way of any plan, and how a relaxed solve loosens them."""

from collections.abc import Callable
from math import ceil, floor, log10
from typing import Any, NamedTuple

from planbound.instances.columns import LARGEST
from planbound.instances.tolerance import exceeds


class Limit(NamedTuple):
    name: str
    loosened: Callable[[Any, float], Any]  # an instance with so much more room, or with no limit
    excess: Callable[[Any], float]  # by how much a plan passes the limit
    words: Callable[[Any, float], str]  # what would do, from such a plan and its excess
    whole: bool = False


def on_setting(
    name: str, limit: float, highest: Callable[[Any], float], whole: bool = False
) -> Limit:
    """A setting that nothing in a plan may pass. `highest` gives the most that a plan reaches."""

    def loosened(given: Any, room: float) -> Any:
        return given.changed({name: (int if whole else float)(min(limit + room, LARGEST))})

    def excess(plan: Any) -> float:
        return highest(plan) - limit if exceeds(highest(plan), limit) else 0.0

    def words(plan: Any, excess: float) -> str:
        return f"a {name} of {rounded_up(limit + excess)} would do, in place of {limit:.10g}"

    return Limit(name, loosened, excess, words, whole)


def rounded_up(value: float) -> str:
    """To four digits, so that what is said to be enough is enough."""
    step = min(10.0 ** (floor(log10(value)) - 3), 1) if value > 0 else 1
    return f"{ceil(value / step - 1e-9) * step:.10g}"
