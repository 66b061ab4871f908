"""This module splits quadrilaterals, pyramids, prisms and hexahedra into simplices.

A quadrilateral face is split by its own corners alone, so the cells on its two sides agree. A solid
is the cone from its lowest-numbered corner to its faces (Dompierre et al., 1999), or from its
middle where it is too distorted for that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from fela.model import number_rows
from fela.usermesh.shapes import SHAPES, SIMPLICES, Cells

MIN_FRACTION = 0.02  # of a cell or face: a smaller part would be a sliver, or inside out


@dataclass(frozen=True, eq=False)
class Split:
    """A split holds the simplices of a block of cells. `parents` gives each one's cell."""

    cells: Cells
    simplices: np.ndarray
    parents: np.ndarray

    def parts_of(self, corners: np.ndarray) -> np.ndarray:
        """Return the simplices of the cells that have these corners."""
        numbers = number_rows(np.sort(np.vstack([self.cells.rows, corners]), axis=1))
        count = len(self.cells.rows)
        return self.simplices[np.isin(numbers[:count], numbers[count:])[self.parents]]


def split(cells: Cells, points: np.ndarray) -> tuple[Split, np.ndarray]:
    """Split a block into simplices, and return them with the points, including any new ones.

    A cell that is listed twice, as in MSH 2.2, is kept once.
    """
    rows = cells.rows[np.unique(number_rows(np.sort(cells.rows, axis=1)), return_index=True)[1]]
    cells = Cells(cells.shape, rows)
    if cells.shape in SIMPLICES:
        return Split(cells, rows, np.arange(len(rows))), points
    if cells.shape == "quad":
        parts = _split_quads(rows, points)
    else:
        parts, points = _split_solids(cells, points)
    whole = _is_nondegenerate(parts)  # a collapsed cell repeats a corner, and has fewer parts
    return Split(cells, parts[whole], np.nonzero(whole)[0]), points


def face_triangles(quads: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return the triangles into which `split` divides these quadrilateral faces."""
    halves = _split_quads(quads, points)
    return halves[_is_nondegenerate(halves)]


def quad_faces(cells: Cells) -> np.ndarray:
    """Return the corners (n, 4) of the quadrilateral faces of a block of cells."""
    faces = [face for face in SHAPES[cells.shape].faces if len(face) == 4]
    return cells.rows[:, np.array(faces, dtype=int)].reshape(-1, 4)


def _split_quads(quads: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Split each quadrilateral into two triangles of the same orientation, as (n, 2, 3)."""
    quads = np.take_along_axis(quads, (quads.argmin(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    # Both cells at a face must do the very same arithmetic.
    alike = np.where(quads[:, 1:2] < quads[:, 3:], quads, quads[:, [0, 3, 2, 1]])
    corners = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])[alike]
    diagonals = corners[:, 2:] - corners[:, :2]
    normals = np.cross(diagonals[:, 0], diagonals[:, 1])
    sides = np.roll(corners, -1, axis=1) - corners
    areas = np.einsum("ncd,nd->nc", np.cross(np.roll(sides, 1, axis=1), sides), normals)
    first, second = areas[:, 1::2].min(axis=1), areas[:, ::2].min(axis=1)
    least = MIN_FRACTION * (normals**2).sum(axis=1)
    other = (first < least) & (second > first)
    if points.shape[1] == 2:  # with no neighbour to agree with, the shorter diagonal is better
        lengths = np.linalg.norm(diagonals, axis=2)
        other |= (second >= least) & (lengths[:, 1] < 0.99 * lengths[:, 0])
    quads = np.where(other[:, None], np.roll(quads, -1, axis=1), quads)
    return quads[:, [[0, 1, 2], [0, 2, 3]]]


def _split_solids(cells: Cells, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split each solid into tetrahedra from one apex to its surface, as (n, triangles, 4)."""
    rows = cells.rows
    surface = [
        _split_quads(rows[:, face], points) if len(face) == 4 else rows[:, [face]]
        for face in SHAPES[cells.shape].faces
    ]
    cones = np.pad(np.concatenate(surface, axis=1), [(0, 0), (0, 0), (0, 1)])
    cones[..., 3] = rows.min(axis=1)[:, None]
    distorted = _has_slivers(cones, points)
    cones[distorted, :, 3] = len(points) + np.arange(distorted.sum())[:, None]
    points = np.vstack([points, points[rows[distorted]].mean(axis=1)])
    for cone in cones[distorted][_has_slivers(cones[distorted], points)]:
        apex = _best_apex(points[cone[_is_nondegenerate(cone)]])
        if apex is None:
            break  # the cell is folded, and the mesh will be refused for that
        points[cone[0, 3]] = apex
    return cones, points


def _has_slivers(cones: np.ndarray, points: np.ndarray) -> np.ndarray:
    volumes = np.linalg.det(points[cones[..., :3]] - points[cones[..., 3:]])
    total = volumes.sum(axis=1, keepdims=True)
    return np.asarray(
        (_is_nondegenerate(cones) & (volumes * total < MIN_FRACTION * total**2)).any(axis=1)
    )


def _best_apex(cone: np.ndarray) -> np.ndarray | None:
    """Return the apex that maximises the least volume, or None if that is not positive."""
    apex, size = cone[0, 3], np.ptp(cone, axis=(0, 1)).max()
    bases = (cone[:, :3] - apex) / size
    volumes = np.linalg.det(bases)
    normals = np.cross(bases[:, 1] - bases[:, 0], bases[:, 2] - bases[:, 0])
    sign = np.sign(volumes.sum())
    rows = np.column_stack([sign * normals, np.ones(len(bases))])
    best = linprog([0, 0, 0, -1], A_ub=rows, b_ub=sign * volumes, bounds=(-1, 1))
    return apex + size * best.x[:3] if best.success and best.x[3] > 0 else None


def _is_nondegenerate(simplices: np.ndarray) -> np.ndarray:
    """Return a mask of the simplices that repeat no corner."""
    return np.asarray(np.diff(np.sort(simplices, axis=-1), axis=-1).all(axis=-1))
