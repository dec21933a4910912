"""A solve is never for nothing, whatever happens to its output."""

import json

import pytest
from support import CASES, read_case, run_command

import planbound as pb
from planbound.cli.saving import require_outputs, save

TINY = CASES / "irp/tiny-plain.json"


@pytest.fixture(scope="module")
def result():
    return pb.solve(read_case("irp/tiny-plain"), method="search", iterations=10)


@pytest.mark.parametrize(
    ("out", "file", "sign", "words"),
    [
        ("plan.xlsx", "plan.xlsx", None, "plan.xlsx: cannot write: it is read-only"),
        ("plan.xlsx", "plan.xlsx", "~$plan.xlsx", "is open in another program"),
        ("plan.xlsx", "plan.xlsx", ".~lock.plan.xlsx#", "is open in another program"),
        ("plan", "plan/stock.csv", None, "stock.csv: cannot write: it is read-only"),
        ("plan", "plan/stops.csv", "~$stops.csv", "is open in another program"),
    ],
)
def test_an_output_that_cannot_be_replaced_is_found_first(out, file, sign, words, result, tmp_path):
    (tmp_path / "plan").mkdir()
    (tmp_path / file).write_text("mine")
    if sign:
        (tmp_path / file).with_name(sign).touch()
    else:
        (tmp_path / file).chmod(0o444)
    with pytest.raises(pb.InputError, match=words):
        require_outputs(TINY, tmp_path / out, None, result.instance)
    with pytest.raises(pb.InputError, match="cannot write"):
        result.write(tmp_path / out)
    assert (tmp_path / file).read_text() == "mine"
    assert not (tmp_path / "plan/summary.csv").exists()


def test_the_command_does_not_start_to_solve_for_a_read_only_output(tmp_path):
    (tmp_path / "plan.json").touch(0o444)
    done = run_command("solve", TINY, "--out", tmp_path / "plan.json")
    assert (done.returncode, done.stdout) == (2, "")


def test_a_file_that_is_locked_during_the_solve_leaves_the_plan_beside_it(result, tmp_path):
    for name in ("plan.xlsx", "plan-2.xlsx", "~$plan.xlsx"):
        (tmp_path / name).write_text("mine")
    with pytest.raises(pb.InputError, match=r"saved as .*plan-3\.xlsx instead"):
        save(result, tmp_path / "plan.xlsx", tmp_path / "plan.html")
    assert pb.check(result.instance, tmp_path / "plan-3.xlsx").objective == result.objective
    assert (tmp_path / "plan-2.xlsx").read_text() == "mine"
    assert (tmp_path / "plan.html").exists()


def test_a_folder_that_has_gone_leaves_the_plan_in_the_working_one(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pb.InputError, match=r"saved as plan-2\.json instead"):
        save(result, tmp_path / "gone" / "plan.json", None)
    assert json.loads((tmp_path / "plan-2.json").read_text())["objective"] == result.objective


def test_a_plan_that_no_workbook_holds_is_saved_as_json(result, tmp_path, monkeypatch):
    monkeypatch.setattr("planbound.instances.formats.workbook_writing.MOST_ROWS", 3)
    with pytest.raises(pb.InputError, match=r"more rows than a sheet holds.*plan-2\.json instead"):
        save(result, tmp_path / "plan.xlsx", None)
