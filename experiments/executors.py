"""Where runs are done: in local processes, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import cloudpickle
import psutil
from loky import ProcessPoolExecutor

from planbound.hybrid.processes import worker_environment
from planbound.instances.errors import InputError, shown

CONNECT_SECONDS = 10


class Processes(Executor):
    """Each worker is a pool of its own, since a crash takes down every run of its pool.

    loky sends functions by value, so those of a notebook or an unguarded script work too.
    """

    def __init__(self, workers: int) -> None:
        self._threads, self._pools = ThreadPoolExecutor(workers), dict[int, Any]()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        return self._threads.submit(self._in_process, function, *arguments, **named)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait=not cancel_futures, cancel_futures=cancel_futures)
        for pool in list(self._pools.values()):
            pool.shutdown(kill_workers=True)

    def _in_process(self, function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
        slot = threading.get_ident()
        if slot not in self._pools:
            self._pools[slot] = ProcessPoolExecutor(
                1, initializer=_follow, initargs=[os.getpid()], env=worker_environment()
            )
        try:
            return self._pools[slot].submit(function, *arguments, **named).result()
        except Exception:
            self._pools.pop(slot).shutdown(kill_workers=True)
            raise


class Cluster(Executor):
    """Dask would send a function by its name even if cloudpickle is told to send its code."""

    def __init__(self, client: Any) -> None:
        self._executor = client.get_executor(pure=False)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        return self._executor.submit(
            _call, cloudpickle.dumps(partial(function, *arguments, **named))
        )


def _call(pickled: bytes) -> Any:
    return cloudpickle.loads(pickled)()


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does."""

    def watch(process: psutil.Process) -> None:
        try:
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        finally:
            os._exit(1)

    if hasattr(os, "setsid"):
        os.setsid()
    else:  # Windows sends Ctrl-C to every process of the console
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=[psutil.Process(parent)], daemon=True).start()


@contextmanager
def executor_for(workers: int, scheduler: str | Executor | None) -> Iterator[Executor]:
    if isinstance(scheduler, Executor):
        yield scheduler
    elif scheduler:
        with _dask_client(scheduler) as client:
            yield Cluster(client)
    else:
        executor = Processes(workers)
        try:
            yield executor
        finally:
            executor.shutdown(cancel_futures=True)


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError:
        raise InputError('a scheduler needs Dask: in the clone, pip install ".[dask]"') from None
    try:
        resolve_address(address)  # a client that fails on a wrong address cannot be closed
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(f"cannot reach the scheduler {shown(address)}: {error}") from None
