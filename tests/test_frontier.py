import dataclasses
import json
from itertools import pairwise
from math import inf

import discount_oracle
import multibatch_oracle
import numpy as np
import pytest
from support import CASES, child_processes, read_case, run_command, seeds

import planbound as pb
from planbound.hybrid.objectives import Archive, sweep
from planbound.models.task import Task


@pytest.mark.parametrize(
    ("oracle", "seed"),
    [(multibatch_oracle, seed) for seed in seeds(20)]
    + [(discount_oracle, seed) for seed in discount_oracle.feasible_seeds(5)],
)
def test_the_sweep_proves_the_brute_force_frontier(oracle, seed):
    instance, _, front = oracle.tiny(seed)
    archive = Archive(instance, 120)
    assert sweep(instance, archive, Task("strong", cold=False, seed=0, nodes=None, cap=inf))
    assert np.array([values for values, _ in archive.points()]) == pytest.approx(np.array(front))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_small_frontier_is_proved_and_holds_the_weighted_optimum(threads):
    instance = read_case("multibatch/o6s2v2")
    found = pb.frontier(instance, threads=threads)
    assert (found.proved, found.method) == (True, "epsilon-constraint")
    costs = [pb.check(instance, point.plan).objective for point in found.points]
    assert min(costs) == pytest.approx(144.7607, abs=1e-4)
    assert not child_processes()


def test_a_large_frontier_comes_from_the_search_and_says_so():
    instance = pb.generate("multibatch", "o30s10v10")
    found = pb.frontier(instance, time_limit=4)
    assert (found.proved, found.method, found.notes) == (False, "search", [])
    assert "not proved" in str(found)
    values = [tuple(pb.check(instance, point.plan).objectives.values()) for point in found.points]
    assert len(values) > 2
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(values))


def test_the_command_saves_points_that_are_plan_files(tmp_path):
    source = CASES / "multibatch/tiny-plain.json"
    done = run_command("frontier", source, "--out", tmp_path / "front.json")
    assert (done.returncode, "proved complete" in done.stdout) == (0, True)
    for point in json.loads((tmp_path / "front.json").read_text())["points"]:
        assert pb.check(pb.read(source), point).objectives == point["objectives"]


def test_a_problem_with_one_objective_has_no_frontier():
    with pytest.raises(pb.InputError, match="one objective"):
        pb.frontier(read_case("irp/tiny-plain"))


def test_without_orders_the_one_empty_plan_is_the_proved_frontier():
    instance = dataclasses.replace(read_case("multibatch/tiny-plain"), orders=(), eligibility=())
    found = pb.frontier(instance)
    assert found.proved
    assert [point.objectives for point in found.points] == [{"delivery_time": 0, "fuel": 0}]
