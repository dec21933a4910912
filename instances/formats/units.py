"""Bringing the units that headers and cells name to one for each dimension."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from planbound.instances.errors import InputError, joined, shown
from planbound.instances.formats.draft import Draft, dimension_of, is_number
from planbound.instances.formats.grid import Measured
from planbound.instances.formats.unit_names import (
    AMOUNT,
    CLOCK_UNIT,
    DISTANCE,
    MONEY,
    SHARE,
    TIME,
    Term,
    factor,
    is_unit,
    parse_unit,
)
from planbound.instances.tables import Holds

_FAMILIES = {
    "time": TIME,
    "period": TIME,
    "distance": DISTANCE,
    "quantity": AMOUNT,
    "fuel": AMOUNT,
    "money": MONEY,
}
_EXAMPLES = {"time": "min", "distance": "km", "quantity": "kg", "fuel": "l", "money": "€"}


class Use(NamedTuple):
    """The cells of one column that are in the same unit."""

    table: str
    column: str
    own_unit: str | None  # that of the cells, which overrules the header's
    place: str
    unit: str  # as typed
    dimensions: Sequence[str]
    terms: Mapping[str, Term]  # by dimension, where the unit names it

    @property
    def words(self) -> str:
        return f"{self.column} ({self.unit})"

    def measures(self, dimension: str) -> bool:
        """As opposed to being a rate for each of it. A speed measures no distance."""
        return self.dimensions[0] == dimension and "time" not in self.dimensions[1:]


def read_units(draft: Draft, dimensions: Mapping[str, str], fixed: Mapping[str, str]) -> None:
    """`fixed` are the units that the problem, the coordinates or the periods leave no choice in."""
    draft.reading.units.update(fixed)
    if not (draft.units or draft.has_measured):
        return
    faults, uses = [], list[Use]()
    for table, column in draft.columns(Holds.NUMBER, Holds.TIME):
        try:
            if measured := dimension_of(dimensions, table, column):
                uses += _uses(draft, table, column, measured)
            else:
                _read_plain_number(draft, table, column)
        except InputError as error:
            faults += error.faults
    factors = [1.0] * len(uses)
    for dimension in () if faults else _FAMILIES:
        try:
            base = _base(draft, dimension, uses, fixed, leading=next(iter(dimensions)))
            for number, use in enumerate(uses):
                factors[number] *= _factor(use, dimension, base)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    _convert(draft, uses, factors)


def fits(unit: str, dimensions: Sequence[str]) -> bool:
    try:
        return bool(_terms(unit, "", dimensions, ""))
    except InputError:
        return False


def _uses(draft: Draft, table: str, column: str, dimensions: Sequence[str]) -> Iterator[Use]:
    header, header_place = draft.units.get((table, column), ""), draft.place(table, column)
    named = _terms(header, column, dimensions, header_place)
    first_of: dict[str | None, int] = {}
    for index, value in enumerate(draft.values(table, column)):
        if isinstance(value, Measured):
            first_of.setdefault(value.unit, index)
        elif is_number(value) and value:  # 0 is the same in any unit
            first_of.setdefault(None, index)
    if first_of and header and not is_unit(header):  # such as mm:ss, which no cell may overrule
        first_of.setdefault(None, 0)
    for own, index in first_of.items():
        place = draft.place(table, column, index) if own else header_place
        terms = named | _terms(own or "", column, dimensions, place)
        yield Use(table, column, own, place, own or header, dimensions, terms)


def _terms(text: str, column: str, dimensions: Sequence[str], place: str) -> dict[str, Term]:
    unit, terms = parse_unit(text), dict[str, Term]()
    known_first = sorted(unit.per, key=lambda term: term.family is None)
    offers = [(unit.of, dimensions[:1])] if unit.of else []
    for term, possible in [*offers, *((term, dimensions[1:]) for term in known_first)]:
        fitting = [d for d in possible if d not in terms and term.family in (None, _FAMILIES[d])]
        if not fitting:
            raise InputError(
                f"{place}: got the unit {shown(text)}, but {column} is "
                f"{' per '.join(dimensions)}; allowed: a unit of that"
            )
        terms[fitting[0]] = term
    return terms


def _base(
    draft: Draft, dimension: str, uses: list[Use], fixed: Mapping[str, str], leading: str
) -> tuple[str, str]:
    """The unit to convert to, and why in words. Numbers without a unit are taken to be in it."""
    named = [use for use in uses if dimension in use.terms]
    unnamed = [use for use in uses if dimension in use.dimensions and dimension not in use.terms]
    if not named:
        return "", ""
    if dimension in fixed:
        base, reason = fixed[dimension], f"{dimension} is in {fixed[dimension]} here"
    elif dimension == "period":
        raise InputError(
            f"{named[0].place}: got the unit {shown(named[0].unit)}, but nothing says how long a "
            "period is; allowed: 'per period', periods that are dates or weeks, or in irp a "
            "setting such as 'periods (weeks)'"
        )
    else:
        deciding = _deciding(dimension, named, unnamed, leading)
        base, reason = deciding.terms[dimension].name, f"as in {deciding.words}"
    if base:
        draft.reading.units[dimension] = base
    # Times in `concrete` are minutes by definition, and everything is for each period.
    if unnamed and not (dimension in fixed and _FAMILIES[dimension] == TIME):
        _warn_of_unnamed(draft, dimension, named, unnamed, base, leading)
    return base, reason


def _deciding(dimension: str, named: list[Use], unnamed: list[Use], leading: str) -> Use:
    def agree(uses: list[Use]) -> bool:
        return len({use.terms[dimension].name for use in uses}) == 1

    measuring = [use for use in named if use.measures(dimension)]
    candidates = [named]
    if dimension == "money":
        candidates = [[u for u in named if u.terms[dimension].name not in ("ct", "")][:1], named]
    elif dimension == "quantity":
        leads = [use for use in named if use.column == leading]
        candidates = [[use for use in leads if use.own_unit is None], leads, named]
    elif dimension == "time":  # rates are quoted by the hour, whatever the times are in
        clocks = [use for use in measuring if use.unit == CLOCK_UNIT]
        others = [use for use in measuring if use.unit != CLOCK_UNIT]
        times_unnamed = any(use.measures(dimension) for use in unnamed)
        candidates = [clocks, others] if times_unnamed else [others, clocks, named]
    for uses in filter(agree, candidates):
        return uses[0]
    if not unnamed:
        return (measuring or named)[0]
    doubtful = min(unnamed, key=lambda use: not use.measures(dimension))
    example = ("per " if dimension != doubtful.dimensions[0] else "") + _EXAMPLES[dimension]
    raise InputError(
        f"{doubtful.place}: names no unit of {dimension}, and {_listed(named)} cannot settle it; "
        f"allowed: a unit such as '{doubtful.column} ({example})'"
    )


def _warn_of_unnamed(
    draft: Draft, dimension: str, named: list[Use], unnamed: list[Use], base: str, leading: str
) -> None:
    others = [use for use in named if use.terms[dimension][1:] != (base, 1)]
    is_settled = dimension not in ("time", "quantity") or any(
        use.column == leading or use.unit == CLOCK_UNIT for use in named
    )
    if others or not is_settled:
        columns = joined(dict.fromkeys(use.column for use in unnamed), 8)
        draft.reading.warnings.append(
            f"{unnamed[0].place}: no unit of {dimension} is named for {columns}, beside "
            f"{_listed(named)}; read in {base or 'single units'}"
        )


def _listed(uses: list[Use]) -> str:
    return joined(dict.fromkeys(use.words for use in uses))


def _factor(use: Use, dimension: str, base: tuple[str, str]) -> float:
    if dimension not in use.terms:
        return 1.0
    if (times := factor(use.terms[dimension], base[0])) is None:
        raise InputError(
            f"{use.place}: got the unit {shown(use.unit)}, which cannot be converted with "
            f"certainty; allowed: {base[0]} ({base[1]}), or a unit that converts to it"
        )
    return times if dimension == use.dimensions[0] else 1 / times


def _convert(draft: Draft, uses: list[Use], factors: list[float]) -> None:
    by_column: dict[tuple[str, str], dict[str | None, float]] = {}
    for use, times in zip(uses, factors, strict=True):
        by_column.setdefault((use.table, use.column), {})[use.own_unit] = times
    for (table, column), by_unit in by_column.items():
        if by_unit != {None: 1.0}:
            draft.change(table, column, lambda value, by=by_unit: _converted(value, by))  # type: ignore[misc]
    if converted := [use for use, times in zip(uses, factors, strict=True) if times != 1]:
        words = joined(dict.fromkeys(use.words for use in converted), 12)
        draft.reading.remarks.append(f"converted {words}")


def _converted(value: Any, factors: Mapping[str | None, float]) -> Any:
    number, unit = value if isinstance(value, Measured) else (value, None)
    times = factors.get(unit, 1.0)
    if times == 1 or not is_number(number) or abs(number) > 1e300:
        return number
    return float(f"{number * times:.14g}")  # 36 km/h is 0.6 km/min, to the last digit


def _read_plain_number(draft: Draft, table: str, column: str) -> None:
    """A count, a weight or a fraction. A cell with a unit is left for its column to refuse."""
    text = draft.units.get((table, column), "")
    values = [value for value in draft.values(table, column) if is_number(value) and value]
    if not values or not is_unit(text) or column == "periods":
        return
    place = draft.place(table, column)
    if parse_unit(text).terms != (Term(SHARE, "%"),):
        draft.reading.warnings.append(f"{place}: takes no unit, so {shown(text)} is not applied")
    elif max(values) >= 1:
        draft.change(table, column, lambda value: _converted(value, {None: 0.01}))
    else:  # as cells that are formatted as percentages are
        draft.reading.remarks.append(f"{place}: read {values[0]:g} as {values[0]:.0%}")
