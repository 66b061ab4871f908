"""This module checks the rigid tracks and mats of any structure: their contacts, loads and motions.

Such a body carries all that the case puts on the ground inside its footprint. One with a base also
carries the weight of the soil that it replaces, and any load in that soil.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import get_args

import numpy as np

from fela.audit.ground import GivenGround
from fela.audit.members import GivenFootprint, same
from fela.audit.pieces import SLIVER, FacePieces, Pieces, Plane, sizes
from fela.audit.rigid_blocks import resultant
from fela.audit.soils import SAME_VALUE, Origins
from fela.model import Body, Source


class GivenRigidLoads:
    """These are the rigid loads of a case, in a model that ends on the planes `mirrors`.

    `meshed` are those on the model's side of the planes, in the order of their bodies.
    """

    def __init__(self, ground: GivenGround, mirrors: tuple[int, ...]) -> None:
        self.ground, self.mirrors, self.all = ground, mirrors, ground.footprints()
        self.meshed = [x for x in self.all if all(x.ranges[axis, 1] > 0 for axis in mirrors)]

    def planes(self) -> list[Plane]:
        """Return the planes on which the contacts end."""
        dim = self.ground.dim
        return [
            Plane.across(axis, coordinate, dim)
            for load in self.meshed
            for axis, ends in enumerate([*load.ranges, [] if load.base is None else [load.base]])
            for coordinate in ends
        ]

    def supports(self, faces: FacePieces, surface: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each face's support, and the number in `meshed` of the load on it, or −1.

        `surface` has the supports that the faces would have with no rigid loads.
        """
        dim, touched = self.ground.dim, np.full(len(surface), -1)
        plan, heights = faces.centres[:, :-1], faces.centres[:, -1]
        for number, load in enumerate(self.meshed):
            within = (plan > load.ranges[:, 0]) & (plan < load.ranges[:, 1])
            top = within.all(axis=1) & (surface == "free")
            if load.base is None:
                touched[top & (faces.normals[:, -1] > 1e-9)] = number
                continue
            touched[within.all(axis=1) & faces.on(self.ground.level(load.base))] = number
            for axis, (low, high) in enumerate(load.ranges):
                sides = Plane.across(axis, low, dim), Plane.across(axis, high, dim, -1.0)
                beside = np.delete(within, axis, axis=1).all(axis=1) & (heights > load.base)
                is_side = (faces.on(sides[0]) | faces.on(sides[1])) & beside
                touched[is_side & (surface == "")] = number
            surface = np.where(top & (faces.normals[:, -1] > 1e-9), "", surface)
        return np.where(touched >= 0, "contact", surface), touched

    def is_symmetric(self, angle: float) -> bool:
        """Return whether the footprints are symmetric in the vertical plane at this angle to x."""
        if angle not in (0.0, np.pi / 2):
            return not self.all  # no body may be cut by an oblique plane
        axis, near = int(angle == 0), self.ground.block.near

        def is_image(one: GivenFootprint, other: GivenFootprint) -> bool:
            ranges = one.ranges.copy()
            ranges[axis] = -ranges[axis, ::-1]
            return same((ranges.tolist(), one.base), (other.ranges.tolist(), other.base), near)

        return all(any(is_image(one, other) for other in self.all) for one in self.all)

    def faults(self, bodies: tuple[Body, ...]) -> Iterator[str]:
        """Yield the ways in which these bodies are not the rigid loads."""
        if len(bodies) != len(self.meshed):
            yield f"the model has {len(bodies)} rigid loads, and the case gives {len(self.meshed)}"
            return
        block, dim = self.ground.block, self.ground.dim
        for body, load in zip(bodies, self.meshed, strict=True):
            cut = {axis for axis in self.mirrors if load.ranges[axis, 0] < 0}
            ranges = load.ranges.copy()
            ranges[list(cut), 0] = 0.0
            low, high = ranges.T
            if (body.role, body.entry, body.beam) != ("rigid load", load.entry, None):
                yield f"the model's {body.name} has not the case's role or entry"
            if (
                (low < block.low[:-1] - block.near).any()
                or (high > block.high[:-1] + block.near).any()
                or (load.base is not None and load.base <= block.low[-1] + block.near)
            ):
                yield f"the case's {load.entry} reaches beyond the block"
            # A shift moves points along its axis, and a spin along the others.
            moved = [{axis} for axis in range(dim)]
            moved += [{0, 1}] if dim == 2 else [{1, 2}, {0, 2}, {0, 1}]
            motions = np.eye(len(moved))[[not axes & cut for axes in moved]]
            if not same(body.motions, motions.tolist(), 0.0):
                yield f"the model's {body.name} is not free to move as the case's is"
            yield from self._load_faults(body, ranges, load.base)

    def _load_faults(self, body: Body, ranges: np.ndarray, base: float | None) -> Iterator[str]:
        ground, top = self.ground, self._ground_within(ranges)
        points, forces, origins = _given_loads(ground, top, base)
        middle, size = top.mean(axis=(0, 1)), np.ptp(top, axis=(0, 1)).max()
        slack = SLIVER * ground.rounding * sizes(top).sum()
        for source in get_args(Source):
            loads = [load for load in body.loads if load.source == source]
            stated = resultant([x.point for x in loads], [x.vector for x in loads], middle, size)
            error = np.abs(stated - resultant(points, forces[source], middle, size)).max()
            if not error <= 10 * SAME_VALUE * np.abs(forces[source]).sum() + slack:
                yield f"the model's {body.name} has not the case's loads ({source})"
            elif loads and {name for load in loads for name in load.origins} != origins[source]:
                yield f"the model's {body.name} has loads of other origins than the case gives"

    def _ground_within(self, ranges: np.ndarray) -> np.ndarray:
        """Return the undisturbed surface inside these ranges, as simplices (n, dim, dim)."""
        line, (start, end), simplices = self.ground.surface, ranges[0], []
        for a, b in pairwise([start, *np.unique(line.x[(line.x > start) & (line.x < end)]), end]):
            first, second = line.at(a + (b - a) * np.array([0.25, 0.75]))  # clear of any steps
            left, right = 1.5 * first - 0.5 * second, 1.5 * second - 0.5 * first
            if len(ranges) == 1:
                simplices.append([(a, left), (b, right)])
            else:
                near, far = ranges[1]
                simplices.append([(a, near, left), (b, near, right), (b, far, right)])
                simplices.append([(a, near, left), (b, far, right), (a, far, left)])
        return np.array(simplices)


