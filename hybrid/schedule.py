"""Who runs when, for each method, and the calling thread that watches over them."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from math import inf

from planbound.heuristics.budget import Budget
from planbound.hybrid.board import Board
from planbound.hybrid.compromise import steered_search
from planbound.hybrid.diagnosis import explain_no_plan
from planbound.hybrid.functions import run_function
from planbound.hybrid.options import DEFAULT_SECONDS, Method, Options
from planbound.hybrid.problems import problem_of
from planbound.hybrid.prover import Prover
from planbound.hybrid.result import Progress
from planbound.hybrid.threads import in_thread
from planbound.hybrid.working_units import search
from planbound.instances.base import Instance, Plan
from planbound.models.task import Task

Callback = Callable[[Progress], object]

FIRST_GENERATIONS = 10
FIRST_SHARE = 0.02  # of the time, at most, for the paper's algorithm
ITERATIONS_PER_NODE = 2000
FEWEST_NODES = 20
POLL = 0.02
HEARTBEAT = 0.25
GRACE = 1.2  # seconds for a heuristic to hand in its last plan


class Schedule:
    def __init__(
        self, instance: Instance, options: Options, board: Board, callback: Callback | None
    ) -> None:
        self._instance, self._options, self._board = instance, options, board
        self._problem, self._callback = problem_of(instance), callback
        self._searches: list[Future[None]] = []
        self._prover: Prover | None = None
        self._reported: Progress | None = None
        self.floor = 0.0, 0.0  # under a goal, a proven bound on each objective

    def take_start(self, plan: Plan) -> bool:
        """Whether the result can be that plan."""
        return self._board.offer_plan(plan, "the start plan") < inf

    def explain_no_plan(self) -> None:
        explain_no_plan(self._instance, self._board)

    def run(self) -> None:
        try:
            self._follow_method()
            self._wait()
        except BaseException:
            self._board.stop("interrupted")
            raise
        finally:
            if self._prover:
                self._prover.close()
                self._take_proved_plans(self._prover)
            wait(self._searches, timeout=GRACE)
        self._raise_failures()

    def report(self) -> None:
        """Tell the callback about a change, and now and then that time has passed."""
        now, last = self._board.progress(), self._reported
        if self._callback and (not last or now[1:] != last[1:] or now.time > last.time + HEARTBEAT):
            self._reported = now
            if self._callback(now) is True:
                self._board.stop("interrupted")

    def _follow_method(self) -> None:
        options = self._options
        if options.method == "exact":
            self._board.proof_cores = options.threads
            self._prove(self._board.seconds_left(), options.threads)
        elif options.method != "hybrid":
            for _ in range(options.threads if options.method == "search" else 1):
                self._search(options.method)
        elif options.threads > 1:
            self._side_by_side()
        else:
            self._in_turns()

    def _side_by_side(self) -> None:
        """The proof has one core. It gets the others when the searches end, and gives all back."""
        options, name, board = self._options, self._options.supplier, self._board
        left, resumes = board.seconds_left(), name == "search" and options.iterations is None
        head_start = (
            self._problem.head_start if resumes and options.formulation == "strong" else None
        )
        self._prove(left, options.threads if head_start else 1)
        for _ in range(options.threads - 1 if name == "search" else 1):
            self._search(
                name, head_start(self._instance, left) if head_start else inf, bool(head_start)
            )
        self._wait(until=lambda: not (self._proving() and self._searching()))
        board.proof_cores = options.threads - self._searching()
        self._wait(until=lambda: not self._proving())
        if resumes and board.seconds_left():
            for _ in range(options.threads - self._searching()):
                self._search(name)

    def _searching(self) -> int:
        return sum(not running.done() for running in self._searches)

    def _in_turns(self) -> None:
        """A good plan first, since it guides the proof; then half the time each."""
        board, name = self._board, self._options.supplier
        resumes = name == "search" and self._options.iterations is None
        share = min(0.1 * board.seconds_left(), 1.0) if resumes else 0.5 * board.seconds_left()
        self._search(name, share if self._options.iterations is None else inf)
        self._wait()
        self._prove(board.seconds_left() * (0.5 if resumes else 1))
        self._wait()
        if resumes and board.seconds_left():
            self._search(name)

    def _search(self, name: Method, seconds: float = inf, may_stall: bool = False) -> None:
        options, board, turn = self._options, self._board, len(self._searches)
        seed = options.seed + turn * 2**40
        opens_hybrid = options.method == "hybrid" and not options.heuristic and not turn

        def run() -> None:
            if callable(name):
                run_function(name, self._instance, board, seed)
                return
            if (
                opens_hybrid
                and not board.best()
                and (opening := self._problem.opening(self._instance))
            ):
                limit = FIRST_SHARE * board.seconds_left() if options.iterations is None else inf
                budget = Budget(board, FIRST_GENERATIONS, limit)
                search(opening, self._instance, board, budget, seed)
            budget = Budget(board, options.iterations, seconds, may_stall)
            if board.goal and name == "search":
                steered_search(self._instance, board, board.goal, budget, seed, options.parameters)
            else:
                search(name, self._instance, board, budget, seed, options.parameters)

        self._start(run)

    def _start(self, job: Callable[[], None]) -> None:
        self._searches.append(in_thread(job))
        self._searches[-1].add_done_callback(lambda _: self._board.changed.set())

    def _task(self, threads: int = 1) -> Task:
        options, cold = self._options, self._options.method == "exact"
        nodes = options.iterations
        if nodes is not None:
            nodes = max(nodes, 1) if cold else max(nodes // ITERATIONS_PER_NODE, FEWEST_NODES)
        task = Task(options.formulation, cold, options.seed, nodes, threads)
        return task._replace(goal=self._board.goal, floor=self.floor)

    def _prove(self, seconds: float, threads: int = 1) -> None:
        if seconds:
            limit = DEFAULT_SECONDS if seconds == inf else seconds
            self._prover = Prover(self._board, self._instance, self._task(threads), limit)

    def _proving(self) -> bool:
        if not self._prover:
            return False
        running = self._prover.attend()
        self._take_proved_plans(self._prover)
        return running

    def _take_proved_plans(self, prover: Prover) -> None:
        """With a named heuristic, it alone gives the plan. In a run that must repeat, what a
        proof has found by some moment does not count, but the optimum at its end does."""
        options = self._options
        held_back = options.repeatable and options.method == "hybrid" and not prover.finished
        while not prover.plans.empty() and not held_back:
            plan, source = prover.plans.get()
            if options.heuristic:
                self._board.witness(plan)
            else:
                self._board.offer_plan(plan, source)

    def _wait(self, until: Callable[[], bool] | None = None) -> None:
        """Until all work has ended, or the solve has."""
        board = self._board
        while True:
            board.changed.clear()
            self._raise_failures()
            self.report()
            if (
                not (self._proving() or self._searching())
                or not board.seconds_left()
                or (until and until())
            ):
                return
            board.changed.wait(min(POLL, board.seconds_left()))

    def _raise_failures(self) -> None:
        for running in filter(Future.done, self._searches):
            running.result()
