"""Inbound inventory routing (Moin, Salhi and Aziz 2011)."""

from planbound.instances.irp.checker import check
from planbound.instances.irp.data import Instance
from planbound.instances.irp.generator import PRESETS, generate
from planbound.instances.irp.infeasibility import why_infeasible
from planbound.instances.irp.plan import Plan, overview, plan_tables, vehicles_used
from planbound.instances.map_doubts import map_doubts as doubts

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
