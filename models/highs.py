"""The one adapter to HiGHS: Pyomo MILPs, and LPs that grow by rows and columns."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.models.equilibration import equilibrated, objective_unit
from planbound.models.formulation import Value, Values

Status = highspy.HighsModelStatus
PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
ESTIMATE_ITERATIONS = 40
SHARP_TOLERANCE = 1e-8
WIDEST_SPREAD = 1 / SHARP_TOLERANCE  # within a row. Near 1e9, presolve has cut off optima
PROOF_ONLY: dict[str, Any] = {  # where a search has the plans in hand
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)  # no cost is negative
_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)


class HighsError(RuntimeError):
    """HiGHS refused a call, or ended in a way that proves nothing."""


class LpSolution(NamedTuple):
    objective: float
    values: Floats
    reduced_costs: Floats
    activities: Floats
    duals: Floats


def _ignore(reported: Any) -> None:
    pass


class _Solver:
    def __init__(self) -> None:
        self._highs = highspy.Highs()
        # One thread: the other cores belong to the search, and HiGHS keeps its first setting.
        self._set(output_flag=False, threads=1)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            _require(self._highs.setOptionValue(name, value), f"option {name} = {value}")


class LinearProgram(_Solver):
    """Minimises over non-negative columns, starting each solve from the last basis."""

    def __init__(self) -> None:
        super().__init__()
        # Devex: steepest-edge weights would be computed afresh after every change.
        self._set(presolve="off", simplex_dual_edge_weight_strategy=1)
        self._only_columns_added = False

    def add_columns(self, costs: Floats, entries: sparse.csc_array) -> None:
        count = len(costs)
        bounds = np.zeros(count), np.full(count, np.inf)
        _require(self._highs.addCols(count, costs, *bounds, *_packed(entries)), "new columns")

    def add_rows(self, lower: Floats, upper: Floats, entries: sparse.csr_array) -> None:
        self._only_columns_added = False
        _require(self._highs.addRows(len(lower), lower, upper, *_packed(entries)), "new rows")

    def delete_columns(self, numbers: Ints) -> None:
        _require(self._highs.deleteCols(*_listed(numbers)), "deleting columns")

    def delete_rows(self, numbers: Ints) -> None:
        _require(self._highs.deleteRows(*_listed(numbers)), "deleting rows")

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._only_columns_added = False
        _require(self._highs.changeRowBounds(row, lower, upper), "row bounds")

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        _require(self._highs.changeColsCost(*_listed(columns), costs), "new costs")

    def solve(self, seconds: float) -> LpSolution | None:
        """The optimum, or None: an unfinished LP's objective is no bound."""
        strategy = PRIMAL_SIMPLEX if self._only_columns_added else DUAL_SIMPLEX
        # The limit of an LP counts all earlier runs of the same object.
        self._set(time_limit=self._highs.getRunTime() + max(seconds, 0), simplex_strategy=strategy)
        self._highs.run()
        if self._highs.getModelStatus() not in (Status.kOptimal, Status.kTimeLimit):
            self._highs.clearSolver()
            self._set(simplex_strategy=DUAL_SIMPLEX)
            self._highs.run()
        self._only_columns_added = True
        if self._highs.getModelStatus() != Status.kOptimal:
            return None
        found = self._highs.getSolution()
        vectors = found.col_value, found.col_dual, found.row_value, found.row_dual
        return LpSolution(self._highs.getObjectiveValue(), *map(np.array, vectors))

    def estimate(self) -> float:
        """The objective after a few steps of the dual simplex, which are then taken back."""
        basis = self._highs.getBasis()
        self._set(
            time_limit=np.inf,
            simplex_strategy=DUAL_SIMPLEX,
            simplex_iteration_limit=ESTIMATE_ITERATIONS,
        )
        self._highs.run()
        objective = self._highs.getObjectiveValue()
        self._set(simplex_iteration_limit=2**31 - 1)
        self._highs.setBasis(basis)
        return objective


class IntegerSolution(NamedTuple):
    bound: float
    values: Floats | None


def solve_binary(
    costs: Floats,
    limits: Floats,
    entries: sparse.csc_array,
    cutoff: float,
    nodes: int,
    seconds: float,
) -> IntegerSolution:
    """A 0-1 program of well-scaled arrays. Only solutions below the cutoff are looked for."""
    solver, count = _Solver(), len(costs)
    solver._set(
        mip_rel_gap=1e-8, mip_abs_gap=1e-9, objective_bound=float(cutoff), mip_max_nodes=nodes
    )
    solver._set(time_limit=float(max(seconds, 0)))
    if cutoff < np.inf:  # there is a plan, and most likely no better one
        solver._set(**PROOF_ONLY)
    highs, ones = solver._highs, np.ones(count)
    sizes = count, entries.shape[0], entries.nnz
    form = highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0
    columns = costs, 0 * ones, ones, *limits, *_packed(entries)[1:], ones.astype(np.int32)
    _require(highs.passModel(*sizes, *form, *columns), "the model")
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _INFEASIBLE:
        return IntegerSolution(cutoff, None)
    is_found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    bound = info.mip_dual_bound if status in (Status.kOptimal, *_STOPPED) else -np.inf
    values = np.array(highs.getSolution().col_value) if is_found else None
    return IntegerSolution(min(bound, cutoff), values)


