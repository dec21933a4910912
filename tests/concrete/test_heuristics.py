import numpy as np
import pytest
from concrete_oracle import tiny
from support import read_case, run_heuristic, seeds

import planbound as pb
from planbound.heuristics.concrete.annealer import Annealer, Controls
from planbound.heuristics.concrete.builder import Builder
from planbound.heuristics.concrete.ga import cross, mutate
from planbound.instances.concrete.network import Network


def day(*orders, plants=((0, 1),), **settings):
    """Places lie on a line. Loading takes 10 minutes, and so does unloading a full truck."""
    return pb.read(
        {
            "format": 1,
            "problem": "concrete",
            "settings": read_case("concrete/r6").settings.to_dict() | settings,
            "plants": [
                {
                    "id": f"P{k}",
                    "x": x,
                    "y": 0,
                    "loading_rate": 1,
                    "fixed_loading_time": 0,
                    "trucks": n,
                }
                for k, (x, n) in enumerate(plants)
            ],
            "orders": [
                {"id": f"R{k}", "x": 10, "y": 0, "quantity": 10, "unloading_rate": 1}
                | {"earliest": 500, "latest": 510, "setting_time": 150}
                | order
                for k, order in enumerate(orders)
            ],
        }
    )


def built(instance, genes=None):
    network = Network.of(instance)
    genes = np.array(genes or [0] * network.orders)
    plan = network.to_plan(Builder(network).schedule(genes, np.arange(network.orders)))
    assert pb.check(instance, plan).violations == []
    return plan.jobs


@pytest.mark.parametrize(
    ("second", "plants", "expected"),
    [
        ({"latest": 520}, 1, [("P0", 480, 500), ("P0", 490, 510)]),
        ({}, 1, [("P0", 480, 500), ("P0", 470, 500)]),
        ({"setting_time": 35}, 2, [("P0", 480, 500), ("P1", 478, 500)]),
        ({"setting_time": 35}, 1, [("P0", 470, 500), ("P0", 480, 500)]),
        ({"setting_time": 25}, 1, [("P0", 480, 500), (None, None, 500)]),
    ],
    ids=["shift forward", "shift back", "reassign", "force", "outsource"],
)
def test_each_phase_of_the_dsca(second, plants, expected):
    jobs = built(day({}, second, plants=[(0, 1), (-2, 0)][:plants]))
    assert [(job.plant, job.load_start, job.unload_start) for job in jobs] == expected


def test_forcing_gives_way_to_outsourcing_that_is_cheaper():
    assert built(day({}, {"setting_time": 35}, outsourcing_cost=30))[1].plant is None


def test_the_tsca_inserts_a_job_of_a_plant_without_trucks_between_two_others_and_then_hires():
    times = [{"earliest": t, "latest": t + 10} for t in (400, 600, 500, 505)]
    jobs = built(day(*times, plants=[(0, 1), (5, 0), (6, 0)]), genes=[0, 0, 1, 2])
    assert [(job.truck, job.home) for job in jobs] == [("T1", "P0")] * 3 + [("T2", None)]


def test_a_policy_assigns_each_job_and_not_each_order():
    instance = day({"quantity": 40, "latest": 540}, plants=[(0, 4), (-9, 4)])
    plan = run_heuristic(instance, "sw-sit", 1).plan
    assert [job.plant for job in plan.jobs] == ["P0", "P1", "P0", "P1"]


def test_the_policies_choose_plants_and_trucks_by_their_names():
    times = [{"earliest": t, "latest": t + 10} for t in (400, 500)]
    instance = day(*times, plants=[(0, 2), (-9, 0)])
    plans = {
        name: run_heuristic(instance, name, 1).plan.jobs for name in ("sd-sit", "sd-lit", "sw-sit")
    }
    assert [(job.plant, job.truck) for job in plans["sd-sit"]] == [("P0", "T1"), ("P0", "T1")]
    assert [job.truck for job in plans["sd-lit"]] == ["T1", "T2"]
    assert [job.plant for job in plans["sw-sit"]] == ["P0", "P1"]


def test_the_builders_cost_is_the_checkers():
    instance, rng = pb.generate("concrete", "r40p3t10"), np.random.default_rng(0)
    network = Network.of(instance)
    builder = Builder(network)
    for _ in range(10):
        genes, priority = rng.integers(3, size=40), rng.permutation(40)
        check = pb.check(instance, network.to_plan(builder.schedule(genes, priority)))
        assert check.violations == []
        assert builder.costs(genes[None], priority[None])[0] == pytest.approx(check.objective)


def test_the_operators_keep_priorities_a_permutation():
    rng = np.random.default_rng(0)
    one, other = (np.array([[k] * 9, rng.permutation(9)]) for k in range(2))
    for _ in range(50):
        cross(one, other, rng)
        assert (one[0] + other[0] == 1).all()
    for _ in range(50):
        mutate(one, 3, rng)
    assert sorted(one[1]) == sorted(other[1]) == list(range(9))


@pytest.mark.parametrize("preset", ["medium", "medium-rules"])
def test_reassigning_tails_lowers_the_cost_and_keeps_the_day_sound(preset):
    network = Network.of(pb.generate("concrete", preset, 1))
    start = run_heuristic(network.instance, "search", 20)
    annealer, strict, costs = Annealer(network, 0), Controls(temperature=0, penalty=1e9), []
    annealer.load(network.to_schedule(start.plan), network.jobs, np.arange(network.jobs))
    for job in range(network.jobs):
        annealer.run(0, strict)
        costs.append(annealer.cost)
        annealer.reassign_tails(job)
    check = pb.check(network.instance, network.to_plan(annealer.schedule()))
    assert check.violations == []
    assert (np.diff([*costs, check.objective]) < 1e-6).all()
    assert check.objective < start.cost


def test_search_beats_the_ga_and_the_ga_the_policies():
    instance = read_case("concrete/r20")
    runs = ("search", 30_000), ("ga", 30), ("sd-sit", 1), ("sd-lit", 1)
    costs = [run_heuristic(instance, *run).cost for run in runs]
    assert costs == sorted(set(costs))


@pytest.mark.parametrize("seed", seeds(14))
def test_the_search_finds_the_enumerated_optimum(seed):
    instance, optimum = tiny(seed)
    assert run_heuristic(instance, "search", 4000).cost == pytest.approx(optimum, rel=1e-6)
