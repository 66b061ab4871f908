"""This module finds the directions in which each vertex may move without changing the model."""

import numpy as np

from fela.elements import Freedom, Restraints, find_freedom
from fela.meshing import vertex_planes
from fela.model import Mesh


def find_sliding(mesh: Mesh, pinned: np.ndarray) -> Freedom:
    """Returns the directions in which the vertices may move. The `pinned` ones stay."""
    node, direction = vertex_planes(mesh)
    used = np.bincount(mesh.cells.ravel(), minlength=len(mesh.points)) > 0
    used[pinned] = False
    return find_freedom(Restraints(node, direction, np.full(len(node), -1), direction), used)
