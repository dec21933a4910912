"""What people keep in and around their tables, and what is said about it."""

import json
from pathlib import Path

import pytest
from sheets import BOOKS, DAY, ORDERS, PARTS, as_folder, as_workbook, retyped, said, twin
from support import run_command

import planbound as pb

MATRIX = [["supplier", 1, 2, 3], ["A", 1200, 800, 2500], ["B", 600, 1750, 1750]]
SAVED_BY_LIBREOFFICE = Path(__file__).parent / "workbooks"


def with_rows(problem, table, *rows):
    return {table: [*BOOKS[problem][table], *rows]}


@pytest.mark.parametrize("saved", [as_folder, as_workbook])
@pytest.mark.parametrize(
    ("problem", "changes", "words"),
    [
        ("multibatch", with_rows("multibatch", "orders", ["Total", 1850, 255]), "totals in row 5"),
        ("multibatch", with_rows("multibatch", "orders", ["Summe:", 1850, 9]), "totals in row 5"),
        ("multibatch", with_rows("multibatch", "orders", [None, 1850, 255]), "totals in row 5"),
        (
            "multibatch",
            with_rows("multibatch", "orders", ["Average", 617, None]),
            "totals in row 5",
        ),
        (
            "multibatch",
            {"orders": [*ORDERS["orders"][:3], ["North total", 1550, 135], ORDERS["orders"][3]]},
            "totals in row 4",
        ),
        ("concrete", with_rows("concrete", "orders", ["Total", None, None, 45.5]), "row 5"),
        ("irp", {"demand": [*MATRIX, ["Total", 1, 2, 3]]}, "totals in row 4"),
        ("irp", with_rows("irp", "demand", ["Grand total", None, 8600]), "totals in row 8"),
        (
            "irp",
            {
                "demand": [
                    [*row, total] for row, total in zip(MATRIX, ("Total Q1", 1, 2), strict=True)
                ]
            },
            "ignored the columns 'Total Q1'",
        ),
        (
            "pdpsi",
            {"orders": [["customer", "bread", "Sum"], ["Pier", 400, 400], ["Mall", 300, 300]]},
            "totals in column 'Sum'",
        ),
        ("discount", with_rows("discount", "production_capacity", ["Total", 2600]), "row 3"),
        ("irp", {"demand": [*MATRIX, ["* B is closed in May"]]}, "ignored row 4 ('* B is"),
        ("concrete", with_rows("concrete", "orders", [], ["Smith"], ["x"]), "ignored rows 6 and 7"),
        ("concrete", with_rows("concrete", "orders", ["Source: the sales office"]), "row 5"),
        ("concrete", with_rows("concrete", "settings", ["ask Monday"]), "ignored row 11"),
        ("irp", {"notes on distances": [['measured in "May']]}, "irp has no such table"),
        ("concrete", {"orders (old)": DAY["orders"][:2]}, "ignored; "),
    ],
)
def test_what_is_no_data_is_ignored_with_a_word(saved, problem, changes, words, tmp_path):
    instance = pb.read(saved(tmp_path, retyped(problem, changes)))
    assert instance == twin(problem)
    assert words in said(instance)


def test_a_firm_that_is_called_total_stays(tmp_path):
    changes = {"suppliers.id": ["A", "Total"], "demand.supplier": [*"AAA", *["Total"] * 3]}
    instance = pb.read(as_workbook(tmp_path, retyped("irp", changes)))
    assert (instance, said(instance)) == (twin("irp", changes), "")
    instance = pb.read(as_workbook(tmp_path, retyped("multibatch", {"orders.id": ["a", "Total"]})))
    assert len(instance.orders) == 3
    assert "row 3: 'Total' is read as data" in instance.reading.warnings[0]


def test_an_order_with_only_its_id_is_no_footnote(tmp_path):
    with pytest.raises(pb.InputError, match=r"row 5, column size \(B\): no value"):
        pb.read(
            as_workbook(tmp_path, retyped("multibatch", with_rows("multibatch", "orders", ["d"])))
        )


def test_hidden_sheets_and_rows_are_left_out_but_filtered_rows_are_not(tmp_path):
    def hide(book):
        book["distances (2019)"].sheet_state = book["plants"].sheet_state = "hidden"
        book["orders"].row_dimensions[5].hidden = True

    def filter_out(book):
        hide(book)
        book["orders"].auto_filter.ref = "A1:H5"
        book["orders"].auto_filter.add_filter_column(0, ["slab", "wall", "path"])

    more = with_rows("concrete", "orders", ["pad", *DAY["orders"][1][1:]])
    old = {"distances (2019)": [["from", "to", "distance"], ["North", "slab", 99]]}
    instance = pb.read(as_workbook(tmp_path, DAY | more | old, hide))
    assert instance == twin("concrete")
    assert instance.reading.warnings == [
        "sheet 'orders', row 5: hidden, and so not read",
        "sheet 'plants': hidden, but read",
    ]
    instance = pb.read(as_workbook(tmp_path, DAY | more | old, filter_out))
    assert instance == twin("concrete", more)
    assert "row 5: hidden by a filter, but read" in said(instance)


