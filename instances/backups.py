"""Keeping a user's file before one of ours takes its place.

A CSV or JSON file has no room for a mark, so our own untouched output is known by its digest, from
a ledger in the user's cache folder. Without the ledger every file counts as the user's.
"""

import filecmp
import hashlib
import logging
import os
import shutil
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from enum import StrEnum
from itertools import count
from pathlib import Path

import platformdirs

from planbound.instances.errors import printable

log = logging.getLogger("planbound")

LEDGER_BYTES = 2_000_000  # beyond this, its older half is forgotten


class Content(StrEnum):
    INSTANCE = "instance"
    PLAN = "plan"
    NO_PLAN = "no-plan"  # a result without one
    OTHER = "other"

    @property
    def supersedes(self) -> set["Content"]:
        """The kinds of table that are stale beside this one."""
        results = {Content.PLAN, Content.NO_PLAN}
        return results if self in results else {self} - {Content.OTHER}


def ledger_file() -> Path:
    return Path(platformdirs.user_cache_dir(), "planbound", "written")


class Ledger:
    """A line for each file that we have written: its digest, its content and its name's digest."""

    def __init__(self) -> None:
        self._file = ledger_file()

    def contents(self, file: Path, by_name: bool = False) -> set[Content]:
        """What we have written these very bytes as."""
        with suppress(OSError):
            lines, digest = self._file.read_text("ascii", "replace"), _digest(file)
            name = _name_digest(file.name) if by_name else ""
            return {content for content in Content if f"{digest} {content} {name}" in lines}
        return set()

    def record(self, files: Iterable[Path], content: Content) -> None:
        with suppress(OSError):
            lines = [f"{_digest(file)} {content} {_name_digest(file.name)}\n" for file in files]
            self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self._file.open("a", encoding="ascii") as ledger:
                ledger.writelines(lines)
            if self._file.stat().st_size > LEDGER_BYTES:
                self._file.write_bytes(self._file.read_bytes()[-LEDGER_BYTES // 2 :])


def keep_file(old: Path, new: Path, content: Content) -> None:
    if _is_worth_keeping(old, new, content):
        backup = _free_name(old.parent, f"{old.stem}.backup", old.suffix)
        shutil.copy2(old, backup)
        log.warning("kept the old %s as %s", printable(old.name), printable(str(backup)))


def keep_tables(old: Sequence[Path], drafts: Path, content: Content) -> None:
    """If one is kept all are, under their own names, so that the backup opens as a whole."""
    if any(_is_worth_keeping(file, drafts / file.name, content) for file in old):
        (backup := _free_name(old[0].parent, "backup", "")).mkdir()
        for file in old:
            shutil.copy2(file, backup)
        names = printable(", ".join(file.name for file in old))
        log.warning("kept the old %s in %s", names, printable(str(backup)))


def stale_tables(folder: Path, content: Content, names: Collection[str]) -> list[Path]:
    """Those that we wrote for an earlier instance or plan, and those that have these names."""
    return [
        file
        for file in sorted(folder.glob("*.csv"))
        if file.is_file()
        and (file.stem in names or Ledger().contents(file, by_name=True) & content.supersedes)
    ]


def _is_worth_keeping(old: Path, new: Path, content: Content) -> bool:
    if not old.is_file() or not old.stat().st_size:
        return False
    if new.exists() and filecmp.cmp(old, new, shallow=False):
        return False
    written_as = Ledger().contents(old)
    return not written_as or (content is Content.NO_PLAN and content not in written_as)


def _free_name(folder: Path, stem: str, suffix: str) -> Path:
    names = (folder / f"{stem}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:32]


def _name_digest(name: str) -> str:
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:8]
