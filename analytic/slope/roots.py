"""These functions find roots for many surfaces at once. A row that does not converge gives NaN."""

from collections.abc import Callable

import numpy as np

TOLERANCE = 1e-10
ROUNDING = 1e-7  # an upper bound is raised by this share, which covers the tolerance
MAX_STEPS = 25


def rising_root(
    residual: Callable[[np.ndarray, np.ndarray], np.ndarray],
    start: np.ndarray,
    limit: np.ndarray | float = np.inf,
    tolerance: float = TOLERANCE,
) -> np.ndarray:
    """Return the k in (0, `limit`) where the dimensionless, rising `residual(k, rows)` vanishes.

    It takes secant steps, and bisects when one leaves the bracket. A residual of NaN counts as
    lying beyond the root.
    """
    roots = np.full(len(start), np.nan)
    high = np.broadcast_to(limit, start.shape)
    rows = np.flatnonzero((start > 0) & (high > 0))
    low, high = np.zeros(len(rows)), high[rows]
    k = np.minimum(start[rows], 0.8 * high)
    last_k = last_value = None
    for _ in range(MAX_STEPS):
        if not len(rows):
            break
        value = residual(k, rows)
        done = np.abs(value) < tolerance
        roots[rows[done]] = k[done]
        below = value < 0
        low, high = np.where(below, k, low), np.where(below, high, k)
        if last_k is None:
            trial = k * np.where(below, 1.05, 0.95)
        else:
            trial = k - value * (k - last_k) / (value - last_value)
        halfway = np.minimum((low + high) / 2, 4 * k)
        trial = np.where((trial > low) & (trial < high), trial, halfway)
        active = ~done
        last_k, last_value, k = k[active], value[active], trial[active]
        rows, low, high = rows[active], low[active], high[active]
    return roots


def pair_root(
    residuals: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray],
    k: np.ndarray,
    angle: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Find by Newton steps the k > 0 and angle where `residuals(k, angle, rows)` (2, m) vanish."""
    roots = np.full((2, len(k)), np.nan)
    rows = np.flatnonzero(k > 0)
    k, angle = k[rows], angle[rows]
    nudge = 1e-7
    for _ in range(MAX_STEPS):
        if not len(rows):
            break
        trials = np.r_[k, k * (1 + nudge), k], np.r_[angle, angle, angle + nudge]
        value, *nudged = residuals(*trials, np.tile(rows, 3)).reshape(2, 3, -1).swapaxes(0, 1)
        done = (np.abs(value) < TOLERANCE).all(0)
        roots[:, rows[done]] = k[done], angle[done]
        (a, c), (b, d) = ((column - value) / nudge for column in nudged)
        step = np.array([b * value[1] - d * value[0], c * value[0] - a * value[1]]) / (
            a * d - b * c
        )
        step /= np.maximum(1, np.abs(step).max(0) / 0.25)
        k, angle = k * (1 + step[0]), angle + step[1]
        active = ~done & (np.abs(angle) < 1.5)
        rows, k, angle = rows[active], k[active], angle[active]
    return roots[0], roots[1]
