"""A study is one experiment of a paper. A suite is one study, or all those of a paper."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planbound.experiments.charts import Chart
from planbound.experiments.measures import Sample
from planbound.experiments.runs import Case, Run
from planbound.experiments.tables import Table
from planbound.hybrid.options import Method
from planbound.hybrid.problems import PROBLEMS

BOUNDING = ("hybrid", "exact")


class Form(NamedTuple):
    """How much is run. `time_limit` is for our methods; a paper's algorithm runs to its end."""

    cases: Sequence[Case]
    seeds: int
    time_limit: float


@dataclass(frozen=True)
class Study:
    name: str
    about: str
    methods: tuple[str, ...]  # the first is the baseline of reductions
    full: Form
    quick: Form
    outputs: Callable[[list[Sample]], Iterable[Table | Chart]]
    goals: tuple[str, ...] = ()  # in place of the weighted sum
    # By label, the options of one more run with "exact", where the paper has a column for a solver.
    solvers: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def drawn(problem: str, presets: Iterable[str], instances: int = 1) -> list[Case]:
    return [Case.drawn(problem, name, seed + 1) for name in presets for seed in range(instances)]


def suites() -> dict[str, list[Study]]:
    """By the name of a study, of its paper's first authors, or of its problem."""
    found: dict[str, list[Study]] = {}
    for problem in PROBLEMS.values():
        module = problem.module("experiments")
        found |= {module.PAPER: module.STUDIES, problem.name: module.STUDIES}
        found |= {study.name: [study] for study in module.STUDIES}
    return found


def runs_of(
    case: Case,
    methods: Mapping[str, Method],
    seeds: Mapping[str, Sequence[int]],
    options: Mapping[str, Mapping[str, Any]],
    goals: Sequence[str] = (),
) -> Iterator[Run]:
    """Seeds and options are by method. Under goals, one run of `hybrid` sets the ideal point."""
    first = None
    if goals:
        aimed = {**options["hybrid"], "objective": goals[0]}
        first = Run(case, "hybrid", "hybrid", seeds["hybrid"][0], aimed)
    for goal in goals or [""]:
        for label, method in methods.items():
            for seed in seeds[label]:
                chosen = {**options[label], **({"objective": goal} if goal else {})}
                is_first = first and (label, seed, goal) == ("hybrid", first.seed, goals[0])
                yield first if first and is_first else Run(case, label, method, seed, chosen, first)
