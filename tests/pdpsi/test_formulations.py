import pytest
from pdpsi_oracle import tiny
from support import Recorder, in_working_units, seeds

from planbound.models.pdpsi.formulations import FORMULATIONS
from planbound.models.task import Task


@pytest.mark.parametrize(
    ("name", "seed"),
    [*(("strong", s) for s in seeds(15)), *(("paper", s) for s in seeds(5) if s != 5)],
)
def test_the_compact_formulations_prove_the_brute_force_optimum(name, seed):
    instance, optimum = tiny(seed)
    recorder = Recorder(instance)
    FORMULATIONS.solve(*in_working_units(recorder), Task(name, cold=True, seed=0, nodes=None))
    assert recorder.bound == pytest.approx(optimum, rel=1e-5)
    assert (recorder.best() or (None, float("inf")))[1] == pytest.approx(optimum, rel=1e-5)
