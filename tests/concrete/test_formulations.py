import pytest
from concrete_oracle import tiny
from support import Recorder, seeds

from planbound.hybrid.working_units import prove
from planbound.models.task import Task


@pytest.mark.parametrize(
    ("name", "seed"), [*(("strong", s) for s in seeds(12)), *(("paper", s) for s in seeds(5))]
)
def test_the_formulations_prove_the_enumerated_optimum(name, seed):
    instance, optimum = tiny(seed)
    recorder = Recorder(instance)
    prove(instance, recorder, Task(name, cold=True, seed=0, nodes=None))
    assert recorder.bound == pytest.approx(optimum, rel=1e-6)
    assert recorder.best().cost == pytest.approx(optimum, rel=1e-6)
