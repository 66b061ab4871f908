"""This module moves the vertices to tighten a bound (r-adaptivity), inside the solver's iteration.

The iterate stays on the central path at a gap of a few per cent, where the bound is a smooth
function of the vertices. Their shifts join the Newton system, held back by a penalty on how much
they strain each cell, so every factorisation is also a step of the shape optimisation.
"""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fela.elements import Discretisation, volume_gradients
from fela.meshing import relative_height
from fela.model import Mesh
from fela.program import CentralPath, Program, Side
from fela.refine.plastic_flow import PlasticFlow
from fela.refine.settings import RefinementSettings
from fela.refine.shape_program import ShapeProgram
from fela.solver import CentringStep

log = logging.getLogger(__name__)


class Moves(NamedTuple):
    """These parameters govern the moves of the vertices in one round."""

    steps: int
    relative_gap: float  # the gap of the iterate, as a multiple of the bound's likely error
    penalty: float  # on a cell's squared strain, relative to its dissipation
    target_strain: float  # of a cell in one step
    max_strain: float  # of a cell in one step; a strain of 1 could invert it


def moves_for(dim: int, side: Side, is_moved: bool, settings: RefinementSettings) -> Moves:
    """Chooses the moves. A stress field in 3D, whose factorisation costs most, takes few long ones.

    Long moves overshoot for a velocity field, and on a mesh whose vertices have not moved before.
    """
    if dim == 3 and side == "static" and is_moved:
        steps = settings.long_move_steps
        strains = (settings.long_move_strain, settings.max_long_move_strain)
        return Moves(steps, settings.long_move_gap, settings.long_move_penalty, *strains)
    penalty = settings.move_penalty_2d if dim == 2 else settings.move_penalty_3d
    strains = settings.move_strain, settings.max_move_strain
    return Moves(settings.move_steps, settings.move_gap, penalty, *strains)


class VertexMover:
    """A vertex mover takes Newton steps in the field and the vertices together."""

    def __init__(
        self,
        equations: Discretisation,
        mesh: Mesh,
        path: CentralPath,
        pinned: np.ndarray,
        moves: Moves,
        settings: RefinementSettings,
    ) -> None:
        self.equations, self.mesh, self.path, self._moves = equations, mesh, path, moves
        self._static, self._settings = equations.element.side == "static", settings
        self._shape = ShapeProgram(equations, mesh, pinned)
        self._penalty_factors = np.ones(len(mesh.cells))
        self._overshoot = np.ones(len(mesh.cells))
        self._last_gradient = np.zeros((len(mesh.cells), mesh.dim, mesh.dim))

    def step(self, gap: float) -> None:
        """Takes one step, which holds the duality gap at the fraction `gap` of α."""
        path, iterate, shape = self.path, self.path.iterate, self._shape
        if self.mesh.dim == 2:  # in 3D it costs more than the step, and waits for the solve
            self.equations.follow(self.mesh)
        path.follower.drop_factorisation()
        program, coupling = self._with_shifts(self.equations.program(self.mesh))
        path.restate(program)
        iterate.y = np.append(iterate.y, np.zeros(shape.shifts))
        system = path.follower.linearise(coupling, shape.shifts if self._static else 0)
        step = CentringStep(system, gap * path.size, path.settings)
        direction, lengths = step.direction, step.lengths
        mesh, shifts = self.mesh, shape.sliding.spread(direction.y[shape.rows :])
        gradient = shifts[mesh.cells].swapaxes(1, 2) @ _slopes(mesh)
        strain = np.linalg.norm(gradient, axis=(1, 2))
        side = 0 if self._static else 1
        lengths[side] = min(lengths[side], self._moves.max_strain / max(strain.max(), 1e-9))
        step.take()
        iterate.y, self._last_gradient = iterate.y[: shape.rows], lengths[side] * gradient
        self.mesh = replace(mesh, points=mesh.points + lengths[side] * shifts)
        self._overshoot = np.clip(strain / self._moves.target_strain, 0.8, 4)
        self._penalty_factors = np.maximum(self._penalty_factors * self._overshoot, 0.3)
        report = "move  α %.6g  gap %.1e  steps %.2f %.2f  strain %.2f"
        log.debug(report, path.value, iterate.gap, *lengths, strain.max())

    def _with_shifts(self, program: Program) -> tuple[Program, sparse.coo_array]:
        """Returns the program with the shifts as unknowns, and the matrix that couples them."""
        shape, iterate, equations = self._shape, self.path.iterate, self.equations
        shape.derivatives.move_to(self.mesh)
        flow = PlasticFlow.on(self.path)
        cells = equations.points.cell[equations.unknown]
        power = np.bincount(cells, flow.power, len(self.mesh.cells))
        slopes = _slopes(self.mesh)
        sliver = self._settings.sliver_thickness / relative_height(self.mesh.corners)
        shaping = self._settings.shape_weight * power.mean() * (1 + sliver**2)
        straining = self._moves.penalty * (power + 0.1 * power.mean())
        weights = (straining + 10 * shaping) * self._penalty_factors
        penalty = shape.penalty(self.mesh, weights)
        # A cell that had to brake loses its momentum, or it would go on to collapse.
        kept = self._settings.move_momentum * weights / np.maximum(self._overshoot, 1) ** 2
        pull = shape.gather(kept[:, None, None] * slopes @ self._last_gradient.swapaxes(1, 2))
        pull += self._shape_gradient(slopes, shaping)
        cohesion_gradient = self._cohesion_gradient(flow)
        if not self._static:
            return shape.strained(program, iterate.y, pull - cohesion_gradient), shape.coupling(
                penalty, None
            )
        rates = shape.balance_rates(flow.stress, self.path.value)
        pull += cohesion_gradient + rates.T @ iterate.y
        penalty.data *= -1
        return shape.padded(program, -pull), shape.coupling(penalty, rates)

    def _shape_gradient(self, slopes: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Returns the gradient of Σ weight · log(volume / size^dim), which resists flat cells."""
        arms = self.mesh.corners - self.mesh.corners.mean(axis=1, keepdims=True)
        spread = self.mesh.dim * arms / (arms**2).sum(axis=(1, 2), keepdims=True)
        return self._shape.gather(weights[:, None, None] * (slopes - spread))

    def _cohesion_gradient(self, flow: PlasticFlow) -> np.ndarray:
        """Returns the gradient of the dissipation as points move into soil of another cohesion."""
        problem = self.equations.problem
        points = self.equations.points
        unknown = self.equations.unknown
        gradient = self.equations.cohesions[:, :-1] / problem.stress_scale
        if not gradient.any():
            return np.zeros(self._shape.shifts)
        force = flow.by_cohesion[:, None] * gradient
        by_corner = points.barycentric[unknown, :, None] * force[:, None]
        return self._shape.gather(by_corner, points.cell[unknown])


def _slopes(mesh: Mesh) -> np.ndarray:
    """Returns the gradients of each cell's barycentric coordinates."""
    return volume_gradients(mesh) / mesh.volumes[:, None, None]
