"""A table of results, for the terminal, CSV, Markdown and LaTeX."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from planbound.instances.errors import printable
from planbound.instances.files import replacing, write_text
from planbound.instances.formats.csv_files import csv_text, write_csv
from planbound.instances.formats.grid import Sheet
from planbound.report.fitting import aligned, wrapped

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}"}


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    rows: Sequence[Mapping[str, Any]]
    note: str = ""

    @property
    def columns(self) -> list[str]:
        """Without those that are empty throughout."""
        names = dict.fromkeys(name for row in self.rows for name in row)
        return [name for name in names if any(row.get(name) not in (None, "") for row in self.rows)]

    def __str__(self) -> str:
        return self.text(None)

    def text(self, width: int | None) -> str:
        lines = aligned(self._cells(str), self._is_text(), width)
        return wrapped("\n".join([self.title, *lines, *[self.note] * bool(self.note)]), width)

    def csv(self) -> str:
        return csv_text(self._sheet())

    def markdown(self) -> str:
        head, *body = self._cells(lambda text: re.sub(r"([\\|*`<\[])", r"\\\1", text))
        rule = ["---" if is_text else "---:" for is_text in self._is_text()]
        lines = [f"| {' | '.join(cells)} |" for cells in (head, rule, *body)]
        return "\n".join([f"**{self.title}**", "", *lines, *["", self.note] * bool(self.note)])

    def latex(self) -> str:
        head, *body = (" & ".join(cells) + r" \\" for cells in self._cells(_for_latex))
        columns = "".join("l" if is_text else "r" for is_text in self._is_text())
        caption = _for_latex(f"{self.title}. {self.note}".strip())
        lines = [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}"]
        lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}", r"\end{table}"])

    def write(self, folder: Path) -> None:
        with replacing(folder / f"{self.name}.csv", ".csv") as draft:
            write_csv(self._sheet(), draft)
        for suffix, text in ((".md", self.markdown()), (".tex", self.latex())):
            write_text(text + "\n", folder / f"{self.name}{suffix}", suffix)

    def _sheet(self) -> Sheet:
        return Sheet(list(dict.fromkeys(name for row in self.rows for name in row)), self.rows)

    def _is_text(self) -> list[bool]:
        return [any(isinstance(row.get(name), str) for row in self.rows) for name in self.columns]

    def _cells(self, escaped: Callable[[str], str]) -> list[list[str]]:
        columns = self.columns
        body = ([escaped(_cell(name, row.get(name))) for name in columns] for row in self.rows)
        return [[escaped(name) for name in columns], *body]


FORMATS: Mapping[str, Callable[[Table], str]] = {
    "text": str,
    "csv": lambda table: table.csv().replace("\r\n", "\n"),  # printing adds the system's line ends
    "markdown": Table.markdown,
    "latex": Table.latex,
}


def _cell(column: str, value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else printable(str(value))
    is_rough = "%" in column or "seconds" in column
    return f"{value:.4g}" if abs(value) < 1 and not is_rough else f"{value:,.2f}"


def _for_latex(text: str) -> str:
    return re.sub(r"[\\~^<>|\[&%$#_{}]", lambda sign: _LATEX.get(sign[0], "\\" + sign[0]), text)
