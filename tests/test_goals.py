import json
from math import inf

import discount_oracle
import multibatch_oracle
import numpy as np
import pytest
from support import CASES, Recorder, inline_proofs, read_case, run_command

import planbound as pb
from planbound.hybrid.compromise import narrow
from planbound.instances.exchange import Priced
from planbound.instances.goals import GOALS, Goal
from planbound.models.task import Task


class GoalRecorder(Recorder):
    def offer_plan(self, plan, source):
        cost = pb.check(self.instance, plan).under(self.goal).objective
        if cost < (self._best.cost if self._best else inf):
            self._best = Priced(plan, cost)
        return cost


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("lp1", 0.4 * 0.3 + 0.6 * 0.1),
        ("lp2", (0.4 * 0.09 + 0.6 * 0.01) ** 0.5),
        ("lpinf", 0.4 * 0.3),
        ("desirability", 1 - (0.87 * 0.89) ** 0.5),
    ],
)
def test_goals_follow_their_equations(name, value):
    assert Goal(name, (0.4, 0.6), (10, 200)).value(13, 220) == pytest.approx(value)


@pytest.mark.parametrize("name", GOALS)
@pytest.mark.parametrize(
    ("oracle", "seed"),
    [(discount_oracle, seed) for seed in discount_oracle.feasible_seeds(5)]
    + [(multibatch_oracle, seed) for seed in range(2)],
)
def test_narrowing_reaches_the_brute_force_optimum_from_below(oracle, seed, name):
    instance, _, front = oracle.tiny(seed)
    ideal = tuple(np.min(front, axis=0).tolist())
    recorder = GoalRecorder(instance)
    goal = recorder.goal = Goal(name, (0.4, 0.6), ideal)
    optimum = min(goal.value(*point) for point in front)
    narrow(instance, recorder, Task("strong", False, 0, None, goal=goal, floor=ideal))
    assert recorder.best().cost == pytest.approx(optimum, abs=1e-9)
    slack = 1e-6 * optimum if oracle is discount_oracle else 1e-5
    assert optimum - slack - 1e-12 <= recorder.bound <= optimum + 1e-9


@inline_proofs()
def test_the_command_finds_the_ideal_point_proves_the_goal_and_saves_it_for_check(tmp_path):
    source, out = CASES / "discount/tiny-plain.json", tmp_path / "result.json"
    assert "ideal point" in run_command("solve", source, "--objective", "lp2", "--out", out).stdout
    result = json.loads(out.read_text())
    front = [tuple(p.objectives.values()) for p in pb.frontier(pb.read(source)).points]
    assert (result["status"], result["notes"]) == ("optimal", [])
    assert result["goal"]["ideal"] == np.min(front, axis=0).tolist()
    goal = Goal.from_dict(result["goal"])
    assert result["objective"] == pytest.approx(min(goal.value(*point) for point in front))
    assert pb.check(pb.read(source), out).objective == result["objective"]


@pytest.mark.parametrize("method", ["ga", "pso", "search"])
def test_a_heuristic_pursues_a_goal_from_an_earlier_result(method):
    instance = read_case("discount/m4d3c15")
    options = {"method": method, "iterations": 3000 if method == "search" else 10, "threads": 1}
    goal = Goal("lp1", (1.0, 0.0), (3e4, 6e5))
    result = pb.solve(instance, objective=goal, **options)
    time = result.objectives["delivery_time"]
    assert time < pb.solve(instance, **options).objectives["delivery_time"]
    assert result.lower_bound <= result.objective == pytest.approx(time / 3e4 - 1)


def test_a_goal_needs_two_objectives_and_a_known_name():
    with pytest.raises(pb.InputError, match="irp has only one"):
        pb.solve(read_case("irp/tiny-plain"), objective="lp1")
    with pytest.raises(pb.InputError, match="did you mean 'lpinf'"):
        pb.solve(read_case("discount/tiny-plain"), objective="lp-inf")
