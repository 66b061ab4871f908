"""This module holds the polylines of a section, which are level beyond their ends."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fela.audit.pieces import Plane


@dataclass(frozen=True, eq=False)
class Line:
    """A line has points (x, elevation) from left to right. Two share an x at a vertical step."""

    points: np.ndarray

    @classmethod
    def level(cls, elevation: float) -> "Line":
        return cls(np.array([[0.0, elevation]]))

    @property
    def x(self) -> np.ndarray:
        return self.points[:, 0]

    @property
    def z(self) -> np.ndarray:
        return self.points[:, 1]

    @property
    def uneven(self) -> tuple[float, float]:
        """Return the range of x beyond which the line is level. It is empty for a level line."""
        rising = np.flatnonzero(np.diff(self.z))
        return self.x[rising].min(initial=np.inf), self.x[rising + 1].max(initial=-np.inf)

    def at(self, x: np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(x, self.x, self.z))

    def planes(self, dim: int) -> list[Plane]:
        """Return the planes, facing up, of the level ends and of all segments but steps."""
        up = np.eye(dim)[-1]
        planes = [Plane(up, self.z[0], (-np.inf, self.x[0]))]
        for start, end in pairwise(self.points):
            run, rise = (end - start) / (np.hypot(*(end - start)) or 1.0)
            if run:
                normal = run * up - rise * np.eye(dim)[0]
                planes.append(Plane(normal, run * start[1] - rise * start[0], (start[0], end[0])))
        return [*planes, Plane(up, self.z[-1], (self.x[-1], np.inf))]

    def crossings(self, other: "Line") -> np.ndarray:
        """Return the x at which the two lines cross between their vertices."""
        x = np.union1d(self.x, other.x)
        # Two points inside each span give its gap, whatever steps there are at its ends.
        inside = x[:-1] + np.diff(x) * np.array([[0.25], [0.75]])
        first, second = self.at(inside) - other.at(inside)
        start, end = 1.5 * first - 0.5 * second, 1.5 * second - 0.5 * first
        passing = start * end < 0
        return np.asarray(x[:-1][passing] + (np.diff(x) * start)[passing] / (start - end)[passing])