class MipOutcome(NamedTuple):
    finished: bool  # False if a limit stopped it
    objective: float  # of the incumbent; infinite without one
    bound: float


class MixedIntegerProgram(_Solver):
    """A Pyomo model, scaled and transferred once.

    If `doubt` is set, it says why HiGHS's bounds on this model are not reported.
    """

    def __init__(self, model: Any, seed: int = 0, **options: Any) -> None:
        from pyomo.common.errors import InfeasibleConstraintException
        from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

        super().__init__()
        self._set(mip_rel_gap=1e-7, mip_abs_gap=1e-9, random_seed=seed % 2**31)
        self._set(**options)
        self.doubt: str | None = None
        self.whole_variables: list[Any] = []
        self._is_restricted = False
        self.contradicts_itself = False  # by a constraint that has no variable to satisfy it
        try:
            self._transfer(LinearStandardFormCompiler().write(model, format="MIXED_STANDARD_FORM"))
        except InfeasibleConstraintException:
            self.contradicts_itself = True

    def _transfer(self, form: Any) -> None:
        self._column = {id(variable): k for k, variable in enumerate(form.columns)}
        self._constant = float(form.c_offset[0])
        side = np.array([row.bound_type for row in form.rows])
        limits = np.array([variable.bounds for variable in form.columns], float).reshape(-1, 2)
        entries = sparse.csc_array(form.A, dtype=float)
        rows, self._units, spread = equilibrated(entries, limits[:, 1])
        entries.data *= rows[entries.indices] * np.repeat(self._units, np.diff(entries.indptr))
        if spread > WIDEST_SPREAD:
            self.doubt = (
                f"the data span {np.log10(spread):.0f} orders of magnitude in one rule, which is "
                "too wide to trust HiGHS; its plans are used, but its bounds are not"
            )
        # HiGHS cannot tell whole numbers apart in a scaled column. Letting them be is a relaxation.
        self._integer = np.array([variable.is_integer() for variable in form.columns], np.int32)
        self._integer[self._units > 1] = 0
        self._whole = np.flatnonzero(self._integer)
        self._whole_limits = np.where(np.isnan(limits), [-np.inf, np.inf], limits)[self._whole].T
        self.whole_variables = [form.columns[k] for k in self._whole]
        costs = form.c.toarray()[0] * self._units
        self._money = objective_unit(costs)
        status = self._highs.passModel(
            len(form.columns),
            len(form.rows),
            entries.nnz,
            highspy.MatrixFormat.kColwise,
            highspy.ObjSense.kMinimize,
            self._constant / self._money,
            costs / self._money,
            np.where(np.isnan(limits[:, 0]), -np.inf, limits[:, 0]) / self._units,
            np.where(np.isnan(limits[:, 1]), np.inf, limits[:, 1]) / self._units,
            np.where(side <= 0, form.rhs, -np.inf) * rows,
            np.where(side >= 0, form.rhs, np.inf) * rows,
            *_packed(entries)[1:],
            self._integer,
        )
        _require(status, "the model")

    def exclude(self, binaries: Iterable[Any], value: Value) -> None:
        """A no-good cut: at least one of these variables must take its other value."""
        chosen = [variable for variable in binaries if id(variable) in self._column]
        columns = np.array([self._column[id(variable)] for variable in chosen], np.int32)
        signs = np.array([-1.0 if value(variable) > 0.5 else 1.0 for variable in chosen])
        lower = 1.0 - np.count_nonzero(signs < 0)
        self.contradicts_itself = not chosen
        _require(self._highs.addRow(lower, np.inf, len(columns), columns, signs), "a cut")

    def whole_values(self, values: Values) -> Floats:
        """By `whole_variables`."""
        return np.rint(self._vector(values)[self._whole])

    def fix_whole(self, values: Values, is_fixed: Flags) -> None:
        """And free the others. Bounds then hold only for what is left."""
        limits, fixed = self._whole_limits, self.whole_values(values)
        low, high = np.where(is_fixed, fixed.clip(*limits), limits)
        _require(self._highs.changeColsBounds(*_listed(self._whole), low, high), "new bounds")
        self._highs.clearSolver()
        self._is_restricted = True

    def relaxed_above(self, values: Values, seconds: float) -> Value | None:
        """A solution of the LP in which no whole variable falls below its value."""
        limits = self._whole_limits
        low = self.whole_values(values).clip(*limits)
        _require(self._highs.changeColsBounds(*_listed(self._whole), low, limits[1]), "new bounds")
        self._set(solve_relaxation=True, time_limit=float(seconds))
        self._highs.run()
        self._set(solve_relaxation=False)
        is_solved = self._highs.getModelStatus() == Status.kOptimal
        return self._reader(self._highs.getSolution().col_value) if is_solved else None

    def sharpen(self) -> None:
        """Accept no solution that leans on the usual tolerance."""
        self._set(mip_feasibility_tolerance=SHARP_TOLERANCE)
        self._highs.clearSolver()

    def solve(
        self,
        seconds: float,
        *,
        start: Values | None = None,
        nodes: int | None = None,
        on_solution: Callable[[Value], None] = _ignore,
        on_bound: Callable[[float], None] = _ignore,
        next_start: Callable[[], Values | None] = lambda: None,
        should_stop: Callable[[], bool] | None = None,
    ) -> MipOutcome:
        """Solve, reporting as it goes, so that nothing is lost if the process is ended.

        Starts are always complete, with zero for what is not listed: with a partial one, HiGHS
        reports the bounds of a restricted model. Without `should_stop` it reports only at its
        end, and so never waits for another thread's Python.
        """
        if self.contradicts_itself:
            on_bound(np.inf)
            return MipOutcome(True, np.inf, np.inf)
        on_bound = _ignore if self.doubt else on_bound
        highs = self._highs
        failures: list[BaseException] = []

        def guarded(callback: Callable[[Any], None]) -> Callable[[Any], None]:
            def call(event: Any) -> None:
                try:
                    callback(event)
                except BaseException as failure:  # HiGHS would swallow it, and the solution
                    failures.append(failure)

            return call

        def interrupt(event: Any) -> None:
            if np.isfinite(bound := event.data_out.mip_dual_bound):
                on_bound(bound * self._money)
            event.interrupt(bool(failures or (should_stop and should_stop())))

        def feed(event: Any) -> None:
            if (values := next_start()) is not None:
                event.data_in.setSolution(self._vector(values))

        def improved(event: Any) -> None:
            on_solution(self._reader(event.data_out.mip_solution))

        highs.clearCallbacks()
        if should_stop:
            highs.cbMipInterrupt.subscribe(guarded(interrupt))
            highs.cbMipUserSolution.subscribe(guarded(feed))
            highs.cbMipImprovingSolution.subscribe(guarded(improved))
        self._set(time_limit=float(max(seconds, 0)), mip_max_nodes=min(nodes or 2**31, 2**31 - 1))
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = self._vector(start)
            _require(highs.setSolution(solution), "the start")
        highs.run()
        if highs.getModelStatus() in _INFEASIBLE and not self._is_restricted:
            self._set(presolve="off")  # it has been known to find infeasibility where there is none
            highs.run()
        if failures:
            raise failures[0]
        outcome = self._outcome(on_solution, on_bound)
        return outcome._replace(bound=-np.inf) if self.doubt else outcome

    def _outcome(
        self, on_solution: Callable[[Value], None], on_bound: Callable[[float], None]
    ) -> MipOutcome:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status == Status.kModelEmpty:
            on_solution(lambda variable: 0.0)
            on_bound(self._constant)
            return MipOutcome(True, self._constant, self._constant)
        if status in _INFEASIBLE:
            on_bound(np.inf)
            return MipOutcome(True, np.inf, np.inf)
        if status not in (Status.kOptimal, *_STOPPED):
            raise HighsError(f"HiGHS ended with {self._highs.modelStatusToString(status)!r}")
        finished, objective = status == Status.kOptimal, np.inf
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            objective = info.objective_function_value * self._money
            on_solution(self._reader(self._highs.getSolution().col_value))
        # Without integers HiGHS solves an LP, and its mip_dual_bound means nothing.
        bound = objective if finished else -np.inf
        if self._integer.any():
            bound = info.mip_dual_bound * self._money
        on_bound(bound)
        return MipOutcome(finished, objective, bound)

    def _vector(self, values: Values) -> Floats:
        vector = np.zeros(len(self._column))
        for variable, value in values:
            if id(variable) in self._column:
                vector[self._column[id(variable)]] = value
        return vector / self._units

    def _reader(self, solution: ArrayLike) -> Value:
        vector = np.where(
            self._integer, np.rint(solution), np.multiply(solution, self._units)
        ).tolist()
        return lambda v: vector[self._column[id(v)]] if id(v) in self._column else 0.0


def _packed(entries: sparse.csr_array | sparse.csc_array) -> tuple[Any, ...]:
    return entries.nnz, entries.indptr[:-1], entries.indices, entries.data


def _listed(numbers: Ints) -> tuple[int, ArrayLike]:
    return len(numbers), numbers.astype(np.int32)


def _require(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise HighsError(f"HiGHS refused {what}")
