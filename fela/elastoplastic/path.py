"""The equilibrium path of one mesh leads from strong soil to collapse.

The loads are applied at a low F, and F is then raised in steps. Near collapse the steps are
controlled by displacement, and F is an unknown. At the end, a step to a higher F must fail.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fela.elastoplastic import tensors
from fela.elastoplastic.body import DiscreteBody
from fela.elastoplastic.equilibrium import Newton, NewtonResult, StepState
from fela.errors import AnalysisError

MIN_FACTOR, MAX_FACTOR = 0.01, 1000.0
MAX_STEPS, MAX_STEP_CUTS = 120, 5

APPROACH_RATIOS = 0.6, 0.75, 0.86, 0.93
"""The first steps go to these shares of the F at which the previous mesh collapsed."""

STEP_GROWTH = (10, 35), (2.0, 1.0)
"""A step of 10 iterations doubles the length of the next, and one of 35 keeps it."""

OVERLOAD_RATIO = 1.005
"""The step that must fail goes to this multiple of the highest F."""

STALLED_PLATEAU_TOLERANCE = 0.02
"""A path that stops converging counts as collapsed only if it is level to this tolerance."""

COLLAPSE_STIFFNESS = 0.02
"""A mechanism has formed once the stiffness is under this share of the elastic one."""


@dataclass(frozen=True)
class ConvergedStep:
    """A step's displacement and plastic strain are measured from the state after loading."""

    factor: float
    displacement: np.ndarray  # by unknown
    plastic_strain: np.ndarray  # by cell, equivalent
    elastic_strain: np.ndarray
    iterations: int
    error: float

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.displacement))


