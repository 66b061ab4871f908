"""This module solves and refines one problem's two bounds side by side.

One thread makes every decision, and workers only run the tasks. Finished tasks are taken in the
order of their counted work, and not in the order in which they really end. So the decisions are the
same on any number of cores, however busy. docs/solver.md has the algorithm.
"""

import logging
import sys
import threading
import time
from collections.abc import Generator
from dataclasses import dataclass, replace

from threadpoolctl import threadpool_limits

from fela.analysis.budget import Allowance, Budget
from fela.analysis.memory import available_bytes, cells_within
from fela.analysis.options import DEFAULT_GAP, SIDES, Options
from fela.analysis.planner import BoundState, Planner
from fela.analysis.warm_start import WarmStart
from fela.analysis.worker import Stopped, Worker
from fela.certificate import Bracket, ProvedBound, bracket_of, is_boundless
from fela.program import Side, solver_named
from fela.refine import CertifiedSolve, Refinement
from fela.solver import SolverError, TooLargeError
from fela.text import notice

log = logging.getLogger(__name__)

MAX_FAILURES = 4
"""A bound's refinement ends after this many solves in a row that prove nothing."""

STOP_WAIT, INTERRUPT_WAIT = 2.0, 0.5
"""Stopped workers get these seconds to end. Another package's solver cannot be interrupted."""


@dataclass(frozen=True)
class LoopState:
    """This is the best that the loop has proved so far."""

    stress: ProvedBound | None = None
    mechanism: ProvedBound | None = None
    warnings: tuple[str, ...] = ()
    stall: str | None = None  # the warning that the two bounds keep to different failures
    solver_seconds: float = 0.0
    block_too_small: bool = False  # the ground outside the block holds the static bound back
    cannot_collapse: bool = False
    has_solved_each: bool = False  # whether every bound has had its first solve
    steps: int = 0  # the entries that the history has gained; the first mesh counts as one

    @property
    def bracket(self) -> Bracket:
        return bracket_of(self.stress, self.mechanism)


def adaptive_loop(
    warm_start: WarmStart,
    options: Options,
    budget: Budget,
    allows: Allowance,
    sides: tuple[Side, ...] = SIDES,
) -> Generator[LoopState, None, None]:
    """Yields the state after each solve, until a limit is met or no bound has a task left."""
    loop = _Loop(warm_start, options, budget, allows, sides)
    if loop.state.has_solved_each or loop.state.cannot_collapse:
        yield loop.state
    with threadpool_limits(limits=1):
        try:
            shown = loop.state
            while not loop.is_over:
                loop.start_tasks()
                if loop.state is not shown:  # the caller saves it while the workers run
                    yield (shown := loop.state)
                if (worker := loop.next_to_end()) is None:
                    loop.note_unfinished()
                    break
                loop.take(worker)
        finally:
            loop.stop()
    if loop.state is not shown:
        yield loop.state


