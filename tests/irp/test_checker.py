import pytest
from support import CASES, known_cases, read_case

import planbound as pb

TABLES = {
    "format": 1,
    "problem": "irp",
    "settings": {
        "periods": 2,
        "vehicle_capacity": 10,
        "trip_cost": 20,
        "distance_cost": 2,
        "max_trips": 2,
    },
    "sites": [
        {"id": "D", "role": "depot", "x": 0, "y": 0},
        {"id": "P", "role": "plant", "x": 0, "y": 4},
    ],
    "suppliers": [
        {"id": "A", "x": 3, "y": 0, "holding_cost": 5, "initial_inventory": 1},
        {"id": "B", "x": 3, "y": 4, "holding_cost": 7},
    ],
    "demand": [
        {"supplier": "A", "period": 1, "quantity": 4},
        {"supplier": "A", "period": 2, "quantity": 2},
        {"supplier": "B", "period": 1, "quantity": 5},
    ],
}
GOOD = [(1, 1, "A", 5), (1, 1, "B", 5)]


def checked(stops):
    rows = [dict(zip(("period", "trip", "supplier", "quantity"), s, strict=True)) for s in stops]
    return pb.check(pb.read(TABLES), {"format": 1, "problem": "irp", "plan": {"stops": rows}})


@pytest.mark.parametrize(("name", "cost"), known_cases("irp"))
def test_prices_agree_with_an_independent_checker(name, cost):
    check = pb.check(read_case(name), CASES / f"{name}.plan.json")
    assert check.valid
    assert check.objective == pytest.approx(cost, abs=1e-4)


def test_costs_by_part_include_the_way_back_to_the_depot():
    assert checked(GOOD).costs == {"holding": 2 * 5, "trips": 20, "distance": 2 * (3 + 4 + 3 + 4)}


def test_rows_of_a_trip_need_not_be_adjacent_and_their_order_is_the_route():
    check = checked([(1, "x", "B", 5), (2, "x", "A", 2), (1, "x", "A", 3)])
    assert check.valid
    assert check.costs["distance"] == 2 * ((5 + 4 + 5 + 4) + (3 + 5 + 4))


def test_a_call_may_collect_nothing():
    assert checked([*GOOD, (2, 1, "B", 0)]).valid


@pytest.mark.parametrize(
    ("stops", "words"),
    [
        ([(1, 1, "A", 5), (1, 1, "B", 5.001)], "load 10.001 is above the vehicle capacity of 10"),
        ([(1, 1, "A", 4), (1, 1, "B", 5)], "period 2: shortage of 1 of the part from 'A'"),
        ([(1, 1, "A", 2), (1, 1, "B", 5), (1, 1, "A", 3)], "calls at 'A' 2 times"),
        ([*GOOD, (1, 2, "A", 1), (1, 3, "A", 1)], "period 1: 3 trips, but max_trips is 2"),
        ([*GOOD, (3, 1, "A", 1)], "row 3: period 3 is outside 1 to 2"),
        ([*GOOD, (0, 1, "A", 1)], "row 3: period 0 is outside 1 to 2"),
        ([*GOOD, (2, 1, "P", 1)], "row 3: 'P' is not a supplier"),
        ([*GOOD, (1, 2, "A", 1), (2, 1, "A", -1)], "row 4: quantity -1 is negative"),
    ],
)
def test_each_rule_is_reported_when_it_alone_is_broken(stops, words):
    (violation,) = checked(stops).violations
    assert words in violation


def test_rules_hold_to_the_tolerance():
    assert checked([(1, 1, "A", 5 + 9e-6), (1, 1, "B", 5)]).valid
    assert checked([(1, 1, "A", 5 - 9e-6), (1, 1, "B", 5)]).valid
