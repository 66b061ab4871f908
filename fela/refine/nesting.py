"""This module interpolates values from one bound's points to those of a later mesh.

A polynomial on a cell or a face is one on each piece of it, with coefficients that are means of
the old ones. So what lay in a cone stays inside, and a stress stays in balance. A cell that is no
piece of an old one takes the nearest such means.
"""

from dataclasses import dataclass
from math import comb

import numpy as np

from fela.elements import Discretisation
from fela.model import BoxTree, Mesh, Simplices, bernstein

ON_A_FACE = 1e-6

UNCOVERED, INHERITED, NEW_JUMP = range(3)
"""These are a point's origins. A jump on a new face takes the values of the cell that it cuts."""


@dataclass(frozen=True, eq=False)
class PointLayout:
    """A layout numbers the points that are the Bernstein coefficients of cells and jumps.

    The contact between the soil and a body counts as a jump, in a stress field too.
    """

    mesh: Mesh
    count: int
    unknown: np.ndarray
    cell_degree: int
    in_cells: np.ndarray
    jump_degree: int
    on_jumps: np.ndarray
    slots: np.ndarray  # of the jumps' faces
    is_contact: np.ndarray  # by jump

    @classmethod
    def of(cls, equations: Discretisation, mesh: Mesh) -> "PointLayout":
        points, dim, degree = equations.points, mesh.dim, equations.element.degree
        is_kinematic = equations.element.side == "kinematic"
        cell_degree = degree - is_kinematic
        in_cells = np.arange(len(mesh.cells) * comb(cell_degree + dim, dim)).reshape(
            len(mesh.cells), -1
        )
        jumps = equations.checked[in_cells.size :] if is_kinematic else np.zeros(0, np.int64)
        contacts = np.arange(equations.structure.first_point, len(points.cell))
        contacts = contacts[(points.barycentric[contacts] == 0).any(axis=1)]  # a load is on no face
        jumps = np.append(jumps[jumps >= 0], contacts).reshape(-1, comb(degree + dim - 1, dim - 1))
        faces = points.barycentric[jumps].sum(axis=1).argmin(axis=1)
        slots = points.cell[jumps[:, 0]] * (dim + 1) + faces
        of_jumps = degree, jumps, slots, jumps[:, 0] >= equations.structure.first_point
        return cls(mesh, len(points.cell), equations.unknown, cell_degree, in_cells, *of_jumps)

    @property
    def jump_corners(self) -> np.ndarray:
        return np.asarray(self.mesh.points[self.mesh.slot_vertices[self.slots]])

    @property
    def measures(self) -> np.ndarray:
        """This array (unknown points, 1) is proportional to the size of each point's
        cell or face.
        """
        sizes, edges = np.ones(self.count), np.diff(self.jump_corners, axis=1)
        sizes[self.in_cells] = self.mesh.volumes[:, None]
        sizes[self.on_jumps] = np.sqrt(np.abs(np.linalg.det(edges @ edges.mT)))[:, None]
        return sizes[self.unknown, None]


def inherited(
    old: PointLayout, new: PointLayout, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the values (points, width) at the new unknown points, and the origin of each."""
    given = np.zeros((old.count, values.shape[1]))
    given[old.unknown] = values
    found, origin = np.zeros((new.count, values.shape[1])), np.full(new.count, UNCOVERED)
    parent_of, sides = _parents(old.mesh, new.mesh), new.mesh.dim + 1

    cells = np.flatnonzero(parent_of >= 0)
    parents, points = parent_of[cells], new.in_cells[cells]
    corners = _barycentric(old.mesh.corners[parents], new.mesh.corners[cells])
    found[points] = bernstein.subdivision(new.cell_degree, corners) @ given[old.in_cells[parents]]
    origin[points] = INHERITED

    faces = np.flatnonzero(parent_of[new.slots // sides] >= 0)
    parents, points = parent_of[new.slots[faces] // sides], new.on_jumps[faces]
    corners = _barycentric(old.mesh.corners[parents], places := new.jump_corners[faces])
    inside = bernstein.nodes(sides - 2, new.jump_degree) @ corners
    found[points] = bernstein.basis(new.cell_degree, inside) @ given[old.in_cells[parents]]
    origin[points] = NEW_JUMP
    origin[new.on_jumps[new.is_contact]] = UNCOVERED  # a traction is not like a cell's stress

    heights = corners.max(axis=1)  # over each face of the parent
    jumps = _jump_at_slots(old)[parents * sides + heights.argmin(axis=1)]
    is_old = (heights.min(axis=1) < ON_A_FACE) & (jumps >= 0)
    jumps, points = jumps[is_old], points[is_old]
    corners = _barycentric(old.jump_corners[jumps], places[is_old])
    found[points] = bernstein.subdivision(new.jump_degree, corners) @ given[old.on_jumps[jumps]]
    origin[points] = INHERITED
    return found[new.unknown], origin[new.unknown]


def _parents(old: Mesh, new: Mesh) -> np.ndarray:
    """Returns, for each new cell, the old cell of its soil that holds its centre, or −1."""
    centres, parents = new.corners.mean(axis=1), np.full(len(new.cells), -1)
    cells, near = BoxTree(old.corners, 0.0).pairs(centres)
    depths = Simplices.of(old.corners).depths(near, centres[cells, None])[:, 0]
    holds = (depths.min(axis=1) >= 0) & (old.regions[near] == new.regions[cells])
    parents[cells[holds]] = near[holds]
    return parents


def _jump_at_slots(layout: PointLayout) -> np.ndarray:
    jumps, twins = np.full(len(layout.mesh.slot_vertices), -1), layout.mesh.faces.inner
    jumps[layout.slots] = np.arange(len(layout.slots))
    jumps[twins] = jumps[twins].max(axis=1, keepdims=True)
    return jumps


def _barycentric(corners: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Returns barycentric coordinates (n, places, corners), clipped to each simplex."""
    along = (places - corners[:, :1]) @ np.linalg.pinv(corners[:, 1:] - corners[:, :1])
    shares = np.concatenate([1 - along.sum(axis=2, keepdims=True), along], axis=2).clip(min=0)
    return np.asarray(shares / shares.sum(axis=2, keepdims=True))
