"""What is shared in stating as data what a user's constraints imply.

Each problem has `as_data.restricted(instance, ceilings)`. Every plan that keeps the
constraints must be valid for the instance that it returns, at the same cost. Our bounds on that
instance then hold for the constraints, and our search finds plans that are likelier to keep them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from planbound.instances.columns import LARGEST
from planbound.instances.tolerance import TOLERANCE

Ceilings = Mapping[str, Mapping[Any, float]]  # by a family of variables and an index


def ruled_out(ceilings: Ceilings, family: str) -> set[Any]:
    """The indices at which a whole variable can only be 0."""
    return {index for index, most in ceilings.get(family, {}).items() if most < 1 - 2 * TOLERANCE}


def with_closed_roads(instance: Any, roads: Iterable[tuple[str, str]]) -> Any:
    """A plan that does not drive them does not see their length."""
    number = {place.id: k for k, place in enumerate(instance.places)}
    closed = dict.fromkeys(roads, LARGEST)
    # A row stands for both directions, unless the other has its own.
    back = {(b, a): float(instance.distance[number[b], number[a]]) for a, b in closed}
    stated = {(row.origin, row.to): row.distance for row in instance.distances}
    rows = [{"from": a, "to": b, "distance": d} for (a, b), d in (stated | back | closed).items()]
    return replace(instance, distances=rows) if closed else instance


def without_pairs(instance: Any, barred: set[tuple[str, str]], kind: str, ids: list[str]) -> Any:
    """With fewer eligible suppliers or plants. An order that would have none keeps its own."""
    listed: dict[str, list[str]] = {}
    for row in instance.eligibility:
        listed.setdefault(row.order, []).append(getattr(row, kind))
    for order in dict.fromkeys(order for order, _ in sorted(barred)):
        own = listed.get(order, ids)
        listed[order] = [name for name in own if (order, name) not in barred] or own
    rows = [{"order": order, kind: name} for order, own in listed.items() for name in own]
    return replace(instance, eligibility=rows) if barred else instance
