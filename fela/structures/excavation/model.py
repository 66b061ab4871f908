"""This module meshes the ground round a pit on the origin, and gives its seepage conditions."""

from dataclasses import replace
from math import dist, prod, radians, sqrt, tan

import numpy as np

from analytic.excavation.bearing import bearing_factors
from analytic.site import Excavation, Site
from analytic.site.heads import pumped_site, with_aquifer_in_layers
from analytic.strata import Strata
from fela.meshing import (
    FAR,
    FIRM_BASE,
    SIDES,
    Fan,
    Line,
    Point,
    Section,
    graded_size,
    on_plane,
    round_circle,
    round_rectangle,
    strip_model,
    triangulate,
)
from fela.model import Boundary, Model, Soil
from fela.structures.excavation.notices import is_pumped
from fela.structures.excavation.wall import bonded_lines, pit_structure
from fela.structures.ground import SoilBands, is_recharged, level_ground, surface
from fela.structures.kind import FlowConditions
from fela.structures.weak_ground import scale_for_weak_ground


def excavation_model(site: Site, pit: Excavation, density: float, scale: float) -> Model:
    """Returns the model of a pit, with its wall and the wall's supports."""
    dim = 2 if pit.is_plane else 3
    outside = inside = level_ground(site, dim)
    width = min(pit.width, pit.length or pit.width)
    half, floor, toe = width / 2, pit.depth, pit.toe_depth
    base, reach = _block(site, pit, outside, scale)
    back = half + (pit.gravity_wall.width if pit.gravity_wall else 0.0)
    right, moves = back + (site.reach or reach), bool(pit.wall or pit.gravity_wall)

    lines: list[Line] = [((0.0, -depth), (right, -depth)) for depth in outside.interfaces(base)]
    lines += bonded_lines(pit)
    wall_end = toe
    if is_pumped(site, pit) and not site.has_pore_field:
        inside = level_ground(pumped_site(site), dim)
        wall_end = base
    if wall_end > floor:
        lines.append(((half, -floor), (half, -wall_end)))

    fineness = density if pit.length is None else 0.5 * density
    radius = 0.6 * min(width, 1.5 * toe, 2 * (base - toe))
    tip = Fan((half, -toe), radius, 90 if toe > floor else 180, 450, 13 / sqrt(fineness))
    spots = [(tip.centre, radius), ((half + 1.5 * radius, -toe / 2), 0.5 * (radius + toe))]
    fans = [tip]
    if moves:
        fans, more = _beside_moving_wall(pit, tip, back)
        spots += more
    outline = [
        (0.0, -floor),
        (0.0, -base),
        (right, -base),
        (right, 0.0),
        *_wall_outline(pit, half, back),
    ]
    points, triangles = triangulate(outline, lines, fans, graded_size(spots, 0.6, fineness))

    def soil_of(corners: np.ndarray) -> Soil:
        return (inside if corners[:, 0].mean() < half else outside).soil_of(corners)

    def boundary_of(face: np.ndarray) -> Boundary:
        if moves and on_plane(face, 0, half, back):
            return Boundary("wall", "contact", roughness=pit.roughness, role="wall", body=0)
        if pit.gravity_wall and on_plane(face, 1, -toe) and face[:, 0].mean() > half:
            return Boundary("base of the wall", "contact", roughness=1.0, role="wall", body=0)
        if on_plane(face, 0, half):
            return Boundary("wall", "fixed" if pit.rough else "roller", role="wall")
        if on_plane(face, 1, 0.0):
            return surface(site)
        if on_plane(face, 1, -floor):
            return Boundary("floor", role="floor")
        return FIRM_BASE if pit.base_depth and on_plane(face, 1, -base) else FAR

    section = Section(*_slit(points, triangles, half, toe), soil_of, boundary_of)
    if pit.circular:
        model = round_circle(section)
    elif pit.length is None:
        model = strip_model(section)
    else:
        halves = pit.width / 2, pit.length / 2
        model = round_rectangle(section, halves, np.array(tip.centre), 0.5 * half / density)
    if not pit.gravity_wall:
        model = _with_inner_face(model)
    strata = () if pit.base_depth else outside.strata(base)
    return replace(model, strata=strata, structure=pit_structure(pit, model))


def _wall_outline(pit: Excavation, half: float, back: float) -> list[Point]:
    """Returns the wall's outline from the ground to the floor, with a corner at each support."""
    if pit.gravity_wall:
        corners = [(back, 0.0), (back, -pit.toe_depth), (half, -pit.toe_depth), (half, -pit.depth)]
        return list(dict.fromkeys(corners))
    rows = (pit.strut_rows | pit.anchor_rows).values() if pit.wall else ()
    return [(half, 0.0 - depth) for depth in sorted({0.0, pit.depth, *(row.depth for row in rows)})]


