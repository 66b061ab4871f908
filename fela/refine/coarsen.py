"""Takes cells back from where they do nothing, by collapsing edges.

A vertex merges into a neighbour to which it could slide, so every boundary and interface stays.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fela.model import Mesh
from fela.model.split import find_edges
from fela.refine.settings import RefinementSettings
from fela.refine.shape import flatness
from fela.refine.sliding import find_sliding

IN_PLANE = 1e-11
"""The share of an edge that may point out of a vertex's planes."""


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
    """The vertices that can go, each with the neighbour that leaves the best cells."""
    ends, sliding = find_edges(mesh).ends, find_sliding(mesh, pinned)
    gone, onto = np.vstack([ends, ends[:, ::-1]]).T
    shift = mesh.points[onto] - mesh.points[gone]
    held = np.einsum("eia,ea->ei", sliding.directions[gone], shift) * (sliding.rows[gone] < 0)
    slides = np.linalg.norm(held, axis=1) <= IN_PLANE * np.linalg.norm(shift, axis=1)
    gone, onto = gone[slides & is_idle[gone]], onto[slides & is_idle[gone]]

    edge, cell = _stars(mesh)[gone].nonzero()
    least_before = np.full(len(gone), np.inf)
    np.minimum.at(least_before, edge, flatness(mesh.corners)[cell])
    cells = np.where(mesh.cells[cell] == gone[edge, None], onto[edge, None], mesh.cells[cell])
    stays = _are_whole(cells)
    edge, cell, corners = edge[stays], cell[stays], mesh.points[cells[stays]]
    turned = np.linalg.det(corners[:, 1:] - corners[:, :1]) * mesh.signed_volumes[cell] <= 0
    least = np.full(len(gone), np.inf)
    np.minimum.at(least, edge, np.where(turned, 0.0, flatness(corners)))

    fit = np.flatnonzero(
        (least < np.inf)
        & (least > np.minimum(settings.min_thickness, settings.min_thickness_ratio * least_before))
    )
    fit = fit[np.argsort(-least[fit], kind="stable")]
    best = fit[np.unique(gone[fit], return_index=True)[1]]
    return gone[best], onto[best]


def _stars(mesh: Mesh) -> sparse.csr_array:
    """(vertices, cells): the cells round each vertex."""
    cells = np.repeat(np.arange(len(mesh.cells)), mesh.dim + 1)
    places, shape = (mesh.cells.ravel(), cells), (len(mesh.points), len(mesh.cells))
    return sparse.csr_array((np.ones(len(cells)), places), shape)


def _are_whole(simplices: np.ndarray) -> np.ndarray:
    return np.asarray(np.diff(np.sort(simplices, axis=1), axis=1).all(axis=1))
