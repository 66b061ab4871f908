"""This module recovers a mesh's outline: straight edges, flat patches and, in 3D, bodies.

Faces merge only if they are coplanar and separate the same regions, so a faceted curve keeps every
facet.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fela.model import Mesh, component_labels, number_rows

INTERFACE = -1  # the tag of what lies between two regions


@dataclass(frozen=True, eq=False)
class Outline:
    """An outline is a boundary representation. In 2D, patches are bodies and edges have tags."""

    edges: np.ndarray  # (n, 2), vertices of the mesh
    patches: list[list[list[int]]]  # loops of edges, the outer first; from 1, negative if reversed
    bodies: list[list[int]]  # patches, from 1
    regions: np.ndarray  # by body
    tags: np.ndarray  # by patch


def outline_of(mesh: Mesh, near: float) -> Outline:
    """Return a mesh's outline, less the vertices within `near` of a straight edge or a plane."""
    first, second = mesh.faces.inner.T // (mesh.dim + 1)
    same = mesh.regions[first] == mesh.regions[second]
    bodies = component_labels(np.column_stack([first, second])[same], len(mesh.cells))
    regions = mesh.regions[np.unique(bodies, return_index=True)[1]]
    faces = mesh.slot_vertices[np.append(mesh.faces.outer, mesh.faces.inner[~same, 0])]
    tags = np.append(mesh.faces.tags, np.full((~same).sum(), INTERFACE))
    behind = bodies[np.append(mesh.faces.outer // (mesh.dim + 1), first[~same])]
    before = np.append(np.full(len(mesh.faces.outer), -1), bodies[second[~same]])
    sides = np.sort(np.column_stack([behind, before]), axis=1)
    if mesh.dim == 2:
        points = np.pad(mesh.points, [(0, 0), (0, 1)])
        edges, patches, members = _edges(points, mesh.cells, bodies, faces, tags, near)
        return Outline(edges, patches, [], regions, tags[members])

    labels = number_rows(np.column_stack([tags, sides]))
    patch, creases = _merge_flat(mesh.points, faces, labels, near)
    edges, patches, _ = _edges(mesh.points, faces, patch, creases, np.zeros(len(creases)), near)
    one = np.unique(patch, return_index=True)[1]
    shells = [np.flatnonzero((sides[one] == body).any(axis=1)) + 1 for body in range(len(regions))]
    return Outline(edges, patches, [shell.tolist() for shell in shells], regions, tags[one])


def _merge_flat(
    points: np.ndarray, simplices: np.ndarray, labels: np.ndarray, near: float
) -> tuple[np.ndarray, np.ndarray]:
    """Merge coplanar triangles, or collinear segments, of one label into flat pieces.

    Return the piece of each simplex, and the edges or vertices between the pieces.
    """
    size = simplices.shape[1]
    joints = np.stack([np.delete(simplices, i, axis=1) for i in range(size)], axis=1)
    joints = joints.reshape(-1, size - 1)
    numbers = number_rows(joints)
    order = np.argsort(numbers, kind="stable")
    slots = order[np.bincount(numbers)[numbers[order]] == 2].reshape(-1, 2)
    one, other = slots.T // size
    # Seen along the joint, it lies on the line between the two corners that it does not hold.
    start, arms = points[joints[slots[:, 0], 0]], points[simplices.ravel()[slots]]
    axis = points[joints[slots[:, 0], -1]] - start
    axis /= np.maximum(np.linalg.norm(axis, axis=1, keepdims=True), 1e-300)
    arms = arms - start[:, None]
    arms -= np.einsum("nad,nd->na", arms, axis)[..., None] * axis[:, None]
    bulge = np.linalg.norm(np.cross(arms[:, 0], arms[:, 1]), axis=1)
    flat = bulge <= near * np.linalg.norm(arms[:, 0] - arms[:, 1], axis=1)
    flat &= (labels[one] == labels[other]) & ((arms[:, 0] * arms[:, 1]).sum(axis=1) < 0)
    pieces = component_labels(slots[flat] // size, len(simplices))
    flat &= ~_curved(points, simplices, pieces, near)[pieces[one]]
    pieces = component_labels(slots[flat] // size, len(simplices))
    kept = np.setdiff1d(order[np.unique(numbers[order], return_index=True)[1]], slots[flat])
    return pieces, joints[kept]


def _curved(
    points: np.ndarray, simplices: np.ndarray, pieces: np.ndarray, near: float
) -> np.ndarray:
    """Return a mask of the pieces whose slight bends add up to more than `near`."""
    curved = np.zeros(pieces.max() + 1, dtype=bool)
    for piece, members in enumerate(_members(pieces)):
        if len(members) > 2:
            corners = points[np.unique(simplices[members])]
            corners = corners - corners.mean(axis=0)
            across = np.linalg.svd(corners, full_matrices=False)[2][simplices.shape[1] - 1 :]
            curved[piece] = np.abs(corners @ across.T).max() > near
    return curved


def _edges(
    points: np.ndarray,
    triangles: np.ndarray,
    patch: np.ndarray,
    segments: np.ndarray,
    labels: np.ndarray,
    near: float,
) -> tuple[np.ndarray, list[list[list[int]]], np.ndarray]:
    """Merge segments into straight edges.

    Return the edges, the loops of each patch, and one segment of each edge.
    """
    line, corners = _merge_flat(points, segments, labels, near)
    is_corner = np.zeros(len(points), dtype=bool)
    is_corner[corners] = True
    members = _members(line)
    edges = np.array([segments[rows][is_corner[segments[rows]]] for rows in members])
    spans = points[edges[:, 1]] - points[edges[:, 0]]

    sides = triangles[:, [[1, 2], [0, 2], [0, 1]]].reshape(-1, 2)
    numbers = number_rows(np.vstack([sides, segments]))
    line_of = np.full(numbers.max() + 1, -1)
    line_of[numbers[len(sides) :]] = line
    lines, loops = line_of[numbers[: len(sides)]], []
    for rows in _members(patch):
        slots = (3 * rows[:, None] + np.arange(3)).ravel()
        slots = slots[lines[slots] >= 0]
        inward = points[triangles.ravel()[slots]] - points[sides[slots, 0]]
        normals = np.cross(spans[lines[slots]], inward)
        directed = np.unique((lines[slots] + 1) * np.where(normals @ normals[0] > 0, 1, -1))
        loops.append(_loops(directed.tolist(), edges, points))
    return edges, loops, np.array([rows[0] for rows in members])


def _loops(directed: list[int], edges: np.ndarray, points: np.ndarray) -> list[list[int]]:
    """Chain edges that all have the patch on their left. No loop passes a vertex twice."""
    ends = {edge: edges[abs(edge) - 1, :: np.sign(edge)].tolist() for edge in directed}
    leaving = defaultdict(list)
    for edge, (start, _) in ends.items():
        leaving[start].append(edge)
    loops: list[list[int]] = []
    for vertex in [*leaving]:
        path: list[int] = []
        seen: dict[int, int] = {}
        while leaving[vertex]:
            seen[vertex] = len(path)
            path.append(leaving[vertex].pop())
            vertex = ends[path[-1]][1]
            if vertex in seen:
                loops.append(path[seen[vertex] :])
                del path[seen[vertex] :]
                seen = {ends[edge][0]: place for place, edge in enumerate(path)}

    def area(loop: list[int]) -> float:
        corners = points[[ends[edge][0] for edge in loop]]
        corners = corners - corners[0]
        return float(np.linalg.norm(np.cross(corners[:-1], corners[1:]).sum(axis=0)))

    return sorted(loops, key=area, reverse=True)


def _members(labels: np.ndarray) -> list[np.ndarray]:
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
