"""Production and distribution planning: a checked plan with a proven lower bound.

The names in `__all__` are the public interface. They load on first use, so that importing the
package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planbound.experiments.bench import Benchmark, bench
    from planbound.experiments.sweep import Sweep, sweep
    from planbound.experiments.tuning import Tuning, tune
    from planbound.hybrid.checking import check
    from planbound.hybrid.frontier import Frontier, frontier
    from planbound.hybrid.inputs import generate, presets, read
    from planbound.hybrid.modelling import build_model, plan_of
    from planbound.hybrid.replan import replan
    from planbound.hybrid.result import Progress, Result
    from planbound.hybrid.solve import solve
    from planbound.instances.base import Check, Instance, Plan
    from planbound.instances.errors import InputError
    from planbound.report.page import write_report

__all__ = [
    "Benchmark",
    "Check",
    "Frontier",
    "InputError",
    "Instance",
    "Plan",
    "Progress",
    "Result",
    "Sweep",
    "Tuning",
    "bench",
    "build_model",
    "check",
    "frontier",
    "generate",
    "plan_of",
    "presets",
    "read",
    "replan",
    "solve",
    "sweep",
    "tune",
    "write_report",
]

_MODULES = {
    "experiments.bench": ("Benchmark", "bench"),
    "experiments.sweep": ("Sweep", "sweep"),
    "experiments.tuning": ("Tuning", "tune"),
    "hybrid.checking": ("check",),
    "hybrid.frontier": ("Frontier", "frontier"),
    "hybrid.inputs": ("generate", "presets", "read"),
    "hybrid.modelling": ("build_model", "plan_of"),
    "hybrid.replan": ("replan",),
    "hybrid.result": ("Progress", "Result"),
    "hybrid.solve": ("solve",),
    "instances.base": ("Check", "Instance", "Plan"),
    "instances.errors": ("InputError",),
    "report.page": ("write_report",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("planbound")
    if name == "plots":
        return import_module("planbound.plots")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"planbound.{module}"), name)
    raise AttributeError(f"module 'planbound' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
