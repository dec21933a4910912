"""The pictures of a report. Each draws on `ax`, or on a new figure, and returns the axes."""

from planbound.report.concrete import plot_docks, plot_pours, plot_trucks
from planbound.report.discount import plot_flows, plot_tiers
from planbound.report.irp import plot_stock, plot_trips
from planbound.report.multibatch import plot_batches, plot_lateness, plot_suppliers
from planbound.report.pdpsi import plot_line, plot_routes, plot_vehicles, plot_windows
from planbound.report.results import plot_frontier, plot_progress

__all__ = [
    "plot_batches",
    "plot_docks",
    "plot_flows",
    "plot_frontier",
    "plot_lateness",
    "plot_line",
    "plot_pours",
    "plot_progress",
    "plot_routes",
    "plot_stock",
    "plot_suppliers",
    "plot_tiers",
    "plot_trips",
    "plot_trucks",
    "plot_vehicles",
    "plot_windows",
]
