"""This module finds the edge of a flexible load on soil with no cohesion, which makes F zero.

Two free faces meet at an edge, in a wedge of any angle. Prandtl's mechanism fits into that wedge at
any friction angle under 90°, and so at any F > 0. If the mechanism has the size r, a traction on
one face does work in proportion to r. Weights, and any cohesion or pressure that grows from zero at
the edge, do work in proportion to r². So a small enough mechanism fails if, at the edge,

- no soil has any cohesion, and the pore pressure has one value;
- the effective traction is zero on one face and not on the other.

Soil with no friction either is a fluid there, and fails under any jump in the traction. In 3D one
point of the edge is enough, since a small mechanism fits beside it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fela.certificate.cannot_stand import NO_PRESSURE, ROUNDING
from fela.certificate.surface import Surface
from fela.model import Boundary, GivenField, Mesh, Problem, evaluate, number_rows, overlaps


@dataclass(frozen=True)
class LoadEdge:
    """The soil fails at `point`, where the boundary `loaded` meets one that bears less.

    With `is_multiplied`, the jump comes from the multiplied loads alone. The edge then fails at
    every positive multiplier, as it otherwise does at zero too.
    """

    point: tuple[float, ...]
    loaded: Boundary
    beside: Boundary
    is_multiplied: bool


def failing_load_edges(problem: Problem) -> Iterator[LoadEdge]:
    """Yields the points that fail at any strength, beginning with the largest jump."""
    mesh, tags = problem.model.mesh, problem.model.mesh.faces.tags
    faces, none = Surface.of(mesh, mesh.faces.outer), NO_PRESSURE * problem.stress_scale
    pairs, edges = _edges(mesh)
    points, soils = mesh.points[edges[:, 0]], faces.soils[pairs]
    is_loose = problem.cohesion_at(soils, points[:, None]) <= none
    is_loose |= problem.takes_cohesion_field[soils]
    chosen = (is_loose & (problem.supports[tags[pairs]] == "free")).all(axis=1)
    pairs, edges, points = pairs[chosen], edges[chosen], points[chosen]

    # The pressure and then the shear vector, as (edge, face, fixed or multiplied, dim + 1).
    tractions, normals = problem.tractions[tags[pairs]], faces.normals[pairs][:, :, None]
    pull = (tractions * normals).sum(axis=-1, keepdims=True)
    pressure = evaluate(problem.pressures[tags[pairs]], points[:, None, None])
    loads = np.concatenate([pressure[..., None] - pull, tractions - pull * normals], axis=-1)
    jumps = loads[:, 1] - loads[:, 0]
    is_jump = np.abs(jumps).max(axis=2) > ROUNDING * problem.stress_scale
    may_cancel = is_jump.all(axis=1) & ((jumps[:, 0] * jumps[:, 1]).sum(axis=1) < 0)
    rows = np.flatnonzero(is_jump.any(axis=1) & ~may_cancel)
    # Rounding keeps the order of equal jumps the same on every machine: the nearest comes first.
    keys = -points[:, 0], np.linalg.norm(points, axis=1), -np.abs(jumps).max(axis=(1, 2))
    for row in rows[np.lexsort(np.round(keys, 6)[:, rows])]:
        cells = np.flatnonzero(np.isin(mesh.cells, edges[row]).sum(axis=1) == mesh.dim - 1)
        cohesion, pore = _ground_at(problem, cells, edges[row, 0])
        around = [problem.soils[number] for number in mesh.regions[cells]]
        if cohesion.max() > none or np.ptp(pore, axis=0).max() > none:
            continue
        if any(soil.has_user_criterion for soil in around) or _is_on_bar(problem, points[row]):
            continue
        effective = loads[row] - pore[0, :, None] * np.eye(mesh.dim + 1)[0]
        sizes = np.abs(effective).max(axis=(1, 2))
        if sizes.min() <= none or not any(soil.friction_angle for soil in around):
            beside, loaded = (
                problem.model.boundaries[n] for n in tags[pairs[row, sizes.argsort()]]
            )
            yield LoadEdge(tuple(points[row].tolist()), loaded, beside, not is_jump[row, 0])


def _edges(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """Returns the pairs (n, 2) of outer faces that meet, and the vertices (n, dim − 1) they share.

    In 3D each edge comes twice, once with each of its ends first. Where more than two faces meet,
    separate wedges of soil touch, and the edge is left out.
    """
    vertices = mesh.slot_vertices[mesh.faces.outer]
    shared = [[0], [1]] if mesh.dim == 2 else [[0, 1], [0, 2], [1, 2], [1, 0], [2, 0], [2, 1]]
    edges = vertices[:, shared].reshape(-1, mesh.dim - 1)
    numbers = number_rows(edges)
    order = np.argsort(numbers, kind="stable")
    pairs = order[np.bincount(numbers)[numbers[order]] == 2].reshape(-1, 2)
    return pairs // len(shared), edges[pairs[:, 0]]


def _ground_at(problem: Problem, cells: np.ndarray, vertex: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns each cell's cohesion, and its fixed and multiplied pore pressures, at a vertex."""
    model, mesh = problem.model, problem.model.mesh
    soils, point = mesh.regions[cells], mesh.points[vertex]

    def at_vertex(field: GivenField) -> np.ndarray:
        values = np.vstack([part.at_corners() for part in overlaps(field, mesh.corners[cells])])
        return np.asarray(values[mesh.cells[cells] == vertex])

    cohesion = problem.cohesion_at(soils, point)
    pore = evaluate(problem.pore_pressures[soils], point)
    if model.cohesion_field is not None:
        takes = problem.takes_cohesion_field[soils]
        cohesion = np.where(takes, at_vertex(model.cohesion_field), cohesion)
    if model.pore_field is not None:
        takes = problem.takes_pore_field[soils]
        pore[:, problem.pore_field_part] += takes * at_vertex(model.pore_field)
    return cohesion, pore


def _is_on_bar(problem: Problem, point: np.ndarray) -> bool:
    """Says whether a bar passes through the point. Its bond also does work in proportion to r."""
    return any(
        np.linalg.norm([bar.start, bar.end] - point, axis=1).sum() <= (1 + ROUNDING) * bar.length
        for bar in problem.model.structure.bars
    )