def _given_loads(
    ground: GivenGround, top: np.ndarray, base: float | None
) -> tuple[np.ndarray, dict[Source, np.ndarray], dict[Source, set[str]]]:
    """Return points (n, dim), and by source the forces at them and the fields that set those.

    They stand for the loads on the faces `top`, and in the soil under those down to any `base`.
    """
    dim, near = ground.dim, ground.block.near
    pieces = Pieces.cut(top, [*ground.levels(), *ground.face_planes()], near)
    edges = top[:, 1:] - top[:, :1]
    normals = np.cross(edges[:, 0], edges[:, 1]) if dim == 3 else edges[:, 0, ::-1] * [-1, 1]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    faces = FacePieces(pieces, normals[pieces.parents], near)

    def at_gauss_points(sampled: np.ndarray) -> np.ndarray:
        """Carry affine values from the samples to points that integrate any quadratic exactly."""
        mean = sampled.mean(axis=1, keepdims=True)
        return np.asarray(mean + (sampled - mean) * 2 / np.sqrt(dim + 1))

    points = at_gauss_points(pieces.samples)
    shares = sizes(pieces.corners)[:, None, None] / dim
    pressures, tractions, forces = ground.pressures(faces), ground.tractions(faces), {}
    for source in get_args(Source):
        pressure = at_gauss_points(np.broadcast_to(pressures.get(source, 0.0), points.shape[:2]))
        traction = np.broadcast_to(tractions.get(source, 0.0), faces.normals.shape)[:, None]
        total = traction - pressure[..., None] * faces.normals[:, None]
        forces[source] = (shares * total).reshape(-1, dim)
    points, origins = points.reshape(-1, dim), [ground.origins(faces)]
    if base is not None:
        bottom = np.concatenate([top[..., :-1], np.full((*top.shape[:2], 1), base)], axis=2)
        prisms = np.vstack([np.hstack([top[:, : n + 1], bottom[:, n:]]) for n in range(dim)])
        cells = Pieces.cut(prisms, [*ground.levels(), *ground.soil_planes()], near)
        soil, volumes = ground.soil(cells.samples), sizes(cells.corners)[:, None]
        in_soil = {"weight": soil.body_force, "live": soil.buried_load}
        for source, on_top in forces.items():
            forces[source] = np.vstack([on_top, volumes * in_soil.get(source, 0.0) + [0.0] * dim])
        points, origins = np.vstack([points, cells.centres]), [*origins, soil.origins]
    return points, forces, _acting(origins)


def _acting(tables: list[Origins]) -> dict[Source, set[str]]:
    """Return the fields of each source that act anywhere."""
    names = defaultdict(set)
    for table in tables:
        for name, (source, mask) in table.items():
            if np.any(mask):
                names[source].add(name)
    return names
