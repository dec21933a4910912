"""Production sequence and delivery of single-period products (Park and Hong 2009)."""

from planbound.instances.map_doubts import map_doubts as doubts
from planbound.instances.pdpsi.checker import check
from planbound.instances.pdpsi.data import Instance
from planbound.instances.pdpsi.generator import PRESETS, generate
from planbound.instances.pdpsi.infeasibility import why_infeasible
from planbound.instances.pdpsi.plan import Plan, overview, plan_tables, vehicles_used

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
