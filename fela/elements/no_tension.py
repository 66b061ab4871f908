"""Holds the lower bound's stress to a tensile strength of exactly zero.

Facial reduction gives the directions n in which a stress must vanish. They enter the scheme as
equations σ·n = 0, and the cut-off is lifted in them. In all other directions the cut-off is zero.
The program then has an interior, and needs no trace of tension.
"""

from dataclasses import dataclass

import numpy as np

from fela.conic import mandel
from fela.elements.scheme import Points, Scheme

LIFT = 1.0
"""Of the stress scale: how far the cut-off is lifted where an equation takes its place."""


@dataclass(frozen=True)
class NoTension:
    """The points of a scheme that take no tension."""

    points: np.ndarray
    ranges: np.ndarray  # (n, dim, dim): projectors onto the directions in which each stress acts
    cells: np.ndarray  # those in which the stress lacks a direction throughout

    def add_equations(self, scheme: Scheme) -> None:
        table, (sizes, axes) = scheme.table(Points), np.linalg.eigh(self.ranges)
        for number in range(scheme.dim):
            own = sizes[:, number] < 0.5
            points, direction = self.points[own], axes[own, :, number]
            nodes, cells = scheme.add_nodes(len(points)), table.cell[points]
            scheme.link(nodes, points, cells, 0, 0.0, direction)
            # A link carries the total stress, so a known point takes the pore pressure off again.
            scheme.link(nodes, scheme.add_known_copies(points), cells, 0, 0.0, -direction)
            for earlier in range(number):  # symmetry has settled this component
                scheme.restrain(nodes, axes[own, :, earlier])

    def cut_off_shifts(self, traces: np.ndarray, is_linearised: bool) -> np.ndarray:
        """(n, components): what is added to cut-offs that stand at `traces` of the stress scale."""
        # A polyhedron inside the cone holds no matrix with very unequal eigenvalues.
        lift = 0.0 if is_linearised else LIFT
        lowered = traces[:, None, None] * self.ranges
        return mandel.to_vectors(lift * (np.eye(self.ranges.shape[1]) - self.ranges) - lowered)

    def is_stuck(self, stresses: np.ndarray) -> bool:
        """Whether one of the stresses (points, dim, dim) is under 1 in a further direction."""
        within = self.ranges @ stresses[self.points] @ self.ranges
        others = np.eye(self.ranges.shape[1]) - self.ranges
        return bool(np.linalg.eigvalsh(within - 2 * others).max() > -1)

    def project(self, stresses: np.ndarray) -> None:
        """Removes what the solver has left of σ·n and of tension from the stresses (n, dim, dim).

        The certificate then judges what that does to the equilibrium.
        """
        own = self.ranges @ stresses[self.points] @ self.ranges
        sizes, axes = np.linalg.eigh(own)
        pulled = sizes[:, -1] > 0
        sizes, axes = np.minimum(sizes[pulled], 0.0), axes[pulled]
        own[pulled] = (axes * sizes[:, None]) @ axes.mT
        stresses[self.points] = own