def _beside_moving_wall(
    pit: Excavation, tip: Fan, back: float
) -> tuple[list[Fan], list[tuple[Point, float]]]:
    """Returns fans at the wall's ends, and cell sizes that let it bend and the anchors slip."""
    half, toe, sector = tip.centre[0], pit.toe_depth, 1.5 * tip.sector
    radius = min(tip.radius, 0.5 * toe, 0.5 * (back - half) or toe)
    fans = [replace(tip, radius=radius, sector=sector), Fan((back, 0.0), 0.4 * toe, -90, 0, sector)]
    if pit.gravity_wall:
        fans.append(Fan((back, -toe), radius, 180, 450, sector))
    if pit.embedment:
        fans.append(Fan((half, -pit.depth), 0.5 * min(pit.embedment, half), 180, 270, sector))
    spots = [((back, -share * toe), 0.25 * toe) for share in (0.25, 0.5, 0.75, 1.0)]
    if pit.wall and pit.wall.plastic_moment:  # strong ground holds a wall just under the floor
        spots.append(((half, -pit.depth), 0.04 * toe))
    for line in bonded_lines(pit):
        spots += [(end, 0.5 * dist(*line)) for end in line]
    return fans, spots


def _block(site: Site, pit: Excavation, ground: SoilBands, scale: float) -> tuple[float, float]:
    """Returns the depth of the block's base, and the distance from the wall to its side."""
    sides, toe = [pit.width, *([] if pit.is_plane else [pit.length or pit.width])], pit.toe_depth
    width = min(sides)
    ends = np.array([(pit.width / 2, -toe), *(end for _, end in bonded_lines(pit))])
    # The block is sized as for a wall that is as deep as its anchors are long.
    toe = max(-ends[:, 1].min(), 0.5 * (ends[:, 0].max() - pit.width / 2))

    def block(scale: float) -> tuple[float, float]:
        # The stress that holds the floor down spreads much farther than the mechanism.
        below = scale * 5 * (width + toe)
        base = pit.base_depth or ground.base_near(toe + below, 0.25 * below)
        return base, scale * 6 * (min(width, 2 * (base - pit.toe_depth)) + toe)

    def spread(scale: float) -> tuple[float, float]:
        base, reach = block(scale)
        return base, prod(side / (side + 2 * reach) for side in sides)

    if pit.base_depth is None:
        friction = min(ground.soil_at(np.array([-toe])).friction_angle, 50)
        bearing = bearing_factors(tan(radians(friction)), rough=True)[1]
        scale *= scale_for_weak_ground(site, (toe, toe + width), spread, bearing, width)
    return block(scale)


def _slit(
    points: np.ndarray, triangles: np.ndarray, x: float, depth: float
) -> tuple[np.ndarray, np.ndarray]:
    """Gives the cells left of `x` separate copies of the wall's nodes, down to its tip."""
    on_wall = (points[:, 0] == x) & (points[:, 1] > -depth * (1 - 1e-7))
    copied = on_wall[triangles] & (points[triangles, 0].mean(axis=1, keepdims=True) < x)
    originals, copies = np.unique(triangles[copied], return_inverse=True)
    triangles = triangles.copy()
    triangles[copied] = len(points) + copies
    return np.vstack([points, points[originals]]), triangles


def _with_inner_face(model: Model) -> Model:
    """Makes the wall's two faces two boundaries, so that refinement cannot move its tip."""
    mesh, faces = model.mesh, model.mesh.faces
    wall = [boundary.role for boundary in model.boundaries].index("wall")
    centres = mesh.corners[faces.outer // (mesh.dim + 1), :, :-1].mean(axis=1)
    in_pit = (centres < mesh.points[mesh.facets[mesh.tags == wall], :-1].max(axis=(0, 1))).all(
        axis=1
    )
    inner = in_pit & (faces.tags == wall)
    if not inner.any():
        return model
    tags = np.where(inner, len(model.boundaries), faces.tags)
    return replace(
        model,
        mesh=replace(mesh, facets=mesh.slot_vertices[faces.outer], tags=tags),
        boundaries=(*model.boundaries, replace(model.boundaries[wall], name="inner wall")),
    )


def excavation_flow(site: Site, pit: Excavation) -> FlowConditions:
    """Returns the conditions of the flow from undisturbed ground, round the wall, to the floor."""
    strata, table = Strata(with_aquifer_in_layers(site)), site.water.depth if site.water else np.inf
    is_square = pit.length == pit.width
    return FlowConditions(
        site=site,
        side_heads=lambda points: 0.0 - strata.water_depth(-points[:, -1], table),
        copies=2 * SIDES if pit.circular else 2 if pit.is_plane else 8 if is_square else 4,
        water_table=0.0 - table if is_recharged(site) and table < pit.depth else None,
    )
