"""An outlet is a corner round which sand flows out from behind a support, onto a bare surface.

The toe of a wall with no embedment is one. The stress there is self-similar, so the lower bound
needs only a fine fan. But the best mechanism has every size at once, like the flow in a hopper,
and the upper bound falls only with the logarithm of the range of sizes in its mesh.
"""

import numpy as np

from fela.certificate import bare_sand
from fela.meshing import angle_between, fanned
from fela.model import Mesh, Problem, find_edges, split_edges

LEAST_OPENING = np.radians(215)
"""Where the ground fills a smaller angle, as beside a footing, the support sheds its load."""

FAN_ANGLE, FAN_ROUNDS = 5.0, 6
"""The lower bound's fan has cells of at most this many degrees, made in this many halvings."""

RINGS = 18
"""The upper bound's cells halve this often toward an outlet. Smaller ones spoil the solve."""


def outlets(problem: Problem) -> np.ndarray:
    """Returns the outlets (n, 2) of a plane model. In 3D the grading takes too many cells."""
    mesh = problem.model.mesh
    if mesh.dim == 3:
        return np.zeros((0, 2))
    supported = np.unique(mesh.facets[problem.supports[mesh.tags] != "free"])
    arms = mesh.corners[:, [[1, 2], [2, 0], [0, 1]]] - mesh.corners[:, :, None]
    openings = np.bincount(mesh.cells.ravel(), angle_between(arms).ravel())
    corners = mesh.points[supported[openings[supported] > LEAST_OPENING]]
    if not len(corners):
        return corners
    bare = np.unique(bare_sand(problem).faces.corners.reshape(-1, 2), axis=0)
    return np.asarray(corners[(corners[:, None] == bare).all(axis=2).any(axis=1)])


def graded_at_outlets(problem: Problem, static: bool) -> Mesh:
    """Returns the model's mesh with a fine fan at each outlet, or for a mechanism with rings."""
    mesh = problem.model.mesh
    vertices = np.flatnonzero(
        (mesh.points[:, None, :2] == outlets(problem)).all(axis=2).any(axis=1)
    )
    if not len(vertices):
        return mesh
    if static:
        return fanned(mesh, lambda _: vertices[:, None], FAN_ANGLE, FAN_ROUNDS)
    for _ in range(RINGS):
        ends = find_edges(mesh).ends
        mesh = split_edges(mesh, ends[np.isin(ends, vertices).any(axis=1)])
    return mesh
