"""Soil with no tensile strength needs a narrow wedge of cells behind a vertical face.

The stress in a wedge behind such a face is vertical, and the mesh decides how wide the wedge is. If
it reaches the edge of a load or a bend in the surface, the stress would have to jump inside a cell.
A cut from the toe to just behind the crest keeps the wedge narrow.
"""

from dataclasses import replace

import numpy as np

from fela.elements import Discretisation, Element, FaceSet
from fela.model import Mesh, Problem, find_edges, split_edges
from fela.solver import NormalEquations

MAX_LEAST_SQUARES_IMBALANCE = 1e-7
"""Solvable equations keep at most this fraction of the loads as imbalance after least squares."""

TILTS = 0.1, 0.01, 0.0
"""Tried in turn. A wider wedge is easier to solve, as it takes in the thin cells beside it."""

SAME_PLANE = 1e-9


def for_no_tension(problem: Problem, mesh: Mesh, element: Element) -> tuple[Mesh, Element]:
    """Returns the mesh and the element for a stress field, with a trace of tension if it must."""
    if not problem.has_zero_cut_off.any():
        return mesh, element
    whole = Discretisation(problem, mesh, replace(element, tilt=1.0))
    is_columns = whole.no_tension and len(whole.no_tension.cells) == len(mesh.cells)
    if mesh.dim == 2 and is_columns and has_equilibrium(whole, mesh):
        return mesh, whole.element
    tried = mesh
    for is_cut in False, True:
        for tilt in TILTS:
            equations = Discretisation(problem, tried, replace(element, tilt=tilt))
            if has_equilibrium(equations, tried):
                return tried, equations.element
        if not is_cut:
            tried = _with_wedges(equations, mesh)
    return mesh, replace(element, allows_trace=True)


def has_equilibrium(equations: Discretisation, mesh: Mesh) -> bool:
    """Says whether any stress meets the equations, whatever the strength."""
    if equations.no_tension is None or not len(equations.no_tension.cells):
        return True
    program = equations.program(mesh)
    columns, normal = program.columns, NormalEquations([program.columns])
    normal.factorise([columns], [np.tile(np.eye(columns.width), (len(columns), 1, 1))])
    for loads in program.fixed, program.multiplied:
        rest = loads
        for _ in range(3):
            rest = rest - columns.times(columns.transposed_times(normal.factor.solve(rest)))
        if np.abs(rest).max() > MAX_LEAST_SQUARES_IMBALANCE * np.abs(loads).max():
            return False
    return True


def _with_wedges(equations: Discretisation, mesh: Mesh) -> Mesh:
    assert equations.no_tension is not None
    faces = FaceSet(mesh, mesh.faces.outer[equations.problem.supports[mesh.faces.tags] == "free"])
    is_vertical = np.abs(faces.normal[:, 0, -1]) < SAME_PLANE
    faces = faces[is_vertical & np.isin(faces.cell[:, 0], equations.no_tension.cells)]
    normals, vertices = faces.normal[:, 0], mesh.slot_vertices[faces.slots]
    size, left = np.ptp(mesh.points, axis=0).max(), np.ones(len(faces), bool)
    while left.any():
        normal, origin = normals[left.argmax()], mesh.points[vertices[left.argmax(), 0]]
        depths = (origin - mesh.points) @ normal
        in_plane = (np.abs(depths[vertices]) < SAME_PLANE * size).all(axis=1) & (
            normals @ normal > 0
        )
        mesh = _cut(mesh, np.unique(vertices[in_plane]), depths, SAME_PLANE * size)
        left = left & ~in_plane
    return mesh


def _cut(mesh: Mesh, on_face: np.ndarray, depths: np.ndarray, rounding: float) -> Mesh:
    """Splits the edges that leave a face, on a plane through its toe that halves at most any."""
    heights, ends = mesh.points[:, -1] - mesh.points[on_face, -1].min(), find_edges(mesh).ends
    ends = np.vstack([ends, ends[:, ::-1]])
    near, far = ends[np.isin(ends[:, 0], on_face) & (depths[ends[:, 1]] > rounding)].T
    if not len(near):
        return mesh
    slope = 1 / ((heights[near] + heights[far]) / depths[far]).max()
    near, far = (end[heights[near] > rounding] for end in (near, far))
    shares = slope * heights[near] / (depths[far] - slope * (heights[far] - heights[near]))
    added = mesh.points[near] + shares[:, None] * (mesh.points[far] - mesh.points[near])
    split = split_edges(mesh, np.sort(np.column_stack([near, far]), axis=1))
    return replace(split, points=np.vstack([mesh.points, added]))
