import random
from itertools import islice, permutations
from math import inf

import pytest
from multibatch_oracle import tiny
from support import (
    Recorder,
    assert_close_below,
    in_working_units,
    inline_proofs,
    known_cases,
    read_case,
    run_heuristic,
    seeds,
)

import planbound as pb
from planbound.bounds.multibatch.branching import Priced, branch
from planbound.bounds.multibatch.choices import new_choices
from planbound.bounds.multibatch.counting import counting_bound
from planbound.bounds.multibatch.refinement import ever_finer
from planbound.bounds.multibatch.sets import all_sets
from planbound.bounds.multibatch.settled import settled_lines
from planbound.bounds.multibatch.terms import new_terms


def last_prices(network, exchange, levels):
    return list(islice(ever_finer(settled_lines(network), exchange, is_capped=True), levels))[-1]


TINY = [*seeds(24), *(1000 + seed for seed in seeds(8))]


def test_the_root_is_close_below_the_brute_force_optimum():
    recorders = [Recorder(tiny(seed)[0]) for seed in TINY]
    for recorder in recorders:
        last_prices(*in_working_units(recorder), 2)
    assert_close_below([(r.bound, tiny(s)[1]) for r, s in zip(recorders, TINY, strict=True)], 0.9)


@pytest.mark.parametrize("seed", TINY)
def test_no_bound_passes_the_brute_force_optimum_and_branching_reaches_it(seed):
    instance, optimum, _ = tiny(seed)
    recorder = Recorder(instance)
    network, exchange = in_working_units(recorder)
    prices, terms, sets = last_prices(network, exchange, 2), new_terms(network), all_sets(network)
    assert 0 <= counting_bound(instance) <= optimum + 1e-7
    assert recorder.bound <= optimum + 1e-7
    known = Priced(terms, prices, sets, new_choices(terms, prices, sets, 16 << seed % 4))
    assert branch(network, known, exchange, slices=inf, cap=inf)
    assert optimum * (1 - 1e-6) - 1e-7 <= recorder.bound <= optimum + 1e-7
    assert recorder.best().cost == pytest.approx(optimum, abs=1e-6)
    assert not recorder.rejected


def with_many_suppliers(seed):
    """Each order has one or two of six, so that batches are long. Roads are one-way or nearly
    metric, by turns."""
    rng, places = random.Random(seed), [*"ABCDEF", "factory"]
    at = {place: complex(rng.uniform(0, 20), rng.uniform(0, 20)) for place in places}
    return pb.read(
        {
            "format": 1,
            "problem": "multibatch",
            "settings": {"time_weight": rng.choice([0.05, 0.5]), "fuel_weight": 1},
            "sites": [{"id": "factory", "role": "factory"}],
            "suppliers": [{"id": name, "speed": rng.choice([1, 2])} for name in places[:-1]],
            "vehicles": [
                {"id": name, "capacity": 12, "speed": 1, "fuel_per_distance": 1} for name in "VW"
            ],
            "orders": [
                {"id": f"O{k}", "size": rng.uniform(0, 5), "processing_time": rng.uniform(1, 30)}
                for k in range(7)
            ],
            "eligibility": [
                {"order": f"O{k}", "supplier": name}
                for k in range(7)
                for name in rng.sample(places[:-1], rng.randint(1, 2))
            ],
            "distances": [
                {
                    "from": a,
                    "to": b,
                    "distance": abs(at[a] - at[b]) * rng.uniform(1, 1.02 + seed % 2),
                }
                for a, b in permutations(places, 2)
            ],
        }
    )


@pytest.mark.parametrize("seed", seeds(6))
def test_long_batches_are_bounded_closely_and_branching_meets_the_search(seed):
    instance = with_many_suppliers(seed)
    recorder, cost = Recorder(instance), run_heuristic(instance, "search", 5000).cost
    network, exchange = in_working_units(recorder)
    prices, terms, sets = last_prices(network, exchange, 2), new_terms(network), all_sets(network)
    assert 0.6 * cost < recorder.bound <= cost + 1e-7
    branch(
        network,
        Priced(terms, prices, sets, new_choices(terms, prices, sets, 64)),
        exchange,
        inf,
        inf,
    )
    assert recorder.best().cost <= cost + 1e-6
    assert recorder.bound == pytest.approx(recorder.best().cost)


@pytest.mark.parametrize("preset", ["o20s3v2", "o20s1v4-w80", "o20s5v1-w20"])
def test_the_relaxation_is_close_below_good_plans_of_more_orders(preset):
    instance = pb.generate("multibatch", preset, seed=1)
    plan, cost = run_heuristic(instance, "search", 10_000)
    recorder = Recorder(instance, plan)
    last_prices(*in_working_units(recorder), 2)
    assert 0.88 * cost < recorder.bound < cost


@pytest.mark.parametrize(("name", "cost"), known_cases("multibatch", proven_only=True))
@inline_proofs()
def test_hybrid_proves_the_known_optima(name, cost):
    result = pb.solve(read_case(name))
    assert (result.status, result.notes) == ("optimal", [])
    assert result.objective == pytest.approx(cost, abs=1e-4)
    assert sum(result.objectives.values()) > result.objective
