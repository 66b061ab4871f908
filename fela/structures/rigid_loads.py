"""This module turns loads on the ground into rigid tracks and mats, for any structure.

A structure first makes its model as if those loads were flexible and on the surface, with a mesh
that follows each `Footprint`. A body then takes the place of the surface inside the footprint, and
of any soil down to its base. It carries every load that was on those faces and in that soil.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fela.meshing import polygon_sides
from fela.model import Body, Boundary, Mesh, Model, PointForce, Source, Vector, basic_motions
from fela.structures.ground import too_thin

DRAWN_HEIGHT = 0.3
"""A body is drawn this high above the ground, as a share of its width up to `DRAWN_WIDTH`."""

DRAWN_WIDTH = 2.0  # m

ROUNDING = 1e-12
"""A smaller component of a unit normal is a rounding error."""


class Footprint(NamedTuple):
    """A footprint is the rectangle of ground on which the rigid load `entry` of a case stands.

    `ranges` are those of x and, in 3D, of y. With the elevation of a `base`, the load is a block
    that replaces the soil from there up to the surface.
    """

    name: str
    entry: str
    ranges: tuple[tuple[float, float], ...]
    base: float | None = None

    def covers(self, points: np.ndarray) -> np.ndarray:
        """Return a mask of the points (..., dim) that lie inside the footprint in plan."""
        low, high = np.transpose(self.ranges)
        return np.asarray(((low < points[..., :-1]) & (points[..., :-1] < high)).all(axis=-1))


class _Forces(NamedTuple):
    """These are forces (n, dim) at points (n, dim), which together stand for a spread load."""

    source: Source
    origins: tuple[str, ...]
    points: np.ndarray
    vectors: np.ndarray


def with_rigid_loads(model: Model, footprints: Iterable[Footprint]) -> Model:
    """Return the model with a body on each footprint, but for those beyond a plane of symmetry.

    The new bodies follow any that the model has.
    """
    for footprint in footprints:
        if all(footprint.ranges[axis][1] > 0 for axis in model.mirrors):
            model = _with_body(model, footprint)
    return model


def _with_body(model: Model, footprint: Footprint) -> Model:
    mesh, bodies = model.mesh, model.structure.bodies
    centres, slots = mesh.corners.mean(axis=1), mesh.faces.outer
    base = np.inf if footprint.base is None else footprint.base
    is_replaced = footprint.covers(centres) & (centres[:, -1] > base)
    corners, areas = mesh.points[mesh.slot_vertices[slots]], _area_vectors(mesh, slots)
    is_top = footprint.covers(corners.mean(axis=1)) & (areas[:, -1] > 0)
    is_taken = is_top if footprint.base is None else is_replaced[slots // (mesh.dim + 1)]
    if not is_taken.any():
        raise too_thin(footprint.name, model, "; make it larger or deeper")

    spread = [
        *_face_loads(model, mesh.faces.tags[is_taken], corners[is_taken], areas[is_taken]),
        *_cell_loads(model, is_replaced),
    ]
    cut = tuple(axis for axis in model.mirrors if footprint.ranges[axis][0] < 0)
    middle = [0.0 if axis in cut else sum(ends) / 2 for axis, ends in enumerate(footprint.ranges)]
    profile = _profile(corners[is_top])
    level = np.interp(middle[0], *profile.T) if footprint.base is None else footprint.base
    body = Body(
        footprint.name,
        "rigid load",
        footprint.entry,
        (*middle, float(level)),
        basic_motions(mesh.dim, cut),
        tuple(_resultants(spread)),
        outline=_outline(footprint, profile, corners[is_top]),
    )
    contact = Boundary(body.name, "contact", roughness=1.0, role="rigid load", body=len(bodies))
    return replace(
        _with_contact(model, is_replaced, slots[is_taken], contact),
        structure=replace(model.structure, bodies=(*bodies, body)),
    )


def _with_contact(
    model: Model, is_replaced: np.ndarray, covered: np.ndarray, contact: Boundary
) -> Model:
    """Return the model without the replaced cells, and with the contact on what they bare.

    The outer faces in the slots `covered` become contacts too.
    """
    mesh, size = model.mesh, model.mesh.dim + 1
    tags = np.full(len(mesh.slot_vertices), -1)
    tags[mesh.faces.outer] = mesh.faces.tags
    bared = mesh.faces.inner[is_replaced[mesh.faces.inner // size][:, ::-1]]
    tags[np.append(covered, bared)] = len(model.boundaries)
    slots = np.flatnonzero((tags >= 0) & ~is_replaced.repeat(size))
    vertices = np.unique(mesh.cells[~is_replaced])
    soils, regions = np.unique(mesh.regions[~is_replaced], return_inverse=True)
    sides, tags = np.unique(tags[slots], return_inverse=True)
    cells, facets = (
        np.searchsorted(vertices, rows)
        for rows in (mesh.cells[~is_replaced], mesh.slot_vertices[slots])
    )
    return replace(
        model,
        mesh=Mesh(mesh.points[vertices], cells, regions, facets, tags),
        soils=tuple(model.soils[number] for number in soils),
        boundaries=tuple((*model.boundaries, contact)[number] for number in sides),
    )


def _area_vectors(mesh: Mesh, slots: np.ndarray) -> np.ndarray:
    """Return the outward normal times the area (n, dim) of the faces in these slots."""
    corners = mesh.points[mesh.slot_vertices[slots]]
    edges = corners[:, 1:] - corners[:, :1]
    areas = np.cross(edges[:, 0], edges[:, 1]) / 2 if mesh.dim == 3 else edges[:, 0, ::-1] * [1, -1]
    outward = corners[:, 0] - mesh.points[mesh.cells.ravel()[slots]]
    areas[np.abs(areas) < ROUNDING * np.linalg.norm(areas, axis=1, keepdims=True)] = 0.0
    return np.asarray(areas * np.sign((areas * outward).sum(axis=1, keepdims=True)))


def _face_loads(
    model: Model, tags: np.ndarray, corners: np.ndarray, areas: np.ndarray
) -> Iterator[_Forces]:
    """Yield the loads on some outer faces, at points that integrate their moments exactly."""
    dim = model.mesh.dim
    centres = corners.mean(axis=1, keepdims=True)
    gauss_points = centres + (corners - centres) / np.sqrt(dim + 1)
    for tag in np.unique(tags):
        side, points = model.boundaries[tag], gauss_points[tags == tag].reshape(-1, dim)
        shares = areas[tags == tag].repeat(dim, axis=0) / dim
        for load in side.pressures:
            vectors = -load.field.at(points)[:, None] * shares
            yield _Forces(load.source, load.origins, points, vectors)
        for force in side.tractions:
            vectors = np.outer(np.linalg.norm(shares, axis=1), force.vector)
            yield _Forces(force.source, force.origins, points, vectors)


def _cell_loads(model: Model, is_replaced: np.ndarray) -> Iterator[_Forces]:
    """Yield the body forces of the replaced cells."""
    mesh = model.mesh
    for region in np.unique(mesh.regions[is_replaced]):
        cells = is_replaced & (mesh.regions == region)
        for force in model.soils[region].body_forces:
            vectors = np.outer(mesh.volumes[cells], force.vector)
            yield _Forces(force.source, force.origins, mesh.corners[cells].mean(axis=1), vectors)


def _resultants(spread: list[_Forces]) -> Iterator[PointForce]:
    """Yield one force for the loads of each source and origins, along each axis and in each sense.

    Parallel forces of one sense always have a single resultant, and others may not.
    """
    groups = defaultdict(list)
    for forces in spread:
        groups[forces.source, forces.origins].append((forces.points, forces.vectors))
    for (source, origins), parts in sorted(groups.items()):
        points, vectors = map(np.vstack, zip(*parts, strict=True))
        axes = np.eye(points.shape[1])
        for direction in (*axes, *-axes):
            if total := (sizes := np.maximum(vectors @ direction, 0.0)).sum():
                point, vector = sizes @ points / total, total * direction + 0.0
                yield PointForce(source, tuple(point.tolist()), tuple(vector.tolist()), origins)


def _profile(top: np.ndarray) -> np.ndarray:
    """Return the ends and the bends (n, 2) of the ground in x and z, given its faces' corners."""
    points = top.reshape(-1, top.shape[-1])[:, [0, -1]]
    points = points[np.unique(points[:, 0].round(9), return_index=True)[1]]
    slopes = np.diff(points[:, 1]) / np.diff(points[:, 0])
    return np.asarray(points[[True, *(np.abs(np.diff(slopes)) > 1e-6), True]])


