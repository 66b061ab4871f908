"""Runs one bound's refinement in a thread, within the time and the memory that it has."""

import gc
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from queue import SimpleQueue

from fela.analysis.memory import needed_bytes
from fela.analysis.options import Options
from fela.analysis.rounds import LEAST_GROWTH, Rounds
from fela.model import Problem
from fela.program import BLOCK, Side, solver_named
from fela.refine import CertifiedSolve, Refinement, StartingMesh
from fela.solver import SolverError, TooLargeError, hold_a_core, seconds_compiling, working_time
from fela.text import notice

SINGLE_TOLERANCE = 1e-4
LARGE_SOLVE = 1.0

LEAST_GRACE, GRACE_SHARE = 10.0, 0.25
"""The first solve may overrun a time limit by the longer of these seconds and this share."""

MOST_FAILURES = 4
"""So many steps in a row without a bound end a refinement."""


class Stopped(Exception):  # noqa: N818
    """Unwinds a solve that is no longer wanted."""


@dataclass(frozen=True)
class Finished:
    """The last message of a worker."""

    side: Side
    warning: str | None = None
    error: Exception | None = None


Message = tuple[Side, CertifiedSolve] | Finished


class Worker(threading.Thread):
    """It sends one message for its first mesh, then one for each refinement.

    The first solve gets a grace past the deadline, so that there is a bound to give, and the time
    spent compiling on top. With no time limit from the user, the block solver runs it to its end.
    """

    def __init__(
        self,
        problem: Problem,
        side: Side,
        options: Options,
        deadline: float,
        memory: float,
        messages: "SimpleQueue[Message]",
        start: StartingMesh | None = None,
    ) -> None:
        super().__init__(daemon=True)
        self.side, self._options, self._memory, self._messages = side, options, memory, messages
        self._deadline, self._past_first = deadline, False
        self.is_solving = False
        is_ours = solver_named(options.solver) == BLOCK
        limit = GRACE_SHARE * (options.max_time or inf) if is_ours else options.limits[1]
        self._grace = max(LEAST_GRACE, limit) - seconds_compiling()
        self._goes_on = start is not None and start.is_solved
        self._is_borrowed = start is not None and not start.is_solved
        self._stopping = threading.Event()
        element = options.element(side, problem.dim)
        # Counted steps keep the elements' own optimum, which other solvers and criteria reproduce.
        is_free = options.limits[2] == inf
        self._refinement = Refinement(
            problem,
            element,
            solver_named(options.solver),
            self._seconds_left,
            start,
            is_free,
            options.refinement_settings,
            options.solver_settings,
        )
        self.rounds = Rounds(
            self._refinement, options.limits[0], self._seconds_left, self._fits, options.overrun > 0
        )

    def stop(self) -> None:
        self._stopping.set()

    def run(self) -> None:
        hold_a_core(True)
        try:
            self._messages.put(Finished(self.side, self._refine()))
        except Stopped:
            in_time = self._past_first or self._stopping.is_set()
            late = f"The first {self.side} solve did not end in time; raise --max-time."
            self._messages.put(Finished(self.side, None if in_time else late))
        except (TooLargeError, MemoryError):
            self._messages.put(Finished(self.side, self._out_of_memory()))
        except Exception as error:  # it must not cost the bounds that are proved already
            warning = notice("worker-error", side=self.side, error=repr(error))
            self._messages.put(Finished(self.side, warning, error))
        finally:
            hold_a_core(False)
            self.rounds.end()
            self.is_solving = False

    def _refine(self) -> str | None:
        """Gives the reason, if it ends short of its limits."""
        refinement, most_steps = self._refinement, self._options.limits[2]
        count, failures = 0, 0
        tolerance = SINGLE_TOLERANCE if most_steps == 0 else None
        self._adapt_to_the_case()
        began = working_time()
        step = CertifiedSolve() if self._goes_on else refinement.solve(tolerance, self._close_in())
        self._messages.put((self.side, step))
        self._past_first = True
        self.rounds.begin(working_time() - began, self._goes_on)
        while count < most_steps:
            if not self._fits(LEAST_GROWTH if count or self._goes_on else 1.0):
                return self._out_of_memory()
            if not self._improve():
                return None
            self.is_solving, began = True, working_time()
            step = refinement.solve_roughly() if self.rounds.is_rough else refinement.solve()
            self.is_solving = False
            self._messages.put((self.side, step))
            self.rounds.note_solve(working_time() - began)
            if step.seconds > LARGE_SOLVE:  # collecting halts the other bound too
                gc.collect()  # cvxpy's expressions form cycles, which hold large arrays
            count, failures = count + 1, 0 if step.proof else failures + 1
            if failures == MOST_FAILURES:
                return f"The {self.side} refinement ended: {failures} steps in a row gave no bound."
        return None

    def _adapt_to_the_case(self) -> None:
        """A neighbour's mesh that misses the gap here would otherwise be solved twice."""
        if self._is_borrowed and self._options.limits[0] and (in_time := self._close_in()):
            with suppress(SolverError):
                self.rounds.adapt(in_time)
        self.rounds.adaptations = inf

    def _improve(self) -> bool:
        """False if there is no time for it."""
        # In plane strain a solve is cheap, and the gaps are too fine for an iterate to tell.
        is_counted = self._options.limits[2] < inf or self._refinement.problem.dim == 2
        try:
            return self.rounds.one_step() if is_counted else self.rounds.toward_the_limits()
        except SolverError:  # the mesh is only a means: solve on it as it stands
            return True

    def _close_in(self) -> Callable[[], bool] | None:
        """Rounds before the first solve may take a quarter of the time. Counted steps have none."""
        problem, began = self._refinement.problem, time.perf_counter()
        has_guess = problem.quantity == "safety-factor"
        if self._options.limits[2] < inf or problem.dim == 2 or not has_guess:
            return None
        return lambda: time.perf_counter() - began < (self._deadline - began) / 4

    def _fits(self, growth: float) -> bool:
        refinement = self._refinement
        cells = growth * len(refinement.mesh.cells)
        return needed_bytes(refinement.element, refinement.problem.dim, cells) <= self._memory

    def _seconds_left(self) -> float:
        overrun = self._options.overrun if self.is_solving else 0.0
        grace = overrun if self._past_first else self._grace + seconds_compiling()
        left = self._deadline - time.perf_counter() + grace
        if self._stopping.is_set() or left <= 0:
            raise Stopped
        return left

    def _out_of_memory(self) -> str:
        return notice("out-of-memory", side=self.side)
