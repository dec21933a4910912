"""Where a command's outputs go, so that a solve is never for nothing."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from planbound.hybrid.interrupts import on_ctrl_c
from planbound.hybrid.problems import problem_of
from planbound.instances.errors import InputError
from planbound.instances.files import require_replaceable, require_writable
from planbound.instances.formats.sheets import result_tables
from planbound.instances.formats.writing import require_plan_path


def require_outputs(
    source: Path, out: Path | None, report: Path | None, instance: Any, as_routes: bool = True
) -> None:
    """Before the solve. `as_routes` allows a .sol file."""
    if out:
        require_another(source, out)
        require_plan_path(out, instance if as_routes else None)
        if out.is_dir():
            for name in result_tables(problem_of(instance).instances.Plan):
                require_replaceable(out / f"{name}.csv")
    if report:
        require_writable(report, ".html", ".htm")


def require_another(source: Path, out: Path) -> None:
    if os.path.exists(out) and out.samefile(source):
        raise InputError("is the instance itself; allowed: another place to write to", str(out))


def save(result: Any, out: Path | None, report: Path | None) -> None:
    """What cannot go to its place goes to a neighbouring name, and the error says which."""
    failures = []
    if out:
        with on_ctrl_c(lambda reason: None):  # the solve has stopped already
            failures += _saved(result.write, out, (out.suffix, ".json"))
    if report:
        from planbound.report.page import write_report

        failures += _saved(lambda path: write_report(result, path), report, (report.suffix,))
    if failures:
        raise InputError(failures)


def _saved(write: Callable[[Path], None], path: Path, suffixes: tuple[str, ...]) -> list[str]:
    try:
        write(path)
    except InputError as error:
        for other in _neighbours(path, suffixes):
            with suppress(InputError):
                write(other)
                return [f"{error}; saved as {other} instead"]
        return [str(error)]
    return []


def _neighbours(path: Path, suffixes: tuple[str, ...]) -> Iterator[Path]:
    """Names that are free: beside the path, or failing that here, or among temporary files."""
    for folder in (path.parent, Path(), Path(tempfile.gettempdir())):
        for suffix in dict.fromkeys(suffixes):
            names = (folder / f"{path.stem}-{number}{suffix}" for number in count(2))
            yield next(name for name in names if not os.path.lexists(name))
