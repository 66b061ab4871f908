"""Small semidefinite cones use the direction of Helmberg, Kojima and Monteiro.

It linearises Z·S = centre · I, and takes the symmetric part: ΔZ = R − sym(Z·ΔS·S⁻¹).
"""

from collections.abc import Callable

import numpy as np

from fela.conic import mandel
from fela.solver.cones.base import HIGHEST_PRODUCT, LOWEST_PRODUCT, ConeDirection, Cones


class SemidefiniteCones(Cones):
    def scaling(self) -> np.ndarray:
        dual, inverse = _matrices(self.dual), np.linalg.inv(_matrices(self.slack))
        return mandel.to_vectors(dual[:, None] @ mandel.basis(self.order) @ inverse[:, None])

    def target(
        self, centre: np.ndarray, guess: ConeDirection | None
    ) -> tuple[np.ndarray, np.ndarray]:
        wanted = centre[:, None, None] * np.eye(self.order)
        if guess:
            wanted -= _matrices(guess.dual) @ _matrices(guess.slack)
        pull = mandel.to_vectors(wanted @ np.linalg.inv(_matrices(self.slack))) - self.dual
        return pull, pull

    def recentre(self, centre: np.ndarray, change: ConeDirection) -> tuple[np.ndarray, np.ndarray]:
        root, inverse = _roots(self.slack)
        product = (
            inverse @ _matrices(self.slack + change.slack) @ _matrices(self.dual + change.dual)
        )
        low, high = LOWEST_PRODUCT * centre[:, None], HIGHEST_PRODUCT * centre[:, None]
        wanted = _mapped(product @ root, lambda x: np.maximum(np.clip(x, low, high) - x, -high))
        pull = mandel.to_vectors(inverse.mT @ wanted @ inverse)
        return pull, pull

    def limits(
        self, change: ConeDirection, more: ConeDirection, fractions: np.ndarray, max_step: float
    ) -> np.ndarray:
        limits = []
        for old, first, second in zip(
            (self.slack, self.dual), change.parts, more.parts, strict=True
        ):
            inverse, steps = _roots(old)[1], _matrices(first + fractions[:, None, None] * second)
            least = np.linalg.eigvalsh(inverse @ steps @ inverse.mT)[..., 0]
            limits.append(-1 / np.minimum(least, -1 / max_step))
        return np.stack(limits, axis=1)

    def advance(self, change: ConeDirection, lengths: np.ndarray, kept: float) -> None:
        moved = []
        for old, step, length in zip((self.slack, self.dual), change.parts, lengths, strict=True):
            (root, inverse), new = _roots(old), old + length[:, None] * step
            scaled = inverse @ _matrices(new) @ inverse.mT
            lacking = _mapped(scaled, lambda values: np.maximum(kept - values, 0.0))
            moved.append(new + mandel.to_vectors(root @ lacking @ root.mT))
        self.slack, self.dual = moved

    def lift(self, floor: np.ndarray, lift_slack: np.ndarray) -> None:
        root = _roots(self.slack)[0]
        least = np.linalg.eigvalsh(root.mT @ _matrices(self.dual) @ root)[:, 0]
        other = _matrices(np.where(lift_slack[:, None], self.dual, self.slack))
        added = np.maximum(floor - least, 0.0)[:, None] * mandel.to_vectors(np.linalg.inv(other))
        self.slack = self.slack + added * lift_slack[:, None]
        self.dual = self.dual + added * ~lift_slack[:, None]


def _matrices(vectors: np.ndarray) -> np.ndarray:
    return mandel.to_tensors(vectors, mandel.dim_of(vectors.shape[-1]))


def _roots(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the Cholesky factors L of the matrices L·Lᵀ, and their inverses."""
    root = np.linalg.cholesky(_matrices(vectors))
    return root, np.linalg.inv(root)


def _mapped(matrices: np.ndarray, function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Applies a function to the eigenvalues of the matrices' symmetric parts."""
    values, axes = np.linalg.eigh((matrices + matrices.mT) / 2)
    return (axes * function(values)[:, None]) @ axes.mT