def test_a_merged_value_holds_in_each_of_its_cells(tmp_path):
    def merge(book):
        for cells in ("A1:D1", "C4:D4"):
            book["demand"].merge_cells(cells)

    instance = pb.read(as_workbook(tmp_path, PARTS | {"demand": [["Plan"], *MATRIX]}, merge))
    assert instance == twin("irp")
    assert "merged cells C4:D4" in instance.reading.warnings[0]


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_workbook_that_libreoffice_saved(suffix):
    """It has time cells, a merged value, a hidden row and sheet, and a formula for its total."""
    instance = pb.read(SAVED_BY_LIBREOFFICE / f"day{suffix}")
    assert instance == twin("concrete", {"orders.latest": ["9:00", "10:30", "26:00"]})
    for words in (
        "row 5: hidden",
        "totals in row 6",
        "'orders (old)': ignored, since it is hidden",
    ):
        assert words in said(instance)
    with pytest.raises(pb.InputError, match=r"row 2, column size \(B\): got a formula that failed"):
        pb.read(SAVED_BY_LIBREOFFICE / f"failed{suffix}")


@pytest.mark.parametrize("prefix", ["week-", "week 12 - ", "my-week_"])
def test_csv_files_as_a_spreadsheet_names_them(prefix, tmp_path):
    assert pb.read(as_folder(tmp_path, {prefix + t: r for t, r in PARTS.items()})) == twin("irp")
    with pytest.raises(pb.InputError, match="several workbooks"):
        pb.read(as_folder(tmp_path, {"old-settings": PARTS["settings"]}))


def test_unknown_columns_are_named_in_json_and_refused_in_a_later_format():
    document = twin("pdpsi").to_dict()
    document["customers"][1]["colour"] = "red"
    assert said(pb.read(document)) == "table customers: ignored the columns 'colour'"
    with pytest.raises(pb.InputError, match="table customers: unknown columns 'colour'"):
        pb.read(document | {"format": 2})


def roads(*rows):
    return {"distances": [["from", "to", "distance"], *rows]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"orders.lat": [48.125, 11.46], "orders.lon": [11.575, 48.18]}, "row 3: 'wall' at lat"),
        ({"plants.lat": [11.56], "plants.lon": [48.2]}, "'plants', row 2: 'North' at lat"),
        ({"orders.lat": [48.125, 48.18, 84.1]}, "row 4: 'path' is 3,992 from the nearest"),
        (roads(["North", "slab", 9500], ["North", "wall", 8800]), "blanks: 'North' to 'path'"),
        ({"orders.setting_time": [120, 2]}, "row 3, column setting_time (H): order 'wall'"),
    ],
)
def test_what_is_implausible_is_named_by_its_row(changes, words, tmp_path):
    assert words in pb.read(as_workbook(tmp_path, retyped("concrete", changes))).reading.warnings[0]


def test_distances_that_round_to_nothing_are_named():
    document = twin("pdpsi", {"customers.x": [0.1, 0.2], "customers.y": [0.1, 0]}).to_dict()
    assert pb.read(document).reading.warnings == []
    assert "rounds all distances to 0" in pb.read(document, rounding="nearest").reading.warnings[0]


def test_only_distances_that_a_plan_could_drive_are_needed():
    nowhere = {f"{table}.{c}": [None] * 3 for table in ("plants", "orders") for c in ("lat", "lon")}
    rows = [["North", site, 9] for site in ("slab", "wall", "path")]
    day = twin("concrete", nowhere | roads(*rows))
    assert pb.solve(day, method="sd-sit").costs["distance"] == pytest.approx(1.85 * 18 * 6)
    with pytest.raises(pb.InputError, match="no distance between 'North' and 'path'"):
        twin("concrete", nowhere | roads(*rows[:2]))
    idle = twin("pdpsi", with_rows("pdpsi", "customers", ["Shut", None, None, 0]))
    costs = [pb.solve(i, method="phb").objective for i in (idle, twin("pdpsi"))]
    assert costs[0] == costs[1]


def test_the_commands_say_what_was_read_and_results_keep_the_warnings(tmp_path):
    changes = {"settings.speed (km/h)": 36, "orders.quantity (m³)": None, "notes": [["x"]]}
    path = as_workbook(tmp_path, retyped("concrete", changes | {"orders.setting_time": [2]}))
    described = run_command("check", path)
    solved = run_command("solve", path, "--method", "exact", "--time-limit", 0, "--json")
    assert described.returncode == 0
    for words in ("speed 0.6 km/min", "3 rows", "6 to 24 m³, 45.5 in all", "'notes': ignored"):
        assert words in " ".join(described.stdout.split())
    assert solved.stderr == f"read {described.stdout}{described.stderr}"
    assert described.stderr == f"warning: {json.loads(solved.stdout)['notes'][-1]}\n"


def test_a_repeated_cause_is_said_once(tmp_path):
    with pytest.raises(pb.InputError) as caught:
        pb.read(as_workbook(tmp_path, retyped("irp", {"demand.quantity": [-1, -2, -3, -4, -5]})))
    assert len(caught.value.faults) == 5
    assert str(caught.value).endswith("from 0 to 1e9 (likewise rows 3, 4, 5 and 6)")
