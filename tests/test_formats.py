import datetime
import io
import json
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sheets import SPLIT, VRP, WEEK, as_folder, as_workbook, clean, example
from support import CASES, EXAMPLES, inline_proofs

import planbound as pb
from planbound.hybrid.problems import PROBLEMS

FORMATS = ["copy.json", "copy.xlsx", "copy"]
AWKWARD = [
    "007",
    "NA",
    "=1+1",
    "'-x",
    "@a",
    "1e3",
    "<r>x</r>",
    "_x0041_",
    'a,"b";\nc',
    "Łódź\x07",
    "TRUE",
]


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_instances_plans_and_results_survive_every_format(problem, name, tmp_path):
    for instance in (pb.generate(problem, next(iter(pb.presets(problem))), 1), example(problem)):
        instance.write(tmp_path / name)
        assert pb.read(tmp_path / name) == instance
    result = pb.solve(instance, method="search", iterations=300, threads=1)
    for saved in (result, result.plan):
        saved.write(path := tmp_path / f"plan-{name}")
        verdict = pb.check(instance, path)
        assert (verdict.valid, verdict.objective) == (True, pytest.approx(result.objective))
        assert pb.solve(instance, start=path, time_limit=0).objective <= result.objective + 1e-6


@pytest.mark.parametrize("name", FORMATS)
def test_awkward_text_and_all_digits_survive_and_nothing_becomes_a_formula(name, tmp_path):
    suppliers = [[text, 0.1 + 0.2, -1 / 3, 1e-7] for text in AWKWARD]
    tables = {"suppliers": WEEK["suppliers"][:1] + suppliers, "demand": WEEK["demand"][:3]}
    instance = clean(WEEK | tables | {"sites": [*WEEK["sites"][:2], ["P", "plant", 1, 1]]})
    instance.write(tmp_path / name)
    assert pb.read(tmp_path / name) == instance
    if name == "copy.xlsx":
        rows = openpyxl.load_workbook(tmp_path / name)["suppliers"]
        assert {row[0].data_type for row in rows} == {"s"}
    elif name == "copy":
        assert not re.search(
            r'^"?[=@+-]', (tmp_path / "copy/suppliers.csv").read_text("utf-8"), re.M
        )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,", ";.", "\t.", "\t,", ",,"])
def test_encodings_delimiters_and_decimal_marks(encoding, delimiter, mark, tmp_path):
    assert pb.read(as_folder(tmp_path, WEEK, delimiter, encoding, mark)) == clean()


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Łódź", "cp1250"), ("Москва", "cp1251"), ("Θεσσαλονίκη", "cp1253"), ("大阪の倉庫", "cp932")],
)
def test_another_code_page_is_recognised_and_named(word, encoding, tmp_path, caplog):
    tables = json.loads(
        re.sub("Müller", word, json.dumps(WEEK, ensure_ascii=False)).replace("Dépôt", "D")
    )
    assert pb.read(as_folder(tmp_path, tables, encoding=encoding)) == clean(tables)
    assert f"Windows-{encoding[2:]}" in caplog.text


@pytest.mark.parametrize("saved", [as_folder, as_workbook])
def test_titles_letter_case_gaps_extra_columns_and_numbers_as_text(saved, tmp_path):
    def untidy(header, *rows):
        heads = [f" {name.replace('_', ' ').title()} " for name in header]
        body = [line for row in rows for line in ([None, *(f" {c}" for c in row), "ok"], [])]
        return [["Week 12, north"], [], [None, *heads, "Remark"], *body]

    tables = {f"{name.upper()} ": untidy(*rows) for name, rows in WEEK.items()}
    assert pb.read(saved(tmp_path, tables | {"notes": [["ask Monday"]]})) == clean()


