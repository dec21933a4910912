"""Line charts side by side, for sensitivity studies and main effects."""

from collections.abc import Mapping, Sequence
from math import nan
from pathlib import Path
from typing import Any, NamedTuple

from planbound.instances.files import replacing

PER_ROW = 3


class Panel(NamedTuple):
    x: str
    y: str
    lines: Mapping[str, Mapping[Any, float | None]]


class Chart(NamedTuple):
    name: str  # of its file
    panels: Sequence[Panel]
    columns: int = PER_ROW
    shared: bool = False  # one vertical scale, with levels at equal distances

    def write(self, folder: Path) -> None:
        from matplotlib.figure import Figure

        from planbound.report.drawing import FAINT, axes, colour, legend, plain, plain_numbers

        rows = -(-len(self.panels) // self.columns)
        figure = Figure((max(3.2 * self.columns, 8), max(2.9 * rows, 3.6)), layout="constrained")
        grid = figure.subplots(rows, self.columns, sharey=self.shared, squeeze=False).ravel()
        names = list(dict.fromkeys(name for panel in self.panels for name in panel.lines))
        for ax, panel in zip(map(axes, grid), self.panels, strict=False):
            drawn = {}
            for name, line in panel.lines.items():
                xs = [f"{x:g}" if self.shared else plain(x) if type(x) is str else x for x in line]
                ys = [nan if y is None else y for y in line.values()]
                style: dict[str, Any] = {
                    "c": colour(number := names.index(name)),
                    "ms": 7 - 1.5 * (number % 3),
                }
                ax.xaxis.update_units(xs)  # values without a cost are on the axis too
                ax.update_datalim([(x, 0) for x in ax.convert_xunits(xs)], updatey=False)
                (drawn[name],) = ax.plot(xs, ys, "o-", **style)
            ax.set(xlabel=plain(panel.x), ylabel=panel.y)
            ax.grid(color=FAINT)
            plain_numbers(ax.yaxis)
            legend(ax, drawn if len(names) > 1 else {})
        for ax in grid[len(self.panels) :]:
            ax.set_visible(False)
        with replacing(folder / f"{self.name}.png", ".png") as draft:
            figure.savefig(draft, dpi=130)
