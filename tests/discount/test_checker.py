import json

import pytest
from support import CASES, known_cases, read_case

import planbound as pb


def files(name="tiny-plain"):
    return (json.loads((CASES / f"discount/{name}{s}.json").read_text()) for s in ("", ".plan"))


@pytest.mark.parametrize(("name", "cost"), known_cases("discount"))
def test_known_plans_are_priced_as_listed(name, cost):
    check = pb.check(read_case(name), CASES / f"{name}.plan.json")
    assert (check.violations, check.objective) == ([], pytest.approx(cost, abs=1e-4))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda i, p: p["outbound"].pop(), "customer 'C4' is served 0 times"),
        (lambda i, p: p["outbound"].append(p["outbound"][0]), "'C1' is served 2 times"),
        (lambda i, p: p["inbound"].pop(), "manufacturer 'M2' has no row in inbound"),
        (lambda i, p: p["inbound"].append(p["inbound"][0]), "'M1' has 2 lanes"),
        (lambda i, p: p["inbound"][0].update(carrier="L9"), "there is no lane from 'M1' to 'D1'"),
        (
            lambda i, p: p["outbound"][0].update(period=7),
            "has no demand for product 'P1', period 7",
        ),
        (lambda i, p: p["inbound"][0].update(distributor="D2"), "142 at distributor 'D2' is above"),
        (lambda i, p: i["production_capacity"][1].update(capacity=112), "113 at manufacturer 'M2'"),
        (lambda i, p: i["lanes"][0].update(capacity=28), "29 on the lane from 'M1' to 'D1'"),
        (
            lambda i, p: [
                i["settings"].update(nearest_distributor=True),
                i["lanes"][2].update(lead_time=36),
            ],
            "'D2' is in use and nearer",
        ),
    ],
)
def test_each_broken_rule_is_named(change, words):
    instance, plan = files()
    change(instance, plan["plan"])
    assert words in " ".join(pb.check(pb.read(instance), plan).violations)


@pytest.mark.parametrize(("start", "saving"), [(29, 29 * (709 - 565)), (30, 0)])
def test_the_whole_quantity_pays_the_tier_that_it_reaches(start, saving):
    instance, plan = files()
    before = pb.check(pb.read(instance), plan).objectives["transport"]
    instance["rates"][1]["min_quantity"] = start
    assert before - pb.check(pb.read(instance), plan).objectives["transport"] == saving
