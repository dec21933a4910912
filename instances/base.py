"""What the instances, plans and checks of all problems have in common."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from math import fsum
from typing import Any, ClassVar, Self, TypeVar, get_args, get_origin, get_type_hints

from .columnar import Columnar, parse_columnar
from .errors import InputError, choices, near_match, shown
from .files import FilePath
from .goals import Goal
from .tables import Matrix, Row, parse_settings, parse_table

FORMAT = 1

T = TypeVar("T")
_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)


@dataclass(frozen=True, kw_only=True, repr=False)
class Tables:
    """Named tables, validated on construction. Rows may be given as dicts."""

    problem: ClassVar[str]

    def __post_init__(self) -> None:
        faults: list[str] = []
        for name, kind in self.row_kinds().items():
            raw = getattr(self, name)
            if name == "settings":
                parsed: Any = parse_settings(kind, raw, faults)
            elif get_origin(_hints(type(self))[name]) is Columnar:
                parsed = parse_columnar(kind, name, raw, faults)
            else:
                parsed = parse_table(kind, name, raw, faults)
            object.__setattr__(self, name, parsed)
        faults += self._faults_between_rows(cells_valid=not faults)
        if faults:
            raise InputError(faults)

    def __getstate__(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    def __repr__(self) -> str:
        tables = [name for name in self.row_kinds() if name != "settings"]
        sizes = ", ".join(f"{name}: {len(getattr(self, name))} rows" for name in tables)
        return f"<{self.problem} {type(self).__name__.lower()} with {sizes}>"

    def to_dict(self) -> dict[str, Any]:
        """The content of the file."""
        return {
            name: list(value) if isinstance(value, Iterator) else value
            for name, value in self.document().items()
        }

    def document(self) -> dict[str, Any]:
        """The same, with the rows of long tables made only as they are read."""
        raise NotImplementedError

    def _faults_between_rows(self, cells_valid: bool) -> Iterable[str]:
        return ()

    def _tables(self) -> dict[str, Any]:
        tables: dict[str, Any] = {}
        for entry in fields(self):
            value = getattr(self, entry.name)
            if isinstance(value, Row):
                tables[entry.name] = value.to_dict()
            elif isinstance(value, Columnar):
                tables[entry.name] = value.dicts()
            elif isinstance(value, tuple) and (value or entry.default is MISSING):
                tables[entry.name] = [row.to_dict() for row in value]
        return tables

    @classmethod
    def row_kinds(cls) -> dict[str, type[Row]]:
        hints = _hints(cls)
        names = [entry.name for entry in fields(cls) if entry.name != "name"]
        return {name: (get_args(hints[name]) or (hints[name],))[0] for name in names}

    @classmethod
    def _from_tables(cls, tables: Mapping[str, Any], faults: list[str]) -> Self:
        given: dict[str, Any] = {
            entry.name: tables.get(entry.name)
            for entry in fields(cls)
            if entry.default is MISSING or tables.get(entry.name) is not None
        }
        try:
            built = cls(**given)
        except InputError as error:
            raise InputError(faults + error.faults) from None
        if faults:
            raise InputError(faults)
        return built


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(Tables):
    """The data of one problem."""

    weights: ClassVar[dict[str, str]] = {}  # with two objectives, the setting that weighs each
    matrices: ClassVar[dict[str, Matrix]] = {}  # by table
    meanings: ClassVar[dict[str, str]] = {}  # by column, or by table.column

    name: str = ""

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Build from the content of a file. Raises InputError with every fault."""
        require_header(document, [cls.problem])
        known = ["format", "problem", *(entry.name for entry in fields(cls))]
        faults = [
            f"unknown table {shown(name)}; {choices(name, known)}"
            for name, value in document.items()
            # A line of text under another name is a remark, and cannot be lost data.
            if name not in known and (not isinstance(value, str) or near_match(name, known, 0.75))
        ]
        if not isinstance(document.get("name") or "", str):
            faults.append(f"name: got {shown(document['name'])}; allowed: text")
        return cls._from_tables(document, faults)

    def write(self, path: FilePath) -> None:
        """Save as .json, as .xlsx or, with no suffix, as a folder of CSV files."""
        from .formats.writing import write_instance  # which needs this module's classes

        write_instance(self, path)

    def derived(self, make: Callable[[Self], T]) -> T:
        """`make(self)`, computed once. An instance never changes, so it cannot go stale."""
        made = self.__dict__.setdefault("_derived", {})
        if make not in made:
            made[make] = make(self)
        return made[make]

    def remarks(self) -> list[str]:
        """What every result should say about this instance."""
        return []

    def reweighted(self, weights: Iterable[float]) -> Self:
        """With other weights on its two objectives. The tables are shared, not validated again."""
        named = dict(zip(self.weights.values(), map(float, weights), strict=True))
        other = copy.copy(self)
        other.__dict__.update(self.__dict__, _derived={})
        other.__dict__["settings"] = self.__dict__["settings"].model_copy(update=named)
        return other

    def document(self) -> dict[str, Any]:
        return {"format": FORMAT, "problem": self.problem, "name": self.name, **self._tables()}


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Tables):
    """The decisions for one instance."""

    derived_tables: ClassVar[tuple[str, ...]] = ()  # what `plan_tables` adds to the decisions
    # By table in which the order of rows matters: the columns that name one sequence.
    sequences: ClassVar[dict[str, tuple[str, ...]]] = {}

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Build from the content of a plan or result file. Only the decisions are read."""
        require_header(document, [cls.problem])
        tables = document.get("plan")
        if not isinstance(tables, Mapping):
            found = "holds no plan" if tables is None else f"plan: got {shown(tables)}"
            raise InputError(f"{found}; allowed: plan with tables {', '.join(cls.row_kinds())}")
        return cls._from_tables(tables, [])

    def write(self, path: FilePath) -> None:
        """Save as .json, as .xlsx or, with no suffix, as a folder of CSV files."""
        from .formats.writing import write_plan

        write_plan(self.document(), type(self), path)

    def document(self) -> dict[str, Any]:
        return {"format": FORMAT, "problem": self.problem, "plan": self._tables()}


@dataclass(frozen=True)
class Check:
    """A plan's cost by part, and every rule that it breaks in words."""

    costs: dict[str, float]
    violations: list[str]
    objectives: dict[str, float] = field(default_factory=dict)  # unweighted, where there are two
    figures: dict[str, float] = field(default_factory=dict)  # what else its paper reports

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return fsum(self.costs.values())

    def under(self, goal: Goal | None) -> "Check":
        """Priced by a goal, if there is one."""
        if not goal:
            return self
        return replace(self, costs={goal.name: float(goal.value(*self.objectives.values()))})

    def to_dict(self) -> dict[str, Any]:
        names = ["valid", "objective", "costs", "violations"]
        names += [name for name in ("objectives", "figures") if getattr(self, name)]
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        verdict = "valid" if self.valid else "NOT VALID"
        lines = [f"{'plan':<16}{verdict}", *cost_lines(self.costs, self.objectives)]
        lines += figure_lines(self.figures)
        return "\n".join(lines + [f"broken: {violation}" for violation in self.violations])


