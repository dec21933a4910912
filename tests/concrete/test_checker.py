import json

import pytest
from support import CASES, known_cases, read_case

import planbound as pb
from planbound.instances.concrete.network import Network


def files(name="tiny-overtime"):
    return (json.loads((CASES / f"concrete/{name}{s}.json").read_text()) for s in ("", ".plan"))


@pytest.mark.parametrize(("name", "cost"), known_cases("concrete"))
def test_known_plans_are_priced_as_listed_and_their_figures_add_up(name, cost):
    check = pb.check(read_case(name), CASES / f"{name}.plan.json")
    assert (check.violations, check.objective) == ([], pytest.approx(cost, abs=1e-4))
    table_1 = (0, 2000, read_case(name).settings.hire_cost, 5, 10, 10, 15, -1)
    weighted = (rate * figure for rate, figure in zip(table_1, check.figures.values(), strict=True))
    assert sum(weighted) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda i, jobs: jobs.pop(), "order 'R4', job 2 has 0 rows"),
        (lambda i, jobs: jobs[0].update(job=3), "has 2 jobs, so no 3"),
        (lambda i, jobs: jobs[0].update(plant="P9"), "there is no plant 'P9'"),
        (lambda i, jobs: jobs[0].update(truck=None), "needs a truck and a load_start"),
        (lambda i, jobs: jobs[0].update(plant=None), "a job with a truck needs a plant"),
        (lambda i, jobs: jobs[1].update(unload_start=488), "the pour must be continuous"),
        (lambda i, jobs: i["orders"][0].update(earliest=481), "before the earliest, 08:01:00"),
        (lambda i, jobs: i["orders"][1].update(latest=460), "after the latest, 07:40:00"),
        (lambda i, jobs: i["orders"][0].update(setting_time=20), "but sets in 20"),
        (lambda i, jobs: i["orders"][0].update(early_arrival=6), "1 minutes late"),
        (lambda i, jobs: jobs[1].update(load_start=470), "leaves the dock"),
        (lambda i, jobs: jobs[0].update(load_start=455), "truck 'T1' reaches the plant"),
        (lambda i, jobs: jobs[2].update(load_start=-1), "before midnight"),
        (lambda i, jobs: jobs[0].update(home=None), "a different home in different rows"),
        (lambda i, jobs: i["plants"][0].update(trucks=1), "has 1 trucks, not 2"),
        (lambda i, jobs: i.update(eligibility=[{"order": "R1", "plant": "P1"}]), "not eligible"),
    ],
)
def test_each_broken_rule_is_named(change, words):
    instance, plan = files()
    change(instance, plan["plan"]["jobs"])
    assert words in " ".join(pb.check(pb.read(instance), plan).violations)


def test_overtime_counts_only_minutes_on_duty():
    instance, plan = files()
    figures = []
    for day_end in (0, 100):
        instance["settings"].update(day_start=0, day_end=day_end)
        figures.append(pb.check(pb.read(instance), plan).figures)
    assert figures[0]["overtime"] == figures[1]["overtime"] > figures[0]["loaded_travel"]


@pytest.mark.parametrize("typed", ["8:00", "08:00:00", " 8:00 AM", "480"])
def test_times_can_be_typed_as_on_a_clock(typed):
    instance, plan = files()
    instance["orders"][0]["earliest"] = plan["plan"]["jobs"][0]["unload_start"] = typed
    assert pb.read(instance) == read_case("concrete/tiny-overtime")
    assert pb.check(pb.read(instance), plan).valid


def test_a_window_shorter_than_its_pour_names_the_order():
    instance, _ = files()
    instance["orders"][1]["latest"] = "7:20"
    with pytest.raises(pb.InputError, match=r"'R2' takes 11\.9 minutes .* 07:15 to 07:20, has 5"):
        pb.read(instance)


@pytest.mark.parametrize("method", ["hybrid", "ga", "sd-sit"])
def test_an_order_out_of_reach_is_outsourced_and_the_result_says_why(method):
    instance, _ = files()
    instance["orders"][2]["x"] = 400
    result = pb.solve(pb.read(instance), method=method)
    assert [job.plant for job in result.plan.jobs if job.order == "R3"] == [None, None]
    assert "'R3' is outsourced, because no plant can reach it before it sets" in result.notes[0]
    assert result.to_dict()["figures"]["outsourced_volume"] == pytest.approx(16.9)


@pytest.mark.parametrize("method", ["hybrid", "exact", "search", "ga"])
@pytest.mark.parametrize("change", [{"quantity": 0}, {"setting_time": 1}])
def test_a_day_with_nothing_to_drive_is_optimal(method, change):
    instance, _ = files()
    instance["orders"] = [order | change for order in instance["orders"]]
    assert pb.solve(pb.read(instance), method=method).status == "optimal"


def test_the_case_preset_has_the_shape_of_the_case_study():
    instance = pb.generate("concrete", "case", seed=1)
    assert [plant.trucks for plant in instance.plants] == [25, 24, 0, 0, 0]
    assert len(instance.orders) == 71
    assert sum(order.quantity for order in instance.orders) == pytest.approx(2116, abs=5)
    assert 245 <= Network.of(instance).jobs <= 275
    hours = [order.earliest / 60 for order in instance.orders]
    assert sum(7 <= hour <= 9 or 13 <= hour <= 15 for hour in hours) > 50
