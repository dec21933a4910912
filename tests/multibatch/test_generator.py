import pytest

import planbound as pb


def test_the_presets_cover_tables_1_5_and_6():
    tables = [words[:7] for words in pb.presets("multibatch").values()]
    assert [tables.count(f"Table {k}") for k in (1, 5, 6)] == [54, 10, 13]


@pytest.mark.parametrize("seed", range(5))
def test_levels_follow_table_1(seed):
    instance = pb.generate("multibatch", "o50-f1-t3-c2", seed)
    assert len(instance.orders) == 50
    assert 1 <= len(instance.vehicles) <= 5
    assert 10 <= len(instance.suppliers) <= 15
    assert all(
        20 <= order.processing_time <= 30 and 1 <= order.size <= 5 for order in instance.orders
    )
    assert all(1 <= row.distance <= 10 for row in instance.distances)
    assert all(20 <= v.capacity <= 30 and 1 <= v.fuel_per_distance <= 3 for v in instance.vehicles)


def test_a_suffix_changes_only_the_weights():
    plain, weighted = (pb.generate("multibatch", name) for name in ("o9s3v2", "o9s3v2-w80"))
    assert (weighted.settings.time_weight, weighted.settings.fuel_weight) == (0.8, 0.2)
    assert (weighted.orders, weighted.vehicles) == (plain.orders, plain.vehicles)


def test_sizes_beyond_the_limits_are_refused():
    with pytest.raises(pb.InputError, match="0 vehicles"):
        pb.generate("multibatch", "o9s3v0")