@pytest.mark.parametrize("saved", [as_folder, as_workbook])
@pytest.mark.parametrize(
    "demand",
    [
        [["Demand"], [None, 1, 2], ["007", 2.5, 1], ["Müller", None, 4]],
        [["Supplier", "Week 1", "Week 2", "Total"], ["007", 2.5, 1, 3.5], ["Müller", 0, 4, 4]],
        [["period", "007", "Müller"], [1, 2.5, "-"], [2, 1, 4]],
    ],
)
def test_matrices_read_as_lists(saved, demand, tmp_path):
    distances = [["from/to", "007", "NA"], ["007", 0, 9], ["NA", 8, "-"]]
    assert pb.read(saved(tmp_path, WEEK | {"demand": demand, "distances": distances})) == clean()


def test_setups_and_orders_as_matrices(tmp_path):
    instance = example("pdpsi")
    instance.write(tmp_path / "week")
    items = [item.id for item in instance.items]
    times = {(row.origin, row.to): row.time for row in instance.setups}
    wanted = {(row.customer, row.item): row.quantity for row in instance.orders}
    setups = [["", *items], *([a, *(times.get((a, b)) for b in items)] for a in items)]
    orders = [[c.id, *(wanted.get((c.id, item)) for item in items)] for c in instance.customers]
    again = pb.read(
        as_folder(tmp_path, {"setups": setups, "orders": [["customer", *items], *orders]})
    )
    assert (set(again.setups), set(again.orders)) == (set(instance.setups), set(instance.orders))


