"""A formulation with a user's own constraints."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from planbound.models.additions import Additions, Rule
from planbound.models.formulation import Formulation, Unfit, Value, Values


class Extended:
    """A plan keeps the constraints if the values that it gives the variables do.

    What a solver has left in them does not count: it could wait where no plan can.
    """

    def __init__(self, base: Formulation, name: str, extend: Callable[[Any], object]) -> None:
        self._base, self.model = base, base.model
        self._additions = Additions(self.model, extend)
        used = {variable.parent_component().local_name for variable in self._additions.ours}
        self.ceilings = self._additions.ceilings()
        self.mends_any_values = hasattr(base, "nearest_plan")
        leaves_out = getattr(base, "leaves_out", None)
        self.left_out: str | None = leaves_out(used) if leaves_out else None
        # The papers' models number equal vehicles, so several solutions are one plan.
        self.decisions = getattr(base, "decisions", None) if name == "strong" else None

    def is_added(self, variable: Any) -> bool:
        return id(variable) in self._additions.added

    def allows(self, plan: Any) -> bool:
        with suppress(Unfit):
            self.values(plan)
            return True
        return False

    def values(self, plan: Any) -> Values:
        ours = self.own_values(plan)
        added = self._additions.completed({id(variable): value for variable, value in ours})
        if added is None:
            raise Unfit
        return [*ours, *added]

    def own_values(self, plan: Any) -> list[tuple[Any, float]]:
        """Whether or not they keep the constraints."""
        return list(self._base.values(plan))

    def in_the_way(self, plan: Any) -> list[Rule]:
        with suppress(Unfit):
            return self._additions.in_the_way({id(v): x for v, x in self.own_values(plan)})
        return []

    def plan(self, value: Value) -> Any:
        """With the solver's own amounts, since a rule may need them."""
        base = self._base
        return getattr(base, "nearest_plan", getattr(base, "held_plan", base.plan))(value)
