import dataclasses
import json
import signal
import subprocess
import sys
import threading

import pytest
from support import CASES, child_processes, read_case

import planbound as pb
from planbound.hybrid import prover
from planbound.hybrid.board import Board
from planbound.hybrid.problems import PROBLEMS
from planbound.hybrid.result import relative_gap
from planbound.models.formulation import why_too_large

MEDIUM = pb.generate("irp", "S20T10", seed=1)


def with_settings(instance, **settings):
    return dataclasses.replace(instance, settings={**instance.settings.to_dict(), **settings})


@pytest.mark.parametrize(
    ("objective", "bound", "gap"),
    [(110, 100, 0.1), (5, 5, 0), (0, 0, 0), (5, 0, None), (None, 3, None), (5, None, None)],
)
def test_the_gap_is_relative_to_the_bound(objective, bound, gap):
    assert relative_gap(objective, bound) == gap


def test_a_result_file_is_a_plan_file_and_says_how_it_was_obtained(tmp_path, capfd):
    result = pb.solve(MEDIUM, method="search", iterations=500, seed=7)
    result.write(tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    assert pb.check(MEDIUM, tmp_path / "result.json").objective == saved["objective"]
    assert sum(saved["costs"].values()) == pytest.approx(result.objective)
    assert saved["gap"] == pytest.approx(saved["objective"] / saved["lower_bound"] - 1)
    assert (saved["status"], saved["stop_reason"], saved["seed"]) == ("feasible", "iterations", 7)
    assert saved["limits"]["iterations"] == 500
    assert "highspy" in saved["versions"]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("problem", "method"), [(p.name, m) for p in PROBLEMS.values() for m in p.heuristics]
)
def test_one_seed_gives_one_plan(problem, method):
    presets = {"irp": "S98T14", "pdpsi": "type2-n50-q400", "multibatch": "o50s10v10"}
    preset = (presets | {"discount": "tight5", "concrete": "medium"})[problem]
    instance = pb.generate(problem, preset, seed=1)
    options = {"method": method, "iterations": 300 if method == "search" else 2, "threads": 1}
    first, again, other = (pb.solve(instance, seed=seed, **options).plan for seed in (1, 1, 2))
    assert first == again
    assert first != other or method == "phb" or "-" in method  # rules that draw no random numbers


def test_one_seed_gives_one_plan_in_hybrid():
    instance = pb.generate("irp", "S10T4")
    first, again = (pb.solve(instance, iterations=3000, threads=1, gap=0.03) for _ in range(2))
    assert first.plan == again.plan


@pytest.mark.parametrize("threads", [1, 2])
def test_a_solve_stops_at_its_gap_and_leaves_no_process(threads):
    result = pb.solve(MEDIUM, gap=0.04, threads=threads)
    assert result.stop_reason == "gap"
    assert result.gap <= 0.04
    assert not child_processes()


@pytest.mark.parametrize("method", ["hybrid", "exact", "search", "hga1"])
def test_the_result_is_never_worse_than_the_start(method):
    instance, start = read_case("irp/s12t5"), CASES / "irp/s12t5.plan.json"
    result = pb.solve(instance, method=method, start=start, time_limit=0.2)
    assert result.lower_bound < result.objective <= result.start_objective
    assert result.start_objective == pb.check(instance, start).objective


def test_a_start_that_breaks_a_rule_is_refused():
    with pytest.raises(pb.InputError, match=r"start plan is not valid: .*shortage"):
        pb.solve(MEDIUM, start={"format": 1, "problem": "irp", "plan": {"stops": []}})


def test_a_named_heuristic_alone_gives_the_plan_that_is_bounded():
    instance = read_case("irp/tiny-one-way")
    result = pb.solve(instance, heuristic="hga1")
    assert (result.plan_source, result.status) == ("hga1", "feasible")
    assert result.lower_bound == pytest.approx(892, rel=1e-6)


def test_the_largest_preset_has_a_bound_with_no_time_at_all():
    result = pb.solve(pb.generate("irp", "S98T14"), method="exact", time_limit=0)
    assert (result.status, result.plan, result.stop_reason) == ("unknown", None, "time_limit")
    assert result.lower_bound > 0
    assert result.to_dict()["plan"] is None


