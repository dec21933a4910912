"""What-if with proof."""

from concurrent.futures import ThreadPoolExecutor
from math import inf

import pytest
from sheets import example
from support import ROOT, inline_proofs, run_command

import planbound as pb
from planbound.experiments.sweep import difference
from planbound.experiments.variation import variation


def swept(instance, vary, folder, **options):
    with inline_proofs(), ThreadPoolExecutor(1) as executor:
        return pb.sweep(instance, vary, out=folder, iterations=3000, scheduler=executor, **options)


def test_each_value_gets_its_optimum_and_each_step_its_proved_difference(tmp_path):
    instance = example("multibatch")
    found = swept(instance, {"vehicles.fuel_per_distance": [1, 2, 0.5]}, tmp_path)
    tables = instance.to_dict()
    for vehicle in tables["vehicles"]:
        vehicle["fuel_per_distance"] *= 2
    usual, dear, cheap = (point.objective for point in found.points)
    assert {point.status for point in found.points} == {"optimal"}
    assert pb.check(pb.read(tables), tmp_path / "plan-2.json").objective == pytest.approx(dear)
    words = [row["the change"] for row in found.tables[1].rows]
    assert words == [f"costs {dear - usual:,.2f}", f"saves {dear - cheap:,.2f}"]
    assert (tmp_path / "sweep.png").stat().st_size


def test_a_value_whose_proof_had_no_time_says_so(tmp_path):
    instance = example("concrete")
    plan = pb.solve(instance, method="sd-sit").plan
    (row,) = swept(instance, "speed=0.75", tmp_path, plan=plan, time_limit=0).tables[0].rows
    assert row["status"] == "feasible"
    assert "only the counting bound" in row["notes"]


def test_a_given_plan_holds_until_the_trucks_are_too_slow(tmp_path):
    instance = example("concrete")
    plan = pb.solve(instance, method="sd-sit").plan
    found = swept(instance, "speed=0.75,0.4", tmp_path, plan=plan)
    assert [row["given plan"] for row in found.tables[0].rows] == ["holds", "breaks"]
    assert found.points[0].given.objective == pb.check(instance, plan).objective
    assert found.tables[0].rows[1]["first broken rule"]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ((1000, 1100), (690, 880), (True, "saves between 120.00 and 410.00")),
        ((690, 880), (1000, 1100), (True, "costs between 120.00 and 410.00")),
        ((90, 100), (95, 120), (False, "may save up to 5.00, or cost up to 30.00")),
        ((7, 7), (7, 7), (True, "makes no difference")),
        ((7, 8), (inf, inf), (True, "leaves no plan")),
        ((inf, inf), (7, 8), (True, "makes a plan possible")),
        ((7, inf), (7, 8), (False, "is not known, for want of a plan")),
    ],
)
def test_a_difference_is_proved_only_where_the_ranges_are_apart(before, after, expected):
    assert difference(before, after) == expected


def test_a_cell_a_clock_time_and_an_optional_setting_can_vary():
    (more,) = variation(example("concrete"), "plants.trucks[South]=3").instances
    (later,) = variation(example("concrete"), "day_end=17:30").instances
    (free,) = variation(example("pdpsi"), "hard_deadline=off").instances
    (dearer,) = variation(example("discount"), "unit_cost=1.1").instances
    assert [plant.trucks for plant in more.plants] == [4, 3]
    assert (later.settings.day_end, free.settings.hard_deadline) == (1050, None)
    assert dearer.rates[0].unit_cost == 6.6


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("sped=1", "did you mean 'speed'"),
        ("speed", "allowed: one NAME=V1"),
        ("speed=1,,2", "allowed: 1 to 200 values"),
        ("speed=1,1.0", "given twice"),
        ("speed=-1", "with speed at -1"),
        ("x=2", "in several tables"),
        ("trucks=1.1", "row 1, column trucks"),
        ("plants.id=2", "holds no number"),
        ("quantity=much", "a factor on quantity"),
        ("plants.trucks[East]=2", "has no row 'East'"),
    ],
)
def test_a_wrong_variation_is_refused_before_anything_runs(vary, words, tmp_path):
    with pytest.raises(pb.InputError, match=words):
        pb.sweep(example("concrete"), vary, out=tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_the_command_says_where_no_plan_is_left(tmp_path):
    source = ROOT / "examples/multibatch.json"
    done = run_command(
        "sweep",
        source,
        "--vary",
        "capacity=1,0.1",
        "--time-limit=0.5",
        "--workers=1",
        "--out",
        tmp_path,
    )
    assert done.returncode == 0
    assert "leaves no plan" in done.stdout
