"""This module samples bare sand, and finds where water lifts it off a face, which makes F zero.

Such soil has no effective stress on a face where the pore water presses as hard as what lies on it.
If the gradient behind that face outweighs the soil, the stress there would be a tension.
"""

from dataclasses import dataclass

import numpy as np

from fela.certificate.surface import Surface
from fela.model import GivenField, Problem, bernstein, evaluate, face_corners

ROUNDING, CLEARLY = 1e-10, 1e-6
INWARD = 100.0
"""The field is read this many times its length tolerance behind a face."""

LATTICE = {2: 200, 3: 20}
"""A face is sampled on a lattice of this degree, and on each face of the field that lies in it."""


@dataclass(frozen=True)
class BareSand:
    """These are points on the open faces of sand that have no effective pressure on them."""

    places: np.ndarray  # (n, dim)
    faces: Surface  # the face of the model on which each lies
    forces: np.ndarray  # (n, dim): the body force less the gradient of the pore pressure
    field_cells: np.ndarray  # the `solid` cell of the pore field behind each, or −1


def bare_sand(problem: Problem) -> BareSand:
    """Samples the bare sand, wherever only fixed loads act on it."""
    field, mesh = problem.model.pore_field, problem.model.mesh
    faces, tags = Surface.of(mesh, mesh.faces.outer), mesh.faces.tags
    net = problem.pore_pressures[faces.soils] - problem.pressures[tags]
    chosen = (problem.supports[tags] == "free") & ~problem.tractions[tags].any(axis=(1, 2))
    chosen &= problem.is_sand[faces.soils] & ~net[:, 1].any(axis=1)
    chosen &= not (problem.pore_field_part or problem.body_forces[:, 1].any())
    faces, net = faces[chosen], net[chosen, 0]
    face_of, places = np.arange(len(net)), faces.corners.mean(axis=1)
    if field is not None and len(net):
        face_of, places = _samples(field, faces)
    faces, cells = faces[face_of], np.full(len(places), -1)
    pull = evaluate(net[face_of], places)
    forces = (problem.body_forces[:, 0] - problem.pore_pressures[:, 0, :-1])[faces.soils]
    if field is not None and (wet := problem.takes_pore_field[faces.soils]).any():
        cells[wet] = field.locate((places - INWARD * field.near * faces.normals)[wet])
        steps = np.vstack([np.zeros(mesh.dim), np.eye(mesh.dim)])
        values = field.extended(cells[wet], places[wet, None] + steps)
        pull[wet] += np.where(cells[wet] < 0, -np.inf, values[:, 0])
        forces[wet] -= values[:, 1:] - values[:, :1]
    bare = pull >= -ROUNDING * problem.stress_scale
    return BareSand(places[bare], faces[bare], forces[bare], cells[bare])


def boiling_place(problem: Problem) -> np.ndarray | None:
    """Returns the point at which a pore field lifts the soil hardest, or None if it lifts none."""
    if problem.model.pore_field is None:
        return None
    sand = bare_sand(problem)
    weight = (problem.body_forces[:, 0] - problem.pore_pressures[:, 0, :-1])[sand.faces.soils]
    lift, dry = ((each * sand.faces.normals).sum(axis=1) for each in (sand.forces, weight))
    lift = np.where(lift > dry, lift - CLEARLY * np.linalg.norm(weight, axis=1), 0.0)
    return np.asarray(sand.places[lift.argmax()]) if (lift > 0).any() else None


def _samples(field: GivenField, faces: Surface) -> tuple[np.ndarray, np.ndarray]:
    """Returns the face and the place of each sample.

    A flow's mesh is finest where the gradient is steepest, and a lattice would miss those cells.
    """
    dim = faces.corners.shape[2]
    lattice = bernstein.centroids(dim - 1, LATTICE[dim])
    face_of = [np.arange(len(faces.cells)).repeat(len(lattice))]
    places = [(lattice @ faces.corners).reshape(-1, dim)]
    cells, opposite = np.nonzero(field.is_outer)
    centres = field.simplices.corners[cells[:, None], face_corners(dim)[opposite]].mean(axis=1)
    for number, (corners, normal) in enumerate(zip(faces.corners, faces.normals, strict=True)):
        in_plane = centres[np.abs((centres - corners[0]) @ normal) <= field.near]
        shares = (in_plane - corners[0]) @ np.linalg.pinv(corners[1:] - corners[0])
        places.append(in_plane[(shares > 0).all(axis=1) & (shares.sum(axis=1) < 1)])
        face_of.append(np.full(len(places[-1]), number))
    return np.concatenate(face_of), np.vstack(places)
