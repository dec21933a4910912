import numpy as np
import pytest

import planbound as pb

PAPERS = [name for name in pb.presets("irp") if name.startswith("S")]


@pytest.mark.parametrize("preset", PAPERS)
def test_presets_follow_table_1(preset):
    instance = pb.generate("irp", preset, seed=3)
    size, periods = map(int, preset[1:].split("T"))
    holding, demand = {50: ((1, 9), (0, 9)), 98: ((1, 44), (0.04, 393.33))}.get(
        size, ((3, 27), (1, 4))
    )
    settings = instance.settings
    assert (len(instance.suppliers), settings.periods) == (size, periods)
    costs = settings.vehicle_capacity, settings.trip_cost, settings.distance_cost
    assert costs == ((400, 200, 50) if size == 98 else (10, 20, 1))
    assert all(holding[0] <= row.holding_cost <= holding[1] for row in instance.suppliers)
    assert all(demand[0] <= row.quantity <= demand[1] for row in instance.demand)


def test_there_are_fourteen_presets_and_the_seed_decides_the_instance():
    assert len(PAPERS) == 14
    first, again, other = (pb.generate("irp", "s20t10", seed) for seed in (1, 1, 2))
    assert first == again
    assert first.demand != other.demand


def test_larger_data_sets_extend_smaller_ones():
    small, longer, wider = (pb.generate("irp", name, 5) for name in ("S12T5", "S12T14", "S50T5"))
    assert set(small.demand) < set(longer.demand)
    assert np.array_equal(small.distance[:12, :12], wider.distance[:12, :12])
