"""This module bisects edges, so that the mesh stays conforming and nested in the one before."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fela.model.mesh import Mesh


@dataclass(frozen=True)
class Edges:
    """This class lists the edges of a mesh, and those of each cell."""

    ends: np.ndarray  # (edges, 2), sorted
    of_cells: np.ndarray  # (cells, edges of a cell), in the order of `local_edges`


def local_edges(corners: int) -> np.ndarray:
    """Return the pairs of local vertices that are the edges of a simplex with so many corners."""
    return np.array(list(combinations(range(corners), 2)))


def find_edges(mesh: Mesh) -> Edges:
    """Number the edges of a mesh."""
    keys, of_cells = np.unique(_edge_keys(mesh.cells), return_inverse=True)
    return Edges(np.column_stack(np.divmod(keys, 1 << 31)), of_cells.reshape(len(mesh.cells), -1))


def split_edges(mesh: Mesh, ends: np.ndarray) -> Mesh:
    """Bisect the edges with these `ends`.

    Every cell and facet splits its edges in the order given, so neighbours agree.
    """
    first = len(mesh.points)
    cells, parents = _bisect(mesh.cells, ends, first)
    facets, sources = _bisect(mesh.facets, ends, first)
    points = np.vstack([mesh.points, mesh.points[ends].mean(axis=1)])
    return Mesh(points, cells, mesh.regions[parents], facets, mesh.tags[sources])


def edge_lengths(mesh: Mesh) -> np.ndarray:
    """Return the lengths of each cell's edges, as an array (cells, local edges)."""
    one, other = local_edges(mesh.dim + 1).T
    return np.asarray(np.linalg.norm(mesh.corners[:, one] - mesh.corners[:, other], axis=2))


def split_longest(mesh: Mesh, cells: np.ndarray) -> tuple[Mesh, np.ndarray]:
    """Bisect these cells, and return the new mesh and the ends of each new vertex's edge.

    Any cell that is split has its longest edge split first, which keeps the shapes (Rivara).
    """
    edges = find_edges(mesh)
    lengths = np.linalg.norm(np.diff(mesh.points[edges.ends], axis=1)[:, 0], axis=1)
    longest = np.take_along_axis(edges.of_cells, lengths[edges.of_cells].argmax(1)[:, None], 1)[
        :, 0
    ]
    chosen = np.zeros(len(lengths), bool)
    while not chosen[longest[cells]].all():
        chosen[longest[cells]] = True
        cells = np.flatnonzero(chosen[edges.of_cells].any(axis=1))
    ends = edges.ends[chosen][np.argsort(-lengths[chosen], kind="stable")]
    return split_edges(mesh, ends), ends


def _edge_keys(simplices: np.ndarray) -> np.ndarray:
    """Encode each edge of each simplex as one integer."""
    ends = np.sort(simplices[:, local_edges(simplices.shape[1])], axis=2)
    return (ends[..., 0] << 31) + ends[..., 1]


def _bisect(simplices: np.ndarray, ends: np.ndarray, first: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the pieces, and the simplex that each came from. Edge i gets vertex first + i."""
    wanted = _edge_keys(ends)[:, 0]
    order, local = np.argsort(wanted), local_edges(simplices.shape[1])
    simplices, parents = simplices.copy(), np.arange(len(simplices))
    while len(ends):
        keys = _edge_keys(simplices)
        match = order[np.searchsorted(wanted, keys, sorter=order) % len(ends)]
        turn = np.where(wanted[match] == keys, match, len(ends))
        cut = np.flatnonzero(turn.min(axis=1) < len(ends))
        if not len(cut):
            break
        edge, middle = local[turn[cut].argmin(axis=1)], first + turn[cut].min(axis=1)
        twins = simplices[cut]
        simplices[cut, edge[:, 0]] = middle
        twins[np.arange(len(cut)), edge[:, 1]] = middle
        simplices, parents = np.vstack([simplices, twins]), np.append(parents, parents[cut])
    return simplices, parents
