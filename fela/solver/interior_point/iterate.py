"""One point on the way of the primal-dual method."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from fela.solver.block_program import BlockProgram
from fela.solver.cones import Cones, on_axis


@dataclass(eq=False)
class Iterate:
    """The slacks and duals lie strictly inside their cones. The equalities need not hold yet."""

    x: list[np.ndarray]  # by family, (blocks, variables)
    border: np.ndarray
    y: np.ndarray
    cones: list[Cones]  # by run
    levels: list[np.ndarray]  # by family, (blocks,): the likely size of a block's slacks
    block_weights: list[np.ndarray]  # by family, (blocks,)
    weights: list[np.ndarray]  # by run, (cones,): each cone's share of the gap on the central path
    infeasibility: np.ndarray = field(default_factory=lambda: np.ones(2))
    """What is left of the first primal and dual residuals."""

    has_multipliers: bool = True
    """If not, y is zero though the duals are near their values."""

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
        """Each cone starts on its axis, `room` times its block's level from the apex."""
        by_run = [np.repeat(weights[run.family], run.copies) for run in program.runs]
        total = sum(part.sum() for part in by_run)
        by_run = [part / total for part in by_run]
        cones = [
            on_axis(run.cone, room * np.repeat(levels[run.family], run.copies), gap * shares)
            for run, shares in zip(program.runs, by_run, strict=True)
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
        """By run: the eigenvalue of each S·Z on the central path at `gap`."""
        pairs = zip(self.weights, self.cones, strict=True)
        return [gap / cones.order * weights for weights, cones in pairs]

    def curvatures(self) -> list[np.ndarray]:
        """By family: that of the barrier, in a block far from the boundaries of its cones."""
        gap, pairs = self.gap, zip(self.block_weights, self.levels, strict=True)
        return [gap * weights / levels**2 for weights, levels in pairs]

    def copy(self) -> "Iterate":
        """Steps bind new arrays, so the copy can share the present ones."""
        return replace(self, cones=[copy(cones) for cones in self.cones])

    def blend(self, other: "Iterate", share: float) -> None:
        """A warm start: mostly another iterate of this shape, and enough of this to be inside."""

        def between(mine: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            return share * theirs + (1 - share) * mine

        self.x = list(map(between, self.x, other.x))
        self.border, self.y = between(self.border, other.border), between(self.y, other.y)
        for mine, theirs in zip(self.cones, other.cones, strict=True):
            mine.blend(theirs, share)
        self.infeasibility = self.infeasibility * (1 - share)
