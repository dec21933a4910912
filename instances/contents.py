"""The tables of any instance or plan, and the content of their files."""

import copy
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import cache, cached_property
from typing import Any, ClassVar, Self, TypeVar, get_args, get_origin, get_type_hints

from planbound.instances.columnar import Columnar, parse_columnar
from planbound.instances.errors import InputError, choices, near_match, shown
from planbound.instances.reading import Reading
from planbound.instances.tables import Matrix, Row, Window, parse_settings, parse_table

FORMAT = 1  # what is written, unless a rule needs a later one
NEWEST_FORMAT = 2
LABEL_SEPARATOR = ";"

T = TypeVar("T")
_NO_TABLES = ("name", "period_labels", "reading", "format", "kept", "draft")
_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)


@dataclass(frozen=True, kw_only=True, repr=False)
class Tables:
    """Named tables, validated on construction. Rows may be given as dicts."""

    problem: ClassVar[str]
    rule_tables: ClassVar[tuple[str, ...]] = ()  # the optional tables that need format 2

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

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        """Hypothesis would print the class variables too, which fill pages."""
        printer.text(repr(self))

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The tables, columns and settings of format 2 that are in use."""
        used = [table for table in self.rule_tables if getattr(self, table)]
        for table, kind in self.row_kinds().items():
            rows = [self.__dict__[table]] if table == "settings" else getattr(self, table)
            if isinstance(rows, Columnar):
                used += [column for column in kind.rules if any(rows.distinct(column))]
            else:
                used += [column for column in kind.rules if any(row.uses(column) for row in rows)]
        return tuple(dict.fromkeys(used))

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
            if entry.name in _NO_TABLES:
                continue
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
        names = [entry.name for entry in fields(cls) if entry.name not in _NO_TABLES]
        return {name: (get_args(hints[name]) or (hints[name],))[0] for name in names}

    @classmethod
    def _from_tables(cls, tables: Mapping[str, Any], faults: list[str]) -> Self:
        given: dict[str, Any] = {
            entry.name: tables.get(entry.name)
            for entry in fields(cls)
            if entry.default is MISSING or (entry.init and tables.get(entry.name) is not None)
        }
        try:
            built = cls(**given)
        except InputError as error:
            raise InputError(faults + error.faults) from None
        if faults:
            raise InputError(faults)
        return built


@dataclass(frozen=True, kw_only=True, repr=False)
class InstanceTables(Tables):
    """With what readers and writers need to know of its columns."""

    weights: ClassVar[dict[str, str]] = {}  # with two objectives, the setting that weighs each
    matrices: ClassVar[dict[str, Matrix]] = {}  # by table
    meanings: ClassVar[dict[str, str]] = {}  # by column, or by table.column
    dimensions: ClassVar[dict[str, str]] = {}  # likewise, such as "money/distance"
    fixed_units: ClassVar[dict[str, str]] = {}  # by dimension
    scopes: ClassVar[tuple[str, ...]] = ()  # columns in which an empty cell stands for all
    windows: ClassVar[tuple[Window, ...]] = ()  # the day's own first

    name: str = ""
    period_labels: tuple[str, ...] = field(default=(), compare=False)  # the user's, or ""
    reading: Reading | None = field(default=None, compare=False, init=False)  # if from a file
    # In a replan: what every plan must hold, and an earlier plan that may be partial or broken.
    kept: Any = field(default=None, compare=False, init=False)
    draft: Any = field(default=None, compare=False, init=False)

    @property
    def format(self) -> int:
        """The oldest that holds all its rules, so that no release ignores one."""
        return NEWEST_FORMAT if self.rules else FORMAT

    @classmethod
    def rows_as_read(cls) -> dict[str, type[Row]]:
        """With any further columns that `from_dict` moves to where they belong."""
        return cls.row_kinds()

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Build from the content of a file. Raises InputError with every fault."""
        require_header(document, [cls.problem])
        known = ["format", "problem", "name", "period_labels", *cls.row_kinds()]
        faults = [
            f"unknown table {shown(name)}; {choices(name, known)}"
            for name, value in document.items()
            # A line of text under another name is a remark, and cannot be lost data.
            if name not in known and (not isinstance(value, str) or near_match(name, known, 0.75))
        ]
        for name in ("name", "period_labels"):
            if not isinstance(document.get(name) or "", str):
                faults.append(f"{name}: got {shown(document[name])}; allowed: text")
        labels = {"period_labels": split_labels(document.get("period_labels"))}
        return cls._from_tables({**document, **labels}, faults)

    def derived(self, make: Callable[[Self], T]) -> T:
        """`make(self)`, computed once. An instance never changes, so it cannot go stale."""
        made = self.__dict__.setdefault("_derived", {})
        if make not in made:
            made[make] = make(self)
        return made[make]

    def unkept(self, plan: Any) -> Iterable[str]:
        """Where a plan does not hold what a replan keeps."""
        return self.kept.violations(plan) if self.kept else ()

    def period_label(self, period: int) -> str:
        return self.period_labels[period - 1] if 0 < period <= len(self.period_labels) else ""

    def labelled(self, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Rows of a plan, with the user's own label after each period."""

        def with_label(row: dict[str, Any]) -> Iterator[tuple[str, Any]]:
            for column, value in row.items():
                yield column, value
                if column == "period":
                    yield "period_label", self.period_label(value)

        return [dict(with_label(row)) for row in rows] if self.period_labels else rows

    def with_labels(self, text: str) -> str:
        """A message, with the user's own label after each period that it names."""

        def labelled(match: re.Match[str]) -> str:
            label = self.period_label(int(match[1]))
            return f"{match[0]} ({label})" if label else match[0]

        return re.sub(r"\b[Pp]eriod (\d+)", labelled, text) if self.period_labels else text

    def reweighted(self, weights: Iterable[float]) -> Self:
        """With other weights on its two objectives."""
        named = zip(self.weights.values(), map(float, weights), strict=True)
        return self.changed(dict(named))

    def changed(self, settings: Mapping[str, Any], **tables: Any) -> Self:
        """With other settings or tables, but the same places. Nothing is validated again."""
        other = copy.copy(self)
        other.__dict__.update(self.__dict__, _derived={}, **tables)
        other.__dict__.pop("rules", None)
        other.__dict__["settings"] = self.__dict__["settings"].model_copy(update=settings)
        return other

    def document(self) -> dict[str, Any]:
        header = {"format": self.format, "problem": self.problem, "name": self.name}
        if self.period_labels:  # as one text, which older releases take for a remark
            header["period_labels"] = f"{LABEL_SEPARATOR} ".join(self.period_labels)
        return header | self._tables()


def split_labels(text: object) -> tuple[str, ...]:
    labels = text.split(LABEL_SEPARATOR) if isinstance(text, str) and text else ()
    return tuple(label.strip() for label in labels)


@dataclass(frozen=True, kw_only=True, repr=False)
class PlanTables(Tables):
    """The decisions, with what readers and writers need to know of them."""

    derived_tables: ClassVar[tuple[str, ...]] = ()  # what `plan_tables` adds to the decisions
    # By table in which the order of rows matters: the columns that name one sequence.
    sequences: ClassVar[dict[str, tuple[str, ...]]] = {}
    clock_columns: ClassVar[tuple[str, ...]] = ()  # of any table: those that hold times of day

    format: int = field(default=FORMAT, compare=False, init=False)  # that of its instance

    def in_format(self, version: int) -> Self:
        other = copy.copy(self)
        other.__dict__["format"] = version
        return other

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Build from the content of a plan or result file. Only the decisions are read."""
        require_header(document, [cls.problem])
        tables = document.get("plan")
        if not isinstance(tables, Mapping):
            found = "holds no plan" if tables is None else f"plan: got {shown(tables)}"
            raise InputError(f"{found}; allowed: plan with tables {', '.join(cls.row_kinds())}")
        return cls._from_tables(tables, []).in_format(int(document["format"]))

    def document(self) -> dict[str, Any]:
        version = NEWEST_FORMAT if self.rules else self.format
        return {"format": version, "problem": self.problem, "plan": self._tables()}


def require_header(document: Mapping[str, Any], problems: list[str]) -> None:
    """Refuse a file of another format or problem, whose tables cannot be judged."""
    faults = []
    version, problem = document.get("format"), document.get("problem")
    known = range(FORMAT, NEWEST_FORMAT + 1)
    if isinstance(version, bool) or version not in (*known, *map(str, known)):
        found = "no value" if version is None else f"got {shown(version)}"
        newer = isinstance(version, int | float) and version > NEWEST_FORMAT
        advice = " (this file needs a newer planbound)" if newer else ""
        faults.append(f"format: {found}; allowed: {FORMAT} or {NEWEST_FORMAT}{advice}")
    if problem not in problems:
        found = "no value" if problem is None else f"got {shown(problem)}"
        faults.append(f"problem: {found}; {choices(problem, problems)}")
    if faults:
        raise InputError(faults)
