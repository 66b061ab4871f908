"""The strength reduction is repeated on adaptively refined meshes until F converges."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from fela.elastoplastic.body import DiscreteBody
from fela.elastoplastic.equilibrium import NewtonResult, StepState
from fela.elastoplastic.path import MIN_FACTOR, EquilibriumPath
from fela.elastoplastic.scope import fits_in_memory
from fela.errors import AnalysisError
from fela.model import Mesh, Problem, find_edges, local_edges, split_edges
from fela.text import notice

Progress = Callable[[dict[str, Any]], None]

MIN_CELLS, MAX_CELLS = 1200, 10_000
MAX_NON_ASSOCIATED_CELLS = 2500
"""With non-associated flow F does not converge with the mesh, and the iteration gets harder."""

MESH_TOLERANCE = {2: 0.0015, 3: 0.004}
"""The refinement ends once F changes by less than this from mesh to mesh, by dimension."""

PLATEAU_TOLERANCE, FINAL_PLATEAU_TOLERANCE = 0.006, 0.0015
"""Doubling the displacement may add this share to F, on earlier meshes and on the last."""
CELL_GROWTH = 1.6

PRECOLLAPSE_WEIGHT = 0.3
"""The indicator gives this weight to a step before collapse, which shows competing mechanisms."""


@dataclass
class AdaptiveRefinement:
    """The refinement keeps the `path` of the finest mesh so far, and each mesh's F in `history`."""

    problem: Problem
    progress: Progress | None
    history: list[dict[str, float]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.path = self._trace_path(self.problem.model.mesh, None)

    def refine(self, steps: float, deadline: float, until_converged: bool) -> None:
        """Refines up to `steps` times in all, but begins no mesh that would overrun `deadline`."""
        while len(self.history) <= steps and not self.path.never_fails:
            mesh = self.path.body.mesh
            # The next mesh takes about 2.3 times as long, and the last steps on it come on top.
            if time.perf_counter() + 4 * self.history[-1]["seconds"] > deadline:
                return
            if until_converged and self._has_converged():
                return
            if not fits_in_memory(mesh.dim, CELL_GROWTH * len(mesh.cells)):
                return self.warnings.append(notice("reduction-out-of-memory"))
            try:
                self.path = self._trace_path(refined(self.path), self.path.max_factor)
            except AnalysisError as error:
                return self.warnings.append(notice("reduction-stopped", error=str(error)))

    def finish(self) -> None:
        """Confirms the collapse on the last mesh, to the final tolerance."""
        began = time.perf_counter()
        self.path.confirm_collapse(FINAL_PLATEAU_TOLERANCE)
        self.history[-1] = self._entry(self.path, began - self.history[-1]["seconds"])

    @property
    def changes(self) -> list[float]:
        """Returns the relative change of F at each refinement."""
        factors = [entry["safety_factor"] for entry in self.history]
        return [abs(after / before - 1) for before, after in pairwise(factors)]

    def _has_converged(self) -> bool:
        body, changes = self.path.body, self.changes
        cells, small = len(body.mesh.cells), MESH_TOLERANCE[body.mesh.dim]
        most = MAX_CELLS if body.material.is_associated else MAX_NON_ASSOCIATED_CELLS
        if len(changes) < 2:
            return False
        is_steady = changes[-1] < small and changes[-2] < 3 * small
        return CELL_GROWTH * cells > most or (cells >= MIN_CELLS and is_steady)

    def _trace_path(self, mesh: Mesh, expected: float | None) -> EquilibriumPath:
        number = len(self.history)

        def report(outcome: NewtonResult) -> None:
            if self.progress is not None:
                self.progress(
                    {
                        "mesh": number,
                        "elements": len(mesh.cells),
                        "factor": outcome.state.factor,
                        "converged": outcome.converged,
                        "iterations": outcome.iterations,
                    }
                )

        path = EquilibriumPath(DiscreteBody(self.problem, mesh), report)
        began = time.perf_counter()  # after the first factorisation, which may have to compile
        if not path.apply_loads(expected):
            raise AnalysisError(
                f"the iteration found no equilibrium on {len(mesh.cells)} elements, even with the "
                f"soil {1 / MIN_FACTOR:g} times as strong. The ground may not stand at any "
                "strength; fela bounds can tell"
            )
        path.follow(PLATEAU_TOLERANCE)
        self.history.append(self._entry(path, began))
        return path

    @staticmethod
    def _entry(path: EquilibriumPath, began: float) -> dict[str, float]:
        return {
            "elements": len(path.body.mesh.cells),
            "safety_factor": path.max_factor,
            "iterations": path.newton.iterations,
            "seconds": time.perf_counter() - began,
        }


def refined(path: EquilibriumPath) -> Mesh:
    """Splits the edges that the shear band crosses, to about CELL_GROWTH times the cells."""
    mesh = path.body.mesh
    edges = find_edges(mesh)
    lengths = np.linalg.norm(np.diff(mesh.points[edges.ends], axis=1)[:, 0], axis=1)
    by_cell = lengths[edges.of_cells]
    long_first = (
        by_cell / by_cell.max(axis=1, keepdims=True)
    ) ** 2  # or the cells turn into slivers
    errors = (
        _error_indicators(path.state) + PRECOLLAPSE_WEIGHT * _error_indicators(path.approach)
    ) * long_first
    sharing = np.bincount(edges.of_cells.ravel())
    order = np.argsort(-np.bincount(edges.of_cells.ravel(), errors.ravel()) / sharing)
    chosen = order[
        : np.searchsorted(np.cumsum(sharing[order]), (CELL_GROWTH - 1) * len(mesh.cells)) + 1
    ]
    return split_edges(mesh, edges.ends[chosen[np.argsort(-lengths[chosen], kind="stable")]])


def _error_indicators(state: StepState) -> np.ndarray:
    """Returns Δσ : Δε between the Gauss points at the ends of each cell's edges, summing to 1."""
    mesh = state.body.mesh
    one, other = local_edges(mesh.dim + 1).T
    strain, stress = (
        values.reshape(len(mesh.cells), mesh.dim + 1, -1)
        for values in (state.body.strain(state.increment), state.update.stress)
    )
    work = ((strain[:, one] - strain[:, other]) * (stress[:, one] - stress[:, other])).sum(axis=2)
    errors = mesh.volumes[:, None] * np.abs(work)
    return errors / (errors.sum() or 1.0)
