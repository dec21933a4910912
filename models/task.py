"""What the proving side of a solve is asked to do."""

from typing import NamedTuple

from planbound.instances.goals import Goal


class Task(NamedTuple):
    formulation: str
    cold: bool  # there is no search, so HiGHS on the formulation comes first
    seed: int
    nodes: int | None  # of branching
    threads: int = 1  # at most; the exchange says how many have a core
    cap: float | None = None  # on the second objective, in a step of a frontier
    goal: Goal | None = None
    floor: tuple[float, float] = (0.0, 0.0)  # with a goal, a proven bound on each objective
