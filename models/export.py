"""Writing a Pyomo model for another solver."""

import re
from typing import Any

from planbound.instances.files import FilePath, replacing

SUFFIXES = (".mps", ".lp")
LONGEST_NAME = 200


class _SafeNames:
    """Readable names that both formats accept, and that differ whatever the user's ids are."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: Any) -> str:
        words = "_".join([component.parent_component().local_name, *map(str, _place(component))])
        name = re.sub(r"[^A-Za-z0-9_]", "_", words)[:LONGEST_NAME]
        if name in self._taken:
            name += f".{len(self._taken)}"
        self._taken.add(name)
        return name


def _place(component: Any) -> tuple[Any, ...]:
    """Its index, after those of the blocks around it. The writer's own variables have no block."""
    if component is None:
        return ()
    index = component.index()
    own = () if index is None else index if isinstance(index, tuple) else (index,)
    return *_place(component.parent_block()), *own


def write_model(model: Any, path: FilePath) -> None:
    with replacing(path, *SUFFIXES) as draft:
        options: dict[str, Any] = {"labeler": _SafeNames()}
        if draft.suffix == ".mps":
            options["skip_objective_sense"] = True
        model.write(str(draft), io_options=options)
