"""The second-order cone s₀ ≥ ‖(s₁, s₂, …)‖ uses the direction of Helmberg, Kojima and Monteiro.

The formulae are those of the semidefinite cone in the Jordan algebra of this one. A vector has the
eigenvalues s₀ ± ‖(s₁, …)‖, whose product is det s. With J = diag(1, −1, …), the inverse is Js/det
s, and ½(AXB + BXA) becomes (a·x)b + (b·x)a − (a·Jb)Jx.
"""

import numpy as np

from fela.solver.compiled import kernel, subroutine
from fela.solver.cones.base import ConeDirection, Cones, centrality_correction, parallel_step_limits


class SecondOrderCones(Cones):
    def scaling(self) -> np.ndarray:
        return _scaling(self.slack, self.dual)

    def target(
        self, centre: np.ndarray, guess: ConeDirection | None
    ) -> tuple[np.ndarray, np.ndarray]:
        slack, dual = (guess.slack, guess.dual) if guess else (np.zeros_like(self.slack),) * 2
        pull = _target(self.slack, centre, slack, dual) - self.dual
        return pull, pull

    def recentre(self, centre: np.ndarray, change: ConeDirection) -> tuple[np.ndarray, np.ndarray]:
        pull = _recentre(self.slack, self.slack + change.slack, self.dual + change.dual, centre)
        return pull, pull

    def limits(
        self, change: ConeDirection, more: ConeDirection, fractions: np.ndarray, max_step: float
    ) -> np.ndarray:
        sides = zip((self.slack, self.dual), change.parts, more.parts, strict=True)
        return parallel_step_limits(_limits, list(sides), fractions, max_step)

    def advance(self, change: ConeDirection, lengths: np.ndarray, kept: float) -> None:
        self.slack = _advance(self.slack, change.slack, lengths[0], kept)
        self.dual = _advance(self.dual, change.dual, lengths[1], kept)

    def lift(self, floor: np.ndarray, lift_slack: np.ndarray) -> None:
        _lift(self.slack, self.dual, floor, lift_slack)


@subroutine
def _tails(a: np.ndarray, i: int, b: np.ndarray, j: int) -> float:
    """Returns the dot product of the rows a[i] and b[j] without their first components."""
    total = 0.0
    for k in range(1, a.shape[1]):
        total += a[i, k] * b[j, k]
    return total


@subroutine
def _det(a: np.ndarray, i: int) -> float:
    radius = np.sqrt(_tails(a, i, a, i))
    return (a[i, 0] - radius) * (a[i, 0] + radius)


@subroutine
def _scale(x: np.ndarray, j: int, s: np.ndarray, i: int, det: float, power: float) -> None:
    """Replaces x[j] by S^(power/2)·X·S^(power/2), for S = s[i] and a power of ±1."""
    root = np.sqrt(det)
    along = power * _tails(s, i, x, j)
    factor, first = (1.0 if power > 0 else 1 / det), x[j, 0]
    x[j, 0] = factor * (s[i, 0] * first + along)
    tilt = power * (first + along / (s[i, 0] + root))
    for k in range(1, x.shape[1]):
        x[j, k] = factor * (root * x[j, k] + tilt * s[i, k])


@subroutine
def _set_eigenvalues(x: np.ndarray, j: int, radius: float, low: float, high: float) -> None:
    """Gives x[j], whose tail has the length `radius`, other eigenvalues on the same axes."""
    x[j, 0], stretch = (low + high) / 2, (high - low) / (2 * radius + 1e-300)
    for k in range(1, x.shape[1]):
        x[j, k] *= stretch


@kernel
def _scaling(slack: np.ndarray, dual: np.ndarray) -> np.ndarray:
    count, size = slack.shape
    scaling = np.empty((count, size, size))
    for i in range(count):
        inverse = 1 / _det(slack, i)
        product = (slack[i, 0] * dual[i, 0] + _tails(slack, i, dual, i)) * inverse
        for a in range(size):
            w_a = slack[i, a] * (inverse if a == 0 else -inverse)
            for b in range(size):
                w_b = slack[i, b] * (inverse if b == 0 else -inverse)
                scaling[i, a, b] = dual[i, a] * w_b + w_a * dual[i, b]
            scaling[i, a, a] += -product if a == 0 else product
    return scaling


