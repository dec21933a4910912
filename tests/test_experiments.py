import csv
import json
import os
import subprocess
import sys
from collections import Counter
from itertools import combinations

import numpy as np
import psutil
import pytest
from support import CASES, COMMAND, ROOT, read_case, run_command

import planbound as pb
from planbound.experiments.bench import _runs
from planbound.experiments.measures import anova, samples_of
from planbound.experiments.studies import suites
from planbound.experiments.tables import Table
from planbound.experiments.tuning import deviations, orthogonal_array, signal_to_noise
from planbound.hybrid.problems import PROBLEMS

TINY = CASES / "irp/tiny-plain.json"
STUDIES = {study.name: study for studies in suites().values() for study in studies}


def known_plan():
    tables = json.loads((CASES / "irp/tiny-plain.plan.json").read_text())["plan"]

    def known(instance):
        return tables

    return known


def test_a_function_is_checked_bounded_and_a_warm_start():
    instance = pb.read(TINY)
    result = pb.solve(instance, heuristic=known_plan())
    assert (result.status, result.plan_source) == ("optimal", "known")
    assert pb.solve(instance, start=known_plan(), time_limit=0).objective == result.objective
    wrong = pb.solve(instance, method=lambda instance, seed: {"stops": []})
    assert wrong.status == "unknown"
    assert "shortage" in wrong.notes[0]
    with pytest.raises(pb.InputError, match="what <lambda> returned"):
        pb.solve(instance, method=lambda instance: {"stops": [{"period": 1}]})


def test_a_crash_is_a_row_and_harms_no_other_run(tmp_path):
    def dies(instance):
        os._exit(3)

    def raises(instance):
        raise KeyError("mine")

    methods = [known_plan(), dies, raises, "hga1"]
    found = pb.bench(TINY, methods=methods, iterations=20, out=tmp_path)
    rows = {row["method"]: row for row in found.tables[0].rows}
    assert [row["failed"] for row in rows.values()] == ["", "1 crashed", "1 crashed", "", ""]
    assert rows["known"]["gap %"] == pytest.approx(0, abs=1e-4)
    assert "KeyError: 'mine'" in str(found)
    assert pb.check(pb.read(TINY), tmp_path / "runs" / f"{found.runs[0]['key']}.json").valid
    assert {file.suffix for file in tmp_path.glob("summary.*")} == {".csv", ".md", ".tex"}


def test_a_killed_benchmark_resumes_without_repeating_or_losing_a_run(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import json, pathlib, time\n"
        "def slow(instance, seed):\n"
        "    while seed > 3 and not pathlib.Path('go').exists(): time.sleep(0.05)\n"
        "    with open('log', 'a') as log: print(seed, file=log)\n"
        f"    return json.load(open({str(CASES / 'irp/tiny-plain.plan.json')!r}))\n"
    )
    command = [
        *COMMAND,
        "bench",
        TINY,
        "--method",
        "mine:slow",
        "--seeds",
        "6",
        "--time-limit",
        "99",
    ]
    with psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert "left" in next(line for line in process.stderr if line.startswith("3/7"))
        workers = process.children(recursive=True)
        process.kill()
    _, alive = psutil.wait_procs(workers, timeout=1.5)
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
    (tmp_path / "go").touch()
    done = subprocess.run(
        [*command, "--format", "csv"], cwd=tmp_path, capture_output=True, text=True
    )
    assert sorted((tmp_path / "log").read_text().split()) == list("123456")
    assert [row["runs"] for row in csv.DictReader(done.stdout.splitlines())] == ["6", "1"]


def test_runs_go_to_a_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    (tmp_path / "mine.py").write_text("import os\ndef where(instance): raise OSError(os.getpid())")
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        flags = ["--method", f"{tmp_path}/mine.py:where,search", "--iterations", 200]
        flags += ["--scheduler", cluster.scheduler_address, "--out", tmp_path]
        assert run_command("bench", TINY, *flags).returncode == 0
        workers = [f"OSError: {worker.pid}" for worker in cluster.workers.values()]
    runs = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert runs[0]["notes"] in workers
    assert [run["status"] for run in runs] == ["crashed", "feasible", "optimal"]


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.parametrize("crashing", [False, True])
def test_each_study_makes_its_tables_with_a_users_method_in_them(name, crashing, tmp_path):
    limits = {"time_limit": None, "iterations": None, "threads": 1}
    runs = _runs(STUDIES[name], True, {"mine": print}, 2, limits)
    made = {"status": "feasible", "lower_bound": 1.0}
    records = [
        run.crashed("no") if crashing else run.record(**made, objective=2.0 + k, runtime=k / 9)
        for k, run in enumerate(runs)
    ]
    outputs = list(STUDIES[name].outputs(samples_of(runs, records)))
    for output in outputs:
        output.write(tmp_path)
    assert "mine" in "".join(str(output) for output in outputs if isinstance(output, Table))
    assert all(run.case.instance.problem == run.case.problem for run in runs[::40])


