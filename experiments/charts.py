"""Line charts side by side, for sensitivity studies and main effects."""

from collections.abc import Mapping, Sequence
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
        figure = Figure((max(3.2 * self.columns, 8), 2.9 * rows), layout="constrained")
        grid = figure.subplots(rows, self.columns, sharey=self.shared, squeeze=False).ravel()
        names = list(dict.fromkeys(name for panel in self.panels for name in panel.lines))
        for ax, panel in zip(map(axes, grid), self.panels, strict=False):
            drawn = {}
            for name, line in panel.lines.items():
                known = {x: y for x, y in line.items() if y is not None}
                xs = [f"{x:g}" for x in known] if self.shared else list(known)
                (drawn[name],) = ax.plot(
                    xs, list(known.values()), "o-", c=colour(names.index(name))
                )
            ax.set(xlabel=plain(panel.x), ylabel=panel.y)
            ax.grid(color=FAINT)
            plain_numbers(ax.yaxis)
            legend(ax, drawn if len(names) > 1 else {})
        for ax in grid[len(self.panels) :]:
            ax.set_visible(False)
        with replacing(folder / f"{self.name}.png", ".png") as draft:
            figure.savefig(draft, dpi=130)
