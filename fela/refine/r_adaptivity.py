"""r-adaptivity: moves the vertices to tighten a bound, inside the interior-point method.

The iterate stays on the central path at a gap of a few per cent, where the bound is a smooth
function of the vertices. Their shifts join the Newton system, held back by a penalty on how much
they strain each cell, so every factorisation is also a step of the shape optimisation.
"""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fela.elements.discretisation import Discretisation
from fela.elements.shapes import volume_gradients
from fela.model import Mesh
from fela.program.central_path import CentralPath
from fela.program.program import Program, Side
from fela.refine.joint import Joint
from fela.refine.plastic_flow import PlasticFlow
from fela.refine.settings import RefinementSettings
from fela.refine.shape import flatness
from fela.solver.interior_point.centring import CentringStep

log = logging.getLogger(__name__)


class Moves(NamedTuple):
    """How the vertices move in a round."""

    steps: int
    smoothing: float  # the gap of the iterate, as a multiple of the bound's likely error
    penalty: float  # on a cell's squared strain, as a share of its dissipation, times its caution
    aimed_strain: float  # of a cell in one step
    most_strain: float  # under 1, which could turn it inside out


def moves_for(dim: int, side: Side, is_moved: bool, settings: RefinementSettings) -> Moves:
    """A stress field in 3D gains most from a few long steps, as its factorisation is the dearest.

    They overshoot for a velocity field, and on a mesh whose vertices have not moved before.
    """
    if dim == 3 and side == "static" and is_moved:
        return Moves(
            settings.long_move_steps,
            settings.long_move_gap,
            settings.long_move_penalty,
            settings.long_move_strain,
            settings.max_long_move_strain,
        )
    penalty = settings.move_penalty_2d if dim == 2 else settings.move_penalty_3d
    return Moves(
        settings.move_steps,
        settings.move_gap,
        penalty,
        settings.move_strain,
        settings.max_move_strain,
    )


class Mover:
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
        self._joint = Joint(equations, mesh, pinned)
        self._caution = np.ones(len(mesh.cells))
        self._braking = np.ones(len(mesh.cells))
        self._last_gradient = np.zeros((len(mesh.cells), mesh.dim, mesh.dim))

    def step(self, gap: float) -> None:
        """`gap` is the share of α at which the iterate stays."""
        path, iterate, joint = self.path, self.path.iterate, self._joint
        if self.mesh.dim == 2:  # in 3D it costs more than the step, and waits for the solve
            self.equations.follow(self.mesh)
        path.follower.drop_factorisation()
        program, coupling = self._with_shifts(self.equations.program(self.mesh))
        path.restate(program)
        iterate.y = np.append(iterate.y, np.zeros(joint.shifts))
        system = path.follower.linearise(coupling, joint.shifts if self._static else 0)
        step = CentringStep(system, gap * path.size, path.settings)
        direction, lengths = step.direction, step.lengths
        mesh, shifts = self.mesh, joint.sliding.spread(direction.y[joint.rows :])
        gradient = shifts[mesh.cells].swapaxes(1, 2) @ _slopes(mesh)
        strain = np.linalg.norm(gradient, axis=(1, 2))
        own = 0 if self._static else 1
        lengths[own] = min(lengths[own], self._moves.most_strain / max(strain.max(), 1e-9))
        step.take()
        iterate.y, self._last_gradient = iterate.y[: joint.rows], lengths[own] * gradient
        self.mesh = replace(mesh, points=mesh.points + lengths[own] * shifts)
        self._braking = np.clip(strain / self._moves.aimed_strain, 0.8, 4)
        self._caution = np.maximum(self._caution * self._braking, 0.3)
        report = "move  α %.6g  gap %.1e  steps %.2f %.2f  strain %.2f"
        log.debug(report, path.value, iterate.gap, *lengths, strain.max())

    def _with_shifts(self, program: Program) -> tuple[Program, sparse.coo_array]:
        joint, iterate, equations = self._joint, self.path.iterate, self.equations
        joint.sensitivity.move_to(self.mesh)
        flow = PlasticFlow.on(self.path)
        cells = equations.points.cell[equations.unknown]
        power = np.bincount(cells, flow.power, len(self.mesh.cells))
        slopes = _slopes(self.mesh)
        shaping = (
            self._settings.shape_weight
            * power.mean()
            * (1 + (self._settings.sliver_thickness / flatness(self.mesh.corners)) ** 2)
        )
        straining = self._moves.penalty * (power + 0.1 * power.mean())
        weights = (straining + 10 * shaping) * self._caution
        penalty = joint.penalty(self.mesh, weights)
        # A cell that had to brake loses its momentum, or it would go on to collapse.
        kept = self._settings.move_momentum * weights / np.maximum(self._braking, 1) ** 2
        pull = joint.gather(kept[:, None, None] * slopes @ self._last_gradient.swapaxes(1, 2))
        pull += self._shape_gradient(slopes, shaping)
        firmer = self._cohesion_gradient(flow)
        if not self._static:
            return joint.strained(program, iterate.y, pull - firmer), joint.coupling(penalty, None)
        rates = joint.balance_rates(flow.stress, self.path.value)
        pull += firmer + rates.T @ iterate.y
        penalty.data *= -1
        return joint.padded(program, -pull), joint.coupling(penalty, rates)

    def _shape_gradient(self, slopes: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of Σ weight · log(volume / size^dim), which keeps cells from going flat."""
        arms = self.mesh.corners - self.mesh.corners.mean(axis=1, keepdims=True)
        spread = self.mesh.dim * arms / (arms**2).sum(axis=(1, 2), keepdims=True)
        return self._joint.gather(weights[:, None, None] * (slopes - spread))

    def _cohesion_gradient(self, flow: PlasticFlow) -> np.ndarray:
        """Of the dissipation, as points move into soil of another cohesion."""
        problem, points, unknown = (
            self.equations.problem,
            self.equations.points,
            self.equations.unknown,
        )
        gradient = self.equations.cohesions[:, :-1] / problem.stress_scale
        if not gradient.any():
            return np.zeros(self._joint.shifts)
        force = flow.by_cohesion[:, None] * gradient
        by_corner = points.barycentric[unknown, :, None] * force[:, None]
        return self._joint.gather(by_corner, points.cell[unknown])


def _slopes(mesh: Mesh) -> np.ndarray:
    return volume_gradients(mesh) / mesh.volumes[:, None, None]
