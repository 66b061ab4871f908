"""This module finds the directions in which each vertex may move without changing the model."""

import numpy as np

from fela.elements import FaceSet, Freedom, Restraints, find_freedom
from fela.model import Mesh, face_corners, number_rows


def find_sliding(mesh: Mesh, pinned: np.ndarray) -> Freedom:
    """Returns the directions in which the vertices may move. The `pinned` ones stay.

    A vertex stays in every plane that bounds a region, and on every line between boundaries.
    """
    faces, dim = mesh.faces, mesh.dim
    sides = mesh.regions[faces.inner // (dim + 1)]
    slots = np.append(faces.outer, faces.inner[sides[:, 0] != sides[:, 1], 0])
    vertices, normals = mesh.slot_vertices[slots], FaceSet(mesh, slots).normal[:, 0]
    held, directions = [vertices.ravel()], [np.repeat(normals, dim, axis=0)]

    # The rim between two boundaries in one plane holds the vertex too, as does a slit's tip.
    outer = mesh.slot_vertices[faces.outer]
    rims = outer[:, face_corners(dim - 1)].reshape(-1, dim - 1)
    number, tags = number_rows(rims), np.repeat(faces.tags, dim)
    partner = np.zeros(number.max() + 1, dtype=int)
    partner[number] = np.arange(len(number))
    partner = partner[number]
    folded = (normals[partner // dim] * normals[np.arange(len(number)) // dim]).sum(axis=1) < -0.5
    border = np.flatnonzero((tags[partner] != tags) | folded)
    normal = normals[border // dim]
    if dim == 2:
        across = normal[:, ::-1] * [1.0, -1.0]
    else:
        across = np.cross(normal, np.diff(mesh.points[rims[border]], axis=1)[:, 0])
    held.append(rims[border].ravel())
    directions.append(np.repeat(across / np.linalg.norm(across, axis=1)[:, None], dim - 1, axis=0))

    node, direction = np.concatenate(held), np.vstack(directions)
    used = np.bincount(mesh.cells.ravel(), minlength=len(mesh.points)) > 0
    used[pinned] = False
    return find_freedom(Restraints(node, direction, np.full(len(node), -1), direction), used)
