"""Ready-mixed concrete from several plants (Naso, Surico, Turchiano and Kaymak 2004)."""

from .checker import check
from .data import Instance
from .generator import PRESETS, generate
from .infeasibility import why_infeasible
from .plan import Plan, overview, plan_tables, vehicles_used

__all__ = [
    "PRESETS",
    "Instance",
    "Plan",
    "check",
    "generate",
    "overview",
    "plan_tables",
    "vehicles_used",
    "why_infeasible",
]
