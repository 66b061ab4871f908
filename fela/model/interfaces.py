"""This module compares the boundaries of two meshes, and the interfaces between their regions.

Sizes and centroids cannot do that, as a lens keeps both when it is turned about its centre.
"""

from dataclasses import dataclass

import numpy as np

from fela.model.boxes import BoxTree, Simplices
from fela.model.mesh import Mesh

SAME_PLACE, ROUNDING = 1e-7, 1e-13
"""Two points coincide within these shares of the mesh's size and of its largest coordinate."""


def first_mismatch(one: Mesh, other: Mesh) -> np.ndarray | None:
    """Returns a point on a boundary or an interface that only one of the meshes has, if any.

    The vertices and the centroid of every such face of each mesh must lie on a face of the other
    that has the same region and boundary numbers on the same sides.
    """
    if all(np.array_equal(getattr(one, name), getattr(other, name)) for name in _ARRAYS):
        return None
    tolerance = SAME_PLACE * np.ptp(one.points, axis=0).max() + ROUNDING * np.abs(one.points).max()
    first, second = _Interfaces.of(one), _Interfaces.of(other)
    for covered, covering in (first, second), (second, first):
        if len(uncovered := covered.points_off(covering, tolerance)):
            return np.asarray(uncovered[0])
    return None


_ARRAYS = "points", "cells", "regions", "facets", "tags"


@dataclass(frozen=True)
class _Interfaces:
    """This class holds a mesh's boundary and interface faces.

    Each face is seen from one cell, which on an interface is the one with the lower region number.
    """

    corners: np.ndarray  # (faces, dim, dim)
    labels: np.ndarray  # (faces, 2): the cell's region, and the other region or −2 − the boundary
    cells: Simplices
    opposite: np.ndarray  # (faces,): the cell's local vertex that is not on the face

    @classmethod
    def of(cls, mesh: Mesh) -> "_Interfaces":
        faces, regions = mesh.faces, mesh.regions.astype(np.int64).repeat(mesh.dim + 1)
        pairs = faces.inner[np.ptp(regions[faces.inner], axis=1) > 0]
        near, far = np.take_along_axis(pairs, np.argsort(regions[pairs], axis=1), axis=1).T
        slots = np.append(near, faces.outer)
        labels = np.column_stack([regions[slots], np.append(regions[far], -2 - faces.tags)])
        cells, opposite = np.divmod(slots, mesh.dim + 1)
        corners = mesh.points[mesh.slot_vertices[slots]]
        return cls(corners, labels, Simplices.of(mesh.corners[cells]), opposite)

    @property
    def normals(self) -> np.ndarray:
        return np.asarray(self.cells.normals[np.arange(len(self.opposite)), self.opposite])

    def points_off(self, other: "_Interfaces", tolerance: float) -> np.ndarray:
        """Return the vertices and centroids that lie on no matching face of `other`."""
        dim = self.corners.shape[2]
        centroids = self.corners.mean(axis=1, keepdims=True)
        points = np.concatenate([centroids, self.corners], axis=1).reshape(-1, dim)
        point, face = BoxTree(other.corners, tolerance).pairs(points)
        source_face = point // (dim + 1)
        alike = (self.labels[source_face] == other.labels[face]).all(axis=1)
        alike &= np.einsum("na,na->n", self.normals[source_face], other.normals[face]) > 0
        point, face = point[alike], face[alike]
        depths = other.cells.depths(face, points[point, None])[:, 0]
        heights = depths[np.arange(len(face)), other.opposite[face]]
        on_face = (heights <= tolerance) & (depths.min(axis=1) >= -tolerance)
        return np.delete(points, point[on_face], axis=0)
