import base64
import dataclasses
import json
import os
import re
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
    sizes = "return [...document.querySelectorAll('svg')].map(s => s.getBBox().width)"
    widths = browser.execute_script(sizes)
    text = browser.execute_script("return document.body.textContent")
    assert len(widths) > len(PLOTS[problem].split())
    assert min(widths) > 0
    assert "<script>" in browser.title
    order = "What needs action", f"{result.objective:,.2f}", "The plan", "Cost and bound over time"
    assert [text.index(words) for words in order] == sorted(map(text.index, order))
    assert browser.execute_script("return document.scripts.length") == 1
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def column_shown(browser, table, column):
    script = """const table = [...document.querySelectorAll('#tables h3')]
        .find(h => h.textContent == arguments[0]).nextElementSibling;
    const k = [...table.querySelectorAll('th')].findIndex(h => h.textContent == arguments[1]);
    return [...table.querySelectorAll('tr[data-of]')].filter(r => r.checkVisibility())
        .map(r => r.cells[k].textContent)"""
    return browser.execute_script(script, table, column)


def test_hovering_names_a_bar_and_choosing_marks_it_everywhere(browser, tmp_path):
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.select import Select

    result = quickly(with_hostile_ids("concrete"))
    pb.write_report(result, tmp_path / "plan.html")
    browser.set_window_size(1280, 900)
    browser.get((tmp_path / "plan.html").as_uri())
    trucks = [job.truck or "" for job in result.plan.jobs]
    bar = browser.find_element("css selector", "figure g[data-of]")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", bar)
    ActionChains(browser).move_to_element(bar).perform()
    tip = browser.find_element("id", "tip").text
    assert re.search(r"<script>.*, job \d .* loading .*\d:\d\d.*\d:\d\d", tip)
    Select(browser.find_element("name", "truck")).select_by_visible_text(trucks[0])
    assert column_shown(browser, "jobs", "truck") == [trucks[0]] * trucks.count(trucks[0])
    for figure in browser.find_elements("css selector", ".pictures figure"):
        assert figure.find_elements("css selector", ".chosen")
        assert figure.find_elements("css selector", ".other")
    browser.find_element("id", "all").click()
    assert column_shown(browser, "jobs", "truck") == trucks
    assert browser.get_log("browser") == []


def test_without_scripts_all_is_there_and_each_sheet_prints_on_a_page(browser, tmp_path):
    result = quickly(pb.read(ROOT / "examples" / "concrete.json"))
    pb.write_report(result, page := tmp_path / "plan.html")
    page.write_text(re.sub("<script>.*</script>", "", page.read_text(), flags=re.DOTALL))
    browser.get(page.as_uri())
    assert len(column_shown(browser, "jobs", "truck")) == len(result.plan.jobs)
    assert all(re.fullmatch(r"\d+:\d\d", t) for t in column_shown(browser, "jobs", "unload start"))
    assert browser.find_elements("css selector", "g[data-of] > title")

    def pages():
        return len(re.findall(rb"/Type /Page\b", base64.b64decode(browser.print_page())))

    sheets = len({job.truck for job in result.plan.jobs if job.truck}) + 2
    assert len(browser.find_elements("class name", "sheet")) == sheets
    with_all = pages()
    browser.execute_script("document.querySelectorAll('.sheet + .sheet').forEach(s => s.remove())")
    assert with_all - pages() == sheets - 1


def test_without_a_real_bound_the_report_says_so(tmp_path):
    pb.write_report(quickly(pb.generate("concrete", "rush25")), tmp_path / "a.html")
    assert "No useful lower bound" in (tmp_path / "a.html").read_text()
    assert "more than the best" not in (tmp_path / "a.html").read_text()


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
