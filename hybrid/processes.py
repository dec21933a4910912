"""Starting, watching and ending a child process, on Linux, macOS and Windows."""

import os
import subprocess
import sys
from contextlib import suppress
from typing import Any

import psutil

from planbound.compiled.cache import INHERITED, cache_root

SINGLE_THREADED = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
PATIENCE = 5.0  # seconds, for what should take none
# Windows's flags, which `subprocess` names only there.
CREATE_NEW_PROCESS_GROUP, CREATE_NO_WINDOW = 0x200, 0x8000000


def worker_environment() -> dict[str, str]:
    """One thread in each library, and the kernels that this process has compiled."""
    return {**SINGLE_THREADED, INHERITED: str(cache_root())}


def out_of_reach_of_ctrl_c(platform: str = sys.platform) -> dict[str, Any]:
    """Arguments of Popen. Ctrl-C is for the parent to handle."""
    if platform == "win32":
        return {"creationflags": CREATE_NEW_PROCESS_GROUP | CREATE_NO_WINDOW}
    return {"start_new_session": True}


class Child:
    """A fresh interpreter, not multiprocessing: the user's script needs no __main__ guard."""

    def __init__(self, module: str) -> None:
        # Python's own imports skip what is not text, such as a Path.
        paths = [entry for entry in sys.path if entry and isinstance(entry, str)]
        self._started = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **worker_environment(), "PYTHONPATH": os.pathsep.join(paths)},
            **out_of_reach_of_ctrl_c(),
        )
        assert self._started.stdin
        assert self._started.stdout
        self.input, self.output = self._started.stdin, self._started.stdout
        self._interpreter: psutil.Process | None = None
        self.runs_as(self._started.pid)

    def runs_as(self, pid: int) -> None:
        """In a virtual environment on Windows, what was started only launches the interpreter."""
        with suppress(psutil.Error):
            self._interpreter = psutil.Process(pid)

    def memory(self) -> int:
        with suppress(psutil.Error):
            return self._interpreter.memory_info().rss if self._interpreter else 0
        return 0

    def kill(self) -> None:
        with suppress(psutil.Error):
            if self._interpreter and self._interpreter.pid != self._started.pid:
                self._interpreter.kill()
        with suppress(OSError):
            self._started.kill()
        self.status()

    def status(self) -> int | None:
        """None if it has not ended in time."""
        with suppress(subprocess.TimeoutExpired):
            return self._started.wait(PATIENCE)
        return None
