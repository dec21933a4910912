"""The one error that bad input raises, and the wording of its faults."""

from collections.abc import Iterable
from difflib import get_close_matches

FAULTS_SHOWN = 50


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
        lines = [f"{prefix}{len(self.faults)} faults"]
        lines += [f"  - {fault}" for fault in self.faults[:FAULTS_SHOWN]]
        if len(self.faults) > FAULTS_SHOWN:
            lines.append(f"  ... and {len(self.faults) - FAULTS_SHOWN} more")
        return "\n".join(lines)


def shown(value: object) -> str:
    """A user's value as it appears in a message: quoted, on one line, and short."""
    text = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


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
