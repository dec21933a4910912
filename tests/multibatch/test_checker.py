import pytest
from support import CASES, known_cases, read_case

import planbound as pb

TABLES = {
    "format": 1,
    "problem": "multibatch",
    "settings": {"time_weight": 0.25, "fuel_weight": 2},
    "sites": [{"id": "F", "role": "factory", "x": 0, "y": 0}],
    "suppliers": [{"id": "A", "speed": 1, "x": 6, "y": 0}, {"id": "B", "speed": 2, "x": 6, "y": 8}],
    "vehicles": [{"id": "V", "capacity": 5, "speed": 2, "fuel_per_distance": 3}],
    "orders": [
        {"id": "x", "size": 2, "processing_time": 5},
        {"id": "y", "size": 3, "processing_time": 4},
        {"id": "z", "size": 1, "processing_time": 30},
    ],
    "eligibility": [{"order": "y", "supplier": "B"}],
}


def checked(production="Ax By Az", stops="V1x V1y V2z"):
    plan = {
        "production": [
            dict(zip(("supplier", "order"), r, strict=True)) for r in production.split()
        ],
        "stops": [dict(zip(("vehicle", "batch", "order"), s, strict=True)) for s in stops.split()],
    }
    return pb.check(pb.read(TABLES), {"format": 1, "problem": "multibatch", "plan": plan})


@pytest.mark.parametrize(("name", "cost"), known_cases("multibatch"))
def test_prices_agree_with_an_independent_checker(name, cost):
    check = pb.check(read_case(name), CASES / f"{name}.plan.json")
    assert check.valid
    assert check.objective == pytest.approx(cost, abs=1e-4)


def test_both_objectives_and_their_weighted_parts():
    """The first batch waits at A until 5 and is back at 14; the second waits until 35."""
    check = checked()
    assert check.objectives == {"delivery_time": 2 * 14 + 38, "fuel": 3 * (24 + 12)}
    assert check.costs == {"delivery_time": 16.5, "fuel": 216}
    assert check.to_dict()["objectives"] == check.objectives


def test_batches_go_by_their_number_and_stops_by_their_row():
    assert (
        checked(stops="V7z V1x V1y").costs == checked().costs != checked(stops="V1y V1x V2z").costs
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"production": "Ax By"}, "order 'z' is made 0 times"),
        ({"production": "Ax By Az Bz"}, "order 'z' is made 2 times"),
        ({"production": "Ax Ay Az"}, "order 'y' is not eligible for supplier 'A'"),
        ({"production": "Ax By Fz"}, "row 3: there is no supplier 'F'"),
        ({"production": "Ax By Az Aw"}, "row 4: there is no order 'w'"),
        ({"stops": "V1x V1y"}, "order 'z' is collected 0 times"),
        ({"stops": "V1x V1y V2z V3z"}, "order 'z' is collected 2 times"),
        ({"stops": "V1x V1y W1z"}, "row 3: there is no vehicle 'W'"),
        ({"stops": "V1x V1y V0z"}, "row 3: batch 0 is below 1"),
        ({"stops": "V1x V1y V1z"}, "batch 1: load 6 is above its capacity of 5"),
    ],
)
def test_each_rule_is_reported_when_it_alone_is_broken(change, words):
    (violation,) = checked(**change).violations
    assert words in violation


def test_an_order_that_no_vehicle_takes_is_named():
    orders = [*TABLES["orders"], {"id": "huge", "size": 6, "processing_time": 1}]
    result = pb.solve(pb.read({**TABLES, "orders": orders}))
    assert result.status == "infeasible"
    assert "order 'huge' has a size of 6" in result.notes[0]
