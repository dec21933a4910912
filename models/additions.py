"""What a user's function adds to a model, and whether given values keep it."""

import traceback
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from operator import is_not
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from planbound.instances.errors import InputError
from planbound.instances.tolerance import TOLERANCE
from planbound.models.as_data import Ceilings

LINEAR_PARTS = {pyo.Block, pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Param}
LINEAR_PARTS |= {pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck}
LAST_DIGITS = 1e-9  # of a row's terms


class Rule(NamedTuple):
    name: str
    variables: list[Any]
    coefficients: list[float]
    low: float
    high: float


class Additions:
    """The constraints that a function has added, and the bounds that it has tightened."""

    def __init__(self, model: Any, extend: Callable[[Any], object]) -> None:
        before = _State(model)
        _call(extend, model)
        before.require_only_additions()
        self.rules = [*before.tightened_bounds(), *map(_linear, before.new_constraints())]
        used = {id(v): v for rule in self.rules for v in rule.variables}
        self.ours = [v for key, v in used.items() if key in before.variables]
        self._own = [v for key, v in used.items() if key not in before.variables]
        self.added = set(map(id, self._own))
        column = {id(v): k for k, v in enumerate(self.ours + self._own)}
        entries = sparse.csr_array(
            (
                np.array([c for rule in self.rules for c in rule.coefficients], float),
                np.array([column[id(v)] for rule in self.rules for v in rule.variables], int),
                np.cumsum([0, *(len(rule.variables) for rule in self.rules)]),
            ),
            (len(self.rules), len(column)),
        )
        self._on_ours, self._on_own = entries[:, : len(self.ours)], entries[:, len(self.ours) :]
        self._limits = np.array([(r.low, r.high) for r in self.rules], float).reshape(-1, 2).T
        self._has_own = np.diff(self._on_own.indptr) > 0

    def ceilings(self) -> Ceilings:
        """On our variables, from each rule that limits a sum of terms of which none is negative."""
        found: dict[str, dict[Any, float]] = defaultdict(dict)
        for rule, sign in product(self.rules, (1, -1)):
            terms = [(v, sign * c) for v, c in zip(rule.variables, rule.coefficients, strict=True)]
            most = rule.high if sign > 0 else -rule.low
            if 0 <= most < np.inf and all(c > 0 and _limits(v)[0] >= 0 for v, c in terms):
                # Within the tolerance, a smaller coefficient would let a variable pass its ceiling.
                for variable, c in ((v, c) for v, c in terms if c >= 1 and id(v) not in self.added):
                    own = found[variable.parent_component().local_name]
                    own[variable.index()] = min(own.get(variable.index(), np.inf), most / c)
        return found

    def completed(self, values: Mapping[int, float]) -> list[tuple[Any, float]] | None:
        """Values of the user's variables with which all rules hold, if there are any.

        `values` are those of our variables, by their `id`.
        """
        low, high, leeway = self._left_for_own(values)
        if ((low > leeway) | (high < -leeway))[~self._has_own].any():
            return None
        if not self._own:
            return []
        limits = np.array([_limits(variable) for variable in self._own]).T
        for share in (0, 1):  # HiGHS takes a start only if it is all but exact
            rows = (low - share * leeway)[self._has_own], (high + share * leeway)[self._has_own]
            found = milp(
                np.zeros(len(self._own)),
                integrality=[variable.is_integer() for variable in self._own],
                bounds=Bounds(*limits),
                constraints=LinearConstraint(self._on_own[self._has_own], *rows),
            )
            if found.success:
                return list(zip(self._own, found.x.tolist(), strict=True))
        return None

    def in_the_way(self, values: Mapping[int, float]) -> list[Rule]:
        """Of values that break some: those that they break alone, or else all that could be."""
        low, high, leeway = self._left_for_own(values)
        broken = ((low > leeway) | (high < -leeway)) & ~self._has_own
        return [self.rules[k] for k in np.flatnonzero(broken if broken.any() else self._has_own)]

    def _left_for_own(self, values: Mapping[int, float]) -> tuple[Any, Any, Any]:
        vector = np.array([values.get(id(variable), 0.0) for variable in self.ours], float)
        low, high = self._limits - self._on_ours @ vector
        return low, high, TOLERANCE + LAST_DIGITS * (abs(self._on_ours) @ abs(vector))


