"""The pictures that every problem has: progress over time, and the frontier."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from planbound.hybrid.result import Result
from planbound.report.drawing import FAINT, NAVY, SMALL, axes, legend, plain_numbers

if TYPE_CHECKING:
    from planbound.hybrid.frontier import Frontier

MOST_NUMBERED = 30


def plot_progress(result: Result, ax: Axes | None = None) -> Axes:
    """The plan's cost and the lower bound over time. The first, far values run off the chart."""
    ax, (time, cost, bound) = axes(ax, 3), np.array(result.history, float).T
    lines = {
        name: ax.step(time, values, where="post", c=shade, marker="o", ms=4, markevery=[-1])[0]
        for name, values, shade in (("plan", cost, NAVY), ("lower bound", bound, "#d9822b"))
    }
    if result.objective and result.lower_bound:
        ax.fill_between(time, bound, cost, step="post", color=FAINT)
        reach = max(3 * (result.objective - result.lower_bound), 0.1 * result.objective)
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, result.lower_bound - reach), min(high, result.objective + reach))
    ax.set(xlabel="seconds", ylabel=result.goal.name if result.goal else "cost", xlim=(0, None))
    plain_numbers(ax.yaxis)
    legend(ax, lines)
    return ax


def plot_frontier(frontier: "Frontier", ax: Axes | None = None) -> Axes:
    """The non-dominated plans, numbered as in the table."""
    ax = axes(ax, 5)
    values = np.array([list(point.objectives.values()) for point in frontier.points]).reshape(-1, 2)
    ax.step(*values.T, where="post", c=NAVY, lw=0.7, marker="o", ms=4)
    spans, last = np.ptp(values, axis=0) + 1e-9 if len(values) else 1, np.full(2, np.inf)
    for number, point in enumerate(values, 1):
        if np.abs((point - last) / spans).max() > 1 / MOST_NUMBERED:
            ax.annotate(str(number), tuple(point), (4, 4), textcoords="offset points", size=SMALL)
            last = point
    first, second = (name.replace("_", " ") for name in frontier.instance.weights)
    ax.set(xlabel=first, ylabel=second)
    plain_numbers(ax.xaxis, ax.yaxis)
    return ax
