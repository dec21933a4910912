"""A user's own function from an instance to a plan, as a heuristic."""

import inspect
from collections.abc import Mapping
from contextlib import suppress

from planbound.hybrid.board import Board
from planbound.hybrid.checking import check, checked
from planbound.hybrid.options import Function, name_of
from planbound.instances.base import Instance, Plan
from planbound.instances.contents import FORMAT
from planbound.instances.errors import InputError, listed


def plan_by(function: Function, instance: Instance, seed: int, seconds: float) -> Plan | None:
    """The function gets `seed` and `time_limit` if it has arguments of those names."""
    offered, wanted = {"seed": seed, "time_limit": seconds}, set()
    with suppress(TypeError, ValueError):
        wanted = set(inspect.signature(function).parameters)
    found = function(instance, **{name: offered[name] for name in offered if name in wanted})
    found = getattr(found, "plan", found)
    if isinstance(found, Mapping) and "plan" not in found:
        found = {"plan": found}
    if isinstance(found, Mapping):
        found = {"format": FORMAT, "problem": instance.problem, **found}
    try:
        return None if found is None else checked(instance, found).plan
    except InputError as error:
        raise InputError(error.faults, f"what {name_of(function)} returned") from None


def run_function(function: Function, instance: Instance, board: Board, seed: int) -> None:
    # A tenth of the time is kept back, so that a plan from a full run still counts.
    plan, name = plan_by(function, instance, seed, 0.9 * board.seconds_left()), name_of(function)
    if plan is None:
        board.note(f"{name} gave no plan")
    elif broken := listed((verdict := check(instance, plan)).violations, 3):
        board.note(f"the plan of {name} is not valid: {broken}")
    else:
        board.offer_checked(plan, verdict, name)
