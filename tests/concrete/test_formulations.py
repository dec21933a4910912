import pytest
from concrete_oracle import tiny
from support import Recorder, incumbent_cost, read_case, run_heuristic

import planbound as pb
from planbound.models.concrete.formulations import FORMULATIONS
from planbound.models.concrete.proof import prove
from planbound.models.highs import MixedIntegerProgram
from planbound.models.task import Task


@pytest.mark.parametrize(
    ("name", "seed"), [*(("strong", s) for s in range(30)), *(("paper", s) for s in range(16))]
)
def test_the_formulations_prove_the_enumerated_optimum(name, seed):
    instance, optimum = tiny(seed)
    recorder = Recorder(instance)
    prove(instance, recorder, Task(name, cold=True, seed=0, nodes=None))
    assert recorder.bound == pytest.approx(optimum, rel=1e-6)
    assert recorder.best().cost == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("formulation", ["paper", "strong"])
@pytest.mark.parametrize("name", ["search", "ga", "sw-lit"])
@pytest.mark.parametrize("case", ["tiny-overtime", "tiny-busy-dock", "tiny-far"])
def test_highs_takes_each_heuristics_plan_as_its_incumbent_at_the_same_cost(
    formulation, name, case
):
    instance = read_case(f"concrete/{case}")
    plan, cost = run_heuristic(instance, name, 5)
    built = FORMULATIONS.formulate(instance, formulation, plan)
    assert incumbent_cost(built, plan) == pytest.approx(cost)


@pytest.mark.parametrize("name", ["paper", "strong"])
def test_size_estimates_are_close(name):
    instance = pb.generate("concrete", "small12")
    true = MixedIntegerProgram(pb.build_model(instance, name))._highs.getNumNz()
    assert 0.7 * true <= FORMULATIONS.nonzeros(instance, name) <= 2 * true