def amount(value: float) -> str:
    """Two decimals; below 1 six, and below 0.001 six digits."""
    if 0 < abs(value) < 1:
        return f"{value:.6f}" if abs(value) >= 1e-3 else f"{value:.6g}"
    return f"{value:,.2f}"


def brief(value: float) -> str:
    """For a table: two decimals, or three digits of what those would hide."""
    return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value:,.2f}"


def cost_lines(costs: Mapping[str, float], objectives: Mapping[str, float]) -> list[str]:
    """The total cost and its parts, a line each."""
    if objectives and costs.keys() != objectives.keys():  # priced by a goal
        lines = [f"{name:<16}{amount(value)}" for name, value in costs.items()]
        return lines + [
            f"  {name.replace('_', ' '):<14}{amount(v)}" for name, v in objectives.items()
        ]
    total, small = amount(fsum(costs.values())), fsum(costs.values()) < 1
    lines = [f"{'cost':<16}{total}"]
    for part, cost in costs.items():
        unweighted = f" (unweighted: {amount(objectives[part])})" if part in objectives else ""
        text = amount(cost) if small else f"{cost:,.2f}"
        lines.append(f"  {part.replace('_', ' '):<14}{text:>{len(total)}}{unweighted}")
    return lines


def figure_lines(figures: Mapping[str, float]) -> list[str]:
    shown = {
        name.replace("_", " "): f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"
        for name, value in figures.items()
        if name != "total"
    }
    return ["figures"] * bool(shown) + [f"  {name:<18}{text:>9}" for name, text in shown.items()]


def require_header(document: Mapping[str, Any], problems: list[str]) -> None:
    """Refuse a file of another format or problem, whose tables cannot be judged."""
    faults = []
    version, problem = document.get("format"), document.get("problem")
    if isinstance(version, bool) or version not in (FORMAT, str(FORMAT)):
        found = "no value" if version is None else f"got {shown(version)}"
        newer = isinstance(version, int | float) and version > FORMAT
        advice = " (this file needs a newer planbound)" if newer else ""
        faults.append(f"format: {found}; allowed: {FORMAT}{advice}")
    if problem not in problems:
        found = "no value" if problem is None else f"got {shown(problem)}"
        faults.append(f"problem: {found}; {choices(problem, problems)}")
    if faults:
        raise InputError(faults)
