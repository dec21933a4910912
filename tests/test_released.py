"""What a release has saved, and what was written against it, works in every later one."""

import json
import shutil
import subprocess
import sys

import pytest
from support import ROOT

import planbound as pb
from planbound.hybrid.problems import PROBLEMS

RELEASE = ROOT / "tests" / "released" / "d04d4d5"
SUFFIXES = [".json", ".xlsx", ""]


def saved(name):
    return json.loads((RELEASE / f"{name}.json").read_text())


def with_labels_as_text(plan):
    """A workbook's reader takes the number of a trip or route as a name."""
    return [
        {column: str(cell) if column in ("trip", "route") else cell for column, cell in row.items()}
        for table in plan["plan"].values()
        for row in table
    ]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_instances_open_whole(problem, suffix):
    instance = pb.read(RELEASE / problem / f"instance{suffix}")
    assert instance.to_dict() == saved(f"{problem}/instance")


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", ["plan", "result"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_plans_and_results_open_whole_and_cost_the_same(problem, kind, suffix):
    instance, file = pb.read(saved(f"{problem}/instance")), RELEASE / problem / f"{kind}{suffix}"
    result = pb.solve(instance, start=file, method="exact", time_limit=0)
    assert with_labels_as_text(result.plan.to_dict()) == with_labels_as_text(
        saved(f"{problem}/plan")
    )
    assert result.costs == pytest.approx(saved(f"{problem}/result")["costs"], abs=1e-6)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_result_is_still_priced_by_its_goal(suffix):
    verdict = pb.check(pb.read(saved("multibatch/instance")), RELEASE / f"multibatch/goal{suffix}")
    assert verdict.costs == pytest.approx(saved("multibatch/goal")["costs"])


def test_each_point_of_a_frontier_is_still_a_plan_file():
    instance, points = pb.read(saved("multibatch/instance")), saved("multibatch/frontier")["points"]
    assert len(points) == 12
    assert [pb.check(instance, p).objectives for p in points] == [p["objectives"] for p in points]


def test_a_point_of_a_frontier_is_checked_from_its_rows_as_the_manual_says(tmp_path):
    import openpyxl

    instance, point = (
        pb.read(saved("multibatch/instance")),
        saved("multibatch/frontier")["points"][2],
    )
    folder = shutil.copytree(RELEASE / "multibatch/frontier", tmp_path / "point")
    book = openpyxl.load_workbook(RELEASE / "multibatch/frontier.xlsx")
    (folder / "points.csv").unlink()
    del book["points"]
    for table in ("production", "stops"):
        head, *rows = (folder / f"{table}.csv").read_text().splitlines()
        (folder / f"{table}.csv").write_text("\n".join([head, *(r for r in rows if r[:2] == "3,")]))
        for number in range(book[table].max_row, 1, -1):
            if book[table].cell(number, 1).value != 3:
                book[table].delete_rows(number)
    book.save(tmp_path / "point.xlsx")
    for path in (folder, tmp_path / "point.xlsx"):
        assert pb.check(instance, path).objectives == point["objectives"]


def test_a_routing_solution_costs_the_same():
    verdict = pb.check(pb.read(RELEASE / "routing/instance.vrp"), RELEASE / "routing/result.sol")
    assert (verdict.valid, verdict.objective) == (True, 229)


def test_a_program_that_uses_the_whole_interface_still_runs(tmp_path):
    command = [sys.executable, RELEASE / "program.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "all is as released\n", done.stderr