@kernel
def _target(
    slack: np.ndarray, centre: np.ndarray, slack_change: np.ndarray, dual_change: np.ndarray
) -> np.ndarray:
    """Returns (centre · I − ΔZ·ΔS)·S⁻¹."""
    target, s, ds, dz = np.empty_like(slack), slack, slack_change, dual_change
    for i in range(len(s)):
        inverse = 1 / _det(s, i)
        of_s = (centre[i] - dz[i, 0] * ds[i, 0] - _tails(dz, i, ds, i)) * inverse
        of_dz = (s[i, 0] * ds[i, 0] - _tails(s, i, ds, i)) * inverse
        of_ds = (s[i, 0] * dz[i, 0] + _tails(s, i, dz, i)) * inverse
        for k in range(s.shape[1]):
            mirrored = of_s * s[i, k] + of_ds * ds[i, k]
            target[i, k] = (mirrored if k == 0 else -mirrored) - of_dz * dz[i, k]
    return target


@kernel
def _recentre(
    slack: np.ndarray, next_slack: np.ndarray, next_dual: np.ndarray, centre: np.ndarray
) -> np.ndarray:
    """Returns R for Gondzio's corrector. It overwrites `next_slack` and `next_dual`."""
    pull = np.empty_like(slack)
    for i in range(len(slack)):
        det = _det(slack, i)
        _scale(next_slack, i, slack, i, det, -1.0)
        _scale(next_dual, i, slack, i, det, 1.0)
        mean = next_slack[i, 0] * next_dual[i, 0] + _tails(next_slack, i, next_dual, i)
        for k in range(1, slack.shape[1]):
            pull[i, k] = next_slack[i, 0] * next_dual[i, k] + next_dual[i, 0] * next_slack[i, k]
        radius = np.sqrt(_tails(pull, i, pull, i))
        low, high = (
            centrality_correction(mean - radius, centre[i]),
            centrality_correction(mean + radius, centre[i]),
        )
        _set_eigenvalues(pull, i, radius, low, high)
        _scale(pull, i, slack, i, det, -1.0)
    return pull


@kernel
def _limits(
    vectors: np.ndarray,
    changes: np.ndarray,
    more: np.ndarray,
    fractions: np.ndarray,
    max_step: float,
) -> np.ndarray:
    limits, change = np.empty((len(fractions), len(vectors))), np.empty((1, vectors.shape[1]))
    for i in range(len(vectors)):
        for j in range(len(fractions)):
            reached = 0.0
            for k in range(vectors.shape[1]):
                change[0, k] = changes[i, k] + fractions[j] * more[i, k]
                reached += (vectors[i, k] + max_step * change[0, k]) ** 2 * (k > 0)
            first = vectors[i, 0] + max_step * change[0, 0]
            if first > 0 and first * first > reached:
                limits[j, i] = max_step
            else:
                _scale(change, 0, vectors, i, _det(vectors, i), -1.0)
                least = change[0, 0] - np.sqrt(_tails(change, 0, change, 0))
                limits[j, i] = -1 / min(least, -1 / max_step)
    return limits


@kernel
def _advance(
    vectors: np.ndarray, changes: np.ndarray, lengths: np.ndarray, kept: float
) -> np.ndarray:
    """Takes a step, and holds back only the eigenvalues that would fall too far."""
    moved = np.empty_like(vectors)
    for i in range(len(vectors)):
        beyond = 0.0
        for k in range(vectors.shape[1]):
            moved[i, k] = vectors[i, k] + lengths[i] * changes[i, k]
            beyond += (moved[i, k] - kept * vectors[i, k]) ** 2 * (k > 0)
        if not moved[i, 0] - kept * vectors[i, 0] > np.sqrt(beyond):
            det = _det(vectors, i)
            _scale(moved, i, vectors, i, det, -1.0)
            mean, radius = moved[i, 0], np.sqrt(_tails(moved, i, moved, i))
            _set_eigenvalues(moved, i, radius, max(mean - radius, kept), max(mean + radius, kept))
            _scale(moved, i, vectors, i, det, 1.0)
    return moved


@kernel
def _lift(slack: np.ndarray, dual: np.ndarray, floor: np.ndarray, lift_slack: np.ndarray) -> None:
    for i in range(len(slack)):
        grown, other = (slack, dual) if lift_slack[i] else (dual, slack)
        mean, det = grown[i, 0] * other[i, 0] + _tails(grown, i, other, i), _det(other, i)
        product = det * _det(grown, i)
        least = product / (mean + np.sqrt(max(mean * mean - product, 0.0)))
        if least < 0.999 * floor[i]:
            for k in range(slack.shape[1]):
                grown[i, k] += (floor[i] - least) / det * (other[i, k] if k == 0 else -other[i, k])
