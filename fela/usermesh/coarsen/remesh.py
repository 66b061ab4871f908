"""This module meshes an outline with gmsh, with the grading of the mesh that it came from."""

from contextlib import suppress
from functools import cache
from math import inf, log
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fela.model import Mesh
from fela.system import gmsh_session
from fela.usermesh.coarsen.outline import INTERFACE, Outline

MAX_SIZING_ITERATIONS = 6
SIMPLEX = {1: 1, 2: 2, 3: 4}  # gmsh's types of element


def remeshed(fine: Mesh, outline: Outline, cells: int) -> Mesh | None:
    """Return a mesh of about this many cells, or the fewest possible, or None if gmsh fails."""
    dim, origin = fine.dim, fine.points.min(axis=0)
    unit = float(np.ptp(fine.points, axis=0).max())  # gmsh's tolerances suit a size near 1
    points = np.pad((fine.points - origin) / unit, [(0, 0), (0, 3 - dim)])
    edges = np.linalg.norm(fine.corners[:, 1:] - fine.corners[:, :1], axis=2)
    sizes, centres = edges.mean(axis=1) / unit, KDTree(points[fine.cells].mean(axis=1))
    factor, meshes = (len(fine.cells) / cells) ** (1 / dim), []

    @cache  # gmsh asks at the same places in every try
    def fine_size(*place: float) -> float:
        return float(sizes[centres.query(place, k=dim + 1)[1]].mean())

    def count_error(mesh: Mesh) -> float:
        return abs(log(len(mesh.cells) / cells))

    ends = points[outline.edges]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    whole = np.flatnonzero(lengths < 2 * sizes[centres.query(ends.mean(axis=1))[1]]) + 1
    with gmsh_session() as gmsh, suppress(Exception):  # gmsh raises nothing more specific
        _build_geometry(gmsh.model.geo, points, outline)
        for tag in whole.tolist():  # sizing the many facets of a curve would take most of the time
            gmsh.model.mesh.setTransfiniteCurve(tag, 2)
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-2)
        for _ in range(MAX_SIZING_ITERATIONS):
            gmsh.model.mesh.clear()
            gmsh.model.mesh.setSizeCallback(lambda *asked, by=factor: by * fine_size(*asked[2:5]))
            gmsh.model.mesh.generate(dim)
            meshes.append(_extract(gmsh.model.mesh, fine, outline, origin, unit))
            *_, before, last = inf, *map(count_error, meshes)
            if last < 0.1 or abs(before - last) < 0.03:
                break
            factor *= (len(meshes[-1].cells) / cells) ** 0.5  # coarse 3D meshes are mostly surface
    return min(meshes, key=count_error, default=None)


def _build_geometry(geo: Any, points: np.ndarray, outline: Outline) -> None:
    """Build the outline in gmsh. A point's tag is its vertex in the fine mesh, plus 1."""
    for vertex in np.unique(outline.edges).tolist():
        geo.addPoint(*points[vertex], tag=vertex + 1)
    for tag, (start, end) in enumerate(outline.edges.tolist(), 1):
        geo.addLine(start + 1, end + 1, tag)
    for tag, loops in enumerate(outline.patches, 1):
        geo.addPlaneSurface([geo.addCurveLoop(loop) for loop in loops], tag)
    for tag, patches in enumerate(outline.bodies, 1):
        geo.addVolume([geo.addSurfaceLoop(patches)], tag)
    geo.synchronize()


def _extract(mesher: Any, fine: Mesh, outline: Outline, origin: np.ndarray, unit: float) -> Mesh:
    dim = fine.dim

    def simplices(dim: int, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        blocks = [
            mesher.getElementsByType(SIMPLEX[dim], tag)[1].reshape(-1, dim + 1)
            for tag in range(1, len(labels) + 1)
        ]
        return np.vstack(blocks).astype(np.int64), np.repeat(labels, [*map(len, blocks)])

    (cells, regions), (faces, tags) = (
        simplices(dim, outline.regions),
        simplices(dim - 1, outline.tags),
    )
    nodes, coordinates, _ = mesher.getNodes()
    points = np.zeros((int(nodes.max()) + 1, dim))
    points[nodes] = origin + unit * coordinates.reshape(-1, 3)[:, :dim]
    for vertex in np.unique(outline.edges).tolist():  # the corners, with no rounding
        points[mesher.getNodes(0, vertex + 1)[0]] = fine.points[vertex]
    used, outer = np.unique(cells), tags != INTERFACE
    cells, facets = np.searchsorted(used, cells), np.searchsorted(used, faces[outer])
    return Mesh(points[used], cells, regions, facets, tags[outer])
