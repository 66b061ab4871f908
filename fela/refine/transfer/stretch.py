"""This module moves a mesh's corners, and the other vertices follow with the least distortion.

Each vertex stays on its edge or face of the body. The new places x minimise the sum over the cells
of w·|∇x − A|², where A is one diagonal stretch for the whole mesh. The weight w does not depend on
a cell's size, so the small cells of a mechanism keep their shapes and the large ones deform.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fela.elements import volume_gradients
from fela.model import Mesh, component_labels, find_edges
from fela.refine.transfer.corners import NO_VERTICES, OTHER_LAYOUT, MismatchError
from fela.refine.vertex_freedom import find_sliding

PARALLEL = 1e-6
"""A mesh edge lies in a line or a plane of the body if the sine of their angle is under this."""

FLAT = 1e-10
"""Points lie in a line or a plane if they leave it by under this fraction of their extent."""

ROUNDING = 1e-13
"""A component of a unit vector under this counts as zero."""

MIN_VOLUME_RATIO = 0.15
"""The stretch is solved again if a cell keeps less than this fraction of its volume."""

STIFFENING, MAX_STIFFENINGS = 10.0, 6
"""Each such solve multiplies the crushed cells' weights by the first. The second limits them."""


def stretched(mesh: Mesh, corners: np.ndarray, targets: np.ndarray) -> Mesh:
    """Returns the mesh with the vertices `corners`, which must be all its corners, at `targets`."""
    points, sliding = _on_moved_boundaries(mesh, corners, targets)
    count, dim = len(mesh.cells), mesh.dim
    slopes = volume_gradients(mesh) / mesh.volumes[:, None, None]
    rows, columns = np.broadcast_arrays(
        np.arange(count * dim).reshape(count, 1, dim), mesh.cells[:, :, None]
    )
    scalar = sparse.csr_array(
        (slopes.ravel(), (rows.ravel(), columns.ravel())), (count * dim, len(points))
    )
    gradient = sparse.kron(scalar, sparse.eye_array(dim), "csr")
    common = sparse.kron(np.ones((count, 1)), np.eye(dim * dim)[:, :: dim + 1], "csr")
    rates, rest = sparse.hstack([gradient @ sliding, -common], "csr"), gradient @ points.ravel()
    weights = np.ones(count)
    for _ in range(MAX_STIFFENINGS):
        weighted = rates.T @ sparse.diags_array(weights.repeat(dim * dim))
        try:
            factor = splu((weighted @ rates).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        except RuntimeError:
            raise MismatchError("their cells are too flat to stretch") from None
        found = factor.solve(-(weighted @ rest))
        moved = replace(mesh, points=points + (sliding @ found[:-dim]).reshape(-1, dim))
        kept = moved.signed_volumes / mesh.signed_volumes / abs(found[-dim:].prod())
        if kept.min() > MIN_VOLUME_RATIO:
            break
        weights[kept < 2 * MIN_VOLUME_RATIO] *= STIFFENING
    if not kept.min() > MIN_VOLUME_RATIO**2:
        raise MismatchError("stretching them so far would crush some cells")
    return moved


def _on_moved_boundaries(
    mesh: Mesh, corners: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, sparse.csr_array]:
    """Returns each vertex's place on its moved edge or face, and the directions in which it slides.

    The edges are placed first, between their corners, and then the faces between their edges.
    """
    sliding, dim = find_sliding(mesh, NO_VERTICES), mesh.dim
    free, ends = sliding.rows >= 0, find_edges(mesh).ends
    ranks, (start, end) = free.sum(axis=1), np.vstack([ends, ends[:, ::-1]]).T
    arms = mesh.points[end] - mesh.points[start]
    across = np.einsum("eia,ea->ei", sliding.directions[start], arms) * ~free[start]
    along = np.linalg.norm(across, axis=1) < PARALLEL * np.linalg.norm(arms, axis=1)
    start, end = start[along], end[along]
    alike = ranks[start] == ranks[end]
    parts = component_labels(np.column_stack([start, end])[alike], len(ranks))

    points, directions = mesh.points.copy(), np.tile(np.eye(dim), (len(ranks), 1, 1))
    points[corners] = targets
    for rank in range(1, dim):
        for flat in np.unique(parts[ranks == rank]):
            members, rim = parts == flat, np.unique(end[(parts[start] == flat) & ~alike])
            axes = _axes(points[rim], rank)
            if rank == 1:
                (one, other), span = mesh.points[rim[[0, -1]]], points[rim[-1]] - points[rim[0]]
                shares = (mesh.points[members] - one) @ (other - one) / ((other - one) ** 2).sum()
                points[members] = points[rim[0]] + np.outer(shares, span)
            else:
                points[members] = (
                    points[rim[0]] + (points[members] - points[rim[0]]) @ axes.T @ axes
                )
            directions[members, :rank] = axes
    vertex, number = np.nonzero(np.arange(dim) < ranks[:, None])
    rows, columns = np.broadcast_arrays(
        dim * vertex[:, None] + np.arange(dim), np.arange(len(vertex))[:, None]
    )
    entries = directions[vertex, number].ravel(), (rows.ravel(), columns.ravel())
    return points, sparse.csr_array(entries, (points.size, len(vertex)))


def _axes(rim: np.ndarray, rank: int) -> np.ndarray:
    """Returns the axes (rank, dim) that span the line or the plane through the points."""
    if len(rim) <= rank:
        raise MismatchError(OTHER_LAYOUT)
    _, sizes, axes = np.linalg.svd(rim - rim[0], full_matrices=False)
    if sizes[rank - 1] <= FLAT * sizes[0] or sizes[rank:].sum() > FLAT * sizes[0]:
        raise MismatchError("a flat face of them would have to bend")
    return np.where(np.abs(axes[:rank]) < ROUNDING, 0.0, axes[:rank])
