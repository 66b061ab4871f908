"""This module makes the next mesh: it collapses edges in idle cells, and splits the chosen edges.

A vertex merges into a neighbour to which it could slide, so every boundary and interface stays.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fela.model import Mesh, Problem, face_corners, find_edges, split_edges
from fela.refine.fans import fan_vertices
from fela.refine.settings import RefinementSettings
from fela.refine.vertex_freedom import find_sliding

IN_PLANE = 1e-11
"""An edge lies in a vertex's planes if no more than this fraction of it points out of them."""


def coarsened(
    mesh: Mesh, need: np.ndarray, pinned: np.ndarray, settings: RefinementSettings
) -> tuple[Mesh, np.ndarray]:
    """Removes vertices that share no cell, the least needed first. The rest keep their numbers.

    `need` is by cell, and a vertex stays if that of its cells averages 1 or more. With the mesh
    comes the number that each of its cells had before.
    """
    stars = _stars(mesh)
    of_vertex, neighbours = stars @ need / np.maximum(stars.sum(axis=1), 1), stars @ stars.T
    gone, onto = _collapses(mesh, of_vertex < 1, pinned, settings)
    target, is_free = np.arange(len(mesh.points)), np.ones(len(mesh.points), bool)
    for choice in np.argsort(of_vertex[gone], kind="stable"):
        if is_free[vertex := gone[choice]]:
            target[vertex] = onto[choice]
            is_free[neighbours.indices[slice(*neighbours.indptr[vertex : vertex + 2])]] = False
    cells, facets = target[mesh.cells], target[mesh.facets]
    kept, faces = np.flatnonzero(_are_whole(cells)), _are_whole(facets)
    return Mesh(mesh.points, cells[kept], mesh.regions[kept], facets[faces], mesh.tags[faces]), kept


def without_unused_points(mesh: Mesh) -> Mesh:
    used = np.unique(mesh.cells)
    cells, facets = np.searchsorted(used, mesh.cells), np.searchsorted(used, mesh.facets)
    return replace(mesh, points=mesh.points[used], cells=cells, facets=facets)


def _collapses(
    mesh: Mesh, is_idle: np.ndarray, pinned: np.ndarray, settings: RefinementSettings
) -> tuple[np.ndarray, ...]:
    """Returns the vertices that can go, each with the neighbour that leaves the best cells."""
    ends, sliding = find_edges(mesh).ends, find_sliding(mesh, pinned)
    gone, onto = np.vstack([ends, ends[:, ::-1]]).T
    shift = mesh.points[onto] - mesh.points[gone]
    held = np.einsum("eia,ea->ei", sliding.directions[gone], shift) * (sliding.rows[gone] < 0)
    slides = np.linalg.norm(held, axis=1) <= IN_PLANE * np.linalg.norm(shift, axis=1)
    gone, onto = gone[slides & is_idle[gone]], onto[slides & is_idle[gone]]

    edge, cell = _stars(mesh)[gone].nonzero()
    least_before = np.full(len(gone), np.inf)
    np.minimum.at(least_before, edge, relative_height(mesh.corners)[cell])
    cells = np.where(mesh.cells[cell] == gone[edge, None], onto[edge, None], mesh.cells[cell])
    stays = _are_whole(cells)
    edge, cell, corners = edge[stays], cell[stays], mesh.points[cells[stays]]
    turned = np.linalg.det(corners[:, 1:] - corners[:, :1]) * mesh.signed_volumes[cell] <= 0
    least = np.full(len(gone), np.inf)
    np.minimum.at(least, edge, np.where(turned, 0.0, relative_height(corners)))

    thinnest = np.minimum(settings.min_thickness, settings.min_thickness_ratio * least_before)
    fit = np.flatnonzero((least < np.inf) & (least > thinnest))
    fit = fit[np.argsort(-least[fit], kind="stable")]
    best = fit[np.unique(gone[fit], return_index=True)[1]]
    return gone[best], onto[best]


def _stars(mesh: Mesh) -> sparse.csr_array:
    """Returns the incidence matrix (vertices, cells) of the cells round each vertex."""
    cells = np.repeat(np.arange(len(mesh.cells)), mesh.dim + 1)
    places, shape = (mesh.cells.ravel(), cells), (len(mesh.points), len(mesh.cells))
    return sparse.csr_array((np.ones(len(cells)), places), shape)


def _are_whole(simplices: np.ndarray) -> np.ndarray:
    """Marks the simplices that have no repeated vertex."""
    return np.asarray(np.diff(np.sort(simplices, axis=1), axis=1).all(axis=1))


def remeshed(
    problem: Problem,
    mesh: Mesh,
    core: np.ndarray,
    edges: np.ndarray,
    scores: np.ndarray | None,
    settings: RefinementSettings,
) -> tuple[Mesh, np.ndarray]:
    """Splits the `edges`. Given `scores` by cell, it first coarsens where those are low.

    `core` is a mask of the cells, and comes back for the new ones.
    """
    if scores is not None and scores.any():
        need = scores / (settings.idle_score * scores.mean())
        pinned = np.append(edges, fan_vertices(problem, mesh))
        for _ in range(settings.coarsening_passes):
            coarser, kept = coarsened(mesh, need, pinned, settings)
            need = need[kept] * np.maximum(coarser.volumes / mesh.volumes[kept], 1)
            mesh, core = coarser, core[kept]
    marked = without_unused_points(
        split_edges(replace(mesh, regions=2 * mesh.regions + core), edges)
    )
    return replace(marked, regions=marked.regions // 2), marked.regions % 2 == 1


def may_coarsen(problem: Problem) -> bool:
    """Says whether to coarsen.

    It saves little in 2D, and structures and given fields need cells.
    """
    return problem.dim == 3 and not (problem.model.structure or problem.model.given_fields)


def relative_height(corners: np.ndarray) -> np.ndarray:
    """Returns each cell's least height over its size, from its corners (cells, dim + 1, dim)."""
    dim = corners.shape[2]
    faces = corners[:, face_corners(dim)]
    sides = faces[:, :, 1:] - faces[:, :, :1]
    normals = np.cross(sides[:, :, 0], sides[:, :, 1]) if dim == 3 else sides[:, :, 0]
    largest = np.linalg.norm(normals, axis=2).max(axis=1)
    size = np.linalg.norm(np.ptp(corners, axis=1), axis=1)
    return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / (largest * size)
