"""Solves and refines one problem's bounds side by side, each on a thread of its own."""

import sys
import time
from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import permutations
from math import inf
from queue import Empty, SimpleQueue

from threadpoolctl import threadpool_limits

from fela.analysis.memory import available_bytes
from fela.analysis.options import Options
from fela.analysis.warm_start import WarmStart
from fela.analysis.worker import Finished, Message, Worker
from fela.certificate import Bracket, ProvedBound, bracket_of, is_boundless
from fela.model import Problem
from fela.program import Side
from fela.refine import CertifiedSolve

SIDES: tuple[Side, ...] = "static", "kinematic"
STOP_WAIT, INTERRUPT_WAIT = 2.0, 0.5
"""Seconds to wait for stopped workers. Another package's solver cannot be interrupted."""

CATCH_UP, CATCH_UP_SHARE = 2.0, 0.04
"""Seconds, plus a share of the run: for a side to end its solve once the other has met the gap."""


@dataclass(frozen=True)
class LoopState:
    """The best that the loop has proved so far."""

    stress: ProvedBound | None = None
    mechanism: ProvedBound | None = None
    warnings: tuple[str, ...] = ()
    solver_seconds: float = 0.0
    block_too_small: bool = False  # the ground outside the block holds the static bound back
    cannot_collapse: bool = False
    steps: int = 0  # that every side has taken; a solve on the first mesh counts as one

    @property
    def bracket(self) -> Bracket:
        return bracket_of(self.stress, self.mechanism)


def adaptive_loop(
    warm_start: WarmStart,
    options: Options,
    deadline: float,
    sides: tuple[Side, ...] = SIDES,
    first_deadline: float = inf,
) -> Generator[LoopState, None, None]:
    """It first yields once every side has solved, and waits for that until `first_deadline`."""
    problem, state = warm_start.problem, _holding(warm_start.held)
    if goes_on := len(warm_start.held) == len(sides) or state.cannot_collapse:
        yield state
        if state.cannot_collapse or state.bracket.gap_percent <= options.limits[0]:
            return
    messages: SimpleQueue[Message] = SimpleQueue()
    memory = available_bytes() / len(sides)
    workers = [
        Worker(problem, side, options, deadline, memory, messages, warm_start.meshes.get(side))
        for side in sides
    ]
    running = set(sides)
    heard: Counter[Side] = Counter()  # messages, by side
    began, met = time.perf_counter(), False
    with threadpool_limits(limits=1):
        try:
            for worker, other in permutations(workers, 2):
                worker.rounds.partner = other.rounds
            for worker in workers:
                worker.start()
            while running and not state.cannot_collapse:
                try:
                    message = messages.get(timeout=0.2)
                except Empty:
                    overrun = options.overrun * (not met and any(w.is_solving for w in workers))
                    limit = deadline + overrun if len(heard) == len(sides) else first_deadline
                    if time.perf_counter() > limit:
                        return
                    continue
                if isinstance(message, Finished):
                    running.remove(message.side)
                    heard[message.side] += 1
                    if message.error is not None and not (state.stress or state.mechanism):
                        raise message.error
                    if message.warning is None:
                        continue
                    state = replace(state, warnings=(*state.warnings, message.warning))
                    if not (state.stress and state.mechanism) and len(heard) == len(sides):
                        running.clear()  # one end stays open, however far the other is refined
                else:
                    heard[message[0]] += 1
                    steps = min(heard[side] for side in running) - goes_on
                    state = replace(_with_step(state, problem, message[1]), steps=max(steps, 0))
                if len(heard) == len(sides) or state.cannot_collapse:
                    yield state
                if state.bracket.gap_percent <= options.limits[0]:
                    if met or not any(worker.is_solving for worker in workers):
                        return
                    met, now = True, time.perf_counter()
                    wait = min(CATCH_UP + CATCH_UP_SHARE * (now - began), (now - began) / 2)
                    deadline = min(deadline, now + wait)
        finally:
            _stop(workers)


def _holding(proofs: tuple[ProvedBound, ...]) -> LoopState:
    stress = next((proof for proof in proofs if proof.is_static), None)
    mechanism = next((proof for proof in proofs if not proof.is_static), None)
    boundless = stress is not None and is_boundless(stress.problem, stress.value)
    return LoopState(stress, mechanism, cannot_collapse=boundless)


def _stop(workers: list[Worker]) -> None:
    for worker in workers:
        worker.stop()
    cause = sys.exception()
    while cause is not None and not isinstance(cause, KeyboardInterrupt):
        cause = cause.__context__  # Ctrl-C in the caller arrives here as the closing of the loop
    end = time.perf_counter() + (STOP_WAIT if cause is None else INTERRUPT_WAIT)
    for worker in workers:
        if worker.is_alive():
            worker.join(max(end - time.perf_counter(), 0.0))


def _with_step(state: LoopState, problem: Problem, step: CertifiedSolve) -> LoopState:
    """Keeps the step's field only if it proves more than the best so far."""
    state = replace(
        state,
        warnings=state.warnings + step.warnings,
        solver_seconds=state.solver_seconds + step.seconds,
        block_too_small=state.block_too_small or step.block_too_small,
    )
    if step.field is None or step.proof is None:
        return state
    proof = ProvedBound(problem, step.field, step.proof.bound, step.proof.residuals, checked=True)
    best = state.stress if proof.is_static else state.mechanism
    if best is not None and proof.merit <= best.merit:
        return state
    if proof.is_static:
        return replace(state, stress=proof, cannot_collapse=step.boundless)
    return replace(state, mechanism=proof)
