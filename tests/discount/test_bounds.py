from math import inf

import numpy as np
import pytest
from discount_oracle import feasible_seeds, tiny
from support import Recorder, inline_proofs, known_cases, read_case

import planbound as pb
from planbound.bounds.discount import part_proof
from planbound.bounds.discount.counting import counting_bound
from planbound.bounds.discount.pricing import price, rules_of
from planbound.hybrid.working_units import prove
from planbound.instances.discount import why_infeasible
from planbound.instances.discount.network import Network
from planbound.models.task import Task


@pytest.mark.parametrize("seed", range(80))
def test_the_proof_reaches_the_brute_force_optimum_or_proves_that_there_is_none(seed, monkeypatch):
    """The first cores are made very small, so that the bound outside a core is put to the test."""
    monkeypatch.setattr(part_proof, "FIRST_DELIVERIES", 1)
    monkeypatch.setattr(part_proof, "FEWEST_CUSTOMERS", 1)
    instance, optimum, _ = tiny(seed)
    if why_infeasible(instance):
        assert optimum == inf
        return
    recorder = Recorder(instance)
    prove(instance, recorder, Task("strong", cold=True, seed=0, nodes=None, threads=1 + seed % 2))
    assert counting_bound(instance) <= optimum + 1e-7
    assert recorder.bound == pytest.approx(optimum, rel=1e-7)
    assert recorder.best().cost == pytest.approx(optimum) if optimum < inf else recorder.notes
    assert not recorder.rejected


@pytest.mark.parametrize("seed", feasible_seeds(20))
def test_any_prices_give_a_valid_bound(seed):
    (instance, optimum, _), rng = tiny(seed), np.random.default_rng(seed)
    network = Network.of(instance)
    for _ in range(20):
        bound = network.constant
        for block in map(network.reduced, network.blocks):
            rules = rules_of(block)
            duals = -rng.random(len(rules.limits)) * (rng.random(len(rules.limits)) < 0.2)
            duals[: len(block.demand)] = block.demand * rng.uniform(0, 12, len(block.demand))
            bound += price(network, block, rules, duals).bound
        assert bound <= optimum + 1e-7


@pytest.mark.parametrize(("name", "cost"), known_cases("discount", proven_only=True))
@pytest.mark.parametrize("method", ["hybrid", "exact"])
@inline_proofs()
def test_the_known_optima_are_proved(method, name, cost):
    result = pb.solve(read_case(name), method=method)
    assert (result.status, result.notes) == ("optimal", [])
    assert result.objective == pytest.approx(cost, rel=1e-6)


def test_a_preset_of_table_4_is_proved():
    assert pb.solve(pb.generate("discount", "size7", seed=2)).status == "optimal"
