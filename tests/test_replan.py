"""Replanning as a planner meets it: stale and broken plans, marks, labels, changes and the past."""

import copy
import datetime
from functools import cache

import openpyxl
import pytest
from sheets import example
from support import ROOT, inline_proofs, run_command, some

import planbound as pb
from planbound.hybrid.problems import PROBLEMS

ORDERS = {
    "irp": "demand",
    "pdpsi": "orders",
    "multibatch": "orders",
    "discount": "demand",
    "concrete": "orders",
}
QUICKLY = {"method": "search", "iterations": 3000, "threads": 1}


@cache
def solved(problem):
    return pb.solve(example(problem), **QUICKLY)


def saved(problem):
    return copy.deepcopy(solved(problem).to_dict())


def without_last_order(problem):
    tables = example(problem).to_dict()
    gone = tables[ORDERS[problem]].pop()
    if "eligibility" in tables:
        tables["eligibility"] = [r for r in tables["eligibility"] if r["order"] != gone["id"]]
    return pb.read(tables)


def is_valid(result):
    check = pb.check(result.instance, result.plan)
    return check.valid and check.objective == pytest.approx(result.objective)


@pytest.mark.parametrize("problem", some(PROBLEMS))
def test_a_plan_that_cannot_be_bettered_stays_as_it_is(problem):
    best = pb.solve(example(problem), **QUICKLY | {"iterations": 60_000})
    result = pb.replan(example(problem), best, seed=5, **QUICKLY)
    assert (result.changes, result.objective) == ([], pytest.approx(best.objective))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_cancelled_order_leaves_the_plan_and_an_added_one_enters_it(problem):
    fewer = without_last_order(problem)
    cancelled = pb.replan(fewer, solved(problem), **QUICKLY)
    added = pb.replan(example(problem), cancelled, **QUICKLY)
    assert is_valid(cancelled)
    assert is_valid(added)
    assert cancelled.objective <= 1.01 * pb.solve(fewer, **QUICKLY).objective
    assert added.objective <= 1.01 * solved(problem).objective
    kinds = [{change.split(":")[0] for change in r.changes} for r in (cancelled, added)]
    assert "dropped" in kinds[0] or problem == "irp"  # where only a quantity may change
    assert "added" in kinds[1] or (problem == "irp" and kinds[0] and kinds[1])


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("damage", ["halved", "doubled", "empty", "blanked"])
def test_a_damaged_plan_is_repaired_at_once(problem, damage):
    plan = saved(problem)["plan"]
    for name, rows in plan.items():
        blanked = [row | {list(row)[k % len(row)]: None} for k, row in enumerate(rows)]
        kinds = {"halved": rows[::2], "doubled": rows + rows, "empty": [], "blanked": blanked}
        plan[name] = kinds[damage]
    source = {"format": 1, "problem": problem, "plan": plan}
    assert is_valid(pb.replan(example(problem), source, **QUICKLY | {"iterations": 20}))


def test_start_still_refuses_a_stale_plan():
    with pytest.raises(pb.InputError):
        pb.solve(without_last_order("pdpsi"), start=solved("pdpsi").plan, **QUICKLY)


@pytest.mark.parametrize(
    ("problem", "table", "label"),
    [("irp", "stops", "trip"), ("pdpsi", "stops", "route"), ("concrete", "jobs", "truck")],
)
def test_labels_stay_when_the_plan_changes(problem, table, label):
    plan = saved(problem)
    for row in (row for row in plan["plan"][table] if row.get(label)):
        row[label] = f"my {row[label]}"
    result = pb.replan(without_last_order(problem), plan, **QUICKLY)
    labels = [row[label] for row in result.to_dict()["plan"][table] if row.get(label)]
    assert sum(str(name).startswith("my ") for name in labels) >= 0.8 * len(labels)


def test_of_two_directions_that_cost_the_same_the_earlier_stays():
    tables = example("pdpsi").to_dict()
    tables["settings"] |= {"soft_deadline": None, "hard_deadline": None}
    instance = pb.read(tables)
    plan = pb.solve(instance, **QUICKLY).to_dict()
    plan["plan"]["stops"].reverse()
    plan["plan"]["stops"] += [plan["plan"]["stops"][0] | {"customer": "closed down"}]
    changes = pb.replan(instance, plan, seed=3, **QUICKLY).changes
    assert [change.split(":")[0] for change in changes] == ["dropped"]


