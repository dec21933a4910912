import json
import re

import numpy as np
import pytest
from sheets import SPLIT, VRP
from support import run_command

import planbound as pb


def read(tmp_path, text, **options):
    (tmp_path / "a.vrp").write_text(text)
    return pb.read(tmp_path / "a.vrp", **options)


def with_matrix(form, values):
    """Three values to a line, whatever the rows are."""
    lines = (" ".join(map(str, values[k : k + 3])) for k in range(0, len(values), 3))
    section = "\n".join(["EDGE_WEIGHT_SECTION", *lines, "DEMAND"])
    text = re.sub("NODE_COORD.*DEMAND", section, VRP, flags=re.S)
    return text.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}")


def test_a_vrplib_file_is_solved_to_a_sol_file_that_reads_back(tmp_path):
    (source := tmp_path / "a.vrp").write_text(VRP)
    assert run_command("solve", source, "--out", tmp_path / "a.sol").returncode == 0
    assert (tmp_path / "a.sol").read_text().endswith("Cost 54\n")
    assert pb.check(pb.read(source), tmp_path / "a.sol").objective == 54
    assert run_command("convert", source, tmp_path / "a.xlsx").returncode == 0
    assert pb.read(tmp_path / "a.xlsx") == pb.read(source)


def test_an_explicit_matrix_may_be_asymmetric(tmp_path):
    matrix = "EDGE_WEIGHT_SECTION\n0 1 2 3\n4 0 5 6\n2 8 0 9\n1 1 1 0\nDEMAND"
    text = re.sub("NODE_COORD.*DEMAND", matrix, VRP, flags=re.S)
    (tmp_path / "a.vrp").write_text(
        text.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX")
    )
    assert pb.read(tmp_path / "a.vrp").distance[[3, 0, 1, 3], [0, 3, 0, 1]].tolist() == [1, 4, 8, 2]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("CAPACITY", "VEHICLES_MAX_DURATION : 9\nCAPACITY", "_DURATION' is not modelled"),
        ("DEPOT_S", "BACKHAUL_SECTION\n1 0\nDEPOT_S", "'BACKHAUL' is not modelled"),
        ("DEPOT_S", "DISTANCE_SECTION\n1 0\nDEPOT_S", "'DISTANCE' is not modelled"),
        ("DEPOT_S", "TIME_WINDOW_SECTION\n1 0 9\nDEPOT_S", "no line for node '2', '3'"),
        ("DEPOT_S", "SERVICE_TIME_SECTION\n1 1\n2 1\n3 1\n4 1\nDEPOT_S", "time at the depot"),
        ("EUC_2D", "GEO", "'GEO' is not modelled"),
        ("1\n-1", "1\n2\n-1", "2 depots"),
    ],
)
def test_a_vrplib_feature_that_is_not_modelled_is_named(old, new, words, tmp_path):
    (tmp_path / "a.vrp").write_text(VRP.replace(old, new))
    with pytest.raises(pb.InputError, match=words):
        pb.read(tmp_path / "a.vrp")


def test_a_split_delivery_file_is_an_irp(tmp_path):
    (tmp_path / "a.txt").write_text(SPLIT)
    assert pb.solve(pb.read(tmp_path / "a.txt")).objective == 42


