"""Hypothesis strategies for tiny instances. Each problem's module draws its `tables`."""

from collections.abc import Callable
from typing import Any

from planbound.hybrid.problems import problem_named
from planbound.instances.base import Instance
from planbound.instances.contents import FORMAT
from planbound.instances.errors import InputError

Draw = Callable[[Any], Any]


def tiny_instances(problem: str) -> Any:
    """Instances that have a plan, and shrink towards one order and small whole numbers."""
    try:
        from hypothesis import strategies
    except ImportError:
        raise InputError("tiny_instances needs hypothesis: pip install hypothesis") from None
    kind = problem_named(problem)
    tables = kind.module("testing").tables

    def instance(draw: Draw) -> Instance:
        header = {"format": FORMAT, "problem": problem}
        return kind.instances.Instance.from_dict(header | tables(draw))

    return strategies.composite(instance)()
