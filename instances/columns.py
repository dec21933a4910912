"""The kinds of value that a column can hold. Each says in words what it allows."""

import unicodedata
from dataclasses import dataclass
from numbers import Integral
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

LARGEST = 1e9  # beyond this, floats no longer resolve the checker's tolerance


@dataclass(frozen=True)
class Allowed:
    """What a column accepts, for error messages."""

    words: str


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("true and false are not numbers")
    return value


def _as_id(value: Any) -> Any:
    """Ids that look the same are the same."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    return str(int(value)) if whole and not isinstance(value, bool) else value


CLOCK = Allowed("a clock time such as 7:30, or minutes after midnight")
NUMERIC = BeforeValidator(_refuse_truth_value)

Id = Annotated[
    str,
    Field(pattern=r"\S", max_length=1000),
    BeforeValidator(_as_id),
    Allowed("text of 1 to 1,000 characters, or a whole number"),
]
Label = Annotated[int | Id, NUMERIC, Allowed("a whole number or text")]
Number = Annotated[
    float, Field(ge=-LARGEST, le=LARGEST), NUMERIC, Allowed("a number from -1e9 to 1e9")
]
Amount = Annotated[float, Field(ge=0, le=LARGEST), NUMERIC, Allowed("a number from 0 to 1e9")]
Positive = Annotated[
    float, Field(ge=1e-3, le=LARGEST), NUMERIC, Allowed("a number from 0.001 to 1e9")
]
Whole = Annotated[int, Field(gt=-(10**15), lt=10**15), NUMERIC, Allowed("a whole number")]
Count = Annotated[
    int, Field(ge=0, le=int(LARGEST)), NUMERIC, Allowed("a whole number from 0 to 1e9")
]
Ordinal = Annotated[int, Field(ge=1), NUMERIC, Allowed("a whole number from 1")]
Latitude = Annotated[float, Field(ge=-90, le=90), NUMERIC, Allowed("degrees from -90 to 90")]
Longitude = Annotated[float, Field(ge=-180, le=180), NUMERIC, Allowed("degrees from -180 to 180")]
