"""This module defines a conforming mesh of triangles or tetrahedra, and finds its faces."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


@dataclass(frozen=True)
class Faces:
    """This class lists the inner and outer faces of a mesh by their slots.

    A slot is a face as seen from one cell: slot = cell * (dim + 1) + the local vertex opposite the
    face.
    """

    inner: np.ndarray  # (n, 2), the two slots of each shared face
    outer: np.ndarray  # (m,)
    tags: np.ndarray  # (m,), the boundary of each outer slot, or -1 where no facet names it


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh is made of triangles or tetrahedra, with numbered regions and boundaries.

    Vertex numbers are sorted in each cell and facet, so neighbours agree on a shared face.
    """

    points: np.ndarray  # (vertices, dim)
    cells: np.ndarray  # (cells, dim + 1)
    regions: np.ndarray  # (cells,), index into Model.soils
    facets: np.ndarray  # (facets, dim), every face on the boundary
    tags: np.ndarray  # (facets,), index into Model.boundaries

    def __post_init__(self) -> None:
        object.__setattr__(self, "cells", np.sort(self.cells, axis=1).astype(np.int64))
        object.__setattr__(self, "facets", np.sort(self.facets, axis=1).astype(np.int64))

    @property
    def dim(self) -> int:
        return int(self.points.shape[1])

    @cached_property
    def corners(self) -> np.ndarray:
        """Return the coordinates of each cell's vertices, as an array (cells, dim + 1, dim)."""
        return self.points[self.cells]

    @cached_property
    def signed_volumes(self) -> np.ndarray:
        return np.linalg.det(self.corners[:, 1:] - self.corners[:, :1]) / factorial(self.dim)

    @cached_property
    def volumes(self) -> np.ndarray:
        return np.abs(self.signed_volumes)

    @cached_property
    def slot_vertices(self) -> np.ndarray:
        """Return the vertex numbers of the face in each slot, as an array (slots, dim)."""
        return self.cells[:, face_corners(self.dim)].reshape(-1, self.dim)

    @cached_property
    def faces(self) -> Faces:
        """Pair the slots that cells share, and tag the others with their boundary."""
        slots = len(self.slot_vertices)
        numbers = number_rows(np.vstack([self.slot_vertices, self.facets]))
        face, named = numbers[:slots], numbers[slots:]
        order = np.argsort(face, kind="stable")
        shared = np.bincount(face)[face[order]] == 2
        tag_of_face = np.full(numbers.max() + 1, -1)
        tag_of_face[named] = self.tags
        outer = order[~shared]
        return Faces(order[shared].reshape(-1, 2), outer, tag_of_face[face[outer]])


def face_corners(dim: int) -> np.ndarray:
    """Return the local vertices (dim + 1, dim) of the face opposite each local vertex."""
    return np.array([[i for i in range(dim + 1) if i != j] for j in range(dim + 1)])


def number_rows(rows: np.ndarray) -> np.ndarray:
    """Number the rows from 0, so that equal rows get equal numbers.

    This is several times as fast as np.unique(axis=0).
    """
    order = np.lexsort(rows.T)
    ordered = rows[order]
    numbers = np.zeros(len(rows), dtype=np.int64)
    numbers[order[1:]] = np.cumsum(np.any(ordered[1:] != ordered[:-1], axis=1))
    return numbers


def component_labels(simplices: np.ndarray, count: int) -> np.ndarray:
    """Label each of `count` nodes with its connected component. Each row joins some nodes."""
    ends = simplices[:, :-1].ravel(), simplices[:, 1:].ravel()
    graph = coo_array((np.ones(len(ends[0])), ends), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1])
