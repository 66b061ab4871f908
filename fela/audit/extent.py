"""This module measures the block of ground that a mesh spans, whose size the model chooses."""

from dataclasses import dataclass

import numpy as np

from fela.audit.pieces import Plane

SAME_PLACE = 1e-10  # of the block's size
ROUNDING = 1e-14  # of its distance from the origin


@dataclass(frozen=True, eq=False)
class Extent:
    """The extent is a box, or its sector between y = 0 and a plane at `sector` radians to it.

    Two places closer than `near` count as one.
    """

    low: np.ndarray
    high: np.ndarray
    near: float
    sector: float | None = None

    @classmethod
    def around(cls, points: np.ndarray) -> "Extent":
        """Return the extent of these points (n, dim)."""
        low, high = points.min(axis=0), points.max(axis=0)
        near = SAME_PLACE * (high - low).max() + ROUNDING * np.abs(points).max()
        sector = None
        if points.shape[1] == 3 and np.abs(low[:2]).max() <= near:
            plan = points[np.hypot(*points[:, :2].T) > 1e6 * near]
            widest = float(np.arctan2(plan[:, 1], plan[:, 0]).max())
            sector = widest if widest < np.pi / 2 - 1e-6 else None
        return cls(low, high, float(near), sector)

    @property
    def dim(self) -> int:
        return len(self.low)

    @property
    def base(self) -> Plane:
        return Plane.across(-1, self.low[-1], self.dim, -1.0)

    def sides(self, axis: int) -> tuple[Plane, Plane]:
        """Return the lower and the higher side along an axis, both facing out."""
        return (
            Plane.across(axis, self.low[axis], self.dim, -1.0),
            Plane.across(axis, self.high[axis], self.dim),
        )

    @property
    def radial_side(self) -> Plane:
        """Return the oblique side of a sector, facing out."""
        angle = self.sector or 0.0
        return Plane(np.array([-np.sin(angle), np.cos(angle), 0.0]), 0.0)

    def starts_at_zero(self, axis: int) -> bool:
        return bool(abs(self.low[axis]) <= self.near)
