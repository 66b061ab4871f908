"""The next mesh: more cells where the bound loses most, and fewer where it loses nothing."""

from dataclasses import replace

import numpy as np

from fela.model import Mesh
from fela.model.problem import Problem
from fela.model.split import split_edges
from fela.refine.coarsen import coarsened, without_unused_points
from fela.refine.fans import corner_mask
from fela.refine.settings import RefinementSettings


def remeshed(
    problem: Problem,
    mesh: Mesh,
    core: np.ndarray,
    edges: np.ndarray,
    scores: np.ndarray | None,
    settings: RefinementSettings,
) -> tuple[Mesh, np.ndarray]:
    """Splits the `edges`. Given `scores` by cell, it first coarsens where those are low.

    `core` is a mask of the cells, and comes back for the new ones.
    """
    if scores is not None and scores.any():
        need = scores / (settings.idle_score * scores.mean())
        pinned = np.append(edges, mesh.cells[corner_mask(problem, mesh).any(axis=1)])
        for _ in range(settings.coarsening_passes):
            coarser, kept = coarsened(mesh, need, pinned, settings)
            need = need[kept] * np.maximum(coarser.volumes / mesh.volumes[kept], 1)
            mesh, core = coarser, core[kept]
    marked = without_unused_points(
        split_edges(replace(mesh, regions=2 * mesh.regions + core), edges)
    )
    return replace(marked, regions=marked.regions // 2), marked.regions % 2 == 1


def may_coarsen(problem: Problem) -> bool:
    """In plane strain it saves next to nothing. A structure and a given field need their cells."""
    return problem.dim == 3 and not (problem.model.structure or problem.model.given_fields)
