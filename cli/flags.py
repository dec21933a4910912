"""The arguments and exit statuses that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

NO_PLAN_OR_BROKEN_RULE, BAD_INPUT = 1, 2

InstanceFile = Annotated[
    Path, Argument(metavar="INSTANCE", help="JSON, a workbook, a folder of CSV files, or .vrp.")
]
FormulationName = Annotated[str, Option(metavar="NAME", help="strong or paper.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Threads = Annotated[int | None, Option(metavar="N", help="Cores to use; 2 by default.")]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Save a page with pictures.")]
Rounding = Annotated[
    str | None,
    Option(metavar="NAME", help="Of distances from coordinates: none, nearest or dimacs."),
]
OUT_FORMATS = ".json, .xlsx, or no suffix for a folder of CSV files."
Method = Annotated[
    str, Option(metavar="NAME", help="hybrid, exact, search, or a paper's algorithm.")
]
Heuristic = Annotated[
    str | None, Option(metavar="NAME", help="In hybrid, the one algorithm that gives the plan.")
]
Objective = Annotated[
    str, Option(metavar="NAME", help="weighted, lp1, lp2, lpinf or desirability.")
]
TimeLimit = Annotated[
    float | None, Option(metavar="S", help="Seconds in all; 60 unless --iterations is given.")
]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Rounds of search, generations, or nodes of exact.")
]
Gap = Annotated[float, Option(metavar="G", help="Stop at this gap; 0.01 is 1%.")]
Start = Annotated[
    Path | None, Option(metavar="PLAN", help="A plan to start from; the result is no worse.")
]
Parameters = Annotated[
    Path | None, Option(metavar="FILE", help="The heuristic's parameters, from tune.")
]
Singles = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="One parameter; may be repeated.")
]
Extend = Annotated[
    str | None, Option(metavar="FILE.py:FUNCTION", help="Adds constraints to the Pyomo model.")
]
ResultFile = Annotated[
    Path | None, Option(metavar="FILE", help=f"Save the result: .sol, {OUT_FORMATS}")
]
AsJson = Annotated[bool, Option("--json", help="Print the result file instead.")]
Quiet = Annotated[bool, Option("--quiet", help="No progress, and only the summary.")]
