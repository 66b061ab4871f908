"""A bounding-box tree finds the simplices that may meet given points or other simplices."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

BRANCHES = 4
"""Each box of the tree holds this many smaller ones."""


@dataclass(frozen=True, eq=False)
class Simplices:
    """This class stores simplices by their corners and by the plane opposite each corner."""

    corners: np.ndarray  # (n, dim + 1, dim)
    normals: np.ndarray  # (n, dim + 1, dim): inward, of unit length
    heights: np.ndarray  # (n, dim + 1): of each corner over its face

    @classmethod
    def of(cls, corners: np.ndarray) -> "Simplices":
        """Compute the face normals and the heights from corners (n, dim + 1, dim)."""
        slopes = np.linalg.inv(corners[:, 1:] - corners[:, :1]).mT
        slopes = np.concatenate([-slopes.sum(axis=1, keepdims=True), slopes], axis=1)
        heights = 1 / np.linalg.norm(slopes, axis=2)
        return cls(corners, slopes * heights[..., None], heights)

    def depths(self, numbers: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Return how far points (n, k, dim) lie inside each face of the simplices `numbers`.

        The array is (n, k, dim + 1), and is negative outside a face.
        """
        depths = (points - self.corners[numbers, :1]) @ self.normals[numbers].mT
        depths[..., 0] += self.heights[numbers, :1]
        return np.asarray(depths)


class BoxTree:
    """This is a tree of axis-aligned boxes round simplices, each widened by `margin`."""

    def __init__(self, corners: np.ndarray, margin: float) -> None:
        self._order = KDTree(corners.mean(axis=1), leafsize=2).indices
        low, high = corners.min(axis=1)[self._order], corners.max(axis=1)[self._order]
        self._levels = [(low - margin, high + margin)]
        while len(self._levels[-1][0]) > 1:
            low, high = self._levels[-1]
            starts = np.arange(0, len(low), BRANCHES)
            self._levels.append(
                (np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts))
            )

    def pairs(self, queries: np.ndarray | Simplices) -> tuple[np.ndarray, np.ndarray]:
        """Return the candidate pairs for query points (n, dim) or query simplices.

        The first array numbers the queries, in ascending order, and the second the tree's simplices
        near them.
        """
        corners = queries.corners if isinstance(queries, Simplices) else queries[:, None]
        query_low, query_high = corners.min(axis=1), corners.max(axis=1)
        query, boxes = np.arange(len(corners)), np.zeros(len(corners), np.int64)
        for low, high in self._levels[-2::-1]:
            query = query.repeat(BRANCHES)
            boxes = (BRANCHES * boxes[:, None] + range(BRANCHES)).ravel()
            query, boxes = query[boxes < len(low)], boxes[boxes < len(low)]
            for axis in range(low.shape[1]):
                meet = (query_low[query, axis] <= high[boxes, axis]) & (
                    query_high[query, axis] >= low[boxes, axis]
                )
                query, boxes = query[meet], boxes[meet]
            if isinstance(queries, Simplices):  # a slender simplex fills little of its box
                centres, halves = (high[boxes] + low[boxes]) / 2, (high[boxes] - low[boxes]) / 2
                reach = np.einsum("nja,na->nj", np.abs(queries.normals[query]), halves)
                meet = (queries.depths(query, centres[:, None])[:, 0] + reach >= 0).all(axis=1)
                query, boxes = query[meet], boxes[meet]
        return query, self._order[boxes]
