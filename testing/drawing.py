"""What the strategies of all problems share."""

from itertools import permutations
from typing import Any

from hypothesis import strategies as st

from planbound.testing.strategies import Draw

Rows = list[dict[str, Any]]
Span = tuple[int, int]

PLACE: dict[str, Span] = {"x": (0, 20), "y": (0, 20)}


def numbers(**spans: Span) -> Any:
    """A row of whole numbers."""
    return st.fixed_dictionaries({name: st.integers(*span) for name, span in spans.items()})


def rows(draw: Draw, prefix: str, most: int, **spans: Span) -> Rows:
    """At least one, with ids such as S1."""
    drawn = draw(st.lists(numbers(**spans), min_size=1, max_size=most))
    return [{"id": f"{prefix}{number}"} | row for number, row in enumerate(drawn, 1)]


def site(draw: Draw, role: str) -> dict[str, Any]:
    return {"id": role, "role": role} | draw(numbers(**PLACE))


def roads(draw: Draw, places: Rows) -> Rows:
    """Either none, so that distances are straight. Or they keep no symmetry or triangle."""
    pairs = permutations([place["id"] for place in places], 2) if draw(st.booleans()) else ()
    return [{"from": a, "to": b} | draw(numbers(distance=(1, 30))) for a, b in pairs]
