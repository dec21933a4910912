from math import inf

import pytest
from multibatch_oracle import tiny
from support import Recorder, in_working_units, inline_proofs, known_cases, read_case, run_heuristic

import planbound as pb
from planbound.bounds.multibatch.batches import bound_by_batches
from planbound.bounds.multibatch.branching import branch
from planbound.bounds.multibatch.counting import counting_bound
from planbound.bounds.multibatch.master import relax
from planbound.instances.multibatch.network import Network


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_passes_the_brute_force_optimum_and_branching_reaches_it(seed):
    instance, optimum, _ = tiny(seed)
    recorder = Recorder(instance)
    network, exchange = in_working_units(recorder)
    relaxed = relax(network, exchange)
    assert 0 <= counting_bound(instance) <= optimum + 1e-7
    assert relaxed.bound * network.scale.money <= optimum + 1e-7
    bound_by_batches(network, relaxed, exchange)
    assert 0.7 * optimum - 1e-7 <= recorder.bound <= optimum + 1e-7
    assert branch(network, relaxed, exchange, slices=inf, cap=inf)
    assert optimum * (1 - 1e-6) - 1e-7 <= recorder.bound <= optimum + 1e-7
    assert recorder.best().cost == pytest.approx(optimum, abs=1e-6)
    assert not recorder.rejected


@pytest.mark.parametrize("preset", ["o20s3v2", "o20s1v4-w80", "o20s5v1-w20"])
def test_the_relaxation_is_close_below_good_plans_of_more_orders(preset):
    instance = pb.generate("multibatch", preset, seed=1)
    plan, cost = run_heuristic(instance, "search", 30_000)
    assert 0.85 * cost < relax(Network.of(instance), Recorder(instance, plan)).bound < cost


@pytest.mark.parametrize(("name", "cost"), known_cases("multibatch", proven_only=True))
@inline_proofs()
def test_hybrid_proves_the_known_optima(name, cost):
    result = pb.solve(read_case(name))
    assert (result.status, result.notes) == ("optimal", [])
    assert result.objective == pytest.approx(cost, abs=1e-4)
    assert sum(result.objectives.values()) > result.objective
