"""Newton's method with a line search solves one step of strength reduction.

The residual force is R(Δu, F) = ∫ Bᵀσ − loads. Either F is prescribed, or it is an unknown too. In
that case each correction is kept normal to ∂R/∂F, as in an arc-length method, which holds the
step's plastic work constant. This still converges at collapse, where the stiffness is singular.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fela.elastoplastic.body import DiscreteBody
from fela.elastoplastic.material import StressUpdate
from fela.elastoplastic.stiffness import TangentStiffness
from fela.elastoplastic.tensors import deviator
from fela.errors import AnalysisError

TOLERANCE = 3e-3
"""The residual is measured as a share of the nodal forces that the soil's strength can exert."""

RELAXED_TOLERANCE = 1e-2
"""This tolerance applies after STRICT_ITERATIONS.

Points in a shear band may load and unload in turn without end, above all with non-associated flow.
The residual that is left is carried into the next step.
"""

FACTOR_ERROR_WEIGHT = 5
"""The estimated error in ln F must be this many times smaller than the tolerance."""

ROUNDING = 1e-8
MAX_ITERATIONS, STRICT_ITERATIONS = 40, 12

INITIAL_DAMPING, MIN_DAMPING = 0.05, 1e-3
"""This share of a secant stiffness is added to the tangent. It does not change the solution."""


@dataclass(frozen=True, eq=False)
class StepState:
    """A state is a displacement increment from the stresses `before`, at one F."""

    body: DiscreteBody
    before: np.ndarray
    increment: np.ndarray
    factor: float

    @cached_property
    def update(self) -> StressUpdate:
        material = self.body.material
        trial = self.before + material.elastic_stress(self.body.strain(self.increment))
        return StressUpdate(material, trial, self.factor)

    @cached_property
    def residual(self) -> np.ndarray:
        return self.body.forces(self.update.stress) - self.body.loads

    @cached_property
    def factor_derivative(self) -> np.ndarray:
        """Returns ∂R/∂ln F."""
        return self.body.forces(self.update.factor_derivative)

    @cached_property
    def current_stiffness(self) -> float:
        """Returns the step's stiffness as a share of the elastic one. It is 0 in a mechanism."""
        body, update = self.body, self.update
        stored, total = (
            body.weights @ (change * body.material.elastic_strain(change)).sum(axis=1)
            for change in (update.stress - self.before, update.trial - self.before)
        )
        return float(stored / total) if total and len(update.plastic) else 1.0

    def moved(self, increment: np.ndarray, log_factor: float) -> "StepState":
        factor = self.factor * float(np.exp(log_factor))
        return StepState(self.body, self.before, self.increment + increment, factor)


@dataclass(frozen=True)
class NewtonResult:
    """The result of a step holds its converged `state`, or else its last iterate."""

    state: StepState
    converged: bool
    iterations: int
    error: float


class Newton:
    """This solver takes the steps on one mesh, and `elastic` is its elastic solution."""

    def __init__(self, body: DiscreteBody) -> None:
        self.body, self._stiffness = body, TangentStiffness(body)
        if (solve := self._stiffness.elastic()) is None:
            raise AnalysisError("the elastic stiffness is singular; is the body supported?")
        self.elastic = solve(body.loads)
        sizes = np.linalg.norm(body.material.elastic_stress(body.strain(self.elastic)), axis=1)
        self._stress_sizes = sizes + 1e-2 * (sizes.mean() or 1.0)
        self.iterations = 0

    def solve(self, state: StepState, *, fixed_factor: bool, limit: float = np.inf) -> NewtonResult:
        """Iterates to equilibrium, and gives up if the increment exceeds `limit`."""
        body, damping = self.body, INITIAL_DAMPING
        strengths = self._strengths(state.factor)
        scale, predicted = body.force_scale(strengths), state.increment
        best = NewtonResult(state, False, 0, np.inf)
        for iteration in range(MAX_ITERATIONS + 1):
            error = self._error(state, scale, predicted)
            if not iteration and error > ROUNDING:
                error = np.inf  # a small but smooth residual may still need a large correction
            if error < best.error:
                best = NewtonResult(state, True, iteration, error)
            if best.error < (TOLERANCE if iteration < STRICT_ITERATIONS else RELAXED_TOLERANCE):
                return replace(best, iterations=iteration)
            if iteration == MAX_ITERATIONS or np.abs(state.increment).max() > limit:
                break
            self.iterations += 1
            correction = self._correction(state, strengths, damping, fixed_factor)
            length = 0.0
            if correction is not None:
                state, length = _line_search(state, *correction)
            damping *= 0.25 if length == 1 else 1 if length > 0.5 else 4
            damping = float(np.clip(damping, MIN_DAMPING, 1.0))
        return NewtonResult(state, False, iteration, error)

    def _strengths(self, factor: float) -> np.ndarray:
        """Returns a rough shear strength at each point, to scale the residual and the damping."""
        material, sizes = self.body.material, self._stress_sizes
        friction = material.law(factor).tan_friction[material.numbers]
        return np.clip(material.cohesion / factor + friction * sizes / 2, 1e-6 * sizes, sizes)

    def _error(self, state: StepState, scale: np.ndarray, predicted: np.ndarray) -> float:
        """Returns the larger of the scaled residual and the weighted error in ln F.

        Small residual forces may add up over a sliding body. Their work on it, over that of the
        shear stresses at yield, is about the error in ln F.
        """
        least = 1e-6 * abs(self.elastic @ self.body.loads) or 1.0
        shear, plastic = np.zeros_like(state.before), state.update.plastic
        shear[plastic] = deviator(state.update.stress[plastic])
        resistance = self.body.forces(shear)
        in_factor = max(
            abs(motion @ state.residual) / (abs(motion @ resistance) + least)
            for motion in (state.increment, predicted)
        )
        return float(
            max(np.sqrt(np.mean((state.residual / scale) ** 2)), FACTOR_ERROR_WEIGHT * in_factor)
        )

    def _correction(
        self, state: StepState, strengths: np.ndarray, damping: float, fixed_factor: bool
    ) -> tuple[np.ndarray, float] | None:
        """Returns the corrections of the increment and of ln F, or None for a singular tangent."""
        update, points = state.update, state.update.plastic
        correction = np.linalg.norm(update.trial[points] - update.stress[points], axis=1)
        secant = damping * strengths[points] / (strengths[points] + correction)
        elasticity = self.body.material.elasticity(self.body.mesh.dim, points)
        tangents = update.tangents()
        tangents += secant[:, None, None] * (elasticity - tangents)
        if (solve := self._stiffness.factorise(points, tangents)) is None:
            return None
        if fixed_factor or not state.factor_derivative.any():
            return -solve(state.residual), 0.0
        balancing, along_factor = -solve(np.array([state.residual, state.factor_derivative]))
        change = -(state.factor_derivative @ balancing) / (state.factor_derivative @ along_factor)
        change = float(np.clip(change, -0.2, 0.2))
        return balancing + change * along_factor, change


def _line_search(state: StepState, direction: np.ndarray, change: float) -> tuple[StepState, float]:
    """Returns a state and a step length at which the residual does little work on `direction`."""
    start = direction @ state.residual
    if not start < 0:  # a non-associated tangent need not be positive
        return state, 0.0
    length = 1.0
    for _ in range(6):
        moved = state.moved(length * direction, length * change)
        slope = direction @ moved.residual
        if slope <= -0.5 * start:
            return moved, length
        length *= max(float(start / (start - slope)), 0.25) if np.isfinite(slope) else 0.25
    return state, 0.0
