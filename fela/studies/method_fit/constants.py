"""The constants minimise the squared relative error of F against the brackets' midpoints.

The best fit is unconstrained. The safe fit keeps F at or under every lower bound. Both are
cross-validated by refitting without each fold of the cases.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares, minimize

from fela.studies.method_fit.evaluation import CachedMethod, FitModel, LinearisedMethod

MARGINS = (1e-7, 2e-5, 1e-3)
"""The safe fit tries these margins under the lower bounds in turn, as SLSQP may overstep."""

FAILURE_PENALTY = 1e3
"""This relative error is charged for a case on which the method gives no F."""
MAX_REFITS = 8
BLOCKING_DISTANCE = 1e-3
"""If the method fails within this share of the best constants, that has blocked the search."""

FOLD_TOLERANCE = 1e-4
"""A fold's safe fit may pass a lower bound by this share, as the last digits cost the most."""

RANK_TOLERANCE = 1e-3
"""A singular value of the normalised Jacobian under this leaves constants undetermined."""


@dataclass(frozen=True)
class LeastSquares:
    """This is the least-squares problem, with a `lower` bound and a `middle` for each site.

    `x` is a vector of constants, and `rows` are the numbers of the sites that are fitted.
    """

    model: FitModel
    lower: np.ndarray
    middle: np.ndarray
    scales: Callable[[np.ndarray], np.ndarray]

    def errors(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        relative = self.model.values(x, rows) / self.middle[rows] - 1
        return np.nan_to_num(relative, nan=max(FAILURE_PENALTY, 10 * np.nanmax([0, *relative])))

    def jacobian(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return np.asarray(self.model.jacobian(x, rows) / self.middle[rows, None])

    def best(self, start: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, bool]:
        """Returns the unconstrained constants, and whether the search converged."""
        if not len(start):
            return start, True
        found = least_squares(
            self.errors, start, self.jacobian, x_scale=self.scales(start), ftol=1e-7, args=(rows,)
        )
        return found.x, found.success

    def safe(self, start: np.ndarray, rows: np.ndarray, slack: float = 0.0) -> np.ndarray | None:
        """Returns constants that keep F under (1 + slack) times each lower bound, or None."""
        if not len(start):
            return start if self.is_safe(start, rows) else None
        for margin in MARGINS:
            if self.is_safe(start := self._constrained_fit(start, rows, margin), rows, slack):
                return start
        return None

    def is_safe(self, x: np.ndarray, rows: np.ndarray, slack: float = 0.0) -> bool:
        return bool((self.model.values(x, rows) <= (1 + slack) * self.lower[rows]).all())

    def _constrained_fit(self, start: np.ndarray, rows: np.ndarray, margin: float) -> np.ndarray:
        """Runs SLSQP in variables that make the Hessian nearly the identity, its first guess."""
        scales = self.scales(start)
        _, spectrum, axes = np.linalg.svd(self.jacobian(start, rows) * scales, full_matrices=False)
        basis = scales[:, None] * axes.T / np.maximum(spectrum, max(1e-3 * spectrum[0], 1e-9))
        limits = (1 - margin) * self.lower[rows] / self.middle[rows] - 1

        def errors(z: np.ndarray) -> np.ndarray:
            return self.errors(start + basis @ z, rows)

        def jacobian(z: np.ndarray) -> np.ndarray:
            return np.asarray(self.jacobian(start + basis @ z, rows) @ basis)

        found = minimize(
            lambda z: errors(z) @ errors(z) / 2,
            np.zeros(len(start)),
            jac=lambda z: errors(z) @ jacobian(z),
            method="SLSQP",
            constraints={
                "type": "ineq",
                "fun": lambda z: limits - errors(z),
                "jac": lambda z: -jacobian(z),
            },
            options={"ftol": 1e-5, "maxiter": 40},
        )
        return np.asarray(start + basis @ found.x)


@dataclass(frozen=True)
class FittedConstants:
    """These constants were fitted to `rows`. For a linear method, `fitter` holds it linearised."""

    fitter: LeastSquares
    rows: np.ndarray
    best: np.ndarray
    safe: np.ndarray | None
    converged: bool

    def cross_validated(self, folds: int) -> tuple[np.ndarray, np.ndarray]:
        """Returns each row's F by the best and the safe constants of the other folds, or NaN."""
        fold = np.random.default_rng(0).permutation(len(self.rows)) % folds
        best, safe = np.full((2, len(self.rows)), np.nan)
        for left_out in (fold == number for number in range(folds)):
            rest, rows = self.rows[~left_out], self.rows[left_out]
            best[left_out] = self.fitter.model.values(self.fitter.best(self.best, rest)[0], rows)
            if (
                self.safe is not None
                and (x := self.fitter.safe(self.safe, rest, FOLD_TOLERANCE)) is not None
            ):
                safe[left_out] = self.fitter.model.values(x, rows)
        return best, safe

    def undetermined(self) -> np.ndarray:
        """Returns which constants have no effect on F, or none that the others do not have."""
        jacobian = self.fitter.jacobian(self.best, self.rows)
        jacobian = jacobian / np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
        _, spectrum, axes = np.linalg.svd(jacobian, full_matrices=False)
        return np.asarray((np.abs(axes[spectrum < RANK_TOLERANCE]) > 0.1).any(axis=0))


def fit_constants(
    model: CachedMethod, lower: np.ndarray, middle: np.ndarray, rows: np.ndarray
) -> tuple[FittedConstants, dict[int, str]]:
    """Returns the fit, and the reason for each case that was dropped because the method failed.

    `rows` are the cases on which the method gives an F with the initial constants.
    """
    fitter = LeastSquares(linear := LinearisedMethod(model, rows), lower, middle, model.scales)
    best, converged = fitter.best(model.start, rows)
    if len(rows) == len(lower) and linear.is_exact_at(best):
        safe = fitter.safe(best, rows)
        if safe is not None and linear.is_exact_at(safe):
            return FittedConstants(fitter, rows, best, safe, converged), {}
    fitter, best = replace(fitter, model=model), model.start
    dropped: dict[int, str] = {}
    for _ in range(MAX_REFITS):
        best, converged = fitter.best(best, rows)
        blocking = _blocking_cases(model, best, rows)
        if len(blocking) < len(rows) / 2 and len(rows) - len(blocking) > len(best):
            dropped |= blocking
        wanted = np.setdiff1d(np.arange(len(lower)), list(dropped))
        before, rows = rows, wanted[np.isfinite(model.values(best, wanted))]
        if np.array_equal(before, rows):
            break
    dropped |= {int(row): model.reason(best, row) for row in np.setdiff1d(wanted, rows)}
    converged = converged and not _blocking_cases(model, best, rows)
    return FittedConstants(fitter, rows, best, fitter.safe(best, rows), converged), dropped


def _blocking_cases(model: CachedMethod, best: np.ndarray, rows: np.ndarray) -> dict[int, str]:
    used = set(rows.tolist())
    return {
        row: reason
        for (x, row), reason in model.failures.items()
        if row in used and (np.abs(x - best) <= BLOCKING_DISTANCE * model.scales(best)).all()
    }
