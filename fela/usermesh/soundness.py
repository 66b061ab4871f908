"""This module refuses meshes on which a bound would be a bound for some other body."""

from collections.abc import Callable
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from analytic.errors import InputError
from fela.model import Mesh, component_labels, number_rows

MIN_RELATIVE_VOLUME = 1e-10  # volume over the cube (in 2D, square) of the cell's size
PROBE_DISTANCE = 1e-4  # how far outside a face to look for soil, as a share of its cell's size


def place(corners: np.ndarray) -> str:
    """Format the centroid of a cell or a face for a message."""
    return f"({', '.join(f'{x + 0.0:.6g}' for x in corners.mean(axis=0).round(9))})"


def check_sound(mesh: Mesh, held: Callable[[], np.ndarray] | None = None) -> None:
    """Refuse degenerate or overlapping cells, and regions that touch but share no nodes.

    `held` returns a mask of the supported boundary faces. A slit between such faces is a wall.
    """
    sizes = np.ptp(mesh.corners, axis=1).max(axis=1)
    flat = mesh.volumes <= MIN_RELATIVE_VOLUME * sizes**mesh.dim
    if flat.any():
        raise InputError(
            f"it has degenerate cells, with no {'area' if mesh.dim == 2 else 'volume'}: "
            f"{flat.sum()} in all, the first at {place(mesh.corners[flat][0])}"
        )
    faces = number_rows(mesh.slot_vertices)
    normals = outward_normals(mesh)
    first, second = mesh.faces.inner.T
    overlapping = np.bincount(faces)[faces] > 2
    overlapping[first] |= np.sum(normals[first] * normals[second], axis=1) > 0
    if overlapping.any():
        where = place(mesh.points[mesh.slot_vertices[overlapping][0]])
        raise InputError(f"its cells fold over or overlap each other at {where}")
    outer = mesh.faces.outer
    corners = mesh.points[mesh.slot_vertices[outer]]
    step = PROBE_DISTANCE * sizes[outer // (mesh.dim + 1), None] * normals[outer]
    buried = _inside(mesh, corners.mean(axis=1) + step)
    if len(buried) and held is not None:
        buried = buried[~held()[buried]]
    if len(buried):
        raise InputError(
            f"regions touch or overlap without sharing nodes at {place(corners[buried.min()])}, "
            "which would act as an open crack; mesh them with common nodes (in gmsh, "
            "BooleanFragments or Coherence; in Abaqus, merge the instances), or if it is a wall, "
            "support both its faces"
        )


def outward_normals(mesh: Mesh) -> np.ndarray:
    """Return the outward unit normal of each face of each cell, as (slots, dim)."""
    gradients = _gradients(mesh).reshape(-1, mesh.dim)
    return -gradients / np.linalg.norm(gradients, axis=1, keepdims=True)


def pieces(mesh: Mesh) -> np.ndarray:
    """Label each cell with its connected component. Cells are connected through faces."""
    return component_labels(mesh.faces.inner // (mesh.dim + 1), len(mesh.cells))


def _gradients(mesh: Mesh) -> np.ndarray:
    """Return the gradients of the barycentric coordinates, as (cells, dim + 1, dim)."""
    rest = np.linalg.inv(mesh.corners[:, 1:] - mesh.corners[:, :1]).transpose(0, 2, 1)
    return np.concatenate([-rest.sum(axis=1, keepdims=True), rest], axis=1)


def _inside(mesh: Mesh, probes: np.ndarray) -> np.ndarray:
    """Return the indices of the probe points that lie in some cell."""
    centres = mesh.corners.mean(axis=1)
    radii = np.linalg.norm(mesh.corners - centres[:, None], axis=2).max(axis=1)
    near = KDTree(probes).query_ball_point(centres, radii)
    cell = np.repeat(np.arange(len(near)), list(map(len, near)))
    probe = np.fromiter(chain.from_iterable(near), dtype=np.int64)
    offsets = np.einsum("nvd,nd->nv", _gradients(mesh)[cell], probes[probe] - centres[cell])
    return probe[offsets.min(axis=1) + 1 / (mesh.dim + 1) > -1e-12]
