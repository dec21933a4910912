"""Where all parts of a solve post plans and bounds, and read the clock."""

import threading
import time
from contextlib import AbstractContextManager
from math import inf
from typing import Any

from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import GOAL_NOISE, OPTIMAL_GAP, Progress, is_above, relative_gap
from planbound.instances.base import Check, Instance
from planbound.instances.exchange import Priced
from planbound.instances.goals import Goal

ROUNDING = 1e-10  # taken off every bound, for the floating-point sums behind it
EXACTLY = 1e-9  # the tolerance to which a plan keeps the rules if it makes no use of the usual one


class Board:
    """The exchange of one solve. It is safe to use from several threads."""

    closed = OPTIMAL_GAP  # the gap at which it stops as optimal

    def __init__(
        self, instance: Instance, seconds: float, gap: float = 0.0, goal: Goal | None = None
    ) -> None:
        self.goal = goal
        self._instance, self._check = instance, problem_of(instance).instances.check
        self._gap = gap
        self._lock = threading.RLock()
        self._best: Priced | None = None
        self._bounds: dict[str, float] = {}
        self._distrusted: set[str] = set()
        self._cheapest: Priced | None = None  # also of the plans that are not kept
        self.seconds = seconds
        self.proof_cores = 1
        self.started = time.monotonic()
        self.changed = threading.Event()
        self.stop_reason: str | None = None
        self.check = Check({}, [])  # of the best plan
        self.plan_source: str | None = None
        self.notes: list[str] = []
        self.history: list[Progress] = []

    def best(self) -> Priced | None:
        return self._best

    def bound(self) -> tuple[float, str] | tuple[None, None]:
        """The highest bound, and where it came from."""
        with self._lock:
            if not self._bounds:
                return None, None
            source = max(self._bounds, key=self._bounds.__getitem__)
            return (self._bounds[source], source) if self._bounds[source] < inf else (None, None)

    def offer_plan(self, plan: Any, source: str) -> float:
        return self.offer_checked(plan, self._check(self._instance, plan), source)

    def offer_checked(self, plan: Any, check: Check, source: str) -> float:
        """For boards that pass a plan on. The check must be the checker's."""
        if not check.valid:
            return inf
        check = check.under(self.goal)
        with self._lock:
            if not self._best or check.objective < self._best.cost * (1 - 1e-12):
                self._best = Priced(plan, check.objective)
                self.check, self.plan_source = check, source
                self._hold_bounds_to(self._best)
        return check.objective

    def witness(self, plan: Any) -> None:
        """Take a plan only as a test of the bounds."""
        if (check := self._check(self._instance, plan)).valid:
            self._hold_bounds_to(Priced(plan, check.under(self.goal).objective))

    def _hold_bounds_to(self, found: Priced) -> None:
        with self._lock:
            if not self._cheapest or found.cost < self._cheapest.cost:
                self._cheapest = found
            self._update()

    def offer_bound(self, bound: float, source: str) -> None:
        bound = float(bound) * (1 - ROUNDING if bound > 0 else 1)
        with self._lock:
            higher = bound > self._bounds.get(source, -inf)
            if higher and source not in self._distrusted:
                self._bounds[source] = bound
                self._update()

    def note(self, text: str) -> None:
        self.notes.append(text)

    def _note_no_plan(self, text: str) -> None:
        self.note(text)

    def cores(self) -> int:
        return self.proof_cores

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def seconds_left(self) -> float:
        return 0.0 if self.stop_reason else max(self.seconds - self.elapsed(), 0.0)

    def stop(self, reason: str) -> None:
        """The first reason stands. No lock is taken, so a signal handler may call this."""
        self.stop_reason = self.stop_reason or reason

    def progress(self) -> Progress:
        with self._lock:
            return Progress(self.elapsed(), self._best and self._best.cost, self.bound()[0])

    def frozen(self) -> AbstractContextManager[object]:
        """Within this, nothing is posted."""
        return self._lock

    def _update(self) -> None:
        self._withdraw_false_bounds()
        for source in (source for source, bound in self._bounds.items() if bound == inf):
            self._note_no_plan(f"no plan keeps all the rules together, as {source} has proved")
            self.stop("infeasible")
        now = self.progress()
        if not self.history or self.history[-1][1:] != now[1:]:
            # Points that follow each other closely are merged, to keep the history short.
            if len(self.history) > 2 and now.time < 1.02 * self.history[-2].time:
                self.history.pop()
            self.history.append(now)
        gap = relative_gap(now.objective, now.lower_bound)
        if gap is not None and gap <= max(self.closed, self._gap):
            self.stop("optimal" if gap <= OPTIMAL_GAP else "gap")
        self.changed.set()

    def _withdraw_false_bounds(self) -> None:
        """A bound above a checked plan is reported and dropped, never clamped."""
        plan, cost = self._cheapest or (None, inf)
        for source, bound in list(self._bounds.items()):
            if is_above(bound, cost, GOAL_NOISE if self.goal else 0.0):
                del self._bounds[source]
                self._distrusted.add(source)
                self.history = [point._replace(lower_bound=None) for point in self.history]
                dropped = (
                    f"the bound {bound:.10g} ({source}) is above a checked plan of cost "
                    f"{cost:.10g}, and was dropped"
                )
                if self._check(self._instance, plan, EXACTLY).valid:
                    self.note(f"fault: {dropped}; please report this")
                else:
                    self.note(f"{dropped}: that plan gains by passing limits within the tolerance")
