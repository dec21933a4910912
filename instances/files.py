"""Reading and writing files, with errors that name the file and the cause."""

import json
import os
import secrets
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import InputError, shown

FilePath = str | os.PathLike[str]
Source = FilePath | Mapping[str, Any]

_encoded = json.JSONEncoder(allow_nan=False).encode


@contextmanager
def opened(source: Source) -> Iterator[Mapping[str, Any]]:
    """The content of a file, or a mapping as it is. Faults raised within name the file."""
    if isinstance(source, Mapping):
        yield source
    elif isinstance(source, str | os.PathLike):
        try:
            yield _load_json(Path(source))
        except InputError as error:
            raise InputError(error.faults, os.fspath(source)) from None
    else:
        raise InputError(f"cannot read {shown(source)}; allowed: a path or a dict")


def json_text(document: Mapping[str, Any]) -> str:
    """JSON with a line for each row of a table."""
    return "".join(_layout(document, "")) + "\n"


def write_json(document: Mapping[str, Any], path: FilePath) -> None:
    with replacing(path, ".json") as draft, draft.open("w", encoding="utf-8") as file:
        file.writelines(_layout(document, ""))
        file.write("\n")


@contextmanager
def replacing(path: FilePath, *suffixes: str) -> Iterator[Path]:
    """A draft that takes the place of `path` once it is whole, so a failure loses nothing."""
    with _draft_beside(path, suffixes) as draft:
        yield draft
        draft.replace(Path(path).resolve())


def require_writable(path: FilePath, *suffixes: str) -> None:
    """Find out before a long solve that its result cannot be saved."""
    with _draft_beside(path, suffixes):
        pass


@contextmanager
def _draft_beside(path: FilePath, suffixes: tuple[str, ...]) -> Iterator[Path]:
    name, suffix = os.fspath(path), Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"cannot write this kind of file; allowed: {', '.join(suffixes)}", name)
    try:
        target = Path(path).resolve()
        if target.exists() and not target.is_file():
            raise InputError("cannot write: it is a folder or a device, not a file", name)
        draft = target.with_name(f".planbound-{secrets.token_hex(6)}{suffix}")
        draft.touch(exist_ok=False)
        try:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            yield draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror}", name) from None


def _load_json(path: Path) -> Mapping[str, Any]:
    try:
        # Given bytes, json detects UTF-8, -16 and -32 and their byte-order marks.
        document = json.loads(path.read_bytes(), object_pairs_hook=_without_repeats)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: not UTF-8 text; save the file as JSON in UTF-8") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg})") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not readable: nested too deeply, or a number is too long") from None
    if not isinstance(document, dict):
        raise InputError(f"holds {shown(document)}; allowed: a JSON object")
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    names = dict(pairs)
    if len(names) < len(pairs):
        name, _ = Counter(name for name, _ in pairs).most_common(1)[0]
        raise InputError(f"{shown(name)} is given twice in {shown(names)}; allowed: once")
    return names


def _layout(value: Any, indent: str) -> Iterator[str]:
    inner = indent + "  "
    if isinstance(value, Iterator):  # the flat rows of a long table
        yield "["
        for number, row in enumerate(value):
            yield f"{',' * bool(number)}\n{inner}{_encoded(row)}"
        yield f"\n{indent}]"
    elif isinstance(value, Mapping) and any(isinstance(v, list | Mapping) for v in value.values()):
        for number, (name, part) in enumerate(value.items()):
            yield f"{',' if number else '{'}\n{inner}{_encoded(name)}: "
            yield from _layout(part, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, list) and value:
        for number, part in enumerate(value):
            yield f"{',' if number else '['}\n{inner}"
            yield from _layout(part, inner)
        yield f"\n{indent}]"
    else:
        yield _encoded(value)
