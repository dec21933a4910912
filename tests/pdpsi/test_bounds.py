from itertools import permutations
from math import inf

import pytest
from pdpsi_oracle import FEASIBLE, tiny
from support import (
    EXAMPLES,
    Recorder,
    assert_close_below,
    in_working_units,
    inline_proofs,
    known_cases,
    read_case,
    seeds,
)

import planbound as pb
from planbound.bounds.pdpsi import aggregated, exact
from planbound.bounds.pdpsi.counting import counting_bound
from planbound.instances.pdpsi import sequences, why_infeasible
from planbound.instances.pdpsi.network import Network

WITH_RULES = [seed for seed in (1000 + k for k in seeds(25)) if tiny(seed)[1] < inf]
FLEET = {
    "vehicles": [
        {"id": "cheap", "capacity": 60, "count": 1, "vehicle_cost": 1},
        {"id": "dear", "capacity": 60},
    ]
}
TIMED = [
    seed for seed in (*FEASIBLE[: len(seeds(30))], *WITH_RULES) if Network.of(tiny(seed)[0]).timed
]


@pytest.mark.parametrize("seed", FEASIBLE)
def test_the_quick_verdicts_never_contradict_the_optimum(seed):
    instance, optimum = tiny(seed)
    assert why_infeasible(instance) is None
    assert 0 <= counting_bound(instance) <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", seeds(45))
def test_each_exact_tree_proves_the_brute_force_optimum_or_that_there_is_no_plan(seed):
    instance, optimum = tiny(seed)
    if why_infeasible(instance):
        assert optimum == inf
        return
    for which in range(1 if Network.of(instance).timed else 2):
        recorder = Recorder(instance)
        exact.trees(*in_working_units(recorder), threads=1 + seed % 2)[which]().explore()
        assert optimum * (1 - 1e-6) <= recorder.bound <= optimum * (1 + 1e-8)
        assert (recorder.best() or (None, inf))[1] == pytest.approx(optimum)


@pytest.mark.parametrize("seed", FEASIBLE[:30])
def test_the_exact_tree_holds_with_only_a_bound_on_the_setups(seed, monkeypatch):
    monkeypatch.setattr(sequences, "EXACT_UP_TO", 0)
    instance, optimum = pb.read(tiny(seed)[0].to_dict()), tiny(seed)[1]
    recorder = Recorder(instance)
    exact.trees(*in_working_units(recorder), threads=1)[-1]().explore()
    assert optimum * (1 - 1e-6) <= recorder.bound <= optimum * (1 + 1e-8)


@pytest.mark.parametrize("priced_once_from", [0, 100])
def test_the_aggregated_tree_ends_close_below_the_optimum(priced_once_from, monkeypatch):
    monkeypatch.setattr(aggregated.PARAMETERS, "priced_once_from", priced_once_from)
    monkeypatch.setattr(sequences, "EXACT_UP_TO", 0)
    found = []
    for seed in TIMED[:: 1 if EXAMPLES > 1 else 2]:
        recorder = Recorder(pb.read(tiny(seed)[0].to_dict()))
        aggregated.tree(*in_working_units(recorder), threads=1 + seed % 2).explore()
        found.append((recorder.bound, tiny(seed)[1]))
    assert_close_below(found, 0.9)


@pytest.mark.parametrize("seed", seeds(8))
def test_rents_for_scarce_vehicles_never_lift_the_bound_past_the_optimum(seed, monkeypatch):
    """The deadline leaves the first items early, so that their routes are priced only once."""
    monkeypatch.setattr(aggregated.PARAMETERS, "priced_once_from", 0)
    tables = pb.generate("pdpsi", "type2-n4-q60", seed).to_dict()
    tables["settings"] |= {"vehicle_capacity": None, "hard_deadline": None, "speed": 20}
    tables["settings"]["soft_deadline"] = 0.8 * Network.of(pb.read(tables | FLEET)).longest_line
    instance = pb.read(tables | FLEET)
    relaxed, proof = Recorder(instance), Recorder(instance)
    aggregated.tree(*in_working_units(relaxed), threads=1).explore()
    exact.trees(*in_working_units(proof), threads=1)[-1]().explore()
    assert 0.8 * proof.bound <= relaxed.bound <= proof.best().cost * (1 + 1e-8)


@pytest.mark.parametrize("is_exact", [True, False])
@pytest.mark.parametrize("ending", [(), (2,), (4, 0, 3)])
def test_least_setups_agree_with_every_sequence(ending, is_exact, monkeypatch):
    monkeypatch.setattr(sequences, "EXACT_UP_TO", 15 * is_exact)
    instance = pb.generate("pdpsi", "type2-n12", seed=1)
    network = Network.of(instance)
    for item, time in sequences.Setups(network.setup).before(ending).items():
        starts = permutations(set(range(6)) - {item, *ending})
        least = min(network.finish_times((*start, item, *ending)).max() for start in starts)
        least -= network.processing.sum()
        assert time == pytest.approx(least) if is_exact else time <= least + 1e-9


@pytest.mark.parametrize("method", ["hybrid", "exact"])
@pytest.mark.parametrize(("name", "cost"), known_cases("pdpsi", proven_only=True))
@inline_proofs()
def test_solve_proves_the_known_optima(name, cost, method):
    result = pb.solve(read_case(name), method=method)
    assert (result.status, result.notes) == ("optimal", [])
    assert result.objective == pytest.approx(cost, abs=1e-4)
