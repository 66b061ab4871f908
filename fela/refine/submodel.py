"""A submodel is the part of a mesh round the mechanism, fixed where it is cut out.

A mechanism under a guide wall may fill a tenth of the block's cells. Splitting and moving on that
part alone costs a small share of the work. No bound rests on it: each is solved on the whole mesh.
"""

from dataclasses import dataclass, replace

import numpy as np

from fela.criteria import share_criteria
from fela.model import Boundary, Mesh, Model, Problem
from fela.refine.settings import RefinementSettings

NONE = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Submodel:
    """A submodel's `mesh` has some `cells` of the whole mesh, and all of its vertices.

    The `pinned` vertices are those that it shares with the other cells.
    """

    problem: Problem
    mesh: Mesh
    cells: np.ndarray
    pinned: np.ndarray

    @property
    def is_whole(self) -> bool:
        return self.pinned is NONE

    @classmethod
    def whole(cls, problem: Problem, mesh: Mesh) -> "Submodel":
        return cls(problem, mesh, np.arange(len(mesh.cells)), NONE)

    @classmethod
    def around(
        cls, problem: Problem, mesh: Mesh, core: np.ndarray, settings: RefinementSettings
    ) -> "Submodel":
        """Returns the cells of the mask `core` and all that touch them, or the whole
        if that is similar.
        """
        if mesh.dim == 2:
            return cls.whole(problem, mesh)
        inside = np.isin(mesh.cells, mesh.cells[core]).sum(axis=1) > 0
        # A plate or a body needs all the ground that bears it.
        bears = np.isin(problem.supports[mesh.faces.tags], ("rigid", "rigid-smooth", "contact"))
        inside[mesh.faces.outer[bears] // (mesh.dim + 1)] = True
        if inside.mean() > settings.max_submodel_fraction:
            return cls.whole(problem, mesh)
        part = replace(mesh, cells=mesh.cells[inside], regions=mesh.regions[inside])
        model, faces = problem.model, part.faces
        tags = np.where(faces.tags < 0, len(model.boundaries), faces.tags)
        # The ground beside the block is no concern of a part, which may not reach the base.
        strata = tuple(replace(stratum, flanks=()) for stratum in model.strata)
        cut_out = replace(
            model, boundaries=(*model.boundaries, Boundary("cut", "fixed")), strata=strata
        )
        part = replace(part, facets=part.slot_vertices[faces.outer], tags=tags)
        return cls(
            _with_model(problem, cut_out),
            part,
            np.flatnonzero(inside),
            np.unique(mesh.cells[~inside]),
        )


def _with_model(problem: Problem, model: Model) -> Problem:
    """Returns the problem for a model with the same soils, whose criteria need no
    compiling again.
    """
    part = replace(problem, model=model)
    share_criteria(problem, part)
    return part
