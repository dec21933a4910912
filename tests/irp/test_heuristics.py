import dataclasses

import pytest
from irp_oracle import SEEDS, tiny
from support import Recorder, assert_close_above, known_cases, read_case, run_heuristic

import planbound as pb
from planbound.heuristics.irp.search import Search
from planbound.instances.irp.network import Network

PAPER = ("hga1", "hga2", "mhga1", "mhga2")


@pytest.mark.parametrize("seed", range(60))
def test_search_finds_the_brute_force_optimum(seed):
    instance, optimum = tiny(seed)
    assert run_heuristic(instance, "search", 20_000).cost == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize(("name", "cost"), known_cases("irp", proven_only=True))
def test_search_finds_the_proven_optima(name, cost):
    assert run_heuristic(read_case(name), "search", 50_000).cost == pytest.approx(cost, abs=1e-4)


@pytest.mark.parametrize("name", PAPER)
def test_the_papers_algorithms_give_valid_plans_near_brute_force(name):
    assert_close_above([(run_heuristic(tiny(s)[0], name, 5).cost, tiny(s)[1]) for s in SEEDS], 0.02)


@pytest.mark.parametrize("name", PAPER)
def test_generations_improve_the_plan_and_search_beats_them(name):
    instance = pb.generate("irp", "S20T5", seed=1)
    first, last = (run_heuristic(instance, name, count).cost for count in (0, 100))
    assert run_heuristic(instance, "search", 20_000).cost < last < first


@pytest.mark.parametrize("name", ["search", *PAPER])
def test_heuristics_need_no_coordinates(name):
    instance = pb.generate("irp", "S12T5", seed=2)
    ids, blank = [place.id for place in instance.places], {"x": None, "y": None}
    roads = dataclasses.replace(
        instance,
        sites=[{**row.to_dict(), **blank} for row in instance.sites],
        suppliers=[{**row.to_dict(), **blank} for row in instance.suppliers],
        distances=[
            {"from": a, "to": b, "distance": instance.distance[i, j]}
            for i, a in enumerate(ids)
            for j, b in enumerate(ids[:i])
        ],
    )
    costs = [run_heuristic(data, name, 50).cost for data in (instance, roads)]
    assert costs[1] == pytest.approx(costs[0], rel=0.1)


@pytest.mark.parametrize("preset", ["S20T5", "S98T5"])
def test_the_searchs_own_cost_is_the_checkers_also_after_adopting_a_plan(preset):
    instance = pb.generate("irp", preset, seed=4)
    given = run_heuristic(instance, "hga2", 1)
    search = Search(Network.of(instance), seed=0)
    search.adopt(given.plan)
    assert search.best_cost() == pytest.approx(given.cost)
    for focused in (False, True, True):
        search.restart(focused)
        search.run(2000, search.scale)
        assert Recorder(instance, search.best_plan()).best().cost == pytest.approx(
            search.best_cost()
        )
    assert search.best_cost() < given.cost
