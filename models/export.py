"""Writing a Pyomo model for another solver."""

import re
from typing import Any

from ..instances.files import FilePath, replacing

SUFFIXES = (".mps", ".lp")
LONGEST_NAME = 200


class _SafeNames:
    """Readable names that both formats accept, and that differ whatever the user's ids are."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: Any) -> str:
        parts = (*_index(component.parent_block()), *_index(component))
        words = "_".join([component.parent_component().local_name, *map(str, parts)])
        name = re.sub(r"[^A-Za-z0-9_]", "_", words)[:LONGEST_NAME]
        if name in self._taken:
            name += f".{len(self._taken)}"
        self._taken.add(name)
        return name


def _index(component: Any) -> tuple[Any, ...]:
    index = component.index()
    return () if index is None else index if isinstance(index, tuple) else (index,)


def write_model(model: Any, path: FilePath) -> None:
    with replacing(path, *SUFFIXES) as draft:
        options: dict[str, Any] = {"labeler": _SafeNames()}
        if draft.suffix == ".mps":
            options["skip_objective_sense"] = True
        model.write(str(draft), io_options=options)
