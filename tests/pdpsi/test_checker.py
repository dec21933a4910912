import copy

import pytest
from support import CASES, known_cases, read_case

import planbound as pb

TABLES = {
    "format": 1,
    "problem": "pdpsi",
    "settings": {
        "vehicle_capacity": 30,
        "speed": 2,
        "loading_time": 0.1,
        "soft_deadline": 30,
        "hard_deadline": 45,
        "production_cost": 10,
        "travel_cost": 3,
        "delay_cost": 0.5,
        "vehicle_cost": 50,
        "max_vehicles": 2,
    },
    "sites": [{"id": "P", "role": "plant", "x": 0, "y": 0}],
    "items": [{"id": name, "unit_time": 0.5, "initial_setup": 4} for name in "ABZ"],
    "setups": [{"from": "A", "to": "B", "time": 1}, {"from": "B", "to": "A", "time": 2}],
    "customers": [
        {"id": "X", "x": 6, "y": 8, "unloading_time": 0.2},
        {"id": "Y", "x": 0, "y": 40, "unloading_time": 0},
    ],
    "orders": [
        {"customer": "X", "item": "A", "quantity": 10},
        {"customer": "X", "item": "B", "quantity": 20},
        {"customer": "Y", "item": "A", "quantity": 4},
    ],
}


def checked(sequence="AB", stops="1XA 1XB 2YA", **settings):
    tables = {**TABLES, "settings": {**TABLES["settings"], **settings}}
    plan = {
        "production": [{"item": item} for item in sequence],
        "stops": [dict(zip(("route", "customer", "item"), s, strict=True)) for s in stops.split()],
    }
    return pb.check(pb.read(tables), {"format": 1, "problem": "pdpsi", "plan": plan})


@pytest.mark.parametrize(("name", "cost"), known_cases("pdpsi"))
def test_prices_agree_with_an_independent_checker(name, cost):
    check = pb.check(read_case(name), CASES / f"{name}.plan.json")
    assert check.valid
    assert check.objective == pytest.approx(cost, abs=1e-4)


def test_costs_by_part():
    """A is made by 11 and B by 22. X gets A at 30 and B at 32; Y's vehicle leaves at 11.4."""
    delay = 0.5 * (20 * 2 + 4 * 1.4)
    expected = {"production": 220, "travel": 3 * (10 + 40), "delay": delay, "vehicles": 100}
    assert checked().costs == pytest.approx(expected)


def test_the_way_back_may_end_after_the_hard_deadline():
    assert checked(hard_deadline=32).valid


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sequence": "A"}, "item 'B' is made 0 times"),
        ({"sequence": "ABB"}, "item 'B' is made 2 times"),
        ({"sequence": "ABZ"}, "row 3: 'Z' is not an item that is ordered"),
        ({"stops": "1XA 1XB"}, "the order of 'Y' for 'A' is delivered 0 times"),
        ({"stops": "1XA 1XB 2YA 2YA"}, "the order of 'Y' for 'A' is delivered 2 times"),
        ({"stops": "1XA 1XB 2YA 2YB"}, "row 4: the order of 'Y' for 'B' does not exist"),
        ({"stops": "1XA 3XB 2YA"}, "3 routes, but max_vehicles is 2"),
        ({"vehicle_capacity": 29.9}, "load 30 is above the vehicle capacity of 29.9"),
        ({"hard_deadline": 31.9}, "the order of 'X' for 'B' arrives at 32"),
    ],
)
def test_each_rule_is_reported_when_it_alone_is_broken(change, words):
    (violation,) = checked(**change).violations
    assert words in violation


def test_table_1_of_the_paper_costs_1007():
    quantities, times = (494, 510, 459, 406, 316), (17.0, 17.3, 15.2, 14.0, 11.2)
    setups = {("C", "E"): 2, ("E", "A"): 2, ("A", "B"): 4, ("B", "D"): 7}
    tables = copy.deepcopy(TABLES)
    rows = list(zip("CEABD", quantities, times, strict=True))
    tables["items"] = [{"id": i, "unit_time": t / q, "initial_setup": 11} for i, q, t in rows]
    tables["orders"] = [{"customer": "X", "item": i, "quantity": q} for i, q, _ in rows]
    tables["setups"] = [
        {"from": a, "to": b, "time": setups.get((a, b), 9)} for a in "ABCDE" for b in "ABCDE"
    ]
    plan = {"production": [{"item": item} for item in "CEABD"], "stops": []}
    check = pb.check(pb.read(tables), {"format": 1, "problem": "pdpsi", "plan": plan})
    assert check.costs["production"] == pytest.approx(1007)


def test_missing_setups_and_unknown_ids_are_reported_together():
    tables = copy.deepcopy(TABLES)
    tables["setups"].pop()
    tables["orders"].append({"customer": "x", "item": "A", "quantity": 1})
    with pytest.raises(pb.InputError, match=r"(?s)did you mean 'X'.*no row from 'B' to 'A'"):
        pb.read(tables)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"vehicle_capacity": 19}, "the order of 'X' for 'B' is 20, above the vehicle capacity"),
        ({"hard_deadline": 31}, "the order of 'Y' for 'A' cannot arrive before 31.4"),
        ({"max_vehicles": 1}, "takes at least 2 vehicles, but max_vehicles is 1"),
        ({"hard_deadline": 25, "speed": 4}, "whichever item is made last"),
        ({"hard_deadline": 31.5}, "no plan keeps all the rules together"),
    ],
)
def test_an_infeasible_instance_is_explained(settings, words):
    result = pb.solve(pb.read({**TABLES, "settings": {**TABLES["settings"], **settings}}))
    assert (result.status, result.plan, result.lower_bound) == ("infeasible", None, None)
    assert words in result.notes[0]
