"""This module makes the nearly singular edges of a stress field's mesh exactly singular.

An edge is singular if its four faces lie in two planes. Some equilibrium equations are redundant
there, which gives the stress more freedom, so the moves of the vertices seek such edges. They only
come close, however. The equations are then nearly redundant: they take that freedom away again, and
the solver cannot meet them to rounding error. A mirror plane counts with the faces' images.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fela.elements import FaceSet, Freedom
from fela.model import Mesh, Problem, edge_lengths, number_rows
from fela.refine.vertex_freedom import find_sliding

COPLANAR, MAX_ITERATIONS = 1e-12, 8
"""Newton's method ends when every sine is under the first, or after that many iterations."""

RIDGE = 1e-13
"""This is added to the diagonal, since the conditions of neighbours can be dependent."""

MAX_VOLUME_CHANGE = 0.05
"""No cell's volume may change by more than this fraction, which would spoil the warm start."""


@dataclass(frozen=True)
class FacePairs:
    """Each pair of faces (a, b, p) and (a, b, q) should be coplanar, once q is reflected."""

    vertices: np.ndarray  # (pairs, 4): a, b, p and q
    reflections: np.ndarray  # (pairs, 3, 3): the identity, unless the edge lies on a mirror plane
    edges: np.ndarray  # the number of each pair's edge

    def __getitem__(self, chosen: np.ndarray) -> "FacePairs":
        return FacePairs(self.vertices[chosen], self.reflections[chosen], self.edges[chosen])

    def sines(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the sine of each pair's angle, and its gradient (pairs, 4, 3) near zero."""
        along, p, q = (points[self.vertices[:, 1:]] - points[self.vertices[:, :1]]).swapaxes(0, 1)
        q = np.einsum("pab,pb->pa", self.reflections, q)
        by_p, by_q = np.cross(q, along), np.cross(along, p)
        norms = [np.linalg.norm(each, axis=1) for each in (by_p, by_q, along)]
        scale = norms[2] / (norms[0] * norms[1])
        rates = np.stack(
            [np.cross(p, q), by_p, np.einsum("pab,pb->pa", self.reflections, by_q)], axis=1
        )
        rates = np.concatenate([-rates.sum(axis=1, keepdims=True), rates], axis=1)
        return scale * (by_p * p).sum(axis=1), scale[:, None, None] * rates


def with_singular_edges(problem: Problem, mesh: Mesh, pinned: np.ndarray, max_sine: float) -> Mesh:
    """Shifts the vertices as little as possible, so that edges within `max_sine` become singular.

    Not all of them can be at once. While the shifts fail, it leaves out the costliest edges.
    """
    pairs, sliding = face_pairs(problem, mesh), find_sliding(mesh, pinned)
    sines = np.abs(pairs.sines(mesh.points)[0])
    pairs = pairs[~np.isin(pairs.edges, pairs.edges[sines > max_sine])]
    while len(pairs.edges):
        shifted, costs = _made_coplanar(mesh, pairs, sliding)
        if shifted:
            return shifted
        costliest = pairs.edges[costs >= costs.max() / 2]
        pairs = pairs[~np.isin(pairs.edges, costliest)]
    return mesh


def _made_coplanar(
    mesh: Mesh, pairs: FacePairs, sliding: Freedom
) -> tuple[Mesh | None, np.ndarray]:
    """Returns the mesh in which the pairs are coplanar, if Newton's method finds one nearby.

    With it comes each pair's part in the squared length of the last step.
    """
    heights = mesh.volumes / edge_lengths(mesh).max(axis=1) ** 2
    sizes = np.full(len(mesh.points), heights.max())  # a vertex of a thin cell moves less
    np.minimum.at(sizes, mesh.cells, heights[:, None])
    rows, columns = np.broadcast_arrays(
        np.arange(len(pairs.edges))[:, None, None], sliding.rows[pairs.vertices]
    )
    axes = sliding.directions[pairs.vertices] * sizes[pairs.vertices, None, None]
    places, shifted = (rows[columns >= 0], columns[columns >= 0]), mesh
    for _ in range(MAX_ITERATIONS):
        sines, gradients = pairs.sines(shifted.points)
        if np.abs(sines).max() < COPLANAR:
            return shifted, sines
        rates = np.einsum("pvda,pva->pvd", axes, gradients)[columns >= 0]
        jacobian = sparse.csr_array((rates, places), (len(sines), sliding.count))
        normal = jacobian @ jacobian.T + RIDGE * sparse.eye_array(len(sines))
        multipliers = splu(normal.tocsc()).solve(sines)
        shifts = sliding.spread(jacobian.T @ multipliers) * sizes[:, None]
        shifted = replace(mesh, points=shifted.points - shifts)
        if np.abs(shifted.signed_volumes / mesh.signed_volumes - 1).max() > MAX_VOLUME_CHANGE:
            break
    return None, np.abs(multipliers * sines)


def face_pairs(problem: Problem, mesh: Mesh) -> FacePairs:
    """Returns the opposite faces at each edge that has four, with their images in any mirror."""
    turns = [[0, 1, 2], [0, 2, 1], [1, 2, 0]]
    inner = np.sort(mesh.slot_vertices[mesh.faces.inner[:, 0]], axis=1)[:, turns].reshape(-1, 3)
    outer = np.sort(mesh.slot_vertices[mesh.faces.outer], axis=1)[:, turns].reshape(-1, 3)
    numbers = number_rows(np.vstack([inner, outer])[:, :2])
    edges, rims, count = numbers[: len(inner)], numbers[len(inner) :], numbers.max() + 1
    valence, on_boundary = (np.bincount(each, minlength=count) for each in (edges, rims))
    is_mirror = np.isin(problem.supports[mesh.faces.tags], ("roller", "far")).repeat(3)
    normals = FaceSet(mesh, mesh.faces.outer).normal[:, 0].repeat(3, axis=0) * is_mirror[:, None]
    mean_normals = np.zeros((count, 3))
    np.add.at(mean_normals, rims, normals / 2)
    on_mirror = np.linalg.norm(mean_normals, axis=1) > 1 - 1e-9
    mean_normals[~on_mirror] = 0.0

    # Sorted round its edge, each face is two places from its opposite.
    along, arm = (mesh.points[inner[:, 1:]] - mesh.points[inner[:, :1]]).swapaxes(0, 1)
    first = np.zeros(count, np.int64)
    first[edges] = np.arange(len(edges))
    normal = np.cross(along, arm)
    sine = (np.cross(normal[first[edges]], normal) * along).sum(axis=1)
    cosine = (normal[first[edges]] * normal).sum(axis=1) * np.linalg.norm(along, axis=1)
    order = np.lexsort((np.arctan2(sine, cosine), edges))
    starts = np.searchsorted(edges[order], np.arange(count))
    inside = starts[(valence == 4) & (on_boundary == 0)]
    mirrored = np.flatnonzero(on_mirror & np.isin(valence, (1, 2)))
    one = order[np.concatenate([inside, inside + 1, starts[mirrored]])]
    other = order[np.concatenate([inside + 2, inside + 3, (starts + valence - 1)[mirrored]])]
    across = mean_normals[edges[one]]
    reflections = np.eye(3) - 2 * across[:, :, None] * across[:, None]
    return FacePairs(np.column_stack([inner[one], inner[other, 2]]), reflections, edges[one])
