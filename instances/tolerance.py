"""The one tolerance, to which every rule holds."""

TOLERANCE = 1e-5
LAST_DIGITS = 1e-14  # of a number: what sums of decimals are off by in floating point
ROUNDING_SHARE = 1e-4  # of a limit: an excess beyond that is no rounding, however small


def exceeds(value: float, limit: float, tolerance: float = TOLERANCE) -> bool:
    """Whether a rule is broken. An excess of just the tolerance, as typed, is let pass."""
    return value - limit > tolerance + LAST_DIGITS * abs(limit)
