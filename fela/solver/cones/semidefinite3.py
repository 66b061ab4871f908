"""Compiled kernels handle the 3 × 3 semidefinite cone, with the formulae of `semidefinite`."""

import numpy as np

from fela.solver.compiled import kernel
from fela.solver.cones import matrix3
from fela.solver.cones.base import (
    HIGHEST_PRODUCT,
    LOWEST_PRODUCT,
    ConeDirection,
    Cones,
    centrality_correction,
    parallel_step_limits,
)
from fela.solver.threads import in_halves


class Semidefinite3Cones(Cones):
    def scaling(self) -> np.ndarray:
        return _scaling(self.slack, self.dual, np.eye(self.slack.shape[1]))

    def target(
        self, centre: np.ndarray, guess: ConeDirection | None
    ) -> tuple[np.ndarray, np.ndarray]:
        slack, dual = (guess.slack, guess.dual) if guess else (np.zeros_like(self.slack),) * 2
        pull = _target(self.slack, centre, slack, dual) - self.dual
        return pull, pull

    def recentre(self, centre: np.ndarray, change: ConeDirection) -> tuple[np.ndarray, np.ndarray]:
        pull = np.zeros_like(self.slack)
        arrays = pull, self.slack, self.dual, change.slack, change.dual, centre
        in_halves(lambda begin, end: _recentre(*(part[begin:end] for part in arrays)), len(pull))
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


@kernel
def _scaling(slack: np.ndarray, dual: np.ndarray, units: np.ndarray) -> np.ndarray:
    scaling = np.empty((len(slack), len(units), len(units)))
    for i in range(len(slack)):
        root = matrix3.inverse_root(matrix3.load(slack, i))
        inverse, z = matrix3.times(matrix3.transposed(root), root), matrix3.load(dual, i)
        block = scaling[i]
        for k in range(len(units)):
            matrix3.store(
                block, k, matrix3.times(matrix3.times(z, matrix3.load(units, k)), inverse)
            )
    return scaling


@kernel
def _target(
    slack: np.ndarray, centre: np.ndarray, slack_change: np.ndarray, dual_change: np.ndarray
) -> np.ndarray:
    """Returns (centre · I − ΔZ·ΔS)·S⁻¹."""
    target = np.empty_like(slack)
    for i in range(len(slack)):
        root = matrix3.inverse_root(matrix3.load(slack, i))
        p = matrix3.times(matrix3.load(dual_change, i), matrix3.load(slack_change, i))
        c = centre[i]
        wanted = (c - p[0], -p[1], -p[2], -p[3], c - p[4], -p[5], -p[6], -p[7], c - p[8])
        matrix3.store(
            target, i, matrix3.times(wanted, matrix3.times(matrix3.transposed(root), root))
        )
    return target


@kernel
def _recentre(
    pull: np.ndarray,
    slack: np.ndarray,
    dual: np.ndarray,
    slack_change: np.ndarray,
    dual_change: np.ndarray,
    centre: np.ndarray,
) -> None:
    for i in range(len(slack)):
        s, c = matrix3.load(slack, i), centre[i]
        root = matrix3.inverse_root(s)
        s_next = matrix3.plus(s, matrix3.load(slack_change, i), 1.0)
        z_next = matrix3.plus(matrix3.load(dual, i), matrix3.load(dual_change, i), 1.0)
        right = matrix3.times(z_next, matrix3.times(s, matrix3.transposed(root)))
        product = matrix3.symmetric(matrix3.times(matrix3.times(root, s_next), right))
        low, high = LOWEST_PRODUCT * c, HIGHEST_PRODUCT * c
        mean, radius = matrix3.spread(product)
        if low < mean - 2 * radius and mean + 2 * radius < high:
            continue
        x, y, z = matrix3.eigenvalues(product)
        pushes = (
            centrality_correction(x, c),
            centrality_correction(y, c),
            centrality_correction(z, c),
        )
        wanted = matrix3.with_eigenvalues(product, (x, y, z), pushes)
        matrix3.store(pull, i, matrix3.times(matrix3.times(matrix3.transposed(root), wanted), root))


@kernel
def _limits(
    matrices: np.ndarray,
    changes: np.ndarray,
    more: np.ndarray,
    fractions: np.ndarray,
    max_step: float,
) -> np.ndarray:
    limits = np.empty((len(fractions), len(matrices)))
    for i in range(len(matrices)):
        matrix = matrix3.load(matrices, i)
        first, second = matrix3.load(changes, i), matrix3.load(more, i)
        for k in range(len(fractions)):
            change = matrix3.plus(first, second, fractions[k])
            if matrix3.is_definite(matrix3.plus(matrix, change, max_step)):
                limits[k, i] = max_step
            else:
                root = matrix3.inverse_root(matrix)
                scaled = matrix3.times(matrix3.times(root, change), matrix3.transposed(root))
                limits[k, i] = -1 / min(matrix3.eigenvalues(scaled)[0], -1 / max_step)
    return limits


@kernel
def _advance(
    matrices: np.ndarray, changes: np.ndarray, lengths: np.ndarray, kept: float
) -> np.ndarray:
    """Takes a step, and holds back only the eigenvalues that would fall too far."""
    moved = np.empty_like(matrices)
    for i in range(len(matrices)):
        old = matrix3.load(matrices, i)
        new = matrix3.plus(old, matrix3.load(changes, i), lengths[i])
        if not matrix3.is_definite(matrix3.plus(new, old, -kept)):
            root = matrix3.inverse_root(old)
            scaled = matrix3.times(matrix3.times(root, new), matrix3.transposed(root))
            x, y, z = matrix3.eigenvalues(scaled)
            lacking = max(kept - x, 0.0), max(kept - y, 0.0), max(kept - z, 0.0)
            back = matrix3.times(root, old)
            added = matrix3.times(matrix3.with_eigenvalues(scaled, (x, y, z), lacking), back)
            new = matrix3.plus(new, matrix3.times(matrix3.transposed(back), added), 1.0)
        matrix3.store(moved, i, new)
    return moved


@kernel
def _lift(slack: np.ndarray, dual: np.ndarray, floor: np.ndarray, lift_slack: np.ndarray) -> None:
    added = np.empty((1, slack.shape[1]))
    for i in range(len(slack)):
        grown, other = (slack, dual) if lift_slack[i] else (dual, slack)
        root = matrix3.inverse_root(matrix3.load(other, i))
        inverse = matrix3.times(matrix3.transposed(root), root)
        grown_root = matrix3.inverse_root(matrix3.load(grown, i))
        p = matrix3.times(matrix3.times(grown_root, inverse), matrix3.transposed(grown_root))
        negated = (-p[0], -p[1], -p[2], -p[3], -p[4], -p[5], -p[6], -p[7], -p[8])
        least = -1 / matrix3.least_eigenvalue(negated, -1 / floor[i])
        if least < 0.999 * floor[i]:
            matrix3.store(added, 0, inverse)
            for k in range(slack.shape[1]):
                grown[i, k] += (floor[i] - least) * added[0, k]
