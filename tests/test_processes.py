"""The proof's process, and the cache that it shares with its parent."""

import logging
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support import read_case

import planbound as pb
from planbound.compiled import cache
from planbound.hybrid import compilation, processes
from planbound.hybrid.problems import PROBLEMS

INSTALLED = Path(cache.__file__).parent.parent


def python(program, **options):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def test_messages_come_by_duplicates_and_the_standard_streams_lead_nowhere():
    program = """if True:
        import os, sys
        from planbound.hybrid.prover_process import _private_pipes
        messages, pipe = _private_pipes()
        print("noise", flush=True)
        pipe.write(repr((os.read(0, 9), messages.read(), "scipy" in sys.modules)).encode())
        pipe.flush()"""
    assert python(program, input=b"a\r\n\x1a") == repr((b"", b"a\r\n\x1a", False)).encode()


def test_on_windows_the_child_gets_a_process_group_and_no_console():
    assert processes.out_of_reach_of_ctrl_c("win32") == {"creationflags": 0x08000200}
    assert processes.out_of_reach_of_ctrl_c("darwin") == {"start_new_session": True}


@pytest.mark.skipif(sys.platform == "win32", reason="there every virtual environment has one")
def test_behind_a_launcher_the_interpreter_is_watched_and_ended(tmp_path, monkeypatch):
    launcher = tmp_path / "launcher"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    monkeypatch.setattr("planbound.hybrid.prover.MEMORY_BUDGET", 2e7)  # far above a shell's
    family = set()
    result = pb.solve(
        pb.generate("irp", "S20T10"),
        method="exact",
        callback=lambda now: family.update(psutil.Process().children(recursive=True)),
    )
    assert "memory limit" in result.notes[0]
    proofs = [p for p in family if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
    assert not [p for p in proofs if "prover_process" in str(p.cmdline())]


def test_a_path_object_on_sys_path_does_no_harm(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])
    assert pb.solve(read_case("irp/tiny-plain"), method="exact").status == "optimal"


def test_a_child_finds_the_kernels_of_a_parent_that_has_no_lasting_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(processes, "cache_root", lambda: tmp_path)
    program = "from planbound.compiled.cache import cache_root; print(cache_root())"
    found = python(program, env=os.environ | processes.worker_environment())
    assert Path(found.decode().strip()) == tmp_path


@pytest.mark.parametrize(
    ("package", "source"),
    [
        ("heuristics/concrete", "instances/concrete/network.py"),
        ("bounds/concrete", "instances/concrete/day.py"),
        ("bounds/pdpsi", "instances/tolerance.py"),
        ("bounds/routing", "bounds/neighbourhoods.py"),
    ],
)
def test_the_cache_is_named_after_the_constants_that_kernels_read(package, source):
    assert INSTALLED / source in cache.sources_behind(INSTALLED / package)


@pytest.mark.parametrize("change", ["reinstall", "processor", "lost file"])
def test_what_makes_numba_compile_again_outdates_the_marker(change, monkeypatch, tmp_path):
    (source := tmp_path / "source.py").touch()
    (kernel := tmp_path / "kernel.nbc").touch()
    monkeypatch.setattr(compilation, "sources_behind", lambda package: [source])
    monkeypatch.setattr(compilation, "cache_folder", lambda package: tmp_path)
    before = compilation._state(PROBLEMS["irp"])
    assert compilation._state(PROBLEMS["irp"]) == before
    if change == "reinstall":
        os.utime(source, (1, 1))
    elif change == "processor":
        monkeypatch.setattr(compilation, "processor", lambda: "another")
    else:
        kernel.unlink()
    assert compilation._state(PROBLEMS["irp"]) != before


def test_exact_on_pdpsi_announces_its_compilation_and_does_not_count_it(
    monkeypatch, tmp_path, caplog
):
    monkeypatch.setattr(compilation, "_marker", lambda problem: tmp_path / "compiled")
    with caplog.at_level(logging.INFO, "planbound"):
        for _ in range(2):
            assert pb.solve(read_case("pdpsi/tiny-plain"), method="exact").status == "optimal"
    assert caplog.text.count("Compiling the pdpsi kernels") == 1


def test_kernels_compile_under_a_numba_without_its_private_option(tmp_path):
    program = """if True:
        from numba.core.cpu import CPUTargetOptions
        for kind in CPUTargetOptions.__mro__:
            if "_nrt" in vars(kind):
                delattr(kind, "_nrt")
        from planbound.bounds.irp.separation import rounded_need
        print(rounded_need(25.0, 0.0, 10.0))"""
    assert python(program, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}).split() == [b"3.0"]
