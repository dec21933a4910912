import dataclasses
import json
import pickle
import tracemalloc

import numpy as np
import pytest
from discount_oracle import tiny
from support import CASES

import planbound as pb
from planbound.instances.discount import generator, why_infeasible
from planbound.instances.discount.network import Network


def changed(change):
    tables = json.loads((CASES / "discount/tiny-plain.json").read_text())
    change(tables)
    return pb.read(tables)


def in_all(table, **cells):
    return lambda tables: [row.update(cells) for row in tables[table]]


def tie(tables):
    row = tables["production_capacity"][0]
    tables["production_capacity"].append({**row, "product": "", "capacity": 1})
    del row["period"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t["demand"][2].update(quantity=-2), "row 3, column quantity: got -2"),
        (lambda t: t["lanes"][5].update(capacity=True), "row 6, column capacity: got true"),
        (lambda t: t["rates"][4].update(unit_cost=float("inf")), "row 5, column unit_cost"),
        (lambda t: t["rates"][4].pop("carrier"), "row 5, column carrier: no value"),
        (lambda t: t["lanes"][1].update(period=None, perod=1), "did you mean period?"),
        (lambda t: t["lanes"].append(t["lanes"][3]), "repeats row 4"),
        (lambda t: t["lanes"][0].update({"from": "M11"}), "did you mean 'M1'?"),
        (lambda t: t["lanes"][0].update(to="C1"), "a lane from 'M1' leads to a distributor"),
        (lambda t: t["lanes"][-1].update(to="c4"), "did you mean 'C4'?"),
        (lambda t: t["lanes"][-1].update(to="C44"), "did you mean 'C4'?"),
        (lambda t: t["rates"].pop(0), "no rate with min_quantity 0 for product 'P1' in period 1"),
        (lambda t: t["demand"][0].update(customer="D1"), "'D1' is also a customer"),
        (tie, "equally specific"),
    ],
)
def test_a_fault_names_its_place_and_its_cause(change, words):
    with pytest.raises(pb.InputError) as caught:
        changed(change)
    assert words in str(caught.value)


def unpackable(tables):
    tables["production_capacity"][0]["capacity"] = 60
    tables["production_capacity"][1]["capacity"] = 90


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t["demand"][0].update(quantity=200), "largest production capacity is 156"),
        (in_all("production_capacity", capacity=70), "the manufacturers can make only 140"),
        (in_all("distribution_capacity", capacity=50), "the distributors can handle only 100"),
        (in_all("lanes", capacity=40), "'C4' needs 42 in one piece"),
        (in_all("lanes", capacity=60), "with one lane and one distributor each, can send only 120"),
        (lambda t: t["demand"][0].update(customer="far"), "no lane leads to it"),
        (unpackable, "cannot be shared out whole"),
    ],
)
def test_infeasibility_names_the_product_the_period_and_the_cause(change, words):
    result = pb.solve(changed(change))
    assert result.status == "infeasible"
    assert result.notes[0].startswith("product 'P1', period 1: ")
    assert words in result.notes[0]


@pytest.mark.parametrize("method", ["hybrid", "exact", "search", "pso"])
def test_no_demand_is_optimal_with_no_shipments(method):
    result = pb.solve(changed(in_all("demand", quantity=0)), method=method)
    assert (result.status, result.objective, result.plan.outbound) == ("optimal", 0, ())


def test_scoped_rows_survive_a_file_and_a_pickle(tmp_path):
    instance = tiny(1)[0]
    instance.write(tmp_path / "copy.json")
    assert pb.read(tmp_path / "copy.json") == instance == pickle.loads(pickle.dumps(instance))
    assert {row.product for row in instance.lanes} == {None, "A"}


def test_a_rate_card_for_all_products_and_periods_is_not_expanded():
    tables = pb.generate("discount", "m5d5c40l10p1t1h3").to_dict()
    for name in ("production_capacity", "distribution_capacity", "lanes", "rates"):
        in_all(name, product=None, period=None)(tables)
    tables["demand"] = [{**tables["demand"][0], "period": t, "quantity": 5} for t in range(1, 1001)]
    tracemalloc.start()
    instance = pb.read(tables)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(instance.rates) == 6750
    assert peak < 6750 * 1000  # under a byte for each rate in each period


@pytest.mark.parametrize("preset", ["size3", "tight3"])
def test_drawn_lanes_are_the_listed_ones(preset, monkeypatch):
    listed = pb.generate("discount", preset, seed=4)
    monkeypatch.setattr(generator, "MOST_LISTED_LANES", 0)
    drawn = pb.read(pb.generate("discount", preset, seed=4).to_dict())
    assert (len(drawn.lanes), len(listed.lanes)) == (0, 9 * 3 * 4 * 32)
    one, other = (Network.of(instance).whole(2).usable() for instance in (listed, drawn))
    assert np.array_equal(
        np.hstack(one.inbound + one.outbound), np.hstack(other.inbound + other.outbound)
    )
    plan = pb.solve(drawn, method="search", iterations=500).plan
    assert pb.check(listed, plan) == pb.check(drawn, plan)


def test_a_saved_recipe_always_gives_the_same_lanes():
    tables = changed(lambda t: None).to_dict() | {"lanes": [], "rates": []}
    limits = {"inbound_from": 10, "inbound_span": 90, "outbound_from": 2, "outbound_span": 40}
    tables["drawn_lanes"] = [{"seed": 5, "carriers": 2, "tiers": 3, **limits}]
    check = pb.check(pb.read(tables), CASES / "discount/tiny-plain.plan.json")
    assert check.objectives == {"delivery_time": 7116, "transport": 119224}


def test_presets_follow_table_4_and_figure_2():
    assert len(pb.presets("discount")) == 40
    assert "40 manufacturers, 35 distributors, 200 customers" in pb.presets("discount")["size20"]
    instance = pb.generate("discount", "size7", seed=1)
    network = Network.of(instance)
    for block in map(network.whole, network.blocks):
        assert 1 <= block.demand.sum() <= min(block.production.max(), block.distribution.max())
    assert {row.min_quantity > 99 for row in instance.rates[:300] if row.unit_cost < 700} == {True}
    assert dataclasses.replace(instance, name="") != pb.generate("discount", "size7", seed=2)


def test_in_the_tight_family_no_distributor_can_handle_a_block_alone():
    instance = pb.generate("discount", "tight4", seed=1)
    network = Network.of(instance)
    assert why_infeasible(instance) is None
    assert all(b.demand.sum() > b.distribution.max() for b in map(network.whole, network.blocks))
