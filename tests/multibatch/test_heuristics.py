import numpy as np
import pytest
from multibatch_oracle import tiny
from support import assert_close_above, known_cases, read_case, run_heuristic

import planbound as pb
from planbound.heuristics.multibatch import chromosomes, sga
from planbound.heuristics.multibatch.pickups import new_data
from planbound.heuristics.multibatch.search import Search
from planbound.heuristics.parameters import with_defaults
from planbound.heuristics.rng import new_rng
from planbound.instances.multibatch.network import Network

MEDIUM = Network.of(pb.generate("multibatch", "o30s4v3", seed=1))


@pytest.mark.parametrize("seed", range(40))
def test_search_finds_the_brute_force_optimum(seed):
    instance, optimum, _ = tiny(seed)
    assert run_heuristic(instance, "search", 1500).cost == pytest.approx(optimum)


@pytest.mark.parametrize(("name", "cost"), known_cases("multibatch", proven_only=True))
def test_search_finds_the_proven_optima(name, cost):
    assert run_heuristic(read_case(name), "search", 10_000).cost == pytest.approx(cost, abs=1e-4)


@pytest.mark.parametrize("name", ["sga", "dga"])
def test_the_papers_algorithms_give_valid_plans_near_brute_force(name):
    found = [(run_heuristic(tiny(seed)[0], name, 3).cost, tiny(seed)[1]) for seed in range(20)]
    assert_close_above(found, 0.03)


@pytest.mark.parametrize("name", ["sga", "dga"])
def test_generations_improve_the_plan_and_search_beats_them(name):
    first, last = (run_heuristic(MEDIUM.instance, name, count).cost for count in (0, 50))
    assert run_heuristic(MEDIUM.instance, "search", 5000).cost < last < first


def test_the_searchs_own_cost_is_the_checkers_and_adopting_a_plan_loses_nothing():
    given, search = run_heuristic(MEDIUM.instance, "sga", 2), Search(MEDIUM, seed=0)
    search.adopt(given.plan)
    assert search.best_cost() <= given.cost + 1e-9
    for focused in (False, True):
        search.restart(focused)
        search.run(500, search.scale)
        assert pb.check(MEDIUM.instance, search.best_plan()).objective == pytest.approx(
            search.best_cost()
        )


def test_figure_3_takes_production_from_the_worse_parent_and_transport_from_the_better():
    better = np.array([[[1, 2, 3, 5, 4], [1, 2, 2, 2, 2]], [[5, 3, 1, 4, 2], [1, 1, 1, 1, 2]]])
    worse = np.array([[[1, 3, 5, 2, 4], [1, 1, 1, 2, 2]], [[5, 3, 2, 1, 4], [1, 1, 2, 2, 2]]])
    child = chromosomes.crossed(better, worse, np.array([0.8, 0.3]), 0.7)
    assert np.array_equal(child, [worse[0], better[1]])


def test_mutants_are_valid_plans_with_the_objectives_that_the_checker_gives():
    data, objectives = new_data(MEDIUM), np.zeros((20, 2))
    genes = chromosomes.random_chromosomes(data, 20, np.random.default_rng(0))
    before = genes.copy()
    chromosomes.mutate(data, genes, new_rng(0))
    chromosomes.evaluate(data, genes, np.zeros(30), np.zeros(30, np.int64), objectives)
    for old, new, values in zip(before, genes, objectives, strict=True):
        check = pb.check(MEDIUM.instance, MEDIUM.to_plan(chromosomes.decoded(MEDIUM, new)))
        assert check.valid
        assert not np.array_equal(old, new)
        assert list(check.objectives.values()) == pytest.approx(values)


def test_a_population_stops_by_itself_and_its_best_migrate():
    values = with_defaults(sga.PARAMETERS, None)
    thrifty = sga.Population(MEDIUM, np.array([0, 1]), 100, 0, 1, values)
    while not thrifty.stopped:
        thrifty.advance([])
    quick = sga.Population(MEDIUM, np.array([1, 0]), 100, 0, 2, values)
    quick.advance([thrifty])
    assert quick.fittest(100).objectives[:, 1].min() == thrifty.fittest(1).objectives[0, 1]
