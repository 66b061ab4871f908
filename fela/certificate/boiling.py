"""This module finds cohesionless soil that water lifts off an open face, which makes F zero.

Such soil has no effective stress on a face where the pore water presses as hard as what lies on it.
If the gradient behind that face outweighs the soil, the stress there would be a tension.
"""

import numpy as np

from fela.certificate.surface import Surface
from fela.model import Problem, bernstein, evaluate

ROUNDING, CLEARLY = 1e-10, 1e-6
INWARD = 100.0
"""The field is read this many times its length tolerance behind a face."""

LATTICE = {2: 200, 3: 20}
"""A face is sampled on a lattice of this degree. The bounds find any boiling in between."""


def boiling_place(problem: Problem) -> np.ndarray | None:
    """Returns the point at which the soil is lifted hardest, or None if it boils nowhere."""
    field, mesh = problem.model.pore_field, problem.model.mesh
    if field is None or problem.pore_field_part or problem.body_forces[:, 1].any():
        return None
    faces, tags = Surface.of(mesh, mesh.faces.outer), mesh.faces.tags
    is_loose = problem.is_sand & problem.takes_pore_field
    net = problem.pore_pressures[faces.soils] - problem.pressures[tags]
    is_open = (problem.supports[tags] == "free") & ~problem.tractions[tags].any(axis=(1, 2))
    chosen = is_open & is_loose[faces.soils] & ~net[:, 1].any(axis=1)
    faces, lattice = faces[chosen], bernstein.centroids(mesh.dim - 1, LATTICE[mesh.dim])
    face_of = np.arange(len(faces.cells)).repeat(len(lattice))
    places, normals = (lattice @ faces.corners).reshape(-1, mesh.dim), faces.normals[face_of]
    cells = field.locate(places - INWARD * field.near * normals)
    on_face, under = field.extended(cells, np.stack([places, places - normals], axis=1)).T
    pull = on_face + evaluate(net[chosen][face_of, 0], places)
    weight = (problem.body_forces[:, 0] - problem.pore_pressures[:, 0, :-1])[faces.soils[face_of]]
    lift = under - on_face + (weight * normals).sum(axis=1)
    lift -= CLEARLY * np.linalg.norm(weight, axis=1)
    lift[(cells < 0) | (pull < -ROUNDING * problem.stress_scale) | (under <= on_face)] = 0.0
    return np.asarray(places[lift.argmax()]) if (lift > 0).any() else None
