"""This module finds the lines on which a load or a support ends, and puts fans of cells round them.

The stress on such a line depends on the direction from which it is approached. A stress field can
turn there only by jumping from one cell to the next, so the angles of the cells round the line
limit the lower bound, however small the cells are. One vertical jump carries 4·su at the edge of a
load on clay, and a fan carries (2 + π)·su.

A ridge is where two faces of a cell meet: a vertex in plane strain, and an edge in 3D.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fela.model import Boundary, Mesh, Model, face_corners, local_edges, number_rows, split_edges

LEAST_OPENING = np.radians(100)
"""Ground that fills a smaller angle needs no fan: a uniform stress suits both faces of a corner."""

SAME_TRACTION = 1e-9
"""Tractions that differ by less than this share of the largest pressure differ by rounding."""


def load_edges(model: Model, mesh: Mesh) -> np.ndarray:
    """Returns the ridges (n, dim − 1) at which a load or a support ends, in a mesh of the model."""
    return np.vstack([_boundary_edges(model, mesh), _foundation_edges(model, mesh)])


def fanned(mesh: Mesh, ridges_of: Callable[[Mesh], np.ndarray], widest: float, rounds: int) -> Mesh:
    """Halves the angles round some ridges, until none is over `widest` degrees or the rounds end.

    `ridges_of` finds them in each new mesh. The result is nested in `mesh`.
    """
    for _ in range(rounds):
        across, arms = _sectors(mesh, ridges_of(mesh))[2:]
        angles = angle_between(arms)
        wide = np.argsort(-angles, kind="stable")[: np.sum(angles > np.radians(widest) + 1e-9)]
        if not len(wide):
            break
        wide = wide[np.sort(np.unique(across[wide], axis=0, return_index=True)[1])]
        # The bisector divides the opposite edge in the ratio of the arms.
        lengths, ends = np.linalg.norm(arms[wide], axis=2), mesh.points[across[wide]]
        shares = lengths[:, :1] / lengths.sum(axis=1, keepdims=True)
        added = ends[:, 0] + shares * (ends[:, 1] - ends[:, 0])
        mesh = replace(split_edges(mesh, across[wide]), points=np.vstack([mesh.points, added]))
    return mesh


def angle_between(arms: np.ndarray) -> np.ndarray:
    """Returns the angle, in radians, between each pair of vectors (..., 2, dim)."""
    units = arms / np.linalg.norm(arms, axis=-1, keepdims=True)
    return np.asarray(np.arccos((units[..., 0, :] * units[..., 1, :]).sum(axis=-1).clip(-1, 1)))


def _sectors(mesh: Mesh, ridges: np.ndarray) -> tuple[np.ndarray, ...]:
    """Lists the cells round distinct ridges, with one row for each pair of a ridge and a cell.

    The columns are the ridge, the cell, the ends of the cell's opposite edge, and the arms
    (n, 2, dim) that run at right angles from the ridge to those ends.
    """
    edges = local_edges(mesh.dim + 1)
    others = np.array([np.delete(np.arange(mesh.dim + 1), edge) for edge in edges])
    cell, edge = np.nonzero(np.isin(mesh.cells, ridges)[:, others].all(axis=2))
    numbers = number_rows(np.vstack([ridges, mesh.cells[cell[:, None], others[edge]]]))
    ridge = np.full(len(numbers), -1)
    ridge[numbers[: len(ridges)]] = np.arange(len(ridges))
    ridge = ridge[numbers[len(ridges) :]]
    ridge, cell, edge = (column[ridge >= 0] for column in (ridge, cell, edge))
    across, line = mesh.cells[cell[:, None], edges[edge]], mesh.points[ridges[ridge]]
    arms = mesh.points[across] - line[:, :1]
    if mesh.dim == 3:
        along = np.diff(line, axis=1)
        arms -= along * (arms @ along.mT) / (along @ along.mT)
    return ridge, cell, across, arms


def _boundary_edges(model: Model, mesh: Mesh) -> np.ndarray:
    """Returns the ridges between two boundaries at which the support or the traction jumps."""
    rims = _rims(mesh.facets)
    numbers, tags = number_rows(rims), np.repeat(mesh.tags, mesh.dim)
    order = np.lexsort([tags, numbers])
    one, other = order[:-1], order[1:]
    meet = (numbers[one] == numbers[other]) & (tags[one] != tags[other])
    rims, pairs = rims[one[meet]], np.column_stack([tags[one[meet]], tags[other[meet]]])
    jumps = np.zeros(len(rims), bool)
    for pair in np.unique(pairs, axis=0):
        chosen = (pairs == pair).all(axis=1)
        left, right = (model.boundaries[tag] for tag in pair)
        jumps[chosen] = _jumps(left, right, mesh.points[rims[chosen]])
    rims = np.unique(rims[jumps], axis=0)
    return rims[_openings(mesh, rims) > LEAST_OPENING]


def _jumps(one: Boundary, other: Boundary, places: np.ndarray) -> np.ndarray | bool:
    """Says whether two boundaries act differently on each ridge with these corners."""
    if {one.role, other.role} & {"symmetry", "far"}:
        return False
    if (one.support, one.body) != (other.support, other.body):
        return True
    if one.support != "free":
        return one.support.startswith("rigid")  # each boundary is a plate of its own
    jumps = np.zeros(len(places), bool)
    for source in {load.source for load in (*one.loads, *other.loads)}:
        pressures = np.zeros((2, *places.shape[:2]))
        tractions = np.zeros((2, places.shape[2]))
        for side, boundary in enumerate((one, other)):
            fields = (load.field for load in boundary.pressures if load.source == source)
            vectors = (load.vector for load in boundary.tractions if load.source == source)
            pressures[side] = sum(field.at(places) for field in fields)
            tractions[side] = sum(map(np.array, vectors))
        rounding = SAME_TRACTION * max(np.abs(pressures).max(), 1.0)
        jumps |= np.ptp(pressures, axis=0).max(axis=1) + np.ptp(tractions, axis=0).max() > rounding
    return jumps


def _foundation_edges(model: Model, mesh: Mesh) -> np.ndarray:
    """Returns the ridges round the base of each slab of soil that carries a buried load."""
    regions: dict[tuple[str, ...], list[int]] = {}
    for number, soil in enumerate(model.soils):
        for load in soil.body_forces if soil.role == "foundation" else ():
            if load.origins:
                regions.setdefault(load.origins, []).append(number)
    found = [np.zeros((0, mesh.dim - 1), np.int64)]
    for slab in regions.values():
        faces = mesh.cells[np.isin(mesh.regions, slab)][:, face_corners(mesh.dim)]
        heights = mesh.points[faces, -1]
        if heights.size:
            base = faces[heights.max(axis=2) - heights.min() < 1e-6 * np.ptp(heights)]
            rims, counts = np.unique(_rims(base), axis=0, return_counts=True)
            found.append(rims[counts == 1])
    rims = np.unique(np.vstack(found), axis=0)
    return rims[_openings(mesh, rims) > 1.5 * np.pi]  # not where a plane of symmetry cuts the slab


def _rims(faces: np.ndarray) -> np.ndarray:
    """Returns the ridges of the faces, face by face."""
    dim = faces.shape[1]
    return faces[:, face_corners(dim - 1)].reshape(-1, dim - 1)


def _openings(mesh: Mesh, ridges: np.ndarray) -> np.ndarray:
    """Returns the angle that the ground fills round each ridge."""
    ridge, _, _, arms = _sectors(mesh, ridges)
    return np.bincount(ridge, angle_between(arms), len(ridges))
