"""Two-echelon shipping with carriers' all-unit discounts (Kazemi, Kangi and Amiri)."""

from planbound.instances.discount.checker import check
from planbound.instances.discount.consistency import doubts
from planbound.instances.discount.data import Instance
from planbound.instances.discount.generator import PRESETS, generate
from planbound.instances.discount.infeasibility import why_infeasible
from planbound.instances.discount.plan import Plan, overview, plan_tables, vehicles_used

__all__ = [
    "PRESETS",
    "Instance",
    "Plan",
    "check",
    "doubts",
    "generate",
    "overview",
    "plan_tables",
    "vehicles_used",
    "why_infeasible",
]
