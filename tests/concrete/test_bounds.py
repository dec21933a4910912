import numpy as np
import pytest
from concrete_oracle import tiny
from support import (
    Recorder,
    assert_close_below,
    inline_proofs,
    known_cases,
    read_case,
    run_heuristic,
    seeds,
)

import planbound as pb
from planbound.bounds.concrete.ascent import Ascent
from planbound.bounds.concrete.bounding import Bounding
from planbound.bounds.concrete.chaining import chaining_tree
from planbound.bounds.concrete.counting import counting_bound
from planbound.instances.concrete.network import Network


def test_the_bounds_end_close_below_the_enumerated_optimum():
    found = []
    for seed in seeds(8):
        instance, optimum = tiny(seed)
        network, recorder = Network.of(instance), Recorder(instance)
        assert 0 <= counting_bound(instance) <= optimum + 1e-6
        if network.usable.any():
            Bounding(network, recorder, seed).run(100, 100)
            found.append((recorder.bound, optimum))
    assert_close_below(found, 0.88)


@pytest.mark.parametrize("seed", range(12))
def test_prices_that_are_far_from_the_best_give_a_valid_bound_too(seed):
    instance, optimum = tiny(seed)
    ascent = Ascent(Network.of(instance), seed, plan_cost=optimum)
    ascent.fix_hires(seed % 3)
    ascent.regrid(1.0, 0.5)
    for _ in range(30):
        ascent.climb(3.0)
        level, slope = ascent.line()
        assert (level + slope * np.arange(5)).min() <= optimum + 1e-6


@pytest.mark.parametrize("seed", [*seeds(14), *(1000 + seed for seed in seeds(8))])
def test_chains_of_jobs_never_pass_the_enumerated_optimum(seed):
    instance, optimum = tiny(seed)
    recorder = Recorder(instance)
    chaining_tree(Network.of(instance), recorder).explore(nodes=100)
    assert 0 <= recorder.bound <= optimum + 1e-6


def test_branching_on_starts_sees_the_waiting_of_large_pours():
    instance = pb.generate("concrete", "pours", seed=1)
    plan, cost = run_heuristic(instance, "search", 20_000)
    tree = chaining_tree(Network.of(instance), Recorder(instance, plan))
    tree.explore(nodes=1)
    root = tree.bound
    tree.explore(nodes=500)
    assert 1.005 * root < tree.bound <= cost


def test_the_relaxation_is_close_below_a_good_plan_of_69_jobs():
    instance = read_case("concrete/r20")
    recorder = Recorder(instance)
    Bounding(Network.of(instance), recorder, 0).run(1000, 100)
    assert 0.9 * 49541.9333 < recorder.bound < 48011  # the cost of a plan that `search` has found


@pytest.mark.parametrize(("name", "cost"), known_cases("concrete", proven_only=True))
@pytest.mark.parametrize("method", ["hybrid", "exact"])
@inline_proofs()
def test_the_known_optima_are_proved(method, name, cost):
    result = pb.solve(read_case(name), method=method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(cost, rel=1e-6)