class EquilibriumPath:
    """The path holds the converged `steps`, and `failed_at` is an F with no convergence.

    `state` is the last step, and `approach` the last one before displacement control. `report` is
    called with the result of every attempted step.
    """

    def __init__(
        self, body: DiscreteBody, report: Callable[[NewtonResult], None] = lambda _: None
    ) -> None:
        self.body, self.newton, self._report = body, Newton(body), report
        self.steps: list[ConvergedStep] = []
        self.failed_at: float | None = None
        self._growth, self._tries = 1.0, 0

    @property
    def max_factor(self) -> float:
        return max(step.factor for step in self.steps)

    @property
    def never_fails(self) -> bool:
        return self.max_factor >= MAX_FACTOR

    def apply_loads(self, expected: float | None) -> bool:
        """Applies the loads at a low F, and raises F toward the `expected` one of collapse.

        It returns False if no F down to MIN_FACTOR has an equilibrium.
        """
        factor = 0.5 if expected is None else min(1.0, APPROACH_RATIOS[0] * expected)
        elastic, unloaded = self.newton.elastic, self.body.initial_stress
        while not self._try_step(
            StepState(self.body, unloaded, elastic, factor), True, 100 * abs(elastic).max()
        ):
            if (factor := factor / 2) < MIN_FACTOR:
                return False
        while not self.never_fails:
            factor = self.state.factor
            if expected is None:
                wanted = factor * (1.25 if factor < 5 else 2)
            elif higher := [s * expected for s in APPROACH_RATIOS if s * expected > 1.02 * factor]:
                wanted = min(higher[0], 1.5 * factor)
            else:
                break
            if not self._step_to_factor(min(wanted, MAX_FACTOR)):
                break
        self.approach = self.state
        return True

    def follow(self, tolerance: float) -> None:
        """Takes steps until doubling the displacement adds less than `tolerance` to F."""
        cuts = 0
        while not (self.never_fails or self._has_plateaued(tolerance)):
            if cuts > MAX_STEP_CUTS or self._tries > MAX_STEPS:
                if self._has_plateaued(STALLED_PLATEAU_TOLERANCE):
                    return
                raise AnalysisError(
                    f"the iteration stopped converging at F = {self.max_factor:.4g} on "
                    f"{len(self.body.mesh.cells)} elements, before a mechanism had formed"
                )
            if outcome := self._advance():
                self._growth, cuts = (float(np.interp(outcome.iterations, *STEP_GROWTH)), 0)
            else:
                self._growth, cuts = min(self._growth, 1.0) / 3, cuts + 1

    def confirm_collapse(self, tolerance: float) -> None:
        """Follows the path until a higher F finds no equilibrium."""
        while not self.never_fails:
            self.follow(tolerance)
            wanted = OVERLOAD_RATIO * self.max_factor
            limit = 5 * abs(self.steps[-1].displacement).max()
            state = StepState(self.body, self.state.update.stress, self.state.increment, wanted)
            if not self._try_step(state, True, limit):
                self.failed_at = wanted
                return
            if self._tries > MAX_STEPS:
                raise AnalysisError(
                    f"F still creeps upward at {self.max_factor:.4g} after {MAX_STEPS} steps, on "
                    f"{len(self.body.mesh.cells)} elements: the mesh may be too coarse to collapse"
                )

    def _step_to_factor(self, factor: float) -> NewtonResult | None:
        has_moved = len(self.steps) > 1 and self.state.increment.any()
        share = math.log(factor / self.state.factor) / self._last_log_step if has_moved else 0.0
        state = StepState(self.body, self.state.update.stress, share * self.state.increment, factor)
        reach = max(abs(self.newton.elastic).max(), abs(self.steps[-1].displacement).max())
        return self._try_step(state, True, 10 * reach)

    @property
    def _last_log_step(self) -> float:
        return float(np.log(self.steps[-1].factor / self.steps[-2].factor))

    def _advance(self) -> NewtonResult | None:
        """Takes a step in displacement, or one in F if nothing yielded in the last step."""
        state, growth = self.state, self._growth
        if len(self.steps) > 1 and state.increment.any() and len(state.update.plastic):
            rise = float(np.clip(min(growth, 1.0) / 2 * self._last_log_step, 0, 0.2))
            increment, factor = growth * state.increment, state.factor * math.exp(rise)
        else:
            factor = state.factor * (1 + 0.1 * min(growth, 1.0))
            if outcome := self._step_to_factor(factor):
                return outcome
            # A uniformly stressed body yields all at once, so the failed step is the predictor.
            runaway = self._last_try.state.increment
            reach = 0.1 * growth * abs(self.newton.elastic).max()
            increment = runaway * reach / (abs(runaway).max() or 1.0)
        return self._try_step(
            StepState(self.body, state.update.stress, increment, factor), False, np.inf
        )

    def _try_step(self, state: StepState, fixed_factor: bool, limit: float) -> NewtonResult | None:
        outcome = self.newton.solve(state, fixed_factor=fixed_factor, limit=limit)
        self._last_try, self._tries = outcome, self._tries + 1
        self._report(outcome)
        if not outcome.converged:
            return None
        self.state = state = outcome.state
        body, update = self.body, state.update
        plastic, elastic = (
            body.cell_means(tensors.equivalent_strain(body.material.elastic_strain(stress)))
            for stress in (update.trial - update.stress, update.stress)
        )
        if self.steps:
            moved = self.steps[-1].displacement + state.increment
            plastic += self.steps[-1].plastic_strain
        else:
            moved, plastic = 0 * state.increment, 0 * plastic
        if body.material.is_associated and state.current_stiffness < COLLAPSE_STIFFNESS:
            # Earlier steps at a higher F passed only because the tolerance hid a small mechanism.
            self.steps[1:] = [step for step in self.steps[1:] if step.factor < 1.001 * state.factor]
        self.steps.append(
            ConvergedStep(
                float(state.factor), moved, plastic, elastic, outcome.iterations, outcome.error
            )
        )
        return outcome

    def _has_plateaued(self, tolerance: float) -> bool:
        half = self.steps[-1].size / 2
        if not half:
            return False
        sizes = np.maximum.accumulate([step.size for step in self.steps])
        max_factor = np.maximum.accumulate([step.factor for step in self.steps])
        is_level = max_factor[-1] <= (1 + tolerance) * np.interp(half, sizes, max_factor)
        return bool(is_level) and self.state.current_stiffness < COLLAPSE_STIFFNESS
