"""This module meshes a trench. A straight one has x across it and y along it, from its middle."""

from dataclasses import replace
from math import hypot

import numpy as np

from analytic.site import Site, Trench
from analytic.site.polygon import signed_distance
from fela.meshing import FAR, SYMMETRY, clipped, labelled_model, on_plane
from fela.model import (
    Body,
    Boundary,
    Force,
    Model,
    Pressure,
    Soil,
    Structure,
    Truncation,
    with_depth,
)
from fela.structures.bodies import prism_outline
from fela.structures.ground import under_flood
from fela.structures.patches import loaded_surface
from fela.structures.polyline import piece
from fela.structures.trench.banked import banked_mesh
from fela.structures.trench.block import TrenchBlock, half_sizes, trench_block
from fela.structures.trench.grading import thinned
from fela.structures.trench.ground import TrenchSoils
from fela.structures.trench.hole import check_symmetric_about_axis, hole_block
from fela.structures.trench.layout import PanelLayout
from fela.structures.trench.outline import guide_wall_name
from fela.structures.trench.panel import panel_mesh
from fela.structures.trench.section import section_mesh

FIXED_END = Boundary("fixed end", "fixed", role="fixed end")
"""A panel in uneven ground has fixed ends, as no simple stress field continues that ground."""

NEIGHBOUR = Boundary("finished wall", "contact", roughness=1.0, role="neighbour", body=0)
"""Concrete that is cast against the soil is rough. It is a contact, so as to take no tension."""


def trench_model(site: Site, trench: Trench, density: float, scale: float) -> Model:
    """Return the model of a trench, in a block with strata under it."""
    if trench.circular:
        check_symmetric_about_axis(site)
    ground = TrenchSoils(site, trench)
    block = (hole_block if trench.circular else trench_block)(site, trench, ground.bands, scale)
    if layout := block.layout:
        points, cells = panel_mesh(ground, block, layout, density)
    else:
        points, cells = (section_mesh if ground.dim == 2 else banked_mesh)(ground, block, density)

    def soil_of(corners: np.ndarray) -> Soil:
        return ground.soil_at(
            corners.mean(axis=0), 0 if block.ranges[0][0] in corners[:, 0] else -1
        )

    model = labelled_model(
        points, cells, soil_of, lambda face: _boundary(site, trench, block, face)
    )
    if ground.dim == 3 and (site.surcharge.patches or layout):
        model = replace(model, mesh=thinned(model.mesh, ground, block, density))
    truncation = None
    if FIXED_END in model.boundaries:
        low, high = block.ranges[1]
        truncation = Truncation(ends=(-high if 1 in block.mirrors else low, high))
    model = replace(
        model,
        strata=ground.strata(block.depth),
        mirrors=block.mirrors,
        slurry_weight=site.slurry.unit_weight if site.slurry else 1.0,
        truncation=truncation,
        axisymmetric=trench.circular,
    )
    return _in_case_axes(model, trench, layout) if layout else model


def _in_case_axes(model: Model, trench: Trench, layout: PanelLayout) -> Model:
    """Return the model of a panel where the case puts it, with any neighbours as one body."""
    mesh = replace(model.mesh, points=layout.placed(model.mesh.points, trench))
    model = replace(model, mesh=mesh, mirrors=layout.case_mirrors())
    faces = []
    for wall in map(list, layout.neighbours):
        for plane in layout.mirrors:
            wall = clipped(wall, plane.normal, plane.offset)
        if wall:
            faces += prism_outline(layout.placed(np.array(wall), trench), (-trench.depth, 0.0))
    if not faces:
        return model
    origin = (*trench.neighbour_plans.popitem()[1][0], 0.0)
    body = Body(NEIGHBOUR.name, "neighbour", "trench.neighbours", origin, (), outline=tuple(faces))
    return replace(model, structure=Structure((body,)))


def _boundary(site: Site, trench: Trench, block: TrenchBlock, face: np.ndarray) -> Boundary:
    """Return the boundary of the outer face with these corners."""
    centre = face.mean(axis=0)
    if any(on_plane(face, axis, 0.0) for axis in block.mirrors):
        return SYMMETRY
    if on_plane(face, -1, -block.depth) or on_plane(face, 0, *block.ranges[0]):
        return FAR
    if len(centre) == 3 and on_plane(face, 1, *block.ranges[1]):
        return FAR if trench.is_level else FIXED_END
    if layout := block.layout:
        near = 1e-10 * (block.reach + np.abs(face).max())
        if any(np.abs(face[:, :2] @ x.normal - x.offset).max() <= near for x in layout.mirrors):
            return SYMMETRY
        if any(signed_distance(wall, centre[:2]) <= near for wall in layout.neighbours):
            return NEIGHBOUR
        is_outside = signed_distance(layout.opening, centre[:2]) > near
        if is_outside and centre[2] < -near:
            return FAR  # the oblique side of a wedge
    else:
        is_outside = (np.abs(centre[:-1]) > np.array(half_sizes(trench)) * (1 + 1e-9)).any()
    if is_outside:
        return under_flood(_surface(site, trench, face), site.water, centre)
    if -centre[-1] < trench.guide_wall_depth:
        return Boundary(guide_wall_name(trench), "roller", role="guide wall")
    slurry = site.slurry
    if slurry is None or -centre[-1] < slurry.depth:
        return Boundary("open face")
    pressure = with_depth(0.0, slurry.unit_weight, -slurry.depth, len(centre))
    return Boundary("slurry face", "free", (Pressure("slurry", pressure, ("slurry.unit_weight",)),))


def _surface(site: Site, trench: Trench, face: np.ndarray) -> Boundary:
    """Return the boundary of a face of the ground, with the surcharge and patches on it."""
    place = face.mean(axis=0)[:-1]
    if on_plane(face, 0, place[0]):
        return Boundary("step")
    level = loaded_surface(site, trench, place)
    if rise := piece(trench.profile, place[0]).rise:  # the loads are vertical, per area in plan
        tractions = (
            Force(x.source, (*(0.0,) * len(place), -x.field.value / hypot(1, rise)), x.origins)
            for x in level.pressures
        )
        return Boundary(level.name, tractions=tuple(tractions))
    return level
