"""A corner of a free surface in cohesionless soil needs a fan of cells.

There the stress grows from zero in proportion to the distance, however small the cells are. So the
angles of the cells at the corner alone decide what a stress field can carry, and across the crest
of a sand slope, two cells carry nothing.
"""

import numpy as np

from fela.elements import FaceSet, volume_gradients
from fela.model import Mesh, Problem, face_corners, local_edges, number_rows, split_edges
from fela.refine.settings import RefinementSettings

COHESIONLESS = 1e-3
"""A cohesion under this fraction of the stress scale holds only tiny cells, and counts as none."""

FLAT = 1e-6


def with_fans(
    problem: Problem, mesh: Mesh, settings: RefinementSettings, *, everywhere: bool = False
) -> Mesh:
    """Splits cells into fans at the corners of inclined faces, or if asked at all corners."""
    dim, edges = mesh.dim, local_edges(mesh.dim + 1)
    opposite = np.array([np.delete(np.arange(dim + 1), edge) for edge in edges])
    for _ in range(settings.max_fan_rounds):
        corners = _corners(problem, mesh, everywhere)
        if not len(corners):
            break
        numbers = number_rows(np.vstack([corners, mesh.cells[:, opposite].reshape(-1, dim - 1)]))
        at_corner = np.isin(numbers[len(corners) :], numbers[: len(corners)]).reshape(
            -1, len(edges)
        )
        inward = volume_gradients(mesh)
        inward /= np.linalg.norm(inward, axis=2, keepdims=True)
        cosines = -(inward[:, edges[:, 0]] * inward[:, edges[:, 1]]).sum(axis=2)
        wide = mesh.cells[:, edges][at_corner & (cosines < _least_cosine(dim, settings))]
        if not len(wide):
            break
        mesh = split_edges(mesh, np.unique(wide, axis=0))
    return mesh


def around_corners(
    problem: Problem, mesh: Mesh, scores: np.ndarray, settings: RefinementSettings
) -> np.ndarray:
    """Moves the scores (cells, edges) of a cell at a corner to the edge that narrows it most.

    Splitting an edge that runs into the corner would only make a smaller copy of the cell.
    """
    edges, scores = local_edges(mesh.dim + 1), scores.copy()
    for vertex, at_corner in enumerate(corner_mask(problem, mesh).T):
        cells, across = np.flatnonzero(at_corner), np.flatnonzero((edges != vertex).all(axis=1))
        arms = mesh.corners[cells][:, edges[across]] - mesh.corners[cells, vertex, None, None]
        arms /= np.linalg.norm(arms, axis=3, keepdims=True)
        cosines = (arms[:, :, 0] * arms[:, :, 1]).sum(axis=2)
        wide = cosines.min(axis=1) < _least_cosine(mesh.dim, settings)
        cells, widest = cells[wide], across[cosines[wide].argmin(axis=1)]
        totals, scores[cells] = scores[cells].sum(axis=1), 0.0
        scores[cells, widest] = totals
    return scores


def corner_mask(problem: Problem, mesh: Mesh) -> np.ndarray:
    """Marks the vertices (cells, dim + 1) that lie on the corner of an inclined face."""
    return np.isin(mesh.cells, _corners(problem, mesh, everywhere=False))


def _least_cosine(dim: int, settings: RefinementSettings) -> float:
    return float(np.cos(np.radians(settings.fan_angle_2d if dim == 2 else settings.fan_angle_3d)))


def _corners(problem: Problem, mesh: Mesh, everywhere: bool) -> np.ndarray:
    """Returns the vertices or edges (n, dim − 1) where a free face's slope, load or
    soil changes.
    """
    dim, faces, tags = mesh.dim, FaceSet(mesh, mesh.faces.outer), mesh.faces.tags
    rims = mesh.slot_vertices[faces.slots][:, face_corners(dim - 1)].reshape(-1, dim - 1)
    number = number_rows(rims)
    partner = np.zeros(number.max() + 1, dtype=int)
    partner[number] = np.arange(len(number))
    face, other = np.arange(len(number)) // dim, partner[number] // dim
    normals, soils, free = faces.normal[:, 0], faces.soil[:, 0], problem.supports[tags] == "free"
    changes = np.linalg.norm(normals[face] - normals[other], axis=1) > FLAT
    changes |= (tags[face] != tags[other]) | (soils[face] != soils[other])
    inclined = (np.abs(normals[:, -1]) > FLAT) & (np.abs(normals[:, -1]) < 1 - FLAT)
    if everywhere:
        chosen = free[face] | free[other]
    else:
        chosen = free[face] & free[other] & (inclined[face] | inclined[other])
    places = mesh.points[rims].reshape(-1, dim)
    cohesion = [
        problem.ground_at(soils[side].repeat(dim - 1), places)[0].reshape(rims.shape)
        for side in (face, other)
    ]
    return rims[
        changes & chosen & (np.min(cohesion, axis=(0, 2)) <= COHESIONLESS * problem.stress_scale)
    ]
