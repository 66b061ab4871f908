"""Scores for the edges along a structure, whose yielding the soil's own stresses do not show."""

import numpy as np

from fela.elements.discretisation import Discretisation
from fela.model import Mesh
from fela.model.split import local_edges
from fela.refine.plastic_flow import PlasticFlow


def structure_scores(
    equations: Discretisation, mesh: Mesh, flow: PlasticFlow, shortest: float
) -> np.ndarray | float:
    """(cells, local edges): the power at each point, times its edges' share of the structure.

    That is about what is lost when a hinge, or the end of a contact, is off by one edge.
    """
    own = equations.unknown >= equations.structure.first_point
    if not own.any():
        return 0.0
    points, (one, other) = equations.unknown[own], local_edges(mesh.dim + 1).T
    cells, on_face = equations.points.cell[points], equations.points.barycentric[points] > 0
    corners = mesh.corners[cells]
    lengths = np.linalg.norm(corners[:, one] - corners[:, other], axis=2)
    shares = lengths / np.ptp(mesh.points[equations.structure.vertices], axis=0).max()
    shares *= on_face[:, one] & on_face[:, other] & (shares > shortest)
    scores = np.zeros((len(mesh.cells), len(one)))
    np.add.at(scores, cells, 0.1 * flow.power[own, None] * shares)
    return scores
