"""Reading and replacing files, with errors that name the file and the cause."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import InputError

FilePath = str | os.PathLike[str]
Source = FilePath | Mapping[str, Any]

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
def replacing(path: FilePath, *suffixes: str) -> Iterator[Path]:
    """A draft that takes the place of `path` once it is whole, so a failure loses nothing.

    In a folder that exists, only the draft's files are replaced, after all have been written.
    """
    with _draft_for(path, suffixes) as draft:
        yield draft
        target = Path(path).resolve()
        if target.is_dir():
            for file in sorted(draft.iterdir()):
                file.replace(target / file.name)
        else:
            draft.replace(target)


def require_writable(path: FilePath, *suffixes: str) -> None:
    """Find out before a long solve that its result cannot be saved."""
    with _draft_for(path, suffixes):
        pass


def write_text(text: str, path: FilePath, *suffixes: str) -> None:
    with replacing(path, *suffixes) as draft:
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
