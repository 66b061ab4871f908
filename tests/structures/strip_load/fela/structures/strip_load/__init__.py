"""This folder has the model, the notices and the outline of a strip load."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from analytic.notices import Notice
from analytic.site import Site
from fela.meshing.drawing import Fan
from fela.meshing.labels import FAR, on_plane
from fela.meshing.sweep import Section, strip_model
from fela.meshing.triangles import graded_size, triangulate
from fela.model import Affine, Boundary, Model, Pressure
from fela.structures.ground import level_ground, surface
from fela.structures.kind import StructureKind
from fela.structures.outline import StructureOutline, section_dimensions


def strip_load_model(site: Site, load: Any, density: float, scale: float) -> Model:
    """Meshes the half x > 0, with a fan at the edge of the load."""
    ground, edge, reach = level_ground(site, 2), (load.width / 2, 0.0), 5 * scale * load.width
    corners = [(0.0, 0.0), (0.0, -reach), (reach, -reach), (reach, 0.0), edge]
    interfaces = [((0.0, -depth), (reach, -depth)) for depth in ground.interfaces(reach)]
    fan, size = Fan(edge, 0.45 * load.width, -180, 0, 15), [(edge, 0.4 * load.width)]
    points, cells = triangulate(corners, interfaces, [fan], graded_size(size, 0.6, density))
    pressure = Pressure("live", Affine(load.pressure), ("strip_load.pressure",))

    def boundary_of(face: np.ndarray) -> Boundary:
        if not on_plane(face, 1, 0.0):
            return FAR
        is_loaded = face[:, 0].mean() < edge[0]
        return Boundary("load", "free", (pressure,)) if is_loaded else surface(site)

    model = strip_model(Section(points, cells, ground.soil_of, boundary_of))
    return replace(model, strata=ground.strata(reach), live_load=load.pressure)


def strip_load_notices(site: Site, load: Any) -> Iterator[Notice]:
    yield Notice("The load has no stiffness, and follows the ground.", "flexible-load")


def strip_load_outline(site: Site, load: Any) -> StructureOutline:
    return StructureOutline(
        dimensions=section_dimensions(load.width, 0.0),
        assumptions=("The load puts no shear on the ground.",),
    )


KIND = StructureKind(model=strip_load_model, notices=strip_load_notices, outline=strip_load_outline)