class _State:
    """A model before it is extended."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self.variables = {id(v): (v, _limits(v), v.is_integer()) for v in self._all(pyo.Var)}
        self._constraints = {id(c): (c, c.expr) for c in self._all(pyo.Constraint)}
        self._expressions = self._all(pyo.Expression)
        self._objective = self._costs()
        self._families = set(map(id, model.component_objects(pyo.Var)))

    def require_only_additions(self) -> None:
        now = self._costs()
        if len(now) != len(self._objective) or any(map(is_not, now, self._objective)):
            raise _refused("changes the objective")
        active = set(map(id, self._all(pyo.Constraint)))
        for key, (constraint, expression) in self._constraints.items():
            if key not in active or constraint.expr is not expression:
                raise _refused(f"removes or changes the constraint {constraint.name}")
        if others := self._model.collect_ctypes(active=True) - LINEAR_PARTS:
            raise _refused(f"adds a {min(kind.__name__ for kind in others)}")

    def tightened_bounds(self) -> Iterator[Rule]:
        """Fixed variables get bounds instead, so that they stay in the model."""
        for variable in self._all(pyo.Var):
            low, high = _limits(variable)
            if variable.fixed:
                variable.unfix()
                variable.bounds = low, high
            if id(variable) in self.variables:
                _, (least, most), was_whole = self.variables[id(variable)]
                if variable.is_integer() != was_whole:
                    raise _refused(f"changes the domain of {variable.name}")
                if low < least or high > most:
                    raise _refused(f"widens the bounds of {variable.name}")
                if (low, high) != (least, most):
                    yield Rule(f"the bounds of {variable.name}", [variable], [1.0], low, high)
            elif id(variable.parent_component()) in self._families:
                # A sparse family makes a variable for any index, also for what no plan can do.
                variable.bounds = 0, 0
                yield Rule(f"the bounds of {variable.name}", [variable], [1.0], low, high)

    def new_constraints(self) -> list[Any]:
        return [c for c in self._all(pyo.Constraint) if id(c) not in self._constraints]

    def _costs(self) -> list[Any]:
        """The parts of the objective, each of which must stay the same object."""
        objectives = self._all(pyo.Objective)
        return [*(o.sense for o in objectives), *(e.expr for e in objectives + self._expressions)]

    def _all(self, kind: Any) -> list[Any]:
        return list(self._model.component_data_objects(kind, active=True))


def _call(extend: Callable[[Any], object], model: Any) -> None:
    try:
        extend(model)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = frames[min(1, len(frames) - 1)].filename
        line = [frame.lineno for frame in frames if frame.filename == own][-1]
        raise InputError(f"extend: {own}, line {line}: {type(error).__name__}: {error}") from error


def _refused(what: str) -> InputError:
    return InputError(
        f"extend: the function {what}; allowed: new variables, linear constraints and tighter "
        "bounds"
    )


def _limits(variable: Any) -> tuple[float, float]:
    if variable.fixed and variable.value is None:
        raise _refused(f"fixes {variable.name} without a value")
    low, high = (variable.value,) * 2 if variable.fixed else variable.bounds
    return -np.inf if low is None else low, np.inf if high is None else high


def _linear(constraint: Any) -> Rule:
    low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
    form = generate_standard_repn(0 if body is None else body, quadratic=False)
    if not form.is_linear():
        raise _refused(f"adds {constraint.name}, which is not linear")
    low = -np.inf if low is None else low - form.constant
    high = np.inf if high is None else high - form.constant
    return Rule(constraint.name, list(form.linear_vars), list(form.linear_coefs), low, high)
