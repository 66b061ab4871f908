"""This module splits cells along a level, to make hydrostatic pressure affine on each part."""

from itertools import combinations

import numpy as np

from fela.model import Mesh
from fela.usermesh.tidy import tolerance


def cut_at_level(mesh: Mesh, level: float, simplices: np.ndarray) -> Mesh:
    """Return a conforming mesh of the same body, with `simplices` split at the level.

    `simplices` are rows of the mesh's cells or facets. Their parts keep their regions and tags.
    """
    points = mesh.points.copy()
    height = points[:, -1]
    touched = np.unique(simplices)
    height[touched[np.abs(height[touched] - level) <= tolerance(points)]] = level
    edges = np.unique(_edges(simplices).reshape(-1, 2), axis=0)
    start, end = (height[edges] - level).T
    crossing = start * end < 0
    edges, share = edges[crossing], start[crossing] / (start - end)[crossing]
    added = points[edges[:, 0]] + share[:, None] * (points[edges[:, 1]] - points[edges[:, 0]])
    added[:, -1] = level
    cells, regions = _split(mesh.cells, mesh.regions, edges, len(points))
    facets, tags = _split(mesh.facets, mesh.tags, edges, len(points))
    return Mesh(np.vstack([points, added]), cells, regions, facets, tags)


def _edges(rows: np.ndarray) -> np.ndarray:
    """Return the edges of each simplex as (rows, edges, 2), with the lower vertex first."""
    return np.sort(rows[:, list(combinations(range(rows.shape[1]), 2))], axis=2)


def _split(
    rows: np.ndarray, labels: np.ndarray, edges: np.ndarray, first_new: int
) -> tuple[np.ndarray, np.ndarray]:
    """Bisect at vertex first_new + i along each of the sorted `edges`.

    Every simplex takes its edges in the same order, so neighbours split a shared face alike.
    """
    weights = np.array([first_new + len(edges), 1])
    keys = edges @ weights
    while True:
        edge_keys = _edges(rows) @ weights
        turn = np.where(np.isin(edge_keys, keys), np.searchsorted(keys, edge_keys), len(keys)).min(
            axis=1
        )
        due = turn < len(keys)
        if not due.any():
            return rows, labels
        edge = turn[due, None]
        halves = [np.where(rows[due] == end[edge], first_new + edge, rows[due]) for end in edges.T]
        rows = np.vstack([rows[~due], *halves])
        labels = np.concatenate([labels[~due], labels[due], labels[due]])
