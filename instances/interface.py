"""What the package `instances.NAME` of a problem provides."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol

from planbound.instances import base
from planbound.instances.keeping import Sketch

Rows = list[dict[str, Any]]


class Instances(Protocol):
    """Instances and plans are the problem's own, and so of any type here."""

    @property
    def Instance(self) -> type[base.Instance]: ...

    @property
    def Plan(self) -> type[base.Plan]: ...

    @property
    def PRESETS(self) -> Mapping[str, str]:
        """With their descriptions. Kernels are compiled on the first, so it must be tiny."""

    def generate(self, preset: str, seed: int) -> base.Instance: ...

    def check(self, instance: Any, plan: Any, tolerance: float = ...) -> base.Check:
        """The plan's price, and every rule that it breaks."""

    def why_infeasible(self, instance: Any) -> str | None:
        """A proof in words that there is no plan, where counting gives one."""

    def doubts(self, instance: Any) -> Iterable[str]:
        """What is legal but implausible, each with its table and row."""

    def plan_tables(self, instance: Any, plan: Any) -> dict[str, Rows]:
        """The decisions, and what follows from them."""

    def overview(self, instance: Any, plan: Any) -> list[Rows]:
        """A few short tables for the terminal."""

    def vehicles_used(self, instance: Any, plan: Any) -> int: ...


class Changes(Protocol):
    """The module `instances.NAME.changes`. The instance has the `draft` of a replan."""

    def relabelled(self, instance: Any, plan: Any) -> Any:
        """The same plan, with the draft's labels as far as they fit."""

    def changes(self, instance: Any, earlier: Sketch, plan: Any) -> list[str]:
        """Each starts with "added: ", "dropped: " or "moved: "."""

    def undoings(self, instance: Any, plan: Any) -> Iterable[Callable[[Any], Any]]:
        """Edits that may bring a plan nearer to the draft at no cost. The checker decides."""
