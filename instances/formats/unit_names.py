"""Units as planners write them. pint converts them, but would take `pcs` for parsecs."""

import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

TIME, DISTANCE, AMOUNT, MONEY, SHARE = "time", "distance", "amount", "money", "share"
CLOCK_UNIT = "clock time"  # minutes that were typed as on a clock

# By family and by the name that pint knows: the other spellings.
_CONVERTIBLE = {
    TIME: {
        "s": "sec second sek sekunde sekunden",
        "min": "minute minuten",
        "h": "hr hour std stunde stunden heure hora uur",
        "day": "d tag tage jour",
        "week": "wk woche wochen semaine",
        "month": "mth monat monate mois",
        "year": "yr jahr jahre pa",
    },
    DISTANCE: {"m": "meter metre", "km": "kilometer kilometre", "mi": "mile", "ft": "foot feet"},
    AMOUNT: {
        "g": "gram",
        "kg": "kilo kilogram kilogramm",
        "t": "tonne tonnen to mt metricton metrictonne",
        "lb": "pound",
        "oz": "ounce",
        "ml": "",
        "l": "liter litre ltr",
        "hl": "",
        "m³": "m3 cbm cum cubicmeter cubicmetre",
        "yd³": "yd3 cy cuyd cubicyard",
        "ft³": "ft3 cuft cubicfeet",
    },
}
# A ton and a gallon differ by country, so like packages they convert to nothing else.
_PACKAGES = {
    "pcs": "pc piece unit each ea item stk stück",
    "pallets": "pallet pal plt palette paletten",
    "boxes": "box",
    "cases": "case",
    "crates": "crate",
    "cartons": "carton",
    "tons": "ton",
    "gal": "gallon",
}
_CURRENCIES = {"€": "euro", "$": "dollar", "ct": "cent ¢", "zł": "", "kč": "", "kr": "", "fr": ""}
_SHARES = {"%": "percent pct prozent"}
_SPEEDS = {"kph": "km/h", "kmh": "km/h", "kmph": "km/h", "mph": "mi/h"}
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "tsd": 1e3, "million": 1e6, "mio": 1e6, "000": 1e3}
# Words that say nothing of the unit; and what a column is for each of in any case.
_REMARKS = re.compile(
    r"\b(?:optional|required|net(?:to)?|gross|brutto|planned|forecast|avg|average|approx|total|"
    r"east|north|number|decimal|local|time|in|of|h?h:?mm(?::ss)?|24h)\b\.?",
    re.I,
)
_EACH = re.compile(r"(?:unit|trip|truck|vehicle|route|tour|period|job|order|load|batch)s?", re.I)


class Term(NamedTuple):
    """One factor of a unit, such as `100 km`. A word that we do not know has no family."""

    family: str | None
    name: str
    multiple: float = 1.0


class Unit(NamedTuple):
    of: Term | None
    per: tuple[Term, ...]

    @property
    def terms(self) -> tuple[Term, ...]:
        return (self.of, *self.per) if self.of else self.per


@cache
def parse_unit(text: str) -> Unit:
    if text == CLOCK_UNIT:
        return Unit(Term(TIME, "min"), ())
    text = _REMARKS.sub(" ", _SPEEDS.get(text.strip().casefold(), text))
    first, *below = re.split(r"/|\b(?:per|pro|je|par)\b", text, flags=re.I)
    parts = [part for each in below for part in re.split(r"[·*\xd7]|\b(?:and|und)\b", each)]
    per = (_term(part) for part in parts if not _EACH.fullmatch(part.strip(" ()")))
    return Unit(_term(first), tuple(term for term in per if term))


def is_unit(text: str) -> bool:
    """Whether it is certainly one, and no remark."""
    terms = parse_unit(text).terms
    return bool(terms) and text.casefold() != "to" and all(term.family for term in terms)


def factor(term: Term, base: str) -> float | None:
    """How many of `base` make this term, if that is certain."""
    if term.name in (base, ""):
        return term.multiple
    if term.name == "ct":
        return term.multiple / 100
    if not {term.name, base} <= _CONVERTIBLE.get(term.family or "", {}).keys():
        return None
    quantity = _registry().Quantity(term.multiple, term.name)
    return quantity.m_as(base) if quantity.is_compatible_with(base) else None


@cache
def _registry() -> Any:
    import pint  # which takes a second, so only for files whose units differ

    return pint.UnitRegistry()


def _term(text: str) -> Term | None:
    words = re.sub(r"[\s^.,'\u2019()]|\*\*", "", unicodedata.normalize("NFC", text))
    count, name = 1.0, words
    if multiple := re.match(r"x?([1-9]\d{0,8}0|1|000)s?(?!\d)", words):
        count, name = _MULTIPLES.get(multiple[1]) or float(multiple[1]), words[multiple.end() :]
    if not name:
        return Term(None, "", count) if count != 1 else None
    if known := _known(name):
        return known._replace(multiple=count)
    for word, times in (*_MULTIPLES.items(), ("t", 1e3)):  # as in kEUR, T€ and "thousand pcs"
        rest = re.sub(f"^{word}s?(?=.)" if len(word) == 1 else f"^{word}s?", "", name, flags=re.I)
        if rest != name and (known := _known(rest) if rest else Term(None, "")):  # noqa: SIM102
            if len(word) > 1 or known.family == MONEY:
                return known._replace(multiple=count * times)
    return Term(None, name.casefold().removesuffix("s"), count)


def _known(word: str) -> Term | None:
    plain = word.casefold()
    singular = plain.removesuffix("s") if len(plain) > 2 else plain
    if term := _spellings().get(plain) or _spellings().get(singular):
        return term
    if any(unicodedata.category(sign) == "Sc" for sign in word):
        is_sign = len(word) == 1 or (word[:-1].isupper() and word[:-1] != "T" and word[-1] == "$")
        return Term(MONEY, word.removeprefix("US")) if is_sign else None
    if re.fullmatch("[A-Z]{3}|eur|usd|gbp|chf", word):
        from babel.numbers import get_currency_symbol, is_currency

        if is_currency(word.upper(), "en_US"):
            return Term(MONEY, get_currency_symbol(word.upper(), "en_US"))
    return None


@cache
def _spellings() -> dict[str, Term]:
    families = [*_CONVERTIBLE.items(), (AMOUNT, _PACKAGES), (MONEY, _CURRENCIES), (SHARE, _SHARES)]
    return {
        spelling: Term(family, name)
        for family, units in families
        for name, others in units.items()
        for spelling in (name, *others.split())
    }