class _Loop:
    """This holds each bound's refinement, its running worker, and what the planner knows of it."""

    def __init__(
        self,
        warm_start: WarmStart,
        options: Options,
        budget: Budget,
        allows: Allowance,
        sides: tuple[Side, ...],
    ) -> None:
        self._problem, self._start, self._sides = warm_start.problem, warm_start, sides
        self._options, self._budget = options, budget
        self._planner = Planner(warm_start.problem, options, allows)
        self._refinements: dict[Side, Refinement] = {}
        self._bounds: dict[Side, BoundState] = {}  # those that are still being refined
        self._workers: dict[Side, Worker] = {}
        self._failures = dict.fromkeys(sides, 0)
        self._changed, self._is_stopped = threading.Event(), False
        self._is_continued = len(warm_start.held) == len(sides)
        stress = next((proof for proof in warm_start.held if proof.is_static), None)
        self.state = LoopState(
            stress,
            next((proof for proof in warm_start.held if not proof.is_static), None),
            cannot_collapse=stress is not None and is_boundless(stress.problem, stress.value),
            has_solved_each=self._is_continued,
        )

    @property
    def is_over(self) -> bool:
        """The loop is over at a limit, or if a bound has ended with its end of the bracket open."""
        state = self.state
        if state.cannot_collapse or not state.has_solved_each:
            return state.cannot_collapse
        ended = self._refinements.keys() - self._bounds.keys()
        return self._options.is_met_by(state.bracket) or not all(map(self._best, ended))

    def start_tasks(self) -> None:
        """Gives each idle bound its next task. The one that ended last is asked first."""
        if not self._refinements:
            for side in self._sides:
                self._add_bound(side)
        now = self._budget.now
        for own in sorted(self._bounds.values(), key=lambda bound: -bound.idle_since):
            other = next((each for each in self._bounds.values() if each is not own), None)
            if own.task or not (task := self._planner.next_task(own, other, now)):
                continue
            own.task, own.task_end = task, now + self._planner.predicted_work(own, task)
            line = "%7.2f  %-9s  %-6s ×%.2f until about %.2f: %s"
            log.debug(line, now, own.side, task.kind, task.growth, own.task_end, task.reason)
            worker = Worker(self._refinements[own.side], task, now, self._changed.set)
            self._workers[own.side] = worker
            if self._budget.has_tasks_left(own.side):
                worker.start()

    def next_to_end(self) -> Worker | None:
        """Waits for the task that ends first on the work clock, or returns None if none will.

        A finished task is known to be that one once the other's clock has passed its own.
        """
        while workers := [w for w in self._workers.values() if self._budget.has_tasks_left(w.side)]:
            self._changed.clear()
            done = [worker for worker in workers if worker.is_done]  # before the clocks are read
            if (first := min(workers, key=lambda worker: worker.clock)) in done:
                return first
            if self._budget.seconds_left() <= 0:
                log.debug("%7.2f  the time is up", self._budget.now)
                self._budget.cut_off(worker.side for worker in done)
            else:
                self._changed.wait(0.1)
        return None

    def take(self, worker: Worker) -> None:
        """Records the outcome of a finished task."""
        side, task, error = worker.side, worker.task, worker.error
        own = self._bounds[side]
        del self._workers[side]
        self._budget.charge(side, worker.clock, worker.work, worker.seconds)
        if isinstance(error, TooLargeError | MemoryError):
            return self._end(side, notice("out-of-memory", side=side))
        if error and not isinstance(error, SolverError):
            if not (self.state.stress or self.state.mechanism):
                raise error
            return self._end(side, notice("worker-error", side=side, error=repr(error)))
        own.read(self._refinements[side])
        own.factor_share = worker.factor_work / worker.work
        self._planner.learn(own, worker.work, worker.clock, error is not None, worker.prior_work)
        if task.kind == "solve":
            self._take_solve(own, worker.solved or CertifiedSolve())
        line = "%7.2f  %-9s  %-6s ended after %.2f in %.2f s: %d cells, estimate %s"
        values = worker.work, worker.seconds, own.cells, own.estimate and f"{own.estimate:.6g}"
        log.debug(line, worker.clock, side, task.kind, *values)
        return None

    def note_unfinished(self) -> None:
        """Warns of each bound that the time limit has cut off in its first solve."""
        for side in self._workers:
            if not self._bounds[side].solves:
                warning = notice("first-solve-too-slow", side=side)
                self.state = replace(self.state, warnings=(*self.state.warnings, warning))

    def stop(self) -> None:
        """Stops the workers, and gives them a moment to end."""
        self._is_stopped, cause = True, sys.exception()
        while cause is not None and not isinstance(cause, KeyboardInterrupt):
            cause = cause.__context__  # Ctrl-C in the caller arrives as the closing of the loop
        end = time.perf_counter() + (STOP_WAIT if cause is None else INTERRUPT_WAIT)
        for worker in self._workers.values():
            if worker.is_alive():
                worker.join(max(end - time.perf_counter(), 0.0))

    def _add_bound(self, side: Side) -> None:
        problem, options, start = self._problem, self._options, self._start.meshes.get(side)
        self._refinements[side] = refinement = Refinement(
            problem,
            options.element(side, problem.dim),
            solver_named(options.solver),
            self._seconds_left,
            start,
            options.steps is None,  # steps keep the elements' optimum, as other solvers find it
            options.refinement_settings,
            options.solver_settings,
        )
        memory = available_bytes() / len(self._sides)
        max_cells = cells_within(refinement.element, problem.model, memory)
        own = BoundState(side, len(refinement.mesh.cells), max_cells, is_given=start is not None)
        if start and start.is_solved:
            own.solves, own.is_solved, own.has_proof, own.is_moved = 1, True, True, True
        self._bounds[side] = own

    def _seconds_left(self) -> float:
        """Workers call this at each iteration. It raises `Stopped` if their work is not wanted."""
        if self._is_stopped or (left := self._budget.seconds_left()) <= 0:
            raise Stopped
        return left

    def _best(self, side: Side) -> ProvedBound | None:
        return self.state.stress if side == "static" else self.state.mechanism

    def _take_solve(self, own: BoundState, solved: CertifiedSolve) -> None:
        """Keeps the solve's field if it proves more than the best so far."""
        state, side = self.state, own.side
        state = replace(
            state,
            warnings=state.warnings + solved.warnings,
            solver_seconds=state.solver_seconds + solved.seconds,
            block_too_small=state.block_too_small or solved.block_too_small,
        )
        self._failures[side] = 0 if solved.proof else self._failures[side] + 1
        if solved.field and solved.proof:
            own.has_proof, best, found = True, self._best(side), solved.proof
            proof = ProvedBound(self._problem, solved.field, found.bound, found.residuals, True)
            if best is None or proof.merit > best.merit:
                if proof.is_static:
                    state = replace(state, stress=proof, cannot_collapse=solved.boundless)
                else:
                    state = replace(state, mechanism=proof)
        self.state = replace(state, stall=self._stall_notice(state.bracket))
        self._count_steps()
        if own.solves > self._options.step_limit:
            return
        if self._failures[side] >= MAX_FAILURES:
            self._end(side, notice("solves-failed", side=side, count=MAX_FAILURES))
        elif own.cells * self._planner.least_growth > own.max_cells:
            self._end(side, notice("out-of-memory", side=side))

    def _stall_notice(self, bracket: Bracket) -> str | None:
        """A narrow bracket gives a good estimate, wherever its two ends fail."""
        failures = {side: bound.failure for side, bound in self._bounds.items()}
        own, lead = failures.get("kinematic"), failures.get("static")
        if own and lead and bracket.gap_percent > max(self._options.target_gap, DEFAULT_GAP):
            return self._planner.trials.stall_notice(own, lead)
        return None

    def _end(self, side: Side, warning: str) -> None:
        del self._bounds[side]
        self.state = replace(self.state, warnings=(*self.state.warnings, warning))
        self._count_steps()

    def _count_steps(self) -> None:
        """Counts a step for each new bracket, or with `steps` for each solve of both bounds."""
        solves = min((bound.solves for bound in self._bounds.values()), default=None)
        if solves == 0:
            return
        steps = self.state.steps + 1
        if self._options.steps is not None and solves is not None:
            steps = solves - self._is_continued
        self.state = replace(self.state, has_solved_each=True, steps=steps)
