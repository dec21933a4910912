"""What the pictures share: axes, colours, labels and Gantt charts."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex, to_rgb
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator
from matplotlib.transforms import ScaledTranslation

from planbound.instances.base import Instance
from planbound.instances.clock import clock
from planbound.instances.errors import printable
from planbound.report.marks import Mark, marked
from planbound.report.times import minutes_per_unit

WIDTH, TALLEST, ROW_HEIGHT = 9.0, 11.0, 0.24  # inches
SMALL = 8  # points
LONGEST_LABEL, MOST_IN_LEGEND = 24, 20
BLUE, ORANGE, GREEN, RED = "#6b9fd0", "#e69f3c", "#6dbb8c", "#c23b32"
NAVY, GREY, PALE, FAINT = "#27496d", "#8c939b", "#d9dee4", "#eceff2"
_TWENTY = [to_hex(colormaps["tab20"](k)) for k in range(20)]
# Red and grey stand for states, such as waiting and driving, and so for no thing.
_PALETTE = [c for k, c in enumerate(_TWENTY[::2] + _TWENTY[1::2]) if k % 10 not in (3, 7)]
LONG_CHART = 12  # rows, from which the axis also stands at the top
TICKS = (5, 10, 15, 30, 60, 120, 240, 720, 1440)  # minutes


class Picture(NamedTuple):
    title: str
    draw: Callable[..., Axes]  # takes `ax`
    height: float = 4.0
    small: bool = False  # one of several side by side


class Bar(NamedTuple):
    row: Any
    start: float
    end: float
    colour: str
    label: str = ""
    thickness: float = 0.7
    mark: Mark | None = None
    offset: float = 0.0  # from the middle of its row


def axes(ax: Axes | None, height: float = 4.0) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(WIDTH, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=SMALL)
    return ax


def plain(text: object) -> str:
    """A user's text, short, and never taken for mathtext."""
    words = printable(str(text))
    short = words if len(words) <= LONGEST_LABEL else f"{words[:15]}…{words[-8:]}"
    return short.replace("$", r"\$")


def colour(number: int) -> str:
    return _PALETTE[number % len(_PALETTE)]


def colours(names: Sequence[Any]) -> dict[Any, str]:
    return {name: colour(number) for number, name in enumerate(dict.fromkeys(names))}


def tinted(shade: str, whiteness: float) -> str:
    red, green, blue = (part + (1 - part) * whiteness for part in to_rgb(shade))
    return to_hex((red, green, blue))


def height_for(rows: int) -> float:
    return min(1.7 + ROW_HEIGHT * rows, TALLEST)


def points(ax: Axes) -> tuple[float, float]:
    """The width and height of the axes."""
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def label_rows(ax: Axes, rows: Sequence[Any]) -> None:
    """From the top down, and only as many as can be read."""
    step = max(ceil(len(rows) * (SMALL - 0.5) / points(ax)[1]), 1)
    ax.set_yticks(range(0, len(rows), step), [plain(row) for row in rows[::step]])
    ax.tick_params(axis="y", length=0, labelsize=SMALL - (len(rows) > 40))
    ax.set_ylim(max(len(rows), 1) - 0.4, -0.6)


def legend(ax: Axes, entries: Mapping[Any, Any]) -> None:
    """Above the axes. An entry is a colour or an artist."""
    handles = [Patch(color=v) if isinstance(v, str) else v for v in entries.values()]
    if 0 < len(entries) <= MOST_IN_LEGEND:
        names = [plain(name) for name in entries]
        room, widths = points(ax)[0], [0.5 * SMALL * len(name) + 26 for name in names]
        fitting = len(names) if sum(widths) < 1.1 * room else int(room / max(widths))
        has_top_axis = (
            ax.xaxis.get_major_ticks()[0].label2.get_visible() if len(ax.get_xticks()) else False
        )
        lift = ScaledTranslation(0, 0.24 * has_top_axis, ax.figure.dpi_scale_trans)
        ax.legend(
            handles,
            names,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            bbox_transform=ax.transAxes + lift,
            ncols=max(min(len(names), fitting), 1),
            frameon=False,
            fontsize=SMALL,
            borderaxespad=0.1,
            handlelength=1.4,
            columnspacing=1.2,
        )


def plain_numbers(*scales: Axis) -> None:
    for axis in scales:
        axis.set_major_formatter("{x:,.10g}")


def gantt(ax: Axes | None, rows: Sequence[Any], bars: Sequence[Bar], name: str) -> Axes:
    """A bar is labelled only where its label fits."""
    ax, place = axes(ax, height_for(len(rows))), {row: number for number, row in enumerate(rows)}
    bars = [bar for bar in bars if bar.end > bar.start]
    corners = [
        [(x, place[bar.row] + bar.offset + side * bar.thickness / 2) for x, side in _corners(bar)]
        for bar in bars
    ]
    edge = 0.4 if len(bars) < 2000 else 0
    shades = [bar.colour for bar in bars]
    drawn = PolyCollection(corners, facecolors=shades, edgecolors="white", lw=edge)
    ax.add_collection(marked(drawn, [bar.mark for bar in bars]))
    ax.margins(x=0.01)
    ax.autoscale_view()
    label_rows(ax, rows)
    ax.set(xlabel="time", ylabel=name, axisbelow=True)
    ax.tick_params(axis="x", top=len(rows) >= LONG_CHART, labeltop=len(rows) >= LONG_CHART)
    ax.grid(axis="x", color=FAINT)
    (width, height), (first, last) = points(ax), ax.get_xlim()
    for bar in bars if height > SMALL * len(rows) else ():
        text = plain(bar.label)
        if text and (bar.end - bar.start) / (last - first) * width > 4 * len(text) + 1:
            middle, (red, green, blue) = (bar.start + bar.end) / 2, to_rgb(bar.colour)
            ink = "black" if 0.3 * red + 0.6 * green + 0.1 * blue > 0.53 else "white"
            ax.text(
                middle,
                place[bar.row] + bar.offset,
                text,
                ha="center",
                va="center_baseline",
                size=6.5,
                c=ink,
            )
    return ax


def on_the_clock(ax: Axes, instance: Instance) -> Axes:
    """Label the time axis with clock times, if the instance has them."""
    if minutes := instance.derived(minutes_per_unit):
        first, last = (minutes * time for time in ax.get_xlim())
        step = next((step for step in TICKS if last - first < 15 * step), (last - first) / 10)
        ax.xaxis.set_major_locator(MultipleLocator(step / minutes))
        ax.xaxis.set_major_formatter(lambda time, _: clock(time * minutes))
    return ax


def _corners(bar: Bar) -> list[tuple[float, int]]:
    return [(bar.start, -1), (bar.start, 1), (bar.end, 1), (bar.end, -1)]
