"""An iterate is one point of the primal-dual method."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from fela.solver.block_program import BlockProgram
from fela.solver.cones import Cones, on_axis


@dataclass(eq=False)
class Iterate:
    """An iterate has slacks and duals strictly inside their cones, but need not meet
    the equalities.
    """

    x: list[np.ndarray]  # by family, (blocks, variables)
    border: np.ndarray
    y: np.ndarray
    cones: list[Cones]  # by run
    levels: list[np.ndarray]  # by family, (blocks,): the likely size of a block's slacks
    block_weights: list[np.ndarray]  # by family, (blocks,)
    weights: list[
        np.ndarray
    ]  # by run, (cones,): each cone's fraction of the gap on the central path
    infeasibility: np.ndarray = field(default_factory=lambda: np.ones(2))
    """These fractions of the first primal and dual residuals are left."""

    has_multipliers: bool = True
    """If this is false, y is zero though the duals are near their values."""

    @classmethod
    def centred(
        cls,
        program: BlockProgram,
        x: list[np.ndarray],
        border: np.ndarray,
        levels: list[np.ndarray],
        weights: Sequence[np.ndarray],
        gap: float,
        room: float = 1.0,
    ) -> "Iterate":
        """Returns an iterate with each cone on its axis, `room` times its block's
        level from the apex.
        """
        by_run = [np.repeat(weights[run.family], run.copies) for run in program.runs]
        total = sum(part.sum() for part in by_run)
        by_run = [part / total for part in by_run]
        cones = [
            on_axis(run.cone, room * np.repeat(levels[run.family], run.copies), gap * fractions)
            for run, fractions in zip(program.runs, by_run, strict=True)
        ]
        by_family = [part / total for part in weights]
        return cls(x, border, np.zeros(len(program.right)), cones, levels, by_family, by_run)

    @property
    def gap(self) -> float:
        return float(sum(np.vdot(cones.slack, cones.dual) for cones in self.cones))

    @property
    def duals(self) -> list[np.ndarray]:
        return [cones.dual for cones in self.cones]

    def centres(self, gap: float) -> list[np.ndarray]:
        """Returns, for each run, the eigenvalue of each S·Z on the central path at `gap`."""
        pairs = zip(self.weights, self.cones, strict=True)
        return [gap / cones.order * weights for weights, cones in pairs]

    def curvatures(self) -> list[np.ndarray]:
        """Returns, for each family, the barrier's curvature in a block far inside its cones."""
        gap, pairs = self.gap, zip(self.block_weights, self.levels, strict=True)
        return [gap * weights / levels**2 for weights, levels in pairs]

    def copy(self) -> "Iterate":
        """Returns a copy that shares the present arrays, which is safe as steps bind new ones."""
        return replace(self, cones=[copy(cones) for cones in self.cones])

    def blend(self, other: "Iterate", fraction: float) -> None:
        """Makes a warm start, by moving that fraction of the way to another iterate
        of this shape.
        """

        def between(mine: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            return fraction * theirs + (1 - fraction) * mine

        self.x = list(map(between, self.x, other.x))
        self.border, self.y = between(self.border, other.border), between(self.y, other.y)
        for mine, theirs in zip(self.cones, other.cones, strict=True):
            mine.blend(theirs, fraction)
        self.infeasibility = self.infeasibility * (1 - fraction)