def test_a_model_is_not_tried_if_it_is_too_large_for_the_time_or_the_memory():
    assert why_too_large(10_000, seconds=10) is None
    assert "to build" in why_too_large(1_000_000, seconds=5)
    assert "memory" in why_too_large(100_000_000, seconds=1e6)
    result = pb.solve(pb.generate("irp", "S98T14"), method="exact", time_limit=4)
    assert "was not tried" in result.notes[0]


def test_too_few_trips_are_proved_infeasible_with_the_reason():
    result = pb.solve(with_settings(read_case("irp/tiny-big-loads"), max_trips=4))
    assert (result.status, result.plan) == ("infeasible", None)
    assert "period 1 the plant needs 45" in result.notes[0]


@pytest.mark.parametrize("method", ["hybrid", "exact", "search", "hga2"])
@pytest.mark.parametrize("empty", [["demand"], ["demand", "suppliers"]])
def test_nothing_to_collect_is_optimal_with_no_trips(method, empty):
    instance = dataclasses.replace(read_case("irp/tiny-stock"), **dict.fromkeys(empty, ()))
    result = pb.solve(instance, method=method)
    assert (result.status, result.plan.stops, result.gap) == ("optimal", (), 0)


def test_the_callback_sees_progress_in_the_calling_thread_and_can_stop_the_solve():
    seen = []

    def callback(progress):
        seen.append((progress, threading.current_thread()))
        return progress.objective is not None

    result = pb.solve(MEDIUM, callback=callback)
    assert result.stop_reason == "interrupted"
    assert result.objective <= seen[-1][0].objective
    assert {thread for _, thread in seen} == {threading.current_thread()}


def test_an_error_in_the_callback_is_raised_and_leaves_no_process():
    with pytest.raises(ZeroDivisionError):
        pb.solve(MEDIUM, callback=lambda progress: 1 / 0)
    assert not child_processes()


def test_a_crash_of_the_proof_keeps_the_plan_and_the_bound():
    killed = []

    def callback(progress):
        if killed:
            return progress.time > killed[0] + 0.5
        if progress.objective:
            killed.append(progress.time)
            for child in child_processes():
                child.kill()
        return False

    result = pb.solve(MEDIUM, callback=callback)
    assert result.status == "feasible"
    assert result.lower_bound > 0
    assert "the proof failed" in result.notes[0]


def test_a_proof_that_outgrows_its_memory_is_stopped(monkeypatch):
    monkeypatch.setattr(prover, "MEMORY_BUDGET", 1e6)
    assert "memory limit" in pb.solve(MEDIUM, method="exact").notes[0]


def test_a_bound_above_a_checked_plan_is_reported_and_dropped_not_clamped():
    instance = read_case("irp/tiny-one-way")
    board = Board(instance, 60)
    board.offer_bound(800, "sound")
    board.offer_bound(900, "faulty")
    board.offer_plan(pb.solve(instance, method="search", iterations=5000).plan, "test")
    assert board.bound() == (pytest.approx(800), "sound")
    assert "fault" in board.notes[0]


def test_solve_works_outside_the_main_thread():
    results = []
    thread = threading.Thread(target=lambda: results.append(pb.solve(read_case("irp/tiny-plain"))))
    thread.start()
    thread.join()
    assert results[0].status == "optimal"


@pytest.mark.parametrize(
    "options",
    [
        {"method": "hga3"},
        {"heuristic": "exact"},
        {"method": "search", "heuristic": "hga1"},
        {"formulation": "weak"},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"iterations": 1.5},
        {"gap": -0.1},
        {"seed": -1},
        {"threads": 0},
    ],
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(pb.InputError, match=list(options)[-1].replace("_", " ")):
        pb.solve(MEDIUM, **options)


def test_solve_works_from_a_script_without_a_main_guard(tmp_path):
    script = "import planbound as pb\nprint(pb.solve(pb.generate('multibatch', 'o4s2v2')).status)"
    (tmp_path / "plain.py").write_text(script)
    assert subprocess.check_output([sys.executable, tmp_path / "plain.py"]).split() == [b"optimal"]


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="no way to freeze a process")
def test_a_proof_that_overruns_is_ended_and_the_plan_is_kept():
    def freeze(progress):
        for child in child_processes():
            child.suspend()

    result = pb.solve(MEDIUM, time_limit=1, callback=freeze)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")
    assert not child_processes()
