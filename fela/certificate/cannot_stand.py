"""This module finds a face that no finite strength can hold, which makes the safety factor zero."""

import numpy as np

from fela.certificate.surface import Surface
from fela.model import GivenField, Mesh, Problem, evaluate, face_corners, overlaps

ROUNDING = 1e-9
NO_PRESSURE = 1e-13
"""A pressure under this fraction of the stress scale counts as none.

It is so small because F grows as the square root of a pressure.
"""


def unsupported_depths(problem: Problem) -> tuple[float, float] | None:
    """Returns the range of depths at which an open face fails however far F falls, or None.

    The apex c·cot φ and the tension cut-off do not change with F, so a face pulled beyond them
    fails. So does cohesionless soil on a vertical or overhanging face with no pressure, unless its
    effective body force points into the face: the planes just behind it have no normal stress.
    """
    mesh, tags = problem.model.mesh, problem.model.mesh.faces.tags
    open_face = (problem.supports[tags] == "free") & ~problem.tractions[tags].any(axis=(1, 2))
    faces = Surface.of(mesh, mesh.faces.outer)
    net = problem.pore_pressures[faces.soils] - problem.pressures[tags]
    open_face &= ~net[:, 1].any(axis=1)  # a multiplied load may yet come to hold it
    if problem.pore_field_part:
        open_face &= ~problem.takes_pore_field[faces.soils]
    faces, model = faces[open_face], problem.model
    pull = evaluate(net[open_face, :1], faces.corners)
    cohesion = problem.cohesion_at(faces.soils[:, None], faces.corners)
    if model.pore_field is not None:
        in_field = problem.takes_pore_field[faces.soils]
        pull[in_field] += _at_corners(model.pore_field, mesh, faces[in_field])
    if model.cohesion_field is not None:
        in_field = problem.takes_cohesion_field[faces.soils]
        cohesion[in_field] = _at_corners(model.cohesion_field, mesh, faces[in_field])
    soil = problem.strengths(faces.soils[:, None], faces.corners, cohesion=cohesion)
    with np.errstate(divide="ignore", invalid="ignore"):
        apex = np.where(soil.tan_friction > 0, soil.cohesion / soil.tan_friction, np.inf)
    apex[~problem.is_mohr_coulomb[faces.soils]] = np.inf
    torn = pull > np.minimum(apex, soil.tension) + ROUNDING * problem.stress_scale
    forces = (problem.body_forces - problem.pore_pressures[..., :-1])[faces.soils]  # by part
    sizes, outward = np.linalg.norm(forces, axis=2), np.einsum("fpa,fa->fp", forces, faces.normals)
    running = sizes.any(axis=1) & (outward >= -ROUNDING * sizes).all(axis=1)
    running &= faces.normals[:, -1] < ROUNDING
    # Water that flows into a face may hold it, and so may a cohesion that rises behind it.
    running &= (problem.is_sand & ~problem.takes_pore_field)[faces.soils]
    running &= (np.abs(pull) <= NO_PRESSURE * problem.stress_scale).all(axis=1)
    failing = torn | running[:, None]
    if not failing.any():
        return None
    depths = mesh.points[:, -1].max() - faces.corners[..., -1][failing]
    return float(depths.min()), float(depths.max())


def _at_corners(field: GivenField, mesh: Mesh, faces: Surface) -> np.ndarray:
    """Returns a field's values (faces, dim) at the faces' corners, on the soil's side of a slit."""
    parts = [part.at_corners() for part in overlaps(field, mesh.corners[faces.cells])]
    values = np.vstack([np.zeros((0, mesh.dim + 1)), *parts])
    return np.take_along_axis(values, face_corners(mesh.dim)[faces.opposite], axis=1)
