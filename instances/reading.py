"""What is to be said about a file beside its content."""

from dataclasses import dataclass, field


@dataclass
class Reading:
    remarks: list[str] = field(default_factory=list)  # what was ignored, or read in a certain way
    warnings: list[str] = field(default_factory=list)  # what may not be as it was meant
    units: dict[str, str] = field(default_factory=dict)  # by dimension, where they are known
    has_clock_times: bool = False  # whether its times of day were typed as on a clock
