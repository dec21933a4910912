"""Saving an instance or a plan in the format that the path's suffix names."""

import os
from collections.abc import Mapping
from typing import Any

from ..base import Instance, Plan
from ..errors import InputError
from ..files import FOLDER, FilePath, replacing, require_writable, suffix_of, write_text
from .csv_files import write_folder
from .grid import Sheet
from .json_files import write_json
from .routing import sol_text, why_no_sol
from .sheets import instance_sheets, plan_sheets
from .workbooks import write_workbook

SUFFIXES = (".json", ".xlsx", FOLDER)


def write_instance(instance: Instance, path: FilePath) -> None:
    if suffix_of(path) == ".json":
        write_json(instance.document(), path)
    else:
        _write_sheets(instance_sheets(instance, explained=suffix_of(path) != FOLDER), path)


def write_plan(
    document: Mapping[str, Any], kind: type[Plan], path: FilePath, instance: Instance | None = None
) -> None:
    """A plan, result or frontier file. With its instance, a result can also be a .sol file."""
    require_plan_path(path, instance)
    if suffix_of(path) == ".json":
        write_json(document, path)
    elif suffix_of(path) == ".sol":
        write_text(sol_text(document, instance), path, ".sol")
    else:
        _write_sheets(plan_sheets(document, kind), path)


def require_plan_path(path: FilePath, instance: Instance | None = None) -> None:
    reason = why_no_sol(instance) if instance else None
    if reason and suffix_of(path) == ".sol":
        raise InputError(reason, os.fspath(path))
    require_writable(path, *SUFFIXES, *[".sol"] * bool(instance and not reason))


def _write_sheets(sheets: Mapping[str, Sheet], path: FilePath) -> None:
    with replacing(path, *SUFFIXES) as draft:
        (write_folder if draft.is_dir() else write_workbook)(sheets, draft)
