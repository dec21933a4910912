"""Ready-mixed concrete from several plants (Naso, Surico, Turchiano and Kaymak 2004)."""

from planbound.instances.concrete.checker import check
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.generator import PRESETS, generate
from planbound.instances.concrete.infeasibility import doubts, why_infeasible
from planbound.instances.concrete.plan import Plan, overview, plan_tables, vehicles_used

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
