"""The rules that the papers lack, drawn at random together with theirs, against brute force."""

from functools import cache
from math import inf

import pytest
from support import (
    EXAMPLES,
    Recorder,
    incumbent_cost,
    run_heuristic,
)
from variations import OPTIMUM, TABLES

import planbound as pb
from planbound.hybrid import working_units
from planbound.hybrid.problems import PROBLEMS
from planbound.models.task import Task

FIRST = 1000  # the first seed that draws these rules
COUNTS = {"irp": 12, "pdpsi": 16, "multibatch": 7, "discount": 10, "concrete": 5}


def cases(share):
    return [
        (p, FIRST + k) for p, count in COUNTS.items() for k in range(int(share * count * EXAMPLES))
    ]


@cache
def tiny(problem, seed):
    tables = TABLES[problem](seed)
    return pb.read(tables), OPTIMUM[problem](tables)


def proved(instance, formulation="strong", cold=False):
    """With no plan to start from, which could hide a false bound."""
    recorder = Recorder(instance)
    working_units.prove(instance, recorder, Task(formulation, cold, 0, None))
    return recorder


@pytest.mark.parametrize(("problem", "seed"), cases(0.6))
def test_the_bounds_reach_the_optimum_and_search_finds_it(problem, seed):
    instance, optimum = tiny(problem, seed)
    if PROBLEMS[problem].instances.why_infeasible(instance):
        assert optimum == inf
        return
    assert working_units.counting_bound(instance) <= optimum * (1 + 1e-9)
    assert proved(instance).bound == pytest.approx(optimum, rel=2e-6, abs=1e-7)
    runs = (
        run_heuristic(instance, "search", 10_000 if problem != "multibatch" else 2000, attempt)
        for attempt in range(4)
    )
    best = pytest.approx(optimum, rel=1e-6, abs=1e-7)
    assert any((found.cost if found else inf) == best for found in runs)


@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize(("problem", "seed"), cases(0.3))
def test_each_formulation_takes_a_plan_and_reaches_the_optimum(problem, seed, formulation):
    instance, optimum = tiny(problem, seed)
    if PROBLEMS[problem].instances.why_infeasible(instance):
        assert optimum == inf
        return
    formulations, recorder = PROBLEMS[problem].formulations, Recorder(instance)
    if found := run_heuristic(instance, "search", 300):
        model = formulations.formulate(
            working_units.users_network(instance), formulation, found.plan
        )
        assert incumbent_cost(model, found.plan) == pytest.approx(found.cost, rel=1e-6, abs=1e-6)
    network = working_units._searched_network(instance)
    is_slow = (problem, formulation) in (("multibatch", "paper"), ("pdpsi", "paper"))
    task = Task(formulation, True, 0, 30 if is_slow else None)
    finished = formulations.solve(network, working_units.Converting(recorder, network), task)
    assert recorder.bound <= optimum * (1 + 1e-6) + 1e-7
    if finished and (problem, formulation) != ("irp", "paper"):
        assert recorder.bound == pytest.approx(optimum, rel=1e-5, abs=1e-6)
