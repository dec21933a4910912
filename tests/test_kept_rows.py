"""Search, formulations and bounds all respect what is kept, as brute force shows."""

from functools import cache
from math import inf

import pytest
import random_keeps
from support import inline_proofs, seeds

import planbound as pb
from planbound.hybrid.problems import PROBLEMS

SEEDS = [seed + first for seed in seeds(2) for first in (0, 1000)]


@cache
def case(problem, seed):
    tables, plan, now, optimum = getattr(random_keeps, problem)(seed)
    return pb.read(tables), {"format": 1, "problem": problem, "plan": plan}, now, optimum


def replanned(problem, seed, **options):
    instance, plan, now, optimum = case(problem, seed)
    with inline_proofs():
        result = pb.replan(instance, plan, now, threads=1, **options)
    assert not [note for note in result.notes if "fault" in note or "failed" in note]
    assert not result.plan or pb.check(instance, result.plan).objective == result.objective
    return result, optimum


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_our_bounds_prove_the_optimum_or_name_the_rows(problem, seed):
    result, optimum = replanned(problem, seed, iterations=1)
    if optimum == inf:
        assert result.status == "infeasible"
        assert (
            "cannot be kept" in result.notes[0]
            or pb.solve(result.instance, iterations=99).plan is None
        )
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_search_finds_the_optimum(problem, seed):
    if case(problem, seed)[3] < inf:
        result, optimum = replanned(problem, seed, method="search", iterations=4000)
        assert result.objective == pytest.approx(optimum, abs=1e-4)
        assert result.lower_bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", SEEDS[::3] + SEEDS[1::8])
@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_formulations_reach_the_optimum(problem, formulation, seed):
    if case(problem, seed)[3] < inf:
        result, optimum = replanned(problem, seed, method="exact", formulation=formulation)
        assert result.lower_bound <= optimum + 1e-5
        is_relaxed = (problem, formulation) == ("irp", "paper")
        assert is_relaxed or result.lower_bound == pytest.approx(optimum, abs=1e-4, rel=1e-6)
