"""This module builds a fan of cells under the edges of rectangular loads into an extruded plan.

Seen along an edge, three planes leave it: a vertical one, and one that leans to either side.

    ─────────●▒▒▒▒▒▒▒▒▒▒   the surface, loaded on the right
           ╱ │ ╲
         ╱   │   ╲
        ─────┴─────        the fan's depth

The planes run on through every vertex of the edge, and so the mesh holds the stress field of plane
strain. Halving angles cell by cell, as `fela.meshing.fans` does for any mesh, gives that only after
the vertices have moved. At a corner the leaning planes are mitred, and the vertical ones cross.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fela.meshing.drawing import Line, polygon_sides, rectangle
from fela.model import number_rows

SLOPE = 1.5
"""The leaning planes fall by this many metres a metre. The best for clay is tan 60°, or 1.7."""

SNAP = 0.35
"""A fan's side moves by up to this share of its reach onto a line beside it, to leave no sliver."""

ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class PatchFans:
    """These are the fans of some rectangles, each of which is given by its ranges of x and y.

    In plan, a fan fills the frame between its `inner` and its `outer` rectangle.
    """

    inner: np.ndarray  # (patches, 2 axes, 2 ends)
    outlines: np.ndarray
    outer: np.ndarray
    depth: float

    @classmethod
    def under(
        cls, outlines: np.ndarray, deepest: float, lines: Sequence[Sequence[float]]
    ) -> "PatchFans":
        """Returns fans no deeper than `deepest`, in a plan with lines at these x and these y."""
        half = np.ptp(outlines, axis=2).min(initial=np.inf) / 2
        depth = deepest if deepest < (1 + SNAP) * SLOPE * half else SLOPE * half
        reach = min(depth / SLOPE, half)
        inner, outer = outlines + [reach, -reach], outlines + [-reach, reach]
        for axis, given in enumerate(lines):
            taken = [*given, *outlines[:, axis].ravel()]
            for sides in inner, outer:
                for patch, end in np.ndindex(len(outlines), 2):
                    side = sides[patch, axis, end]
                    nearest = taken[np.abs(np.subtract(taken, side)).argmin()]
                    if abs(nearest - side) < SNAP * reach:
                        sides[patch, axis, end] = nearest
                    else:
                        taken.append(side)
        inner[..., 1] = inner.max(axis=2)
        return cls(inner, outlines, outer, float(depth))

    @property
    def lines(self) -> list[Line]:
        """These are the lines that the plan must follow: rectangles, and spokes between them."""
        lines: list[Line] = []
        for ranges in zip(self.inner, self.outlines, self.outer, strict=True):
            inner, outline, outer = (rectangle(*each) for each in ranges)
            lines += [*polygon_sides(inner), *polygon_sides(outline), *polygon_sides(outer)]
            for start, (x, y), (far_x, far_y) in zip(inner, outline, outer, strict=True):
                lines += [((x, y), end) for end in (start, (far_x, y), (far_x, far_y), (x, far_y))]
        return lines

    def roof(self, plan: np.ndarray) -> np.ndarray:
        """Returns the depth of the leaning planes under points (n, 2), or NaN beside the fans."""
        places, numbers = np.unique(plan, axis=0, return_inverse=True)  # levels repeat the plan
        shares = np.abs(self._offsets(places)).min(axis=1, initial=np.inf)[numbers.ravel()]
        shares = np.where(shares < ROUNDING, 0.0, shares)
        shares = np.where(np.abs(shares - 1) < ROUNDING, 1.0, shares)
        return np.where(shares <= 1, self.depth * shares, np.nan)

    def sectors(self, corners: np.ndarray) -> np.ndarray:
        """Numbers the cells (n, 4, 3) by the sector of a fan that holds them, and the rest 0."""
        plan, depths = corners[..., :2].reshape(-1, 2), -corners[..., 2].ravel()
        is_within = (depths >= (1 - ROUNDING) * self.roof(plan)) & (depths <= self.depth)
        cells = np.flatnonzero(is_within.reshape(-1, 4).all(axis=1))
        centres = corners[cells, :, :2].mean(axis=1)
        in_frame = np.abs(self._offsets(centres)) < 1
        sides = (centres[:, None, :, None] > self.outlines).sum(axis=3) + 1
        numbers = np.zeros(len(corners), dtype=np.int64)
        if in_frame.any():
            sides = (in_frame[..., None] * sides).reshape(len(cells), -1)
            numbers[cells] = np.where(in_frame.any(axis=1), 1 + number_rows(sides), 0)
        return numbers

    def _offsets(self, plan: np.ndarray) -> np.ndarray:
        """Returns (n, patches): −1 on an inner rectangle, 0 on an outline, 1 on an outer one."""
        beyond = (plan[:, None, :, None] - self.outlines) * [-1, 1]
        reaches = np.abs(np.where(beyond > 0, self.outer, self.inner) - self.outlines)
        return np.asarray((beyond / reaches).max(axis=(2, 3)))