@pytest.mark.parametrize(
    ("form", "values"),
    [
        ("FULL_MATRIX", [9e9, 1, 2, 3, 1, 9e9, 4, 5, 2, 4, 9e9, 6, 3, 5, 6, 9e9]),
        ("UPPER_ROW", [1, 2, 3, 4, 5, 6]),
        ("LOWER_COL", [1, 2, 3, 4, 5, 6]),
        ("LOWER_ROW", [1, 2, 4, 3, 5, 6]),
        ("UPPER_COL", [1, 2, 4, 3, 5, 6]),
        ("UPPER_DIAG_ROW", [99, 1, 2, 3, 99, 4, 5, 99, 6, 99]),
        ("LOWER_DIAG_COL", [0, 1, 2, 3, 0, 4, 5, 0, 6, 0]),
        ("LOWER_DIAG_ROW", [0, 1, 0, 2, 4, 0, 3, 5, 6, 0]),
        ("UPPER_DIAG_COL", [0, 1, 0, 2, 4, 0, 3, 5, 6, 0]),
    ],
)
def test_every_form_of_matrix(form, values, tmp_path):
    depot_first = np.ix_([3, 0, 1, 2], [3, 0, 1, 2])
    distance = read(tmp_path, with_matrix(form, values)).distance[depot_first]
    assert distance.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_the_largest_integer_closes_a_road(tmp_path):
    instance = read(tmp_path, with_matrix("UPPER_ROW", [1, 2, 3, 2147483647, 5, 6]))
    assert instance.distance[0, 1] == 1e9


@pytest.mark.parametrize(
    "text",
    [
        VRP.replace("2 5\n3 5\n4 6", "4 6\n2 5\n3 5"),
        VRP.replace("1 0 0\n2 0 10\n", "2 0 10\n01 0 0\n"),
        re.sub(r"(?m)^\d", lambda digit: str(int(digit[0]) - 1), VRP),
        re.sub(r"(?m)^(\d)", r"10\1", VRP),
        VRP.replace("0 0\n2 0 10", "0\n0 2 0 10").replace("1 0\n2 5\n3", "1 0 2 5\n3"),
        VRP.replace("CAPACITY : 10\n", "").replace("EOF", "CAPACITY: 10"),
    ],
)
def test_nodes_go_by_their_numbers(text, tmp_path):
    assert read(tmp_path, text) == read(tmp_path, VRP)


@pytest.mark.parametrize("template", ["{name}", "{number} {name}"])
def test_nodes_may_have_names(template, tmp_path):
    def named(digit):
        return template.format(number=digit[0], name=["yard", "c", "b", "a"][int(digit[0]) - 1])

    instance = read(tmp_path, re.sub(r"(?m)^\d(?= )", named, VRP))
    assert [(o.customer, o.quantity) for o in instance.orders] == [("c", 5), ("b", 5), ("a", 6)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VRP.replace("4 6", "3 6"), "line 15 of the file, in DEMAND_SECTION: node '3' is listed"),
        (VRP.replace("4 6", "5 6"), "NODE_COORD_SECTION: no line for node '5'"),
        (VRP.replace("4 10 0", "4 10"), "got '4 10'; allowed: a node with 2 numbers"),
        (with_matrix("UPPER_ROW", [1, 2, 3]), "3 values; allowed: 6, which is UPPER_ROW for 4"),
    ],
)
def test_a_fault_in_a_section_is_named(text, words, tmp_path):
    with pytest.raises(pb.InputError, match=words):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("kind", "rounding", "diagonal"),
    [
        ("EUC_2D", None, 14),
        ("EUC_2D", "none", 200**0.5),
        ("EUC_2D", "dimacs", 14.1),
        ("EXACT_2D", None, 200**0.5),
        ("CEIL_2D", None, 15),
        ("CEIL_2D", "nearest", 14),
    ],
)
def test_the_rounding_is_the_files_or_the_callers(kind, rounding, diagonal, tmp_path):
    instance = read(tmp_path, VRP.replace("EUC_2D", kind), rounding=rounding)
    assert instance.distance[3, 1] == pytest.approx(diagonal)


def test_dimacs_rounding_is_saved_as_a_format_that_older_releases_refuse(tmp_path):
    instance = read(tmp_path, VRP, rounding="dimacs")
    assert (instance.to_dict()["format"], read(tmp_path, VRP).to_dict()["format"]) == (2, 1)
    instance.write(tmp_path / "a.xlsx")
    assert pb.read(tmp_path / "a.xlsx") == instance


