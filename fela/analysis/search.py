"""This module searches for one problem's bounds, on a block that grows until it is big enough."""

import logging
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from math import inf

from fela.analysis.adaptive_loop import LoopState, adaptive_loop
from fela.analysis.budget import Allowance, Budget
from fela.analysis.options import SIDES, Options
from fela.analysis.warm_start import PreviousResult, WarmStart, block_size
from fela.case import Case
from fela.certificate import Bracket, ProvedBound
from fela.errors import AnalysisError, InputError
from fela.model import Problem, VelocityField
from fela.program import Side
from fela.result import reaches_edge
from fela.text import notice

log = logging.getLogger(__name__)

BLOCK_SCALES = 1.0, 2.0, 4.0
NEAR_ZERO = 0.01
"""A bracket around zero keeps a gap of 100%, so it ends when it is within this multiplier."""

MISFIT, FIRST_GAP = 4.0, 4.0
"""A neighbour's meshes that widen its gap so many times, and beyond so many per cent, were made for
another mechanism. The first mesh then does as well, and its steps cost far less."""


class Search:
    """A search runs the adaptive loop on one problem, and again on a larger block if it must.

    `enlarge` gives the problem on a block of the given scale, or None if there is none.
    """

    def __init__(
        self,
        problem: Problem,
        enlarge: Callable[[float], Problem | None] = lambda scale: None,
        sides: tuple[Side, ...] = SIDES,
    ) -> None:
        self.problem, self._enlarge, self._sides = problem, enlarge, sides
        self._first, self._warm_start, self._may_grow = problem, WarmStart(problem), True
        self.notes: list[str] = []  # on an earlier run's meshes that it could not use
        self.states: list[LoopState] = []  # the last of each loop that it has run
        self.progress: list[Bracket] = []  # after each step

    def begin_from(self, earlier: PreviousResult, case: Case | None) -> None:
        self._warm_start = earlier.warm_start(case, self._first, self._sides, self._larger)
        self.problem = self._warm_start.problem
        self.notes += filter(None, [self._warm_start.note])

    @property
    def proofs(self) -> list[ProvedBound]:
        """These are the best proofs of each loop, the latest first."""
        return [p for state in self.states[::-1] for p in (state.stress, state.mechanism) if p]

    @property
    def bracket(self) -> Bracket:
        """This is the bracket on the present block."""
        own = [proof for proof in self.proofs if proof.problem is self.problem]
        return Bracket(
            max((proof.value for proof in own if proof.end == "lower"), default=-inf),
            min((proof.value for proof in own if proof.end == "upper"), default=inf),
        )

    def run(
        self, options: Options, budget: Budget, allows: Allowance
    ) -> Generator[None, None, None]:
        """Yields after each solve. A second run starts where the first did on its block."""
        try:
            while (yield from self._on_this_block(options, budget, allows)):
                pass
        except Exception as error:  # it must not cost the bounds that are proved already
            if not self.proofs:
                raise
            self.states.append(LoopState(warnings=(notice("refinement-error", error=repr(error)),)))
            yield

    def _on_this_block(
        self, options: Options, budget: Budget, allows: Allowance
    ) -> Generator[None, None, bool]:
        """Returns whether it has moved to a larger block, or back to the first mesh."""
        loop = adaptive_loop(self._warm_start, options, budget, allows, self._sides)
        earlier = self.states
        with closing(loop):
            for state in loop:
                self.states = [*earlier, state]
                if state.has_solved_each:
                    self.progress.append(state.bracket)
                yield
                if state.cannot_collapse or self._is_near_zero(state):
                    break
                if not state.has_solved_each or options.is_met_by(state.bracket):
                    continue
                is_open = not (state.stress and state.mechanism)
                if self._is_misled(state) and (is_open or allows(budget.now)):
                    log.debug("%7.2f  back to the first mesh", budget.now)
                    self.notes.append(notice("start-unsuited"))
                    self.problem, self._warm_start = self._first, WarmStart(self._first)
                    return True
                if _needs_room(state) and allows(budget.now) and self._grow():
                    log.debug("%7.2f  on to a larger block", budget.now)
                    return True
        return False

    def _grow(self) -> bool:
        if self._may_grow and (larger := self._larger(self.problem)):
            self.problem, self._warm_start = larger, WarmStart(larger)
            return True
        self._may_grow = False
        return False

    def _larger(self, problem: Problem) -> Problem | None:
        with suppress(InputError, AnalysisError):  # the bounds on this block stand, with a warning
            for larger in map(self._enlarge, BLOCK_SCALES[1:]):
                if larger is None or block_size(larger.model) > 1.001 * block_size(problem.model):
                    return larger
        return None

    def _is_misled(self, state: LoopState) -> bool:
        if not self._warm_start.is_borrowed:
            return False
        if len(self._sides) == 1:
            return state.stress is None
        before = 100 * max(start.error for start in self._warm_start.meshes.values())
        return state.bracket.gap_percent > max(MISFIT * before, FIRST_GAP)

    def _is_near_zero(self, state: LoopState) -> bool:
        limit, bracket = NEAR_ZERO * self.problem.unit, state.bracket
        if not state.has_solved_each:
            return False
        if self.problem.quantity == "safety-factor":
            return bracket.lower <= 0 and bracket.upper < limit
        return -limit < bracket.lower <= 0 <= bracket.upper < limit


def _needs_room(state: LoopState) -> bool:
    proof = state.mechanism
    if (
        proof
        and isinstance(proof.field, VelocityField)
        and reaches_edge(proof.problem, proof.field)
    ):
        return True
    return state.block_too_small