def test_time_cells_and_an_edited_plan(tmp_path):
    instance = example("concrete")
    instance.write(path := tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(path)
    column = [cell.value for cell in book["orders"][1]].index("earliest (h:mm)") + 1
    book["orders"].cell(2, column, datetime.time(7, 0))
    book["orders"].cell(3, column, datetime.timedelta(hours=7, minutes=20))
    book.save(path)
    assert pb.read(path) == instance
    result = pb.solve(instance, method="sd-sit")
    result.write(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    for letter in "CDEF":
        book["jobs"][f"{letter}2"] = None
    book["jobs"].insert_rows(1, 2)
    del book["summary"]
    book.save(path)
    assert (
        pb.check(instance, path).figures["outsourced_jobs"] == result.figures["outsourced_jobs"] + 1
    )


def changed(table, row, place, value):
    rows = [[*line] for line in WEEK[table]]
    rows[row][place : place + 1] = [value]
    return {table: [["A title"], [], *rows]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (changed("demand", 2, 2, -1), "sheet 'demand', row 5, column quantity (C): got -1"),
        (
            changed("demand", 3, 0, "Muller"),
            "row 6, column supplier (A): unknown id 'Muller'; did you mean 'Müller'?",
        ),
        (changed("demand", 2, 1, 1), "row 5, column supplier and period: '007', 1 repeats row 4"),
        (changed("demand", 1, 2, "nan"), "row 4, column quantity (C): got 'nan'"),
        (changed("demand", 1, 2, "1e999"), "got inf"),
        (changed("demand", 1, 2, "#DIV/0!"), "a formula that failed"),
        (changed("suppliers", 1, 1, "=1+2"), "was never calculated"),
        (changed("demand", 1, 2, "1,250"), "'1,250', with a mark for decimals or for thousands"),
        (
            changed("suppliers", 0, 4, "Initial Inventry"),
            "row 3, column 'Initial Inventry': unknown column; did you mean",
        ),
        (changed("suppliers", 0, 3, "price"), "no column holding_cost"),
        (changed("suppliers", 0, 4, "X"), "columns B and E are both x"),
        (
            changed("settings", 1, 1, 10**9),
            "sheet 'settings', row 4, column value (B), periods: got 1000000000",
        ),
        (
            changed("settings", 3, 0, "max trip"),
            "row 6: unknown setting 'max trip'; did you mean 'max_trips'?",
        ),
        ({"demand": []}, "table demand is missing"),
        ({"settings": [*WEEK["settings"], ["format", 3]]}, "needs a newer planbound"),
        ({"demand": [[None, 1, 2], ["007", 1, "x"]]}, "row 2, column quantity (C): got 'x'"),
        ({"demand": [[None, 1, 2], [1, 1, 1], [2, 1, 1]]}, "the periods could run either way"),
        (
            {"distances": [], "Roads": WEEK["distances"]},
            "sheet 'Roads': unknown table; did you mean 'distances'?",
        ),
    ],
)
def test_a_fault_names_the_file_sheet_row_and_column(change, words, tmp_path):
    with pytest.raises(pb.InputError, match=r"week\.xlsx") as caught:
        pb.read(as_workbook(tmp_path, WEEK | change))
    assert words in str(caught.value)


def test_an_unquoted_decimal_comma_and_a_far_cell_are_refused(tmp_path):
    folder = as_folder(tmp_path, WEEK)
    (folder / "demand.csv").write_text("supplier,period,quantity\n007,1,2,5\n")
    with pytest.raises(pb.InputError, match=r"demand\.csv, row 2: 4 cells under 3 headers"):
        pb.read(folder)
    book = openpyxl.load_workbook(path := as_workbook(tmp_path, WEEK))
    book["demand"]["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(pb.InputError, match="stray"):
        pb.read(path)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_template_explains_every_column(problem, tmp_path):
    example(problem).write(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    heads = [c for sheet in book if sheet.title not in ("settings", "guide") for c in sheet[1]]
    assert all("Allowed:" in cell.comment.text for cell in heads)
    assert book["guide"].max_row == len(heads) + book["settings"].max_row - 3


def test_a_folder_keeps_other_files_and_loses_stale_tables(tmp_path):
    clean().write(tmp_path / "week")
    (tmp_path / "week/mine.txt").write_text("keep")
    example("irp").write(tmp_path / "week")
    assert pb.read(tmp_path / "week") == example("irp")
    assert [f.name for f in (tmp_path / "week").iterdir() if f.suffix != ".csv"] == ["mine.txt"]


@inline_proofs()
def test_a_goal_survives_a_workbook(tmp_path):
    result = pb.solve(example("discount"), method="search", iterations=200, objective="lp2")
    result.write(tmp_path / "plan.xlsx")
    assert pb.check(result.instance, tmp_path / "plan.xlsx").costs == pytest.approx(result.costs)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for problem in PROBLEMS:
        instance = example(problem)
        result = pb.solve(instance, method="search", iterations=50, threads=1)
        for suffix in (".xlsx", ""):
            instance.write(folder / f"{problem}{suffix}")
            result.write(folder / f"{problem}-plan{suffix}")
    (folder / "irp.json").write_bytes((CASES / "irp/tiny-plain.json").read_bytes())
    for name, text in {
        "a.vrp": VRP,
        "a.sd": SPLIT,
        "a-plan.sol": "Route #1: 1 2\nRoute #2: 3\n",
    }.items():
        (folder / name).write_text(text)
    return folder


DAMAGE = st.binary(max_size=4) | st.text('019-.,;:"\n e', max_size=4).map(str.encode)


@settings(derandomize=True, max_examples=250 * EXAMPLES, deadline=None, database=None)
@given(data=st.data())
def test_no_damaged_file_gives_a_traceback(samples, data):
    def damaged(content):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.sampled_from([0, 1, 2, 9, 10**6]))
        return content[:start] + data.draw(DAMAGE) + content[end:]

    file = data.draw(st.sampled_from(sorted(f for f in samples.rglob("*") if f.is_file())))
    whole, source = file.read_bytes(), file if file.parent == samples else file.parent
    if file.suffix == ".xlsx" and data.draw(st.booleans()):
        with zipfile.ZipFile(io.BytesIO(whole)) as old, zipfile.ZipFile(file, "w") as new:
            victim = data.draw(st.sampled_from(old.namelist()))
            for part in old.namelist():
                new.writestr(part, damaged(old.read(part)) if part == victim else old.read(part))
    else:
        file.write_bytes(damaged(whole))
    try:
        problem, is_plan, _ = source.name.partition("-plan")
        instance = samples / ("a.vrp" if problem == "a" else problem)
        outcome = pb.check(pb.read(instance), source) if is_plan else pb.read(source)
    except pb.InputError as error:
        outcome = error
    finally:
        file.write_bytes(whole)
    assert str(outcome)