def test_check_says_when_a_solution_states_another_cost(tmp_path):
    instance = read(tmp_path, VRP)
    (path := tmp_path / "a.sol").write_text("Route #1: 1 2\nRoute #2: 3\nRoutes: 2\nCost: 54.14\n")
    verdict = pb.check(instance, path)
    assert (verdict.valid, verdict.objective) == (True, 54)
    assert verdict.notes == [
        "the file states a cost of 54.14, but its routes cost 54; "
        "with --rounding none they cost that"
    ]
    done = run_command("check", tmp_path / "a.vrp", path, "--rounding", "none", "--json")
    assert (done.stderr, json.loads(done.stdout).get("notes")) == ("", None)


SOLOMON = """corner

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0    0     0     4     300     0
    1      3    3     7    20      60     5
    2      0    7     4     0      11     6
"""
WINDOWS = """NAME : corner
TYPE : VRPTW
VEHICLES : 2
CAPACITY : 50
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 3
3 0 7
DEMAND_SECTION
1 0
2 7
3 4
TIME_WINDOW_SECTION
1 4 300
2 20 60
3 0 11
SERVICE_TIME_SECTION
1 0
2 5
3 6
"""
FLEET = VRP.replace("CAPACITY : 10", "VEHICLES : 4").replace(
    "DEPOT_S",
    "CAPACITY_SECTION\n1 6\n2 6\n3 6\n4 10\n"
    "VEHICLES_FIXED_COST_SECTION\n1 100\n2 100\n3 100\n4 0\nDEPOT_S",
)


def checked(instance, tmp_path, text):
    (tmp_path / "a.sol").write_text(text)
    return pb.check(instance, tmp_path / "a.sol")


def test_solomons_layout_is_read_as_the_same_vrplib_file(tmp_path):
    (tmp_path / "a.txt").write_text(SOLOMON)
    instance = pb.read(tmp_path / "a.txt")
    assert instance == read(tmp_path, WINDOWS)
    assert "dimacs" in instance.reading.remarks[0]
    assert (instance.settings.return_by, instance.settings.max_vehicles) == (300, 2)
    assert checked(instance, tmp_path, "Route #1: 2 1").objective == pytest.approx(7 + 5 + 4.2)
    assert not checked(instance, tmp_path, "Route #1: 1 2").valid


def test_no_vehicle_leaves_before_the_depot_opens(tmp_path):
    instance = read(tmp_path, WINDOWS.replace("1 4 300", "1 5 300"))
    assert pb.solve(instance).status == "infeasible"


def test_a_short_line_in_solomons_layout_is_named(tmp_path):
    (tmp_path / "a.txt").write_text(SOLOMON.replace("60     5", "60"))
    with pytest.raises(pb.InputError, match="line 11: got '1 3 3 7 20 60'"):
        pb.read(tmp_path / "a.txt")


@pytest.mark.parametrize(("limit", "valid"), [(38.2, True), (38.1, False)])
def test_distance_limits_travel_and_service_and_is_not_rounded(limit, valid, tmp_path):
    text = VRP.replace("CAPACITY", f"DISTANCE : {limit}\nSERVICE_TIME : 2\nCAPACITY")
    assert checked(read(tmp_path, text), tmp_path, "Route #1: 1 2\nRoute #2: 3").valid == valid


def test_route_k_of_a_sol_file_is_vehicle_k(tmp_path):
    instance = read(tmp_path, FLEET)
    assert [(row.capacity, row.count) for row in instance.vehicles] == [(6, 3), (10, 1)]
    verdict = checked(instance, tmp_path, "Route #2: 3\nRoute #4: 1 2\nCost: 1.54")
    assert verdict.valid
    assert not verdict.notes
    assert verdict.objective == pytest.approx(140 + 200**0.5)
    assert not checked(instance, tmp_path, "Route #4: 3\nRoute #1: 1 2").valid
    with pytest.raises(pb.InputError, match="line 1: got route 5"):
        checked(instance, tmp_path, "Route #5: 3")
    pb.solve(instance, method="search", iterations=500).write(tmp_path / "b.sol")
    assert pb.check(instance, tmp_path / "b.sol").objective == pytest.approx(verdict.objective)
