"""What the proving side of a solve is asked to do."""

from typing import NamedTuple


class Task(NamedTuple):
    formulation: str
    cold: bool  # the formulation alone, without our own relaxations
    seed: int
    nodes: int | None  # of branching
    cap: float | None = None  # on the second objective, in a step of a frontier
