"""Writing never costs the user a file of their own, or a plan."""

import shutil

import openpyxl
import pytest
from support import ROOT, read_case, run_command

import planbound as pb

pytestmark = pytest.mark.usefixtures("ledger")


@pytest.fixture(scope="module")
def results():
    instance = read_case("irp/tiny-plain")
    found = pb.solve(instance, method="search", iterations=10)
    return found, pb.solve(instance, method="exact", time_limit=0)


def names(folder):
    return sorted(file.name for file in folder.iterdir())


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a"])
def test_our_own_untouched_output_is_replaced_without_a_backup(name, results, tmp_path):
    for seed in (1, 2):
        pb.generate("irp", "S12T5", seed).write(tmp_path / name)
    for saved in (results[1], results[1], results[0], results[0].plan):
        saved.write(tmp_path / f"plan-{name}")
    assert list(tmp_path.rglob("*backup*")) == []


def test_each_edited_workbook_is_kept_and_the_command_says_where(tmp_path):
    pb.generate("irp", "S12T5").write(path := tmp_path / "week.xlsx")
    kept = []
    for remark in ("first", "second"):
        book = openpyxl.load_workbook(path)
        book["sites"]["H1"] = remark
        book.save(path)
        kept.append(path.read_bytes())
        said = run_command("generate", "irp", "S12T5", "--out", path).stderr
    backups = [tmp_path / "week.backup.xlsx", tmp_path / "week.backup-2.xlsx"]
    assert [file.read_bytes() for file in backups] == kept
    assert str(backups[1]) in said


def test_a_users_table_in_a_folder_is_kept_and_other_files_stay(results, tmp_path):
    for name in ("trips.csv", "drivers.csv"):
        (tmp_path / name).write_text("mine")
    results[0].write(tmp_path)
    assert (tmp_path / "backup/trips.csv").read_text() == "mine"
    assert (tmp_path / "drivers.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "backup"),
    [("p.json", "p.backup.json"), ("p.xlsx", "p.backup.xlsx"), ("p", "p/backup")],
)
def test_a_result_without_a_plan_keeps_even_our_own_plan(name, backup, results, tmp_path):
    found, empty = results
    found.write(tmp_path / name)
    empty.write(tmp_path / name)
    assert pb.check(found.instance, tmp_path / backup).objective == found.objective
    with pytest.raises(pb.InputError, match="no plan"):
        pb.check(found.instance, tmp_path / name)


def test_stale_tables_go_but_an_instance_and_a_users_copy_stay(results, tmp_path):
    pb.generate("concrete", "small25").write(tmp_path)
    results[0].instance.write(tmp_path)
    instance_tables = names(tmp_path)
    assert "plants.csv" not in instance_tables
    results[0].write(tmp_path)
    shutil.copy(tmp_path / "trips.csv", tmp_path / "monday.csv")
    results[0].plan.write(tmp_path)
    assert names(tmp_path) == sorted([*instance_tables, "monday.csv", "stops.csv", "summary.csv"])


def test_stale_tables_of_an_earlier_release_go_into_the_backup(results, tmp_path):
    folder = shutil.copytree(ROOT / "tests/released/d04d4d5/irp/result", tmp_path / "plan")
    before = names(folder)
    results[0].plan.write(folder)
    assert names(folder) == ["backup", "stops.csv", "summary.csv"]
    assert names(folder / "backup") == before


def test_without_the_ledger_everything_is_kept(ledger, results, tmp_path):
    results[0].write(tmp_path / "plan.json")
    ledger.unlink()
    results[0].plan.write(tmp_path / "plan.json")
    assert names(tmp_path) == ["plan.backup.json", "plan.json"]
