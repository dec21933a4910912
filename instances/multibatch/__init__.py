"""Supplier scheduling with multi-trip pickup (Beheshtinia, Ahmadi and Fathi 2021)."""

from planbound.instances.map_doubts import map_doubts as doubts
from planbound.instances.multibatch.checker import check
from planbound.instances.multibatch.data import Instance
from planbound.instances.multibatch.generator import PRESETS, generate
from planbound.instances.multibatch.infeasibility import why_infeasible
from planbound.instances.multibatch.plan import Plan, overview, plan_tables, vehicles_used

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
