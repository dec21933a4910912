"""JSON, with a line for each row of a table."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from planbound.instances.backups import Content
from planbound.instances.errors import InputError, shown
from planbound.instances.files import FilePath, replacing

_encoded = json.JSONEncoder(allow_nan=False).encode


def json_text(document: Mapping[str, Any]) -> str:
    return "".join(_layout(document, "")) + "\n"


def write_json(
    document: Mapping[str, Any], path: FilePath, content: Content = Content.OTHER
) -> None:
    with (
        replacing(path, ".json", content=content) as draft,
        draft.open("w", encoding="utf-8") as file,
    ):
        file.writelines(_layout(document, ""))
        file.write("\n")


def parse_json(text: str) -> Mapping[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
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
