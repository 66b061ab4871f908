"""What the rigid bodies of the built-in structures share."""

import numpy as np

from fela.meshing.drawing import closed, rectangle
from fela.model import Model
from fela.model.structural_members import Vector


def contacts_of(model: Model) -> tuple[str, ...]:
    return tuple(side.name for side in model.boundaries if side.support == "contact")


def plan_area(model: Model, name: str) -> float:
    """Of a level boundary, as far as it is meshed; in plane strain, its width."""
    mesh, tag = model.mesh, [side.name for side in model.boundaries].index(name)
    corners = mesh.points[mesh.facets[mesh.tags == tag], :-1]
    return float(np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / (mesh.dim - 1))


def box_outline(
    dim: int, x: tuple[float, float], z: tuple[float, float]
) -> tuple[tuple[Vector, ...], ...]:
    """In 3D there is none, and pictures show the faces that touch the soil."""
    return tuple(closed(rectangle(x, z))) if dim == 2 else ()
