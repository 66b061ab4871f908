"""A generated cone holds the non-negative sums of many generators, as an inscribed polyhedron does.

The amounts of the generators are eliminated inside the cone, so a block stays as small as its
slack.
"""

import numpy as np

from fela.conic import Cone
from fela.solver.compiled import kernel
from fela.solver.cones.base import ConeDirection, Cones, parallel_step_limits
from fela.solver.cones.linear import recentred, step_limits
from fela.solver.linear.small_matrices import invert_blocks, multiply_blocks
from fela.solver.threads import in_halves

CACHED_CONES = 2000

RIDGE = 1e-12
"""This regularisation keeps the scaling invertible near the optimum, where most amounts vanish."""


class GeneratedCones(Cones):
    """S is the sum of the generators with `amounts` ≥ 0, and Z has `heights` ≥ 0 along them."""

    def __init__(self, cone: Cone, slack: np.ndarray, dual: np.ndarray) -> None:
        self._generators, self._identity = np.array(cone.generators), cone.identity
        self.order, self._rises = len(self._generators), self._generators @ cone.identity
        amounts = np.outer(slack, (cone.identity @ cone.identity) / (self.order * self._rises))
        self._set(amounts, np.outer(dual, cone.identity))

    def scaling(self) -> np.ndarray:
        size = self._generators.shape[1]
        squares = self._generators[:, :, None] * self._generators[:, None, :]
        self._ratio = self.amounts / self.heights
        blocks = (self._ratio @ squares.reshape(self.order, -1)).reshape(-1, size, size)
        ridge = RIDGE * np.einsum("nii->n", blocks)[:, None, None] * np.eye(size)
        self._scaling = invert_blocks(blocks + ridge)
        return self._scaling

    def target(
        self, centre: np.ndarray, guess: ConeDirection | None
    ) -> tuple[np.ndarray, np.ndarray]:
        second_order = np.multiply(*guess.by_generator) if guess else 0.0
        aim = (centre[:, None] - second_order) / self.heights
        aim -= self.amounts
        return self._aimed(aim)

    def recentre(self, centre: np.ndarray, change: ConeDirection) -> tuple[np.ndarray, np.ndarray]:
        return self._aimed(recentred(self.amounts, self.heights, *change.by_generator, centre))

    def _aimed(self, aim: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return multiply_blocks(self._scaling, aim @ self._generators), aim

    def complete(self, aim: np.ndarray | None, change: ConeDirection) -> ConeDirection:
        amounts, heights = np.empty_like(self._ratio), np.empty_like(self._ratio)

        def of_range(begin: int, end: int) -> None:
            for start in range(begin, end, CACHED_CONES):
                part = slice(start, min(start + CACHED_CONES, end))
                np.matmul(change.dual[part], self._generators.T, out=heights[part])
                np.multiply(self._ratio[part], heights[part], out=amounts[part])
                np.subtract(0.0 if aim is None else aim[part], amounts[part], out=amounts[part])

        in_halves(of_range, len(amounts))
        # The amounts miss ΔS by the ridge and by rounding.
        missed = multiply_blocks(self._scaling, change.slack - amounts @ self._generators)
        amounts += self._ratio * (missed @ self._generators.T)
        return ConeDirection(change.slack, change.dual, (amounts, heights))

    def limits(
        self, change: ConeDirection, more: ConeDirection, fractions: np.ndarray, max_step: float
    ) -> np.ndarray:
        values = self.amounts, self.heights
        sides = zip(values, change.by_generator, more.by_generator, strict=True)
        return parallel_step_limits(step_limits, list(sides), fractions, max_step)

    def advance(self, change: ConeDirection, lengths: np.ndarray, kept: float) -> None:
        more, higher = change.by_generator
        amounts = np.maximum(self.amounts + lengths[0, :, None] * more, kept * self.amounts)
        lacking = _lacking(self.heights, higher, lengths[1], kept, self._rises)
        moved = self.dual + lengths[1, :, None] * change.dual
        self._set(amounts, moved + np.outer(lacking, self._identity))

    def blend(self, other: Cones, fraction: float) -> None:
        assert isinstance(other, GeneratedCones)
        amounts = fraction * other.amounts + (1 - fraction) * self.amounts
        self._set(amounts, fraction * other.dual + (1 - fraction) * self.dual)

    def _set(self, amounts: np.ndarray, dual: np.ndarray) -> None:
        self.amounts, self.heights = amounts, dual @ self._generators.T
        self.slack, self.dual = amounts @ self._generators, dual


@kernel
def _lacking(
    heights: np.ndarray, changes: np.ndarray, steps: np.ndarray, kept: float, rises: np.ndarray
) -> np.ndarray:
    """Returns the multiple of the identity that keeps the fraction `kept` of every height."""
    lacking = np.zeros(len(heights))
    for i in range(heights.shape[0]):
        for j in range(heights.shape[1]):
            short = (kept - 1) * heights[i, j] - steps[i] * changes[i, j]
            lacking[i] = max(lacking[i], short / rises[j])
    return lacking
