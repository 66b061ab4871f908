"""This module gives the pore pressure and the cohesion that a bound uses in each cell of a mesh."""

import numpy as np

from fela.model.fields import Enclosure, StressField, VelocityField
from fela.model.mesh import Mesh
from fela.model.problem import PointStrengths, Problem, evaluate


class LocalGround:
    """This class holds each cell's affine functions: its soil's, with any field's `enclosure`.

    `pore_pressures` are (cells, 2, dim + 1), fixed and multiplied; `cohesions` (cells, dim + 1).
    """

    def __init__(self, problem: Problem, mesh: Mesh, enclosure: Enclosure) -> None:
        self.problem, self.mesh, self.enclosure = problem, mesh, enclosure
        self.pore_pressures = problem.pore_pressures[mesh.regions]
        self.cohesions = problem.cohesions[mesh.regions]
        if problem.model.pore_field is not None:
            in_field = problem.takes_pore_field[mesh.regions]
            added = _affine(mesh.corners[in_field], enclosure.pore_pressure[in_field])
            self.pore_pressures[in_field, problem.pore_field_part] += added
        if problem.model.cohesion_field is not None:
            in_field = problem.takes_cohesion_field[mesh.regions]
            self.cohesions[in_field] = _affine(mesh.corners[in_field], enclosure.cohesion[in_field])

    @classmethod
    def of(cls, problem: Problem, field: StressField | VelocityField) -> "LocalGround":
        """Build the functions for the mesh and the enclosure of a stress or velocity field."""
        return cls(problem, field.mesh, field.enclosure)

    def cohesion_at(self, cells: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Return the unreduced cohesion at points (..., dim) in the cells (...)."""
        return np.maximum(evaluate(self.cohesions[cells], points), 0.0)

    def strengths(
        self, cells: np.ndarray, points: np.ndarray, factor: float = 1.0
    ) -> PointStrengths:
        """Return the strengths as `Problem.strengths` does, with each cell's cohesion."""
        cohesion = self.cohesion_at(cells, points)
        return self.problem.strengths(self.mesh.regions[cells], points, factor, cohesion)


def _affine(corners: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the gradient and the value at the origin, (n, dim + 1), from values at the corners."""
    rises = (values[:, 1:] - values[:, :1])[..., None]
    gradient = np.linalg.solve(corners[:, 1:] - corners[:, :1], rises)[..., 0]
    return np.column_stack([gradient, values[:, 0] - (gradient * corners[:, 0]).sum(axis=1)])
