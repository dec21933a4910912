"""Doing many runs, so that each is on disk when it ends, and none is done twice."""

import json
import logging
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future, as_completed
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from planbound.experiments.executors import executor_for
from planbound.experiments.runs import Record, Run, perform
from planbound.hybrid.board import Board
from planbound.hybrid.compilation import compile_kernels
from planbound.hybrid.options import MOST_THREADS, require_whole
from planbound.hybrid.problems import PROBLEMS
from planbound.hybrid.threads import cores
from planbound.instances.errors import InputError
from planbound.instances.files import require_writable
from planbound.instances.formats.json_files import write_json
from planbound.instances.goals import Goal

log = logging.getLogger("planbound")


class Status(NamedTuple):
    """After each run. `seconds_left` is an estimate."""

    done: int
    total: int
    seconds_left: float
    record: Record


@dataclass(frozen=True)
class Campaign:
    folder: Path
    workers: int | None = None
    scheduler: str | Executor | None = None
    retry: bool = False
    progress: Callable[[Status], object] | None = None

    def records(self, runs: Sequence[Run]) -> list[Record]:
        """Of these runs, without their plans. Only those that the folder lacks are done."""
        if self.workers is not None:
            require_whole("workers", self.workers, 1, MOST_THREADS)
        self._prepare()
        distinct = {run.key: run for run in runs}
        done = {key: record for key in distinct if (record := self._saved(key))}
        if pending := [run for run in distinct.values() if run.key not in done]:
            log.info(
                "%d of %d runs are to do; each is saved in %s",
                len(pending),
                len(distinct),
                self.folder,
            )
            self._complete(pending, done)
        return [done[run.key] for run in runs]

    def whole(self, record: Record) -> Record:
        """With its plan."""
        return json.loads(self._file(record["key"]).read_bytes())

    def _prepare(self) -> None:
        try:
            (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write: {error.strerror}", str(self.folder)) from None
        require_writable(self._file("trial"), ".json")

    def _file(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"

    def _saved(self, key: str) -> Record | None:
        try:
            record = json.loads(self._file(key).read_bytes())
            wanted = record["key"] == key and not (self.retry and record["status"] == "crashed")
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return record | {"plan": None} if wanted else None

    def _complete(self, pending: list[Run], done: dict[str, Record]) -> None:
        for case in {run.case.problem: run.case for run in pending if not self.scheduler}.values():
            compile_kernels(PROBLEMS[case.problem], Board(case.instance, 1))
        threads = max(run.options.get("threads", 1) for run in pending)
        forecast, total = Forecast(pending), len(done) + len(pending)
        with executor_for(self.workers or max(cores() // threads, 1), self.scheduler) as executor:
            for dependent in (False, True):
                wave = (run for run in pending if bool(run.goal_from) == dependent)
                futures = {_submitted(executor, run, done): run for run in wave}
                for future in as_completed(futures):
                    run = futures.pop(future)
                    write_json(record := _outcome(future, run), self._file(run.key))
                    done[run.key] = record | {"plan": None}
                    if self.progress:
                        self.progress(Status(len(done), total, forecast.after(run, record), record))


def _submitted(executor: Executor, run: Run, done: dict[str, Record]) -> Future[Record]:
    goal = done[run.goal_from.key].get("goal") if run.goal_from else None
    future: Future[Record] = Future()
    if run.goal_from and not goal:
        future.set_result(run.crashed("the run that finds its ideal point gave none"))
        return future
    if goal:
        goal = Goal.from_dict(goal)._replace(name=run.options["objective"])
    return executor.submit(perform, run, goal)


def _outcome(future: Future[Record], run: Run) -> Record:
    """A run that was cut off from outside has no outcome, and is done again on resuming."""
    try:
        record = future.result()
    except CancelledError:
        raise InputError("the cluster went away; the same command resumes from here") from None
    except Exception as error:
        return run.crashed(error)
    if record.get("stop_reason") == "interrupted":
        raise KeyboardInterrupt
    return record


class Forecast:
    """A run takes as long as others of its method did, or else its whole limit."""

    def __init__(self, pending: Sequence[Run]) -> None:
        self._pending, self._started = set(pending), time.monotonic()
        self._seconds: dict[str, list[float]] = defaultdict(list)

    def after(self, run: Run, record: Record) -> float:
        self._pending.discard(run)
        self._seconds[run.label].append(record.get("wall", 0.0))
        usual = {label: fmean(seconds) for label, seconds in self._seconds.items()}
        work = sum(usual.get(r.label, r.options.get("time_limit") or 1) for r in self._pending)
        worked = sum(map(sum, self._seconds.values()))
        return work / max(worked / (time.monotonic() - self._started), 1)
