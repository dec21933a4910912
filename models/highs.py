"""The one adapter to HiGHS: Pyomo MILPs, and LPs that grow by rows and columns."""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..instances.arrays import Floats, Ints
from .formulation import Value, Values

Status = highspy.HighsModelStatus
PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
ESTIMATE_ITERATIONS = 40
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


def central_duals(
    costs: Floats, limits: Floats, entries: sparse.csc_array, seconds: float
) -> Floats | None:
    """By the interior-point method, whose duals lie amid the optimal ones, not at an extreme."""
    program = LinearProgram()
    program.add_rows(limits[0], limits[1], sparse.csr_array((entries.shape[0], 0)))
    program.add_columns(costs, entries)
    program._set(solver="ipm", run_crossover="off", presolve="on", ipm_optimality_tolerance=1e-5)
    program._set(time_limit=max(seconds, 0.0))
    program._highs.run()
    found = program._highs.getSolution()
    duals = np.array(found.row_dual)
    return duals if found.dual_valid and np.isfinite(duals).all() else None


class MipOutcome(NamedTuple):
    finished: bool  # False if a limit stopped it
    objective: float  # of the incumbent; infinite without one
    bound: float


class MixedIntegerProgram(_Solver):
    """A Pyomo model, transferred once."""

    def __init__(self, model: Any, seed: int = 0, **options: Any) -> None:
        from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

        super().__init__()
        self._set(mip_rel_gap=1e-7, mip_abs_gap=1e-9, random_seed=seed % 2**31)
        self._set(**options)
        form = LinearStandardFormCompiler().write(model, format="MIXED_STANDARD_FORM")
        self._column = {id(variable): k for k, variable in enumerate(form.columns)}
        self._constant = float(form.c_offset[0])
        side = np.array([row.bound_type for row in form.rows])
        limits = np.array([variable.bounds for variable in form.columns], float).reshape(-1, 2)
        self._integer = np.array([variable.is_integer() for variable in form.columns], np.int32)
        status = self._highs.passModel(
            len(form.columns),
            len(form.rows),
            form.A.nnz,
            highspy.MatrixFormat.kColwise,
            highspy.ObjSense.kMinimize,
            self._constant,
            form.c.toarray()[0],
            np.nan_to_num(limits[:, 0], nan=-np.inf),
            np.nan_to_num(limits[:, 1], nan=np.inf),
            np.where(side <= 0, form.rhs, -np.inf),
            np.where(side >= 0, form.rhs, np.inf),
            *_packed(form.A)[1:],
            self._integer,
        )
        _require(status, "the model")

    def solve(
        self,
        seconds: float,
        *,
        start: Values | None = None,
        nodes: int | None = None,
        on_solution: Callable[[Value], None] = lambda value: None,
        on_bound: Callable[[float], None] = lambda bound: None,
        next_start: Callable[[], Values | None] = lambda: None,
        should_stop: Callable[[], bool] | None = None,
    ) -> MipOutcome:
        """Solve, reporting as it goes, so that nothing is lost if the process is ended.

        Starts are always complete, with zero for what is not listed: with a partial one, HiGHS
        reports the bounds of a restricted model. Without `should_stop` it reports only at its
        end, and so never waits for another thread's Python.
        """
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
                on_bound(bound)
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
        if highs.getModelStatus() in _INFEASIBLE:
            self._set(presolve="off")  # it has been known to find infeasibility where there is none
            highs.run()
        if failures:
            raise failures[0]
        return self._outcome(on_solution, on_bound)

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
            objective = info.objective_function_value
            on_solution(self._reader(self._highs.getSolution().col_value))
        # Without integers HiGHS solves an LP, and its mip_dual_bound means nothing.
        bound = info.mip_dual_bound if self._integer.any() else objective if finished else -np.inf
        on_bound(bound)
        return MipOutcome(finished, objective, bound)

    def _vector(self, values: Values) -> Floats:
        vector = np.zeros(len(self._column))
        for variable, value in values:
            if id(variable) in self._column:
                vector[self._column[id(variable)]] = value
        return vector

    def _reader(self, solution: ArrayLike) -> Value:
        vector = np.where(self._integer, np.rint(solution), solution).tolist()
        return lambda v: vector[self._column[id(v)]] if id(v) in self._column else 0.0


def _packed(entries: sparse.csr_array | sparse.csc_array) -> tuple[Any, ...]:
    return entries.nnz, entries.indptr[:-1], entries.indices, entries.data


def _listed(numbers: Ints) -> tuple[int, ArrayLike]:
    return len(numbers), numbers.astype(np.int32)


def _require(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise HighsError(f"HiGHS refused {what}")
