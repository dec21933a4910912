"""A plan's sheets may be sorted, edited and retyped."""

import csv
import datetime
import random

import openpyxl
import pytest
from sheets import example, twin

import planbound as pb
from planbound.hybrid.problems import PROBLEMS
from planbound.instances.clock import minutes


@pytest.fixture(scope="module")
def results():
    return {p: pb.solve(example(p), method="search", iterations=300, threads=1) for p in PROBLEMS}


class Saved:
    """A result as a workbook, whose cells go by sheet, row and header."""

    def __init__(self, result, folder):
        self.result, self.path = result, folder / "plan.xlsx"
        result.write(self.path)
        self.book = openpyxl.load_workbook(self.path)

    def column(self, sheet, header):
        return next(cells for cells in self.book[sheet].columns if cells[0].value == header)[1:]

    def shuffle(self, sheet):
        cells = list(self.book[sheet].iter_rows(min_row=2))
        values = [[cell.value for cell in row] for row in cells]
        random.Random(1).shuffle(values)
        for row, new in zip(cells, values, strict=True):
            for cell, value in zip(row, new, strict=True):
                cell.value = value

    def check(self):
        self.book.save(self.path)
        return pb.check(self.result.instance, self.path)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_sorting_any_sheet_changes_nothing(problem, results, tmp_path):
    saved = Saved(results[problem], tmp_path)
    for sheet in saved.book.sheetnames:
        saved.shuffle(sheet)
    verdict = saved.check()
    assert (verdict.violations, verdict.notes) == ([], [])
    assert verdict.objective == pytest.approx(saved.result.objective)


def test_without_positions_the_rows_order_counts_and_another_cost_is_reported(results, tmp_path):
    saved = Saved(results["irp"], tmp_path)
    saved.book["stops"].delete_cols(saved.column("stops", "position")[0].column)
    assert saved.check().notes == []
    saved.shuffle("stops")
    verdict = saved.check()
    assert verdict.objective > saved.result.objective + 1
    assert "was a sheet sorted?" in verdict.notes[0]


def test_a_position_moves_a_stop_and_a_doubtful_one_is_named(results, tmp_path):
    saved = Saved(results["pdpsi"], tmp_path)
    moved = saved.result.plan.to_dict()
    moved["plan"]["production"][:2] = moved["plan"]["production"][1::-1]
    saved.column("production", "position")[0].value = 2.5
    verdict = saved.check()
    assert (verdict.costs, verdict.notes) == (pb.check(saved.result.instance, moved).costs, [])
    saved.column("production", "position")[0].value = 2
    assert "row 3, column position (A): is the same as" in saved.check().notes[0]


def test_the_workbook_opens_on_marked_decisions_and_shows_rounded_numbers(results, tmp_path):
    saved = Saved(results["concrete"], tmp_path)
    heads = {cell.value: cell for cell in saved.book.active[1]}
    assert saved.book.active.title == "jobs"
    assert "A decision" in heads["truck"].comment.text
    assert "no effect" in heads["pours_at"].comment.text
    assert heads["truck"].fill.fgColor != heads["pours_at"].fill.fgColor
    times = saved.column("jobs", "load_start")
    assert {cell.number_format for cell in times} == {"hh:mm:ss"}


@pytest.mark.parametrize(
    ("problem", "sheet", "column", "value"),
    [
        ("concrete", "jobs", "pours_at", datetime.time(11)),
        ("concrete", "trips", "truck", "T99"),
        ("irp", "trips", "load", 77),
        ("discount", "inbound", "quantity", 1),
        ("multibatch", "stops", "supplier", "elsewhere"),
        ("pdpsi", "costs", "cost", 0.5),
    ],
)
def test_an_edit_to_a_derived_cell_is_reported(problem, sheet, column, value, results, tmp_path):
    saved = Saved(results[problem], tmp_path)
    saved.column(sheet, column)[1].value = value
    (note,) = saved.check().notes
    assert note.startswith(f"sheet '{sheet}', row 3, column {column} (")
    started = pb.solve(saved.result.instance, start=saved.path, method="exact", time_limit=0)
    assert started.notes[0] == f"the start plan: {note}"


def test_a_broken_rule_names_the_sheets_rows_and_its_cause_once(results, tmp_path):
    saved = Saved(results["irp"], tmp_path)
    saved.shuffle("stops")
    for cell in saved.column("stops", "supplier")[2:4]:
        cell.value = "nobody"
    saved.book["stops"].insert_rows(1)
    verdict = saved.check()
    assert {v[:21] for v in verdict.violations[:2]} == {f"sheet 'stops', row {k}:" for k in (5, 6)}
    assert str(verdict).count("'nobody' is not a supplier") == 1
    assert verdict.notes == []


def as_clock_times(saved):
    for column in ("load_start", "unload_start"):
        for cell in saved.column("jobs", column):
            cell.value = datetime.time(*divmod(round(minutes(cell.value)) % 1440, 60))


def test_times_retyped_as_they_are_shown_stand_for_exact_ones(results, tmp_path):
    saved = Saved(results["concrete"], tmp_path)
    as_clock_times(saved)
    verdict = saved.check()
    assert verdict.valid
    assert verdict.objective == pytest.approx(saved.result.objective, rel=0.01)
    assert "each within 30 seconds" in verdict.notes[0]
    saved.column("jobs", "unload_start")[1].value = datetime.time(7, 0)
    assert not saved.check().valid


def test_a_clock_time_after_midnight_is_on_the_day_of_its_order(tmp_path):
    night = twin("concrete", {"orders.earliest": ["23:50"], "orders.latest": ["1:00"]})
    saved = Saved(pb.solve(night, method="sd-sit"), tmp_path)
    as_clock_times(saved)
    assert saved.check().valid


def test_a_folder_saved_with_two_decimals_is_still_valid(results, tmp_path):
    results["concrete"].write(tmp_path)
    rows = list(csv.reader((tmp_path / "jobs.csv").read_text().splitlines()))
    shown = [[f"{float(c):.2f}" if "." in c else c for c in row] for row in rows]
    (tmp_path / "jobs.csv").write_text("\n".join(map(",".join, shown)))
    verdict = pb.check(results["concrete"].instance, tmp_path)
    assert verdict.valid
    assert verdict.objective == pytest.approx(results["concrete"].objective, rel=1e-3)
