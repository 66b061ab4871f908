"""This module subdivides cells, so that linear pieces can follow a field of high degree."""

from functools import cache
from itertools import permutations, product

import numpy as np

from fela.model import Mesh, bernstein, number_rows


@cache
def subcells(dim: int, parts: int) -> np.ndarray:
    """Return Freudenthal's subdivision of a simplex, as indices into `bernstein.nodes`.

    The array is (parts ** dim, dim + 1).
    """
    # In running sums of the multi-index, the simplex is 0 <= a <= b <= ... <= parts.
    sums = np.cumsum(bernstein.indices(dim, parts), axis=1)[:, :-1]
    numbers = {tuple(point): number for number, point in enumerate(sums)}
    paths = (
        np.cumsum([corner, *steps], axis=0)
        for corner in product(range(parts), repeat=dim)
        for steps in permutations(np.eye(dim, dtype=int))
    )
    cells = np.array([[numbers.get(tuple(point), -1) for point in path] for path in paths])
    return cells[cells.min(axis=1) >= 0]


def divide(mesh: Mesh, parts: int) -> tuple[np.ndarray, np.ndarray]:
    """Cut each edge into `parts`, and return the points and the subcells, of positive volume.

    The points come cell by cell, and no two cells share one.
    """
    points = bernstein.nodes(mesh.dim, parts) @ mesh.corners
    starts = points.shape[1] * np.arange(len(points))[:, None, None]
    cells = (subcells(mesh.dim, parts) + starts).reshape(-1, mesh.dim + 1)
    points = points.reshape(-1, mesh.dim)
    inverted = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
    cells[inverted, :2] = cells[inverted, 1::-1]
    return points, cells


def coincident(mesh: Mesh, parts: int) -> np.ndarray:
    """Number the points of `divide`, so that coincident points of neighbours get one number."""
    local = np.arange(mesh.dim + 1)
    mixes = [np.repeat(local, index) for index in bernstein.indices(mesh.dim, parts)]
    return number_rows(mesh.cells[:, mixes].reshape(-1, parts))
