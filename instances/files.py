"""Reading and replacing files, with errors that name the file and the cause."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from planbound.instances.backups import Content, Ledger, keep_file, keep_tables, stale_tables
from planbound.instances.errors import InputError

FilePath = str | os.PathLike[str]
Source = FilePath | Mapping[str, Any]

ANY_WRITE = 0o222  # of a file's mode
MOST_BYTES = 10**9
FOLDER = ""  # the suffix that stands for a folder of CSV files


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_char_device() or path.is_block_device():
            raise InputError("cannot read: it is a device, not a file")
        require_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None


def require_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"holds {size / 1e6:,.0f} MB; allowed: up to {MOST_BYTES / 1e6:,.0f} MB")


def suffix_of(path: FilePath) -> str:
    is_folder = os.fspath(path).endswith(("/", os.sep))
    return FOLDER if is_folder else Path(path).suffix.lower()


@contextmanager
def replacing(
    path: FilePath, *suffixes: str, content: Content = Content.OTHER, stale: Collection[str] = ()
) -> Iterator[Path]:
    """A draft that takes the place of `path` once it is whole. What is not ours is kept first.

    In a folder that exists, the draft's tables replace their namesakes, our earlier tables and
    those named in `stale`. Other files stay.
    """
    with _draft_for(path, suffixes) as draft:
        yield draft
        target = Path(path).resolve()
        new = sorted(draft.iterdir()) if draft.is_dir() else [draft]
        Ledger().record(new, content)
        if not target.is_dir():
            keep_file(target, draft, content)
            draft.replace(target)
            return
        namesakes = (target / file.name for file in new if (target / file.name).exists())
        old = sorted({*namesakes, *stale_tables(target, content, stale)})
        for file in old:
            require_replaceable(file, f"{file.name} ")
        keep_tables(old, draft, content)
        for file in old:
            if not (draft / file.name).exists():
                file.unlink()
        for file in new:
            file.replace(target / file.name)


def require_writable(path: FilePath, *suffixes: str) -> None:
    """Find out before a long solve that its result cannot be saved."""
    with _draft_for(path, suffixes):
        pass


def require_replaceable(path: Path, subject: str = "it ") -> None:
    """A rename would pass over a file's protection, and a spreadsheet would save over ours."""
    if not os.path.exists(path):
        return
    if not (path.stat().st_mode & ANY_WRITE and os.access(path, os.W_OK)):
        raise InputError(f"cannot write: {subject}is read-only", str(path))
    # Excel's and LibreOffice's signs of an open file. Only on Windows is it also locked.
    for sign in (f"~${path.name}", f".~lock.{path.name}#"):
        if os.path.exists(path.with_name(sign)):
            raise InputError(
                f"cannot write: {subject}is open in another program; close it there, or if it is "
                f"closed already, delete {sign} beside it",
                str(path),
            )
    try:
        if path.is_file():
            path.open("r+b").close()
    except OSError as error:
        cause = f"is open in another program, or protected ({error.strerror})"
        raise InputError(f"cannot write: {subject}{cause}", str(path)) from None


def write_text(text: str, path: FilePath, *suffixes: str, content: Content = Content.OTHER) -> None:
    with replacing(path, *suffixes, content=content) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace")


@contextmanager
def _draft_for(path: FilePath, suffixes: tuple[str, ...]) -> Iterator[Path]:
    name, suffix = os.fspath(path), suffix_of(path)
    if suffix not in suffixes:
        kinds = ", ".join(kind or "no suffix for a folder of CSV files" for kind in suffixes)
        raise InputError(f"cannot write this kind of file; allowed: {kinds}", name)
    try:
        target, hidden = Path(path).resolve(), f".planbound-{secrets.token_hex(6)}{suffix}"
        if target.exists() and not (target.is_file() if suffix else target.is_dir()):
            wanted = "file" if suffix else "folder"
            raise InputError(f"cannot write: it exists, and is not a {wanted}", name)
        require_replaceable(target)
        draft = target / hidden if target.is_dir() else target.with_name(hidden)
        if suffix:
            draft.touch(exist_ok=False)
        else:
            draft.mkdir()
        try:
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            yield draft
        finally:
            if suffix:
                draft.unlink(missing_ok=True)
            else:
                shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror}", name) from None
    except InputError as error:
        raise InputError(error.faults, name) from None