def test_goals_get_their_ideal_point_from_hybrid_even_if_exact_gives_a_bound():
    limits = {"time_limit": 1, "iterations": None, "threads": 1}
    runs = _runs(STUDIES["kazemi-5-8"], True, {"exact": "exact"}, 1, limits)
    assert {run.goal_from.method for run in runs if run.method == "exact"} == {"hybrid"}


def test_the_measures_are_those_of_the_papers():
    runs = _runs(
        STUDIES["naso-2"], True, {}, 2, {"time_limit": 1, "iterations": None, "threads": 1}
    )
    costs = zip(runs[:4], (200.0, 300.0, 100.0, 120.0), strict=True)
    records = [run.record(objective=cost, lower_bound=100.0) for run, cost in costs]
    first, second = (sample.measures() for sample in samples_of(runs[:4], records))
    assert (first["gap %"], first["error %"], first["RPD %"]) == (100, 150, 150)
    assert (second["reduction %"], second["sd"]) == pytest.approx((56, 200**0.5))


def test_anova_by_hand():
    factor, error, total = anova([[1, 2, 3], [4, 5, 6]])
    assert (factor["SS"], error["SS"], total["DF"], factor["F"]) == pytest.approx(
        (13.5, 4, 5, 13.5)
    )


def test_text_is_escaped_in_every_format():
    table = Table("a", "A", [{"gap %": 1.0, "name": "=a_b|c"}])
    assert r"gap \% & name" in table.latex()
    assert r"=a\_b\textbar{}c" in table.latex()
    assert r"=a_b\|c" in table.markdown()
    assert "'=a_b|c" in table.csv()


@pytest.mark.parametrize(("name", "trials"), [("L9", 9), ("L27", 27)])
def test_each_pair_of_levels_is_tried_equally_often(name, trials):
    for pair in combinations(orthogonal_array(name).T, 2):
        assert list(Counter(zip(*pair, strict=True)).values()) == [trials // 9] * 9


def test_rpd_is_by_instance_and_the_ratio_is_smaller_the_better():
    rpd = deviations(np.array([[[100.0], [11]], [[110], [np.nan]], [[110], [10]]]))
    assert rpd.ravel() == pytest.approx([0, 0.1, 0.1, 1, 0.1, 0])
    assert signal_to_noise(rpd)[0] == pytest.approx(-10 * np.log10(0.005))


def test_solve_takes_what_tune_writes_and_single_parameters(tmp_path):
    source = CASES / "discount/m4d3c15.json"
    tuned = run_command("tune", "discount", "pso", source, "--iterations", 2, "--out", tmp_path)
    assert "Trials of L9" in tuned.stdout
    assert (tmp_path / "main-effects.png").exists()
    command = ["solve", source, "--parameters", file := tmp_path / "parameters.json", "--json"]
    result = json.loads(run_command(*command, "--method", "pso", "--set", "inertia=0.3").stdout)
    assert result["parameters"] == json.loads(file.read_text())["parameters"] | {"inertia": 0.3}
    assert "holds parameters of 'pso'" in run_command(*command).stderr


@pytest.mark.parametrize("problem", PROBLEMS)
def test_parameters_change_the_run_and_work_at_their_limits(problem):
    presets = {"irp": "S12T5", "pdpsi": "example", "multibatch": "o30s5v5", "discount": "tight2"}
    instance = pb.generate(problem, presets.get(problem, "medium"))
    for method, known in PROBLEMS[problem].searches.PARAMETERS.items():
        lowest = {name: parameter.lowest for name, parameter in known.items()}
        highest = {name: min(p.highest, 7 if p.whole else 100) for name, p in known.items()}
        limits = {"method": method, "iterations": 150 if method == "search" else 3, "threads": 1}
        costs = {
            pb.solve(instance, parameters=p, **limits).objective for p in (lowest, highest, {})
        }
        assert len(costs) > 1


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"populaton": 9}, "did you mean 'population'"),
        ({"population": 2.5}, "a whole number from 2"),
    ],
)
def test_a_wrong_parameter_is_refused(parameters, words):
    with pytest.raises(pb.InputError, match=words):
        pb.solve(read_case("irp/tiny-plain"), method="hga1", parameters=parameters)


@pytest.mark.parametrize(
    ("example", "words"),
    [("own_heuristic", "just_in_time     2"), ("own_constraint", "plan            valid")],
)
def test_the_example_scripts_run(example, words, tmp_path):
    command = [sys.executable, ROOT / "examples" / f"{example}.py"]
    assert words in subprocess.check_output(command, cwd=tmp_path, text=True)
