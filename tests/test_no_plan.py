"""A result without a plan says which rule is in the way, and by how much."""

import re

import pytest
from sheets import twin
from support import inline_proofs

import planbound as pb


def bakery(changes=None, **settings):
    document = twin("pdpsi", changes).to_dict()
    return pb.read(document | {"settings": document["settings"] | settings})


@inline_proofs()
def notes_of(instance, **options):
    result = pb.solve(instance, iterations=200, threads=1, **options)
    assert result.plan is None
    return "\n".join(result.notes)


def test_orders_that_do_not_pack_need_a_vehicle_or_room():
    orders = [["customer", "item", "quantity"], *([c, "bread", 6] for c in "abc")]
    customers = [["id", "x", "y", "unloading_time"], *([c, 1, ord(c), 0] for c in "abc")]
    notes = notes_of(
        bakery({"orders": orders, "customers": customers}, vehicle_capacity=10, max_vehicles=2)
    )
    assert "one more vehicle would do: max_vehicles 3 in place of 2" in notes
    assert "a vehicle_capacity of 12 would do" in notes
    assert "hard_deadline" not in notes


@pytest.mark.parametrize("method", ["hybrid", "search"])
def test_the_orders_that_miss_a_deadline_are_named_and_the_advice_holds(method):
    notes = notes_of(bakery(hard_deadline=170, max_vehicles=1), method=method)
    # Made by 132; then 21.63 to Pier and 17.46 on to Mall, at a speed of 0.8.
    assert "miss the deadline of 170: 'bread' for 'Mall' by 10.87" in notes
    enough = float(re.search(r"a hard_deadline of ([\d.]+) would do", notes)[1])
    assert pb.solve(
        bakery(hard_deadline=enough, max_vehicles=1), method="search", iterations=50
    ).plan


def test_limits_that_help_only_together_are_named_together():
    notes = notes_of(bakery(hard_deadline=100, vehicle_capacity=350))
    assert "hard_deadline and vehicle_capacity together" in notes


def test_demands_that_do_not_pack_name_the_capacity():
    demand = [["product", "period", "customer", "quantity", "production_lead_time"]]
    lanes = [["Ghent", "Hub"], ["Lille", "Hub"], *(["Hub", c] for c in "abc")]
    changes = {
        "demand": demand + [["tiles", 1, c, 6, 0] for c in "abc"],
        "production_capacity": [["manufacturer", "capacity"], ["Ghent", 10], ["Lille", 9]],
        "lanes": [["from", "to", "carrier", "capacity", "lead_time"]]
        + [[*lane, "own", 99, 1] for lane in lanes],
        "rates": [["from", "to", "carrier", "min_quantity", "unit_cost"]]
        + [[*lane, "own", 0, 1] for lane in lanes],
    }
    assert "2 more at 'Ghent' for 'tiles' in period 1" in notes_of(twin("discount", changes))


def test_too_few_trips_say_how_many_would_do():
    document = twin("irp", {"settings.vehicle_capacity": 1000}).to_dict()
    document["settings"]["max_trips"] = 2
    assert "max_trips = 3 would do, or a vehicle_capacity of 1434" in notes_of(pb.read(document))


def test_a_method_that_finds_nothing_is_told_from_a_rule_in_the_way():
    for problem in ("irp", "pdpsi"):
        result = pb.solve(twin(problem), method=lambda instance: None)
        assert result.notes[-1].startswith("no rule is in the way")