def test_the_past_stays_and_nothing_else_loads_in_it():
    now, earlier = 7 * 60 + 20, solved("concrete").plan.jobs
    begun = [job for job in earlier if job.plant and job.load_start < now]
    tables = example("concrete").to_dict()
    tables["orders"].append(tables["orders"][0] | {"id": "rush", "quantity": 9, "latest": "9:30"})
    jobs = pb.replan(pb.read(tables), solved("concrete"), now="7:20", **QUICKLY).plan.jobs
    assert begun
    assert [job for job in jobs if job.plant and job.load_start < now - 1e-6] == begun


def test_no_trip_is_added_to_a_past_period():
    tables = example("irp").to_dict()
    tables["demand"][0]["quantity"] += 50
    result = pb.replan(pb.read(tables), solved("irp"), now=2, **QUICKLY)
    assert result.status == "infeasible"
    assert "axles" in result.notes[0]


@pytest.mark.parametrize(
    ("problem", "now"),
    [*((p, 2) for p in ("pdpsi", "multibatch", "discount")), ("irp", 1.5), ("concrete", "soon")],
)
def test_a_wrong_now_is_refused(problem, now):
    with pytest.raises(pb.InputError, match="now: "):
        pb.replan(example(problem), solved(problem), now=now)


def test_a_mark_that_is_neither_yes_nor_no_is_refused():
    plan = saved("irp")
    plan["plan"]["stops"][1]["keep"] = "maybe"
    with pytest.raises(pb.InputError, match=r"stops, row 2.*keep.*maybe"):
        pb.replan(example("irp"), plan)


def test_rows_that_clash_are_named_with_their_rule():
    plan = saved("concrete")
    first, second = [row for row in plan["plan"]["jobs"] if row.get("plant")][:2]
    first["keep"] = True
    second |= {"keep": "x", "truck": first["truck"], "home": first["home"]}
    result = pb.replan(example("concrete"), plan, **QUICKLY)
    assert (result.status, result.plan) == ("infeasible", None)
    assert "rows 1 and 2 cannot be kept" in result.notes[0]
    assert first["truck"] in result.notes[0]


def test_a_papers_algorithm_refuses_kept_rows():
    with pytest.raises(pb.InputError, match="cannot keep the kept rows"):
        pb.replan(example("irp"), solved("irp"), now=2, method="hga1")


@pytest.mark.parametrize("problem", PROBLEMS)
def test_marks_in_the_workbook_hold_the_whole_plan(problem, tmp_path):
    poor = pb.solve(example(problem), **QUICKLY | {"iterations": 1})
    poor.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for name in poor.plan.row_kinds():
        header, *rows = book[name].iter_rows()
        column = [cell.value for cell in header].index("keep")
        assert {row[column].value for row in rows} == {None}
        for row in rows:
            row[column].value = "x"
    book.save(tmp_path / "plan.xlsx")
    with inline_proofs():
        result = pb.replan(example(problem), tmp_path / "plan.xlsx", iterations=200, threads=1)
    assert (result.status, result.changes) == ("optimal", [])
    assert result.objective == pytest.approx(poor.objective)


def test_a_dispatcher_puts_a_job_on_a_truck_at_a_whole_minute(tmp_path):
    solved("concrete").write(plan := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(plan)
    header, *rows = book["jobs"].iter_rows()
    last = {name.value: cell for name, cell in zip(header, rows[-1], strict=True)}
    assert isinstance(last["load_start"].value, datetime.time | datetime.timedelta)
    typed = int(solved("concrete").plan.jobs[-1].load_start) - 7
    last["keep"].value, last["truck"].value, last["unload_start"].value = "x", 7, None
    last["load_start"].value = datetime.time(*divmod(typed, 60))
    book.save(plan)
    out, page, source = tmp_path / "new.xlsx", tmp_path / "a.html", ROOT / "examples/concrete.json"
    options = "--method=search", "--iterations=2000", "--out", out, "--report", page
    done = run_command("replan", source, plan, *options)
    result = pb.solve(example("concrete"), start=out, method="exact", time_limit=0)
    assert (result.plan.jobs[-1].truck, result.plan.jobs[-1].load_start) == ("7", typed)
    cells = [cell for row in openpyxl.load_workbook(out)["changes"].values for cell in row]
    change = next(cell for cell in cells if "job 2: pour" in str(cell))
    assert change in done.stdout
    assert change in page.read_text()


def test_the_terminal_is_never_overrun(monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", str(columns := 50))
    solved("concrete").write(tmp_path / "plan.json")
    without_last_order("concrete").write(tmp_path / "day.json")
    files = tmp_path / "day.json", tmp_path / "plan.json"
    for command in (("replan", *files, "--method=search", "--iterations=9"), ("check", *files)):
        done = run_command(*command)
        assert columns - 15 < max(map(len, (done.stdout + done.stderr).splitlines())) <= columns
