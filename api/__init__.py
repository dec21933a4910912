"""Production and distribution planning: a checked plan with a proven lower bound.

The names in `__all__` are the public interface. They load on first use, so that importing the
package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planbound.hybrid.frontier import Frontier, frontier
    from planbound.hybrid.inputs import check, generate, presets, read
    from planbound.hybrid.modelling import build_model
    from planbound.hybrid.result import Progress, Result
    from planbound.hybrid.solve import solve
    from planbound.instances.base import Check, Instance, Plan
    from planbound.instances.errors import InputError

__all__ = [
    "Check",
    "Frontier",
    "InputError",
    "Instance",
    "Plan",
    "Progress",
    "Result",
    "build_model",
    "check",
    "frontier",
    "generate",
    "presets",
    "read",
    "solve",
]

_MODULES = {
    "hybrid.frontier": ("Frontier", "frontier"),
    "hybrid.inputs": ("check", "generate", "presets", "read"),
    "hybrid.modelling": ("build_model",),
    "hybrid.result": ("Progress", "Result"),
    "hybrid.solve": ("solve",),
    "instances.base": ("Check", "Instance", "Plan"),
    "instances.errors": ("InputError",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("planbound")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"planbound.{module}"), name)
    raise AttributeError(f"module 'planbound' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
