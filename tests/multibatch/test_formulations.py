import pytest
from multibatch_oracle import tiny
from support import Recorder, in_working_units, seeds

from planbound.models.multibatch.formulations import FORMULATIONS
from planbound.models.task import Task

THREE_ORDERS = [seed for seed in range(24) if len(tiny(seed)[0].orders) == 3][:5]


@pytest.mark.parametrize(
    ("name", "seed"), [*(("strong", s) for s in seeds(12)), *(("paper", s) for s in THREE_ORDERS)]
)
def test_the_formulations_prove_the_brute_force_optimum(name, seed):
    instance, optimum, _ = tiny(seed)
    recorder = Recorder(instance)
    FORMULATIONS.solve(*in_working_units(recorder), Task(name, cold=True, seed=0, nodes=None))
    assert recorder.bound == pytest.approx(optimum, rel=1e-4, abs=1e-4)
    assert recorder.best().cost == pytest.approx(optimum, abs=1e-6)
