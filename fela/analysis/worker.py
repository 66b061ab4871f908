"""This module runs one task of one bound in a thread, and counts its work. It decides nothing."""

import gc
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from fela.analysis.planner import Task
from fela.refine import CertifiedSolve, Refinement
from fela.solver import (
    SolverError,
    count_work,
    counting_work,
    hold_a_core,
    inherited_limits,
    seconds_compiling,
)

COLLECT_AFTER_WORK = 1.0
"""Garbage is collected after a solve of this much work. That halts the other bound too."""


class Stopped(Exception):  # noqa: N818
    """This exception unwinds a task that is no longer wanted."""


class Worker(threading.Thread):
    """A worker runs one task. Its `clock` is the work clock at its start, plus its work so far.

    `notify` is called whenever the clock moves, and at the end. A task that is stopped never ends.
    """

    def __init__(
        self, refinement: Refinement, task: Task, start: float, notify: Callable[[], None]
    ) -> None:
        super().__init__(daemon=True)
        self.side, self.task, self._refinement = refinement.element.side, task, refinement
        self._start, self._notify = start, notify
        self._inherit_limits = inherited_limits()
        self.work = self.factor_work = self.seconds = 0.0
        self.prior_work = 0.0  # on the whole mesh before a round, or in rounds before a solve
        self.is_done = False
        self.solved: CertifiedSolve | None = None
        self.error: Exception | None = None

    @property
    def clock(self) -> float:
        return self._start + self.work

    def run(self) -> None:
        began = time.perf_counter() - seconds_compiling()
        self._inherit_limits()
        hold_a_core(True)
        try:
            with counting_work(self._count):
                count_work(0)  # the clock moves even if the task fails at once
                self._perform()
        except Stopped:
            return
        except Exception as error:  # it must not cost the bounds that are proved already
            self.error = error
        finally:
            hold_a_core(False)
        self.seconds = time.perf_counter() - seconds_compiling() - began
        self.is_done = True
        self._notify()

    def _perform(self) -> None:
        refinement, task = self._refinement, self.task
        if task.kind == "centre":
            refinement.settle()
        elif task.kind == "round":
            refinement.last_centred()
            self.prior_work = self.work
            refinement.improve(task.growth, lambda: True)
        elif task.kind == "rival":
            assert task.failures is not None
            refinement.try_zone(task.failures[1].zone, lambda: True, task.is_stalled)
        else:
            self.solved = self._solve()
            if self.work > COLLECT_AFTER_WORK:
                gc.collect()  # cvxpy's expressions form cycles, which hold large arrays

    def _solve(self) -> CertifiedSolve:
        refinement, task = self._refinement, self.task
        if task.nests:
            refinement.nest(task.degree, task.allowed_loss)
        elif task.growth > 1:
            with suppress(SolverError):  # the mesh as it stands gives a bound too
                refinement.split(task.growth)
        has_time = None if task.early_work is None else self._has_time_for_a_round
        return refinement.solve(task.tolerance, has_time, task.is_rough)

    def _has_time_for_a_round(self) -> bool:
        """Notes the work so far, and says whether another round may precede the first solve."""
        self.prior_work = self.work
        return self.work < (self.task.early_work or 0.0)

    def _count(self, on_points: float, on_factor: float) -> None:
        self.work += on_points + on_factor
        self.factor_work += on_factor
        self._notify()
