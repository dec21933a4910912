import pytest
from support import incumbent_cost, read_case, run_heuristic

import planbound as pb
from planbound.hybrid.problems import PROBLEMS
from planbound.hybrid.working_units import users_network
from planbound.models.highs import MixedIntegerProgram

STARTS = {  # tiny cases, heuristics, and their iterations
    "pdpsi": ("plain late one-way", "search hgap phb", 1),
    "multibatch": ("plain small-trucks one-way", "search sga dga", 1),
    "concrete": ("overtime busy-dock far", "search ga sw-lit", 5),
}
SIZED = {"pdpsi": "type1-n15", "multibatch": "o6s2v2", "concrete": "small12"}


def formulations(problem):
    return PROBLEMS[problem].formulations


@pytest.mark.parametrize("formulation", ["paper", "strong"])
@pytest.mark.parametrize(
    ("problem", "case", "name", "iterations"),
    [
        (problem, case, name, iterations)
        for problem, (cases, names, iterations) in STARTS.items()
        for case in cases.split()
        for name in names.split()
    ],
)
def test_highs_takes_each_heuristics_plan_as_its_incumbent_at_the_same_cost(
    formulation, problem, case, name, iterations
):
    instance = read_case(f"{problem}/tiny-{case}")
    plan, cost = run_heuristic(instance, name, iterations)
    built = formulations(problem).formulate(users_network(instance), formulation, plan)
    assert incumbent_cost(built, plan) == pytest.approx(cost)


@pytest.mark.parametrize("name", ["paper", "strong"])
@pytest.mark.parametrize("problem", SIZED)
def test_size_estimates_are_close(problem, name):
    instance = pb.generate(problem, SIZED[problem])
    true = MixedIntegerProgram(pb.build_model(instance, name))._highs.getNumNz()
    assert 0.7 * true <= formulations(problem).nonzeros(users_network(instance), name) <= 2 * true
