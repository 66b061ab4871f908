"""Measures how well a point proves that a problem is solved, infeasible or unbounded.

The problem is the user's, unscaled: maximise c·x with A·x = b and h + G·x ∈ K. Each constraint and
each variable is measured against its own data, so a huge number elsewhere cannot hide an error.
"""

import numpy as np
from scipy import sparse

from fela.conic import mandel
from fela.solver.block_detection.standard_form import StandardForm

CANCELLATION = 1e-5
"""A sum's terms count with this weight beside its constant, to allow for their rounding."""

NEGLIGIBLE = np.append(np.logspace(-2, -20, 10), 0.0)
"""A ray is tried without its components that are under each of these fractions of the largest."""


class Optimality:
    """Measures the relative errors of the three claims that a solve can end with.

    The equalities and the cones are stacked as constraints on the vector `constants + matrix·x`.
    Each equality and each cone is one constraint.
    """

    def __init__(self, form: StandardForm) -> None:
        self._form, count = form, len(form.right)
        self._matrix = sparse.vstack([form.equalities, form.maps], "csr")
        self._magnitudes, self._constants = abs(self._matrix), np.append(-form.right, form.offsets)
        self._constraint_of = np.append(np.arange(count), count + form.cone_of_row)
        self._row_norms = self._largest(self._magnitudes.sum(axis=1))
        self._column_norms = self._magnitudes.sum(axis=0)

    def error(self, claim: str, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> float:
        """Returns the relative error of the claim "optimal", "infeasible" or "unbounded"."""
        if claim == "optimal":
            return self._of_solution(x, y, z)
        return self._of_infeasibility(y, z) if claim == "infeasible" else self._of_unboundedness(x)

    def _of_solution(self, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> float:
        """Returns the largest of the primal residuals, the dual residuals and the
        objective's error.
        """
        gain, multipliers = self._form.gain, np.append(y, z)
        violations = self._violations(self._constants + self._matrix @ x)
        residuals = np.abs(gain + self._matrix.T @ multipliers)
        row_terms = self._largest(self._magnitudes @ np.abs(x))
        column_terms = self._magnitudes.T @ np.abs(multipliers)
        constants, objective = self._largest(self._constants), gain @ x
        # To first order, the residuals move the optimum by their products with the other side.
        uncertainty = max(
            abs(self._constants @ multipliers - objective),
            violations @ self._largest(multipliers),
            residuals @ np.abs(x),
        )
        primal_unit, dual_unit = _unit(constants, x), _unit(gain, multipliers)
        least_objective = 1e-3 * primal_unit * dual_unit
        return max(
            _worst(violations, _scale(constants, self._row_norms, row_terms, primal_unit)),
            _worst(residuals, _scale(gain, self._column_norms, column_terms, dual_unit)),
            uncertainty / (abs(objective) + least_objective + CANCELLATION * abs(gain) @ abs(x)),
        )

    def _of_infeasibility(self, y: np.ndarray, z: np.ndarray) -> float:
        """Returns the backward error of a Farkas certificate: Aᵀ·y + Gᵀ·z = 0 and h·z − b·y < 0."""
        multipliers, errors = np.append(y, z), [np.inf]
        sizes = self._largest(multipliers)
        weights = sizes * np.where(self._row_norms > 0, self._row_norms, 1.0)
        for fraction in NEGLIGIBLE:
            kept = (weights >= fraction * weights.max(initial=0.0))[self._constraint_of]
            ray, terms = multipliers * kept, sizes[self._constraint_of] * kept
            if (margin := -self._constants @ ray) > 0:
                error = _worst(np.abs(self._matrix.T @ ray), self._magnitudes.T @ terms)
                errors.append(error * (np.abs(self._constants) @ np.abs(ray)) / margin)
        return min(errors)

    def _of_unboundedness(self, x: np.ndarray) -> float:
        """Returns the backward error of an improving ray: A·x = 0, G·x ∈ K and c·x > 0."""
        gain, errors = self._form.gain, [np.inf]
        weights = np.abs(x) * np.where(self._column_norms > 0, self._column_norms, 1.0)
        for fraction in NEGLIGIBLE:
            ray = x * (weights >= fraction * weights.max())
            if (margin := gain @ ray) > 0:
                terms = self._largest(self._magnitudes @ np.abs(ray))
                error = _worst(self._violations(self._matrix @ ray), terms)
                errors.append(error * (np.abs(gain) @ np.abs(ray)) / margin)
        return min(errors)

    def _violations(self, values: np.ndarray) -> np.ndarray:
        """Returns each equality's residual, then how negative each cone's least eigenvalue is."""
        form, count = self._form, len(self._form.right)
        least = np.zeros(len(form.kind_of))
        for number, cone in enumerate(form.kinds):
            chosen = form.kind_of == number
            slacks = values[count:][chosen[form.cone_of_row]].reshape(-1, cone.size)
            if cone.kind == "semidefinite":
                matrices = mandel.to_tensors(slacks, mandel.dim_of(cone.size))
                least[chosen] = np.linalg.eigvalsh(matrices)[:, 0]
            else:
                least[chosen] = slacks[:, 0] - np.linalg.norm(slacks[:, 1:], axis=1)
        return np.append(np.abs(values[:count]), np.maximum(-least, 0.0))

    def _largest(self, by_row: np.ndarray) -> np.ndarray:
        """Returns the largest magnitude among the rows of each constraint."""
        largest = np.zeros(len(self._form.right) + len(self._form.kind_of))
        np.maximum.at(largest, self._constraint_of, np.abs(by_row))
        return largest


def _scale(constants: np.ndarray, norms: np.ndarray, terms: np.ndarray, unit: float) -> np.ndarray:
    """Returns what each residual is measured against. Small coefficients make it smaller."""
    floor = unit * np.where(norms > 0, np.minimum(norms, 1.0), constants == 0)
    return floor + np.abs(constants) + CANCELLATION * terms


def _unit(data: np.ndarray, unknowns: np.ndarray) -> float:
    """Returns the size that stands in for a constant of zero.

    It is 1, unless the unknowns and the least constant are both smaller, or both huge.
    """
    least = np.abs(data[data != 0]).min() if data.any() else 1.0
    smaller, larger = sorted([least, np.abs(unknowns).max(initial=0.0)])
    return float(max(min(larger, 1.0), CANCELLATION * smaller))


def _worst(residuals: np.ndarray, scales: np.ndarray) -> float:
    return float((residuals / np.where(scales > 0, scales, 1.0)).max(initial=0.0))
