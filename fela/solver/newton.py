"""The Newton system at one iterate, solved by eliminating the stresses point by point."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fela.solver import elimination
from fela.solver.blocks import added
from fela.solver.compiled import unrolled
from fela.solver.layout import Layout
from fela.solver.normal import NormalEquations


@dataclass(frozen=True)
class Direction:
    x: np.ndarray  # (points, components)
    t: np.ndarray  # (points,)
    y: np.ndarray  # (rows,)
    slack: np.ndarray  # (cones, components)
    dual: np.ndarray  # (cones, components)
    value: float = 0.0

    def plus(self, other: "Direction", share: float) -> "Direction":
        names = "x", "t", "y", "slack", "dual"
        arrays = {name: added(getattr(self, name), getattr(other, name), share) for name in names}
        return Direction(**arrays, value=self.value + share * other.value)


class Residuals(NamedTuple):
    """At a fixed α, a direction has ΔS = G·Δx + shift and ΔZ = pull − W·ΔS.

    It cancels the forces in the stationarity, and `imbalance` in the equalities. Empty is zero.
    """

    shift: np.ndarray = np.empty((0, 0))
    pull: np.ndarray = np.empty((0, 0))
    force_x: np.ndarray = np.empty((0, 0))
    force_t: np.ndarray = np.empty(0)
    imbalance: np.ndarray = np.empty(0)


class Newton:
    """`scaling` is W by cone, and `damping` the proximal term on each point's t.

    Factor `normal` with the `blocks` before a `solve`.
    """

    def __init__(
        self,
        normal: NormalEquations,
        transposed: sparse.bsr_array,
        layout: Layout,
        scaling: np.ndarray,
        slope: np.ndarray,
        damping: np.ndarray,
    ) -> None:
        self._matrix, self._factor = transposed, normal.factor
        self._components = unrolled(scaling.shape[1])
        self._points = elimination.prepare(layout.caps, scaling, slope, damping, self._components)
        self.compliance, self.blocks = self._points.compliance, self._points.blocks

    def solve(self, *cases: Residuals) -> list[Direction]:
        """Several at once take one pass over the factor."""
        matrix, points, components = self._matrix, self._points, self._components
        arrays = matrix.indptr, matrix.indices, matrix.data
        right, free = np.zeros((len(cases), matrix.shape[1])), []
        for rows, case in zip(right, cases, strict=True):
            if case.imbalance.size:
                rows += case.imbalance
            free.append(elimination.condense(rows, *case[:4], points, *arrays, components))
        directions = []
        for y, forces, case in zip(self._factor.solve(right), free, cases, strict=True):
            x, t, *cones = elimination.expand(y, *forces, *case[:2], points, *arrays, components)
            directions.append(Direction(x, t, y, *cones))
        return directions
