from math import inf

import pytest
from discount_oracle import tiny
from support import Recorder, in_working_units, incumbent_cost, read_case, run_heuristic, seeds

import planbound as pb
from planbound.hybrid.working_units import users_network
from planbound.instances.discount import why_infeasible
from planbound.models.discount.formulations import FORMULATIONS
from planbound.models.highs import MixedIntegerProgram
from planbound.models.task import Task


@pytest.mark.parametrize("name", ["paper", "strong"])
@pytest.mark.parametrize("seed", [s for s in seeds(13) if not why_infeasible(tiny(s)[0])])
def test_the_whole_formulations_prove_the_brute_force_optimum(name, seed):
    instance, optimum, _ = tiny(seed)
    recorder = Recorder(instance)
    FORMULATIONS.solve(*in_working_units(recorder), Task(name, cold=True, seed=0, nodes=None))
    assert recorder.bound == pytest.approx(optimum, rel=1e-5)
    assert (recorder.best().cost if recorder.best() else inf) == pytest.approx(optimum)
    assert not recorder.rejected


@pytest.mark.parametrize("name", ["search", "ga", "pso"])
@pytest.mark.parametrize("case", ["tiny-plain", "tiny-nearest", "tiny-hurry"])
def test_highs_takes_each_heuristics_plan_as_its_incumbent(name, case):
    """`strong` has dropped dominated carriers, so it may hold a cheaper form of the plan."""
    instance = read_case(f"discount/{case}")
    plan, cost = run_heuristic(instance, name, 1)
    paper, strong = (
        FORMULATIONS.formulate(users_network(instance), f, plan) for f in ("paper", "strong")
    )
    assert incumbent_cost(paper, plan) == pytest.approx(cost)
    assert 0.8 * cost < incumbent_cost(strong, plan) <= cost + 1e-6


@pytest.mark.parametrize("name", ["paper", "strong"])
def test_size_estimates_are_close(name):
    instance = pb.generate("discount", "size2")
    true = MixedIntegerProgram(pb.build_model(instance, name))._highs.getNumNz()
    assert 0.7 * true <= FORMULATIONS.nonzeros(users_network(instance), name) <= 2 * true
