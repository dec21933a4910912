"""Inbound inventory routing (Moin, Salhi and Aziz 2011)."""

from .checker import check
from .data import Demand, Instance, Settings, Site, Supplier
from .generator import PRESETS, generate
from .infeasibility import why_infeasible
from .plan import Plan, Stop, overview, plan_tables

__all__ = [
    "PRESETS",
    "Demand",
    "Instance",
    "Plan",
    "Settings",
    "Site",
    "Stop",
    "Supplier",
    "check",
    "generate",
    "overview",
    "plan_tables",
    "why_infeasible",
]
