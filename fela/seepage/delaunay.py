"""This module flips edges to make a plane mesh Delaunay in each soil's transformed section.

The transformed section is scaled by 1/√k along each axis, which makes the soil isotropic. There an
edge has a negative conductance only if the two angles opposite it add up to more than 180°.
"""

from dataclasses import replace

import numpy as np

from fela.model import Mesh

TOLERANCE = 1e-6
"""An edge stays unless the cotangents of its opposite angles add up to less than minus this."""


def flip_to_delaunay(mesh: Mesh, zones: np.ndarray, permeability: np.ndarray) -> Mesh:
    """Applies Lawson's flips, but not to edges between different `zones`. Both are by cell."""
    while True:
        slots = mesh.faces.inner
        slots = slots[zones[slots[:, 0] // 3] == zones[slots[:, 1] // 3]]
        pairs, apexes, ends = slots // 3, mesh.cells.ravel()[slots], mesh.slot_vertices[slots[:, 0]]
        arms = mesh.points[ends][:, None] - mesh.points[apexes][:, :, None]
        arms /= np.sqrt(permeability[pairs[:, 0]])[:, None, None]
        cotangents = arms.prod(axis=2).sum(axis=2) / np.abs(np.linalg.det(arms))
        wanted = np.flatnonzero(cotangents.sum(axis=1) < -TOLERANCE)
        if not len(wanted):
            return mesh
        # A cell takes part in one flip at a time.
        first = np.full(len(mesh.cells), len(slots))
        np.minimum.at(first, pairs[wanted], wanted[:, None])
        chosen = wanted[(first[pairs[wanted]] == wanted[:, None]).all(axis=1)]
        cells = mesh.cells.copy()
        for side in 0, 1:
            corners = cells[pairs[chosen, side]]
            is_end = corners == ends[chosen, side, None]
            cells[pairs[chosen, side]] = np.where(is_end, apexes[chosen, 1 - side, None], corners)
        mesh = replace(mesh, cells=cells)
