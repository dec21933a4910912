"""Saving an instance or a plan in the format that the path's suffix names."""

import os
from collections.abc import Collection, Mapping
from typing import Any

from planbound.instances.backups import Content
from planbound.instances.contents import InstanceTables, PlanTables
from planbound.instances.errors import InputError
from planbound.instances.files import (
    FOLDER,
    FilePath,
    replacing,
    require_writable,
    suffix_of,
    write_text,
)
from planbound.instances.formats.csv_files import write_folder
from planbound.instances.formats.grid import Sheet
from planbound.instances.formats.json_files import write_json
from planbound.instances.formats.sheets import SUMMARY, instance_sheets, plan_sheets, result_tables
from planbound.instances.formats.solutions import sol_text, why_no_sol
from planbound.instances.formats.workbook_writing import write_workbook

SUFFIXES = (".json", ".xlsx", FOLDER)


def write_instance(instance: InstanceTables, path: FilePath) -> None:
    if suffix_of(path) == ".json":
        write_json(instance.document(), path, Content.INSTANCE)
    else:
        sheets = instance_sheets(instance, explained=suffix_of(path) != FOLDER)
        _write_sheets(sheets, path, Content.INSTANCE)


def write_plan(
    document: Mapping[str, Any],
    kind: type[PlanTables],
    path: FilePath,
    instance: InstanceTables | None = None,
) -> None:
    """A plan, result or frontier file. With its instance, a result can also be a .sol file."""
    require_plan_path(path, instance)
    content = Content.PLAN if document.get("plan") or document.get("points") else Content.NO_PLAN
    if suffix_of(path) == ".json":
        write_json(document, path, content)
    elif suffix_of(path) == ".sol":
        write_text(sol_text(document, instance), path, ".sol", content=content)
    else:
        # Without a summary beside them, files of these names are not from an earlier result.
        was_result = os.path.exists(os.path.join(path, f"{SUMMARY}.csv"))
        stale = result_tables(kind) if was_result else ()
        _write_sheets(plan_sheets(document, kind), path, content, stale)


def require_plan_path(path: FilePath, instance: InstanceTables | None = None) -> None:
    reason = why_no_sol(instance) if instance else None
    if reason and suffix_of(path) == ".sol":
        raise InputError(reason, os.fspath(path))
    require_writable(path, *SUFFIXES, *[".sol"] * bool(instance and not reason))


def _write_sheets(
    sheets: Mapping[str, Sheet], path: FilePath, content: Content, stale: Collection[str] = ()
) -> None:
    with replacing(path, *SUFFIXES, content=content, stale=stale) as draft:
        (write_folder if draft.is_dir() else write_workbook)(sheets, draft)
