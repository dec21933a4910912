"""Two-echelon shipping with carriers' all-unit discounts (Kazemi, Kangi and Amiri)."""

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
