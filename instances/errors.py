"""The one error that bad input raises, and the wording of its faults."""

import datetime
import re
from collections.abc import Iterable
from difflib import get_close_matches

FAULTS_SHOWN = 50
REPEATS_SHOWN = 12

_WHERE = re.compile(r"\b(row|job|period) (\d+)")
_FIGURE = re.compile(r"""((?<!got )'[^']*'|"[^"]*")|got '[^']*'|-?\d[\d.,:]*(?:e[+-]?\d+)?""")


class InputError(ValueError):
    """Bad input. `faults` has a sentence for each fault; `source` names the file, if any."""

    def __init__(self, faults: str | Iterable[str], source: str | None = None) -> None:
        self.faults = [faults] if isinstance(faults, str) else list(faults)
        self.source = source
        super().__init__(self.faults, source)

    def __str__(self) -> str:
        prefix = f"{printable(self.source)}: " if self.source else ""
        if len(self.faults) == 1:
            return prefix + self.faults[0]
        causes = said_once(self.faults)
        lines = [f"{prefix}{len(self.faults)} faults"]
        lines += [f"  - {cause}" for cause in causes[:FAULTS_SHOWN]]
        if len(causes) > FAULTS_SHOWN:
            lines.append(f"  ... and {len(causes) - FAULTS_SHOWN} more")
        return "\n".join(lines)


def said_once(messages: Iterable[str]) -> list[str]:
    """Messages that differ only in their row, or many that differ only in figures, as one."""
    groups: dict[str, list[str]] = {}
    for message in dict.fromkeys(messages):
        cause = _FIGURE.sub(lambda part: part[1] or "#", message.partition("; ")[0])
        groups.setdefault(cause if _WHERE.search(message) else message, []).append(message)
    lines = []
    for first, *others in groups.values():
        same = all(_WHERE.sub("", other, 1) == _WHERE.sub("", first, 1) for other in others)
        places = [where for other in others if (where := _WHERE.search(other))]
        numbers = list(dict.fromkeys(where[2] for where in places))
        if others and len(numbers) == len(others) and (same or len(others) > 2):
            lines.append(f"{first} (likewise {counted(places[0][1], numbers, REPEATS_SHOWN)})")
        else:
            lines += [first, *others]
    return lines


def counted(noun: str, names: Iterable[object], most: int = 5) -> str:
    """Such as "row 4", or "rows 4, 5 and 9"."""
    names = list(names)
    return f"{noun}{'s' * (len(names) > 1)} {joined(names, most)}"


def joined(names: Iterable[object], most: int = 5) -> str:
    words = list(map(str, names))
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def shown(value: object) -> str:
    """A user's value as it appears in a message: quoted, on one line, and short."""
    text = _as_typed(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _as_typed(value: object) -> str:
    if value is None:
        return "nothing"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, datetime.timedelta):
        hours, seconds = divmod(round(value.total_seconds()), 3600)
        return f"the time {hours}:{seconds // 60:02}"
    if isinstance(value, datetime.time):
        return f"the time {value:%H:%M}"
    if isinstance(value, datetime.date):
        return f"the date {value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return repr(value)


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def listed(reasons: Iterable[str], most: int = 10) -> str | None:
    """The first few reasons as one text, or None if there are none."""
    found = list(reasons)
    return "; ".join(found[:most] + [f"and {len(found) - most} more"] * (len(found) > most)) or None


def near_match(word: object, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `word` most likely stands for."""
    by_folded = {name.casefold(): name for name in known}
    matches = get_close_matches(str(word)[:200].casefold().strip(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def choices(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely one, and what is allowed."""
    names = list(known)
    match = near_match(word, names)
    listed = printable(", ".join(names[:20])) + (", ..." if len(names) > 20 else "")
    return (f"did you mean {match!r}? " if match else "") + f"allowed: {listed or 'none'}"


def require_choice(what: str, word: object, known: Iterable[str]) -> None:
    """Refuse a name that is not among the known ones."""
    names = list(known)
    if word not in names:
        raise InputError(f"unknown {what} {shown(word)}; {choices(word, names)}")


def preset_named(word: str, known: Iterable[str]) -> str:
    """The preset that a name in any letter case stands for."""
    names = {name.casefold(): name for name in known}
    name = names.get(word.casefold(), word)
    require_choice("preset", name, names.values())
    return name
