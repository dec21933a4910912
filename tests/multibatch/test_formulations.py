import pytest
from multibatch_oracle import tiny
from support import Recorder, incumbent_cost, read_case, run_heuristic

import planbound as pb
from planbound.models.highs import MixedIntegerProgram
from planbound.models.multibatch.formulations import FORMULATIONS
from planbound.models.task import Task

THREE_ORDERS = [seed for seed in range(24) if len(tiny(seed)[0].orders) == 3][:5]


@pytest.mark.parametrize(
    ("name", "seed"), [*(("strong", s) for s in range(20)), *(("paper", s) for s in THREE_ORDERS)]
)
def test_the_formulations_prove_the_brute_force_optimum(name, seed):
    instance, optimum, _ = tiny(seed)
    recorder = Recorder(instance)
    FORMULATIONS.solve(instance, recorder, Task(name, cold=True, seed=0, nodes=None))
    assert recorder.bound == pytest.approx(optimum, rel=1e-4, abs=1e-4)
    assert recorder.best().cost == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("formulation", ["paper", "strong"])
@pytest.mark.parametrize("name", ["search", "sga", "dga"])
@pytest.mark.parametrize("case", ["tiny-plain", "tiny-small-trucks", "tiny-one-way"])
def test_highs_takes_each_heuristics_plan_as_its_incumbent_at_the_same_cost(
    formulation, name, case
):
    instance = read_case(f"multibatch/{case}")
    plan, cost = run_heuristic(instance, name, 1)
    built = FORMULATIONS.formulate(instance, formulation, plan)
    assert incumbent_cost(built, plan) == pytest.approx(cost)


@pytest.mark.parametrize("name", ["paper", "strong"])
def test_size_estimates_are_close(name):
    instance = pb.generate("multibatch", "o6s2v2")
    true = MixedIntegerProgram(pb.build_model(instance, name))._highs.getNumNz()
    assert 0.7 * true <= FORMULATIONS.nonzeros(instance, name) <= 2 * true
