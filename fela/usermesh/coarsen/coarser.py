"""This module meshes a model's outline again, and keeps the result if it is the same body."""

from dataclasses import replace
from functools import partial

import numpy as np

from analytic.errors import InputError
from fela.model import Mesh, Model
from fela.text import notice
from fela.usermesh.child_process import in_subprocess
from fela.usermesh.coarsen.outline import outline_of
from fela.usermesh.coarsen.remesh import remeshed
from fela.usermesh.soundness import check_sound
from fela.usermesh.tidy import tolerance

TIMEOUT_SECONDS = 600
MAX_PATCHES = 10_000  # more take gmsh minutes, and need too many cells to be analysed


def coarsened_model(model: Model, cells: int) -> Model:
    """Remesh the model with about this many cells, or the fewest that its outline allows.

    If remeshing fails, the model is returned unchanged.
    """
    try:
        mesh = in_subprocess(partial(_coarser, model.mesh, cells), TIMEOUT_SECONDS)
    except InputError:
        return model
    if mesh is None:
        return model
    note = notice("mesh-coarsened", before=len(model.mesh.cells), after=len(mesh.cells))
    return replace(model, mesh=mesh, notes=(*model.notes, note))


def _coarser(fine: Mesh, cells: int) -> Mesh | None:
    near = tolerance(fine.points)
    outline = outline_of(fine, near)
    if len(outline.patches) > MAX_PATCHES:
        return None
    mesh = remeshed(fine, outline, cells)
    if mesh is None or len(mesh.cells) >= len(fine.cells):
        return None
    if (mesh.faces.tags < 0).any() or len(mesh.faces.outer) != len(mesh.facets):
        return None
    check_sound(mesh)
    return mesh if _same_shape(mesh, fine, near) else None


def _same_shape(mesh: Mesh, fine: Mesh, near: float) -> bool:
    """Check that each region and boundary keeps its extent, size and first moments."""
    origin, unit = fine.points.min(axis=0), np.ptp(fine.points, axis=0).max()
    for actual, wanted in zip(*(_measures(m, origin, unit) for m in (mesh, fine)), strict=True):
        if actual.shape != wanted.shape or not np.allclose(
            actual, wanted, rtol=0.0, atol=4 * near / unit
        ):
            return False
    return True


def _measures(mesh: Mesh, origin: np.ndarray, unit: float) -> list[np.ndarray]:
    measures = []
    for labels, simplices in (mesh.regions, mesh.cells), (mesh.tags, mesh.facets):
        corners = (mesh.points[simplices] - origin) / unit
        edges = corners[:, 1:] - corners[:, :1]
        sizes = np.sqrt(np.abs(np.linalg.det(edges @ edges.transpose(0, 2, 1))))
        measures += [np.bincount(labels, sizes * arm) for arm in (1.0, *corners.mean(axis=1).T)]
        for extreme in np.min, np.max:
            ends = [extreme(corners[labels == label], axis=(0, 1)) for label in np.unique(labels)]
            measures.append(np.array(ends))
    return measures
