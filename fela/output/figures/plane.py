"""This module cuts faces and cells by a plane that is normal to a coordinate axis."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

# The edges that a plane crosses, by the number of corners behind it, when those come first.
_CROSSED = {
    3: np.array([[(0, 1), (0, 2)], [(0, 2), (1, 2)]]),
    4: np.array(
        [
            [(0, 1), (0, 2), (0, 3), (0, 3)],
            [(0, 2), (0, 3), (1, 3), (1, 2)],
            [(0, 3), (1, 3), (2, 3), (2, 3)],
        ]
    ),
}


@dataclass(frozen=True)
class CuttingPlane:
    """This is the plane on which the coordinate `axis` equals `at`.

    In plane strain `is_whole` is set, since the whole model lies in the plane.
    """

    axis: int
    at: float
    is_whole: bool = False

    @property
    def shown(self) -> list[int]:
        """Return the two axes that run to the right and upward on the paper."""
        return [axis for axis in range(3) if axis != self.axis]

    def cut(self, simplices: np.ndarray, *data: np.ndarray) -> list[np.ndarray]:
        """Cut faces to segments, or cells to polygons.

        It returns their corners, the simplex that each came from, and `data` interpolated from the
        corners of the simplices.
        """
        if self.is_whole or not len(simplices):
            return [simplices, np.arange(len(simplices)), *data]
        heights = simplices[..., self.axis] - self.at
        behind, count = (heights < 0).sum(axis=1), simplices.shape[1]
        owners = np.flatnonzero((behind > 0) & (behind < count))
        rows, edges = owners[:, None], _CROSSED[count][behind[owners] - 1]
        order = np.argsort(heights, axis=1)
        first, second = (order[rows, edges[..., end]] for end in (0, 1))
        share = (heights[rows, first] / (heights[rows, first] - heights[rows, second]))[..., None]
        corners, *values = (
            array[rows, first] + share * (array[rows, second] - array[rows, first])
            for array in (simplices, *data)
        )
        return [corners, owners, *values]

    def drawn(self, simplices: np.ndarray) -> np.ndarray:
        """Return the cut simplices in the coordinates of the paper, (n, corners, 2)."""
        return self.cut(simplices)[0][..., self.shown]


def rim_edges(triangles: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray]:
    """Return indices into (triangles, corners) for the ends of each unshared edge."""
    ends = np.array([[0, 1], [1, 2], [2, 0]])
    middles = triangles[:, ends].mean(axis=2).reshape(-1, 3)
    is_rim = KDTree(middles).query(middles, 2)[0][:, 1] > 3e-6 * size
    triangle, edge = np.divmod(np.flatnonzero(is_rim), 3)
    return triangle[:, None], ends[edge]


def join_segments(segments: np.ndarray, size: float) -> list[np.ndarray]:
    """Join segments in any order into polylines. A closed one ends where it starts."""
    if not len(segments):
        return []
    points = segments.reshape(2 * len(segments), -1)
    # The offset keeps round numbers away from the edges of the bins.
    bins = np.floor(points / (1e-7 * size) + 0.318)
    _, first, numbers = np.unique(bins, axis=0, return_index=True, return_inverse=True)
    links: defaultdict[int, set[int]] = defaultdict(set)
    for a, b in numbers.reshape(-1, 2).tolist():
        if a != b:
            links[a].add(b)
            links[b].add(a)
    polylines = []
    for start in sorted(links, key=lambda node: len(links[node]) % 2 == 0):  # loose ends first
        while links[start]:
            path = [start]
            while links[path[-1]]:
                path.append(links[path[-1]].pop())
                links[path[-1]].discard(path[-2])
            polylines.append(points[first[path]])
    return polylines


def arrow_places(
    plane: CuttingPlane, faces: np.ndarray, vectors: np.ndarray, box: np.ndarray, spacing: float
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return evenly spaced points and their vectors for each loaded stretch of the cut in a box."""
    segments, _, ends = plane.cut(faces, vectors)
    stretches, size = [], float(np.ptp(box, axis=0).max())
    for line in join_segments(segments, size):
        fine = _resample(line, spacing / 20)
        inside = (np.abs(fine - np.clip(fine, *box)) < 1e-4 * size).all(axis=1)
        if inside.sum() < 2:
            continue
        points, steps = _resample(fine[inside], spacing), segments[:, 1] - segments[:, 0]
        arms = points[:, None] - segments[:, 0]
        shares = np.clip((arms * steps).sum(axis=2) / ((steps**2).sum(axis=1) + 1e-300), 0, 1)
        nearest = np.linalg.norm(arms - shares[..., None] * steps, axis=2).argmin(axis=1)
        share = shares[np.arange(len(points)), nearest, None]
        stretches.append((points, (1 - share) * ends[nearest, 0] + share * ends[nearest, 1]))
    return stretches


def _resample(line: np.ndarray, spacing: float) -> np.ndarray:
    """Resample a polyline at equal steps of about `spacing`."""
    lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
    places = np.linspace(0, lengths[-1], min(max(round(lengths[-1] / spacing), 1) + 1, 100_000))
    return np.column_stack([np.interp(places, lengths, column) for column in line.T])