def _outline(
    footprint: Footprint, profile: np.ndarray, top: np.ndarray
) -> tuple[tuple[Vector, ...], ...]:
    """Return the faces that pictures show: a slab on the ground, or a block that stands in it."""
    width = min(DRAWN_WIDTH, *(high - low for low, high in footprint.ranges))
    lower, upper = profile, profile + [0.0, DRAWN_HEIGHT * width]
    if footprint.base is not None:
        ends, roof = profile[[0, -1], 0], top[..., -1].max() + DRAWN_HEIGHT * width
        lower, upper = (np.column_stack([ends, [z, z]]) for z in (footprint.base, roof))
    section = [(x, z) for x, z in np.vstack([lower, upper[::-1]]).tolist()]
    if top.shape[-1] == 2:
        return tuple(polygon_sides(section))
    front, back = (
        [(x, float(y), z) for x, z in section] for y in (top[..., 1].min(), top[..., 1].max())
    )
    quads = [(front[n - 1], back[n - 1], back[n], front[n]) for n in range(len(section))]
    for n in range(len(lower) - 1):
        quads.append((front[n], front[n + 1], front[-n - 2], front[-n - 1]))
        quads.append((back[-n - 1], back[-n - 2], back[n + 1], back[n]))
    return tuple(triangle for a, b, c, d in quads for triangle in ((a, b, c), (a, c, d)))
