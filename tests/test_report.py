import dataclasses
import json
import os
import shutil

import pytest
from matplotlib.figure import Figure
from support import CASES, ROOT, read_case, run_command

import planbound as pb
from planbound import plots
from planbound.hybrid.problems import PROBLEMS

HOSTILE = "<script>document.title='x'</script>$\\frac{$ [red]\x1b 東京"
PLOTS = {
    "irp": "trips stock",
    "pdpsi": "line vehicles routes",
    "multibatch": "suppliers batches",
    "discount": "flows tiers",
    "concrete": "docks trucks pours",
}


def with_hostile_ids(problem):
    text = (ROOT / "examples" / f"{problem}.json").read_text()
    tables = json.loads(text)
    rows = [row for table in tables.values() if isinstance(table, list) for row in table]
    for name in {row.get(column) for row in rows for column in ("id", "carrier", "customer")}:
        if name not in (None, "plant", "depot", "factory"):
            text = text.replace(json.dumps(name), json.dumps(f"${name}^$ {HOSTILE}"))
    return pb.read(json.loads(text) | {"name": HOSTILE})


def quickly(instance):
    return pb.solve(instance, method="search", iterations=200, threads=1)


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync disable-dev-shm-usage"
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in flags.split() + ["no-sandbox"] * as_root:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_report_loads_alone_with_every_picture_and_text_stays_text(problem, browser, tmp_path):
    result = quickly(with_hostile_ids(problem))
    pb.write_report(result, tmp_path / "plan.html")
    browser.get((tmp_path / "plan.html").as_uri())
    widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
    text = browser.execute_script("return document.body.innerText")
    assert len(widths) > len(PLOTS[problem].split())
    assert min(widths) > 0
    assert "<script>" in browser.title
    assert text.index(f"{result.objective:,.2f}") < text.index("Cost and bound over time")
    assert browser.execute_script("return document.scripts.length") == 0
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_picture_draws_on_the_axes_that_it_is_given(problem):
    instance = pb.read(ROOT / "examples" / f"{problem}.json")
    plan = quickly(instance).plan
    for name in PLOTS[problem].split():
        ax = Figure().subplots()
        assert getattr(plots, f"plot_{name}")(instance, plan, ax=ax) is ax
        assert ax.has_data()


def test_a_map_without_coordinates_keeps_the_distances():
    instance = read_case("irp/tiny-plain")
    tables, ids = instance.to_dict(), [place.id for place in instance.places]
    for row in tables["sites"] + tables["suppliers"]:
        del row["x"], row["y"]
    tables["distances"] = [
        {"from": ids[a], "to": ids[b], "distance": instance.distance[a, b]}
        for a in range(len(ids))
        for b in range(a)
    ]
    ax = plots.plot_trips(pb.read(tables), quickly(instance).plan, ax=Figure().subplots())
    first, second, *_ = ax.collections[0].get_offsets()
    assert sum((first - second) ** 2) ** 0.5 == pytest.approx(instance.distance[0, 1])


@pytest.mark.parametrize(
    ("problem", "empty"),
    [
        ("irp", "suppliers demand"),
        ("pdpsi", "customers orders"),
        ("multibatch", "orders eligibility"),
        ("discount", "demand"),
        ("concrete", "orders eligibility"),
    ],
)
def test_an_empty_plan_has_a_report(problem, empty, tmp_path):
    instance = pb.read(ROOT / "examples" / f"{problem}.json")
    result = quickly(dataclasses.replace(instance, **dict.fromkeys(empty.split(), ())))
    pb.write_report(result, tmp_path / "a.html")
    assert "is optimal" in (tmp_path / "a.html").read_text()


def test_commands_write_reports_of_a_frontier_and_of_no_plan(tmp_path):
    page, source = tmp_path / "a.html", CASES / "multibatch/tiny-plain.json"
    run_command("frontier", source, "--report", page, "--out", tmp_path / "a.xlsx")
    assert "The frontier" in page.read_text()
    assert "holds a frontier" in run_command("check", source, tmp_path / "a.xlsx").stderr
    run_command(
        "solve",
        source,
        "--method=exact",
        "--time-limit=0",
        "--report",
        page,
        "--out",
        tmp_path / "none",
    )
    assert "No plan was found" in page.read_text()
    assert "holds no plan" in run_command("check", source, tmp_path / "none").stderr


def test_the_terminal_gets_no_control_characters(tmp_path):
    with_hostile_ids("irp").write(tmp_path / "a.json")
    text = run_command(
        "solve", tmp_path / "a.json", "--method", "search", "--iterations", 50
    ).stdout
    assert "[red]\\x1b" in text
    assert "\x1b" not in text
