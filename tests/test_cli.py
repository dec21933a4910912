import json
import os
import signal
import subprocess
import sys

import psutil
import pytest
from support import CASES, COMMAND, ROOT, run_command, some

import planbound as pb
from planbound.hybrid.problems import PROBLEMS

TINY, TINY_PLAN = CASES / "irp/tiny-plain.json", CASES / "irp/tiny-plain.plan.json"


@pytest.mark.parametrize("problem", some(PROBLEMS))
def test_an_example_is_solved_saved_and_checked(problem, tmp_path):
    example, out = ROOT / "examples" / f"{problem}.json", tmp_path / "result.json"
    solved = run_command("solve", example, "--json", "--out", out)
    assert solved.returncode == 0
    assert solved.stdout == out.read_text()
    result, verdict = (
        json.loads(solved.stdout),
        json.loads(run_command("check", example, out, "--json").stdout),
    )
    assert result["status"] == "optimal"
    assert verdict.pop("objectives", {}) == result["objectives"]
    assert verdict.pop("figures", None) == result.get("figures")
    assert verdict == {
        "valid": True,
        "violations": [],
        **{k: result[k] for k in ("objective", "costs")},
    }


def test_solve_prints_the_plan_its_cost_the_bound_and_the_gap():
    text = run_command("solve", TINY).stdout
    assert all(words in text for words in ("collects", "688.66", "lower bound", "gap"))


def test_generate_lists_presets_prints_and_saves(tmp_path):
    assert len(run_command("generate", "irp").stdout.splitlines()) == 16
    run_command("generate", "irp", "S12T5", "--seed", 3, "--out", tmp_path / "a.json")
    printed = json.loads(run_command("generate", "irp", "S12T5", "--seed", 3).stdout)
    assert pb.read(tmp_path / "a.json") == pb.read(printed) == pb.generate("irp", "S12T5", 3)


def test_export_writes_the_model(tmp_path):
    assert (
        run_command("export", TINY, "--out", tmp_path / "m.lp", "--formulation", "paper").returncode
        == 0
    )
    assert "stock_balance_S1_2" in (tmp_path / "m.lp").read_text()


def test_a_broken_rule_or_no_plan_gives_status_1():
    checked = run_command("check", CASES / "irp/tiny-big-loads.json", TINY_PLAN)
    assert checked.returncode == 1
    assert "shortage" in checked.stdout
    assert run_command("solve", TINY, "--method", "exact", "--time-limit", 0).returncode == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.json"], "missing.json: cannot read"),
        (["solve", TINY_PLAN], "holds a plan"),
        (["solve", TINY, "--method", "serch"], "did you mean 'search'?"),
        (["solve", TINY, "--out", "missing/plan.json"], "cannot write"),
        (["solve", TINY, "--out", TINY], "is the instance itself"),
        (["solve", TINY, "--time-limit", "soon"], "--time-limit"),
        (["check", TINY, TINY], "holds no plan"),
        (["generate", "irp", "S13"], "unknown preset"),
        (["export", TINY, "--out", "model.txt"], "allowed: .mps, .lp"),
    ],
)
def test_bad_input_gives_status_2_and_says_why(arguments, words):
    done = run_command(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_checking_loads_neither_pyomo_nor_numba():
    program = (
        "import sys, planbound as pb; assert pb.check(pb.read(sys.argv[1]), sys.argv[2]).valid; "
        "print(sorted({'pyomo', 'numba', 'highspy'} & set(sys.modules)))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program, TINY, TINY_PLAN]).strip() == b"[]"
    )


@pytest.mark.skipif(sys.platform == "win32", reason="no terminal to open, or signal to send")
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_shows_progress_ctrl_c_keeps_the_plan_and_no_process_stays(sent, tmp_path):
    pb.generate("irp", "S50T10").write(tmp_path / "a.json")
    screen, terminal = os.openpty()
    command = [*COMMAND, "solve", tmp_path / "a.json", "--json", "--time-limit", "200"]
    command += ["--out", tmp_path / "plan.json"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 1000)
        children = psutil.Process(process.pid).children()
        process.send_signal(sent)
        output, _ = process.communicate(timeout=60)
    os.close(screen)
    _, alive = psutil.wait_procs(children, timeout=5)
    assert children
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)
    result = json.loads((tmp_path / "plan.json").read_text())
    assert result == json.loads(output)
    assert (process.returncode, result["stop_reason"], result["notes"]) == (0, "interrupted", [])
    assert 0 < result["lower_bound"] < result["objective"]


def test_a_method_is_taken_from_its_file_even_if_python_has_a_module_of_that_name(tmp_path):
    (tmp_path / "beside.py").write_text(f"PLAN = {str(TINY_PLAN)!r}")
    (tmp_path / "test.py").write_text("import beside\ndef mine(instance):\n    return beside.PLAN")
    flags = ["--time-limit", "0.1", "--out", tmp_path, "--format", "csv", "--workers", "1"]
    command = [*COMMAND, "bench", TINY, "--method", f"{tmp_path / 'test.py'}:mine", *flags]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    assert b",mine,1," in printed
    assert b"crashed" not in printed
    assert b"\r" not in printed.replace(os.linesep.encode(), b"")
