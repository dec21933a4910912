import numpy as np
import pytest
from discount_oracle import feasible_seeds, tiny
from support import Recorder, read_case, run_heuristic

import planbound as pb
from planbound.heuristics.budget import Budget
from planbound.heuristics.discount.decoder import Decoder
from planbound.heuristics.discount.ga import crossed, swapped
from planbound.instances.discount.network import Network


def decoder_of(instance):
    recorder = Recorder(instance)
    return Decoder("ga", Network.of(instance), recorder, Budget(recorder, 1)), recorder


@pytest.mark.parametrize("seed", feasible_seeds(40))
def test_the_search_finds_the_brute_force_optimum(seed):
    instance, optimum, _ = tiny(seed)
    assert run_heuristic(instance, "search", 60_000).cost == pytest.approx(optimum)


def test_the_search_copes_with_tight_capacities():
    instance = read_case("discount/m4d3c15")
    assert run_heuristic(instance, "search", 20_000).cost <= 430735.8 * 1.001


@pytest.mark.parametrize("name", ["ga", "pso"])
def test_the_papers_algorithms_improve_on_their_first_population(name):
    instance = pb.generate("discount", "tight3")
    assert run_heuristic(instance, name, 15).cost < run_heuristic(instance, name, 0).cost


@pytest.mark.parametrize("case", ["tiny-hurry", "m4d3c15", "m4d3c15-nearest"])
def test_a_score_is_the_checkers_cost(case):
    decoder, recorder = decoder_of(read_case(f"discount/{case}"))
    scores = decoder.scores(np.random.default_rng(0).random((200, decoder.genes)))
    decoder.offer(now=True)
    assert recorder.best().cost == pytest.approx(scores.min())


def test_the_lowest_keys_choose_the_manufacturer_and_the_carrier():
    decoder, recorder = decoder_of(read_case("discount/tiny-plain"))
    decoder.scores(np.array([[0.9, 0.1, 0.8, 0.2]]))
    decoder.offer(now=True)
    first = recorder.best().plan.outbound[0]
    assert (first.customer, first.manufacturer, first.carrier) == ("C1", "M2", "L2")


def test_crossover_and_mutation_keep_each_gene_in_its_part():
    decoder, _ = decoder_of(read_case("discount/m4d3c15"))
    rng, keys = np.random.default_rng(0), np.tile(np.arange(1.0, decoder.genes + 1), (50, 1))
    one, other = crossed(decoder, keys, -keys, rng)
    assert (one == -other).all()
    assert (np.abs(np.diff(np.sign(one[:, decoder.makers :]))).sum(axis=1) <= 4).all()
    mutants = swapped(decoder, keys, rng)
    assert (mutants != keys).sum(axis=1).max() == 4
    assert (mutants[:, : decoder.makers] <= decoder.makers).all()
