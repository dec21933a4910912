import copy
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASES, EXAMPLES

import planbound as pb
from planbound.hybrid.problems import PROBLEMS
from planbound.instances.places import Distance, Place, distance_matrix

PLAIN = json.loads((CASES / "irp/tiny-plain.json").read_text())


def sample_of(problem):
    return "tiny-one-way" if (CASES / problem / "tiny-one-way.json").exists() else "tiny-plain"


def faults_after(change):
    tables = copy.deepcopy(PLAIN)
    change(tables)
    with pytest.raises(pb.InputError) as caught:
        pb.read(tables)
    return caught.value.faults


def setting(table, row, **cells):
    return lambda tables: (tables[table] if row is None else tables[table][row]).update(cells)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            setting("suppliers", 1, holding_cost=-1),
            "table suppliers, row 2, column holding_cost: got -1; allowed: a number from 0",
        ),
        (setting("suppliers", 0, x=float("nan")), "row 1, column x: got nan"),
        (setting("suppliers", 0, y=None), "row 1, column x: got 8.1; allowed: x with y"),
        (
            setting("suppliers", 0, initial_inventry=3, initial_inventory=None),
            "did you mean initial_inventory?",
        ),
        (setting("sites", 0, id="S1"), "'S1' is already used in table sites, row 1"),
        (setting("sites", 0, role="dock"), "got 'dock'; allowed: 'depot' or 'plant'"),
        (setting("demand", 0, quantity=True), "column quantity: got true"),
        (setting("demand", 0, quantity=None), "column quantity: no value"),
        (setting("demand", 0, supplier="s1"), "unknown id 's1'; did you mean 'S1'?"),
        (setting("demand", 0, period=4), "row 1, column period: got 4; allowed: 1 to 3"),
        (
            setting("demand", 0, period=2),
            "row 2, column supplier and period: 'S1', 2 repeats row 1",
        ),
        (
            setting("settings", None, periods=10**9),
            "periods: got 1000000000; allowed: a whole number from 1 to",
        ),
        (setting("settings", None, vehicle_capacity=0), "vehicle_capacity: got 0"),
        (setting("settings", None, max_trip=1), "did you mean 'max_trips'?"),
        (setting("demand", 0, quantity=1e8), "truckloads"),
        (lambda tables: tables.update(format=3), "needs a newer planbound"),
        (lambda tables: tables.update(problem="ipr"), "did you mean 'irp'?"),
        (lambda tables: tables.update(distance=[]), "did you mean 'distances'?"),
        (lambda tables: tables.pop("demand"), "table demand is missing"),
        (lambda tables: tables["sites"].pop(), "no plant"),
    ],
)
def test_a_fault_names_its_place_its_value_and_what_is_allowed(change, words):
    (fault,) = faults_after(change)
    assert words in fault


def test_faults_in_cells_and_between_rows_are_reported_together():
    def change(tables):
        tables["settings"]["trip_cost"] = "free"
        tables["suppliers"][0]["holding_cost"] = -1
        tables["demand"][0].update(supplier="nobody", quantity=-2, period=9)

    assert len(faults_after(change)) == 5


def test_a_place_without_coordinates_needs_its_distances():
    faults = faults_after(setting("suppliers", 0, x=None, y=None))
    assert len(faults) == 5
    assert "no distance between 'depot' and 'S1'" in faults[0]


def test_a_distance_holds_both_ways_unless_both_are_given_and_is_never_rounded():
    places = [Place(id=name, x=x, y=0) for name, x in zip("abcd", (0, 2.5, 5, 7.4), strict=True)]
    rows = [
        Distance(origin=a, to=b, distance=d)
        for a, b, d in (("a", "c", 1.2), ("b", "c", 8), ("c", "b", 9))
    ]
    matrix = distance_matrix(places, rows, "nearest")
    assert matrix[[0, 2, 1, 2, 0, 0], [2, 0, 2, 1, 1, 3]].tolist() == [1.2, 1.2, 8, 9, 3, 7]


def test_latitude_and_longitude_give_great_circle_kilometres():
    places = [Place(id="a", lat=0, lon=10), Place(id="b", lat=90, lon=0)]
    assert distance_matrix(places, [], "none")[0, 1] == pytest.approx(6371 * np.pi / 2)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_instance_survives_a_file(problem, tmp_path):
    instance = pb.read(CASES / problem / f"{sample_of(problem)}.json")
    instance.write(tmp_path / "copy.json")
    assert pb.read(tmp_path / "copy.json") == instance


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_byte_order_marks_are_understood(encoding, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(PLAIN), encoding=encoding)
    assert pb.read(tmp_path / "a.json") == pb.read(PLAIN)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b'{"format": 1,\n}', "line 2, column 1: not valid JSON"),
        (b"\xff\xfe{", "not utf-16 text"),
        (b'{"format": 1, "format": 1}', "'format' is given twice"),
        ('\n"éèêë'.encode() + b"\xff", "line 2 of bad.json: a stray byte"),
        (b"[]", "allowed: a JSON object"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=range(6),
)
def test_a_broken_file_is_named_with_the_cause(content, words, tmp_path):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(pb.InputError, match=r"bad\.json") as caught:
        pb.read(tmp_path / "bad.json")
    assert words in str(caught.value)


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=3,
)


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(derandomize=True, max_examples=150 * EXAMPLES, deadline=None, database=None)
@given(data=st.data())
def test_a_damaged_instance_or_plan_is_checked_or_refused_but_never_crashes(problem, data):
    files = [
        json.loads((CASES / problem / f"{sample_of(problem)}{s}.json").read_text())
        for s in ("", ".plan")
    ]
    holder, key = files, data.draw(st.integers(0, 1))
    while isinstance(holder[key], dict | list) and (
        holder is files or data.draw(st.integers(0, 4))
    ):
        holder = holder[key]
        key = data.draw(
            st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder)))
        )
    holder[key] = data.draw(ANY_JSON)
    try:
        outcome = pb.check(pb.read(files[0]), files[1])
    except pb.InputError as error:
        outcome = error
    assert str(outcome)
