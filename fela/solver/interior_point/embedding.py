"""The homogeneous self-dual embedding of Ye, Todd and Mizuno needs no starting point.

All data b, h, c and d are multiplied by a further border variable τ ≥ 0, whose dual κ is the primal
objective less the dual one. The embedded program always has a solution. If τ > 0 there, dividing by
it solves the program. If κ > 0, the solution proves the program infeasible or unbounded.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fela.conic import Cone
from fela.solver.block_program import BlockProgram, Family
from fela.solver.interior_point.factorisation import Direction, Factorisation, NewtonResiduals
from fela.solver.interior_point.iterate import Iterate
from fela.solver.interior_point.newton import NewtonSystem
from fela.solver.linear.block_columns import Columns
from fela.solver.settings import SolverSettings
from fela.solver.solution import BlockSolution, SolveStatus


def embedded(program: BlockProgram) -> BlockProgram:
    """Returns the embedding, in which τ is the last border variable and its cone the
    last family.
    """
    count = len(program.gain) + 1
    families = [
        replace(
            family,
            offsets=0 * family.offsets,
            rates=np.concatenate([family.rates, family.offsets[None]]),
        )
        for family in program.families
    ]
    of_tau = Family(
        cones=(Cone("linear", 1),),
        maps=np.zeros((1, 1, 0)),
        map_of=np.zeros(1, np.int64),
        offsets=np.zeros((1, 1)),
        rates=np.eye(count)[-1].reshape(count, 1, 1),
        gains=np.zeros((1, 0)),
        columns=Columns(np.zeros(2), np.zeros(0), np.zeros((0, 0)), len(program.right)),
    )
    loads = np.vstack([program.loads, program.right])
    return BlockProgram((*families, of_tau), 0 * program.right, loads, np.append(program.gain, 0.0))


def unit_start(program: BlockProgram) -> Iterate:
    """Returns a start for an embedding, with τ = 1 and eigenvalues of about one.

    A constraint that is far from active at x = 0 starts with its true slack and a small dual.
    """
    families = program.families
    x = [0 * family.gains for family in families]
    ones = [np.ones(len(family)) for family in families]
    cones = sum(len(family) * len(family.cones) for family in families)
    iterate = Iterate.centred(program, x, np.eye(len(program.gain))[-1], ones, ones, float(cones))
    offsets = program.by_run([family.rates[-1] for family in families])
    for (_, cone, *_), run, offset in zip(program.runs, iterate.cones, offsets, strict=True):
        if cone.kind != "generated":
            mean = offset @ cone.identity[:, None] / run.order
            distance = np.maximum(offset if cone.kind == "linear" else mean, 1.0)
            run.slack, run.dual = run.slack * distance, run.dual / distance
    return iterate


def unembedded(
    program: BlockProgram, iterate: Iterate, status: SolveStatus, iterations: int
) -> BlockSolution:
    """Returns the solution, or the ray, that an iterate of the embedding stands for."""
    found = BlockSolution.at(program, iterate, status, iterations)
    tau = found.border[-1] if status.startswith(("optimal", "user")) else 1.0
    return replace(
        found,
        x=[x / tau for x in found.x[:-1]],
        border=found.border[:-1] / tau,
        y=found.y / tau,
        duals=[z / tau for z in found.duals[:-1]],
        amounts={run: amounts_of_run / tau for run, amounts_of_run in found.amounts.items()},
    )


def gains_at(
    program: BlockProgram, x: Sequence[np.ndarray], border: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray]:
    """Returns the objective's part in the stationarity of an embedding's blocks and border."""
    on_border = border[-1] * program.gain
    on_border[-1] = -program.objective(x, border)
    return [border[-1] * family.gains for family in program.families], on_border


class EmbeddedSystem(NewtonSystem):
    """In the embedding's Newton system, the residuals and the gap fall at the same rate.

    Each direction is improved by iterative refinement.
    """

    equal_steps = True

    def __init__(
        self, factorisation: Factorisation, iterate: Iterate, settings: SolverSettings
    ) -> None:
        super().__init__(factorisation.program, iterate, factorisation)
        self._settings = settings

    def _gains(
        self, x: Sequence[np.ndarray], border: np.ndarray
    ) -> tuple[list[np.ndarray], np.ndarray]:
        return gains_at(self.program, x, border)

    def _to_cancel(self, gap: float) -> tuple[NewtonResiduals, np.ndarray]:
        fraction, (shift, _, force, imbalance) = 1 - gap / self.iterate.gap, self.residuals
        assert shift is not None and force is not None and imbalance is not None
        scaled = (
            [fraction * part for part in shift],
            None,
            [fraction * part for part in force],
            fraction * imbalance,
        )
        return NewtonResiduals(*scaled), fraction * self.border_force

    def _with_responses(self, residuals: NewtonResiduals) -> tuple[Direction, list[Direction]]:
        """The response to τ is taken from the iterate itself, which meets all but its residuals.

        Taken from zero, it would be the small difference of large terms.
        """
        iterate, (shift, _, _, imbalance) = self.iterate, self.residuals
        assert shift is not None
        tau, gains = iterate.border[-1], [family.gains for family in self.program.families]
        if tau < iterate.cones[-1].dual[0, 0]:  # a ray is near, which says nothing of τ
            self._border[-1] = self._border[-1]._replace(force=gains)
            return super()._with_responses(residuals)
        whole = NewtonResiduals(
            shift=[cones.slack + part for cones, part in zip(iterate.cones, shift, strict=True)],
            force=[tau * part for part in gains],
            imbalance=imbalance,
        )
        direction, *held, of_tau = self.factorisation.solve(residuals, *self._border[:-1], whole)
        u = [
            one + other
            for one, other in zip(of_tau.u, self.factorisation.along_bases(iterate.x), strict=True)
        ]
        others = [
            replace(each, border=unit)
            for each, unit in zip(held, np.eye(len(iterate.border)), strict=False)
        ]
        return direction, [*others, replace(of_tau, u=u, border=iterate.border)]

    def _border_change(self, direction: Direction) -> np.ndarray:
        x = self.factorisation.in_variables(direction.u)
        return super()._border_change(direction) + self._gains(x, direction.border)[1]

    def _solve(self, residuals: NewtonResiduals, border_force: np.ndarray) -> Direction:
        direction = super()._solve(residuals, border_force)
        sizes = _sizes(self.residuals, self.border_force) + 1e-300
        rest = self._left_by(direction, residuals, border_force)
        for _ in range(self._settings.max_iterative_refinements):
            error = (_sizes(*rest) / sizes).max()
            if error < self._settings.iterative_refinement_tolerance:
                break
            refined = direction.plus(super()._solve(*rest), 1.0)
            rest = self._left_by(refined, residuals, border_force)
            if not (_sizes(*rest) / sizes).max() < error:
                break
            direction = refined
        return direction

    def _left_by(
        self, direction: Direction, residuals: NewtonResiduals, border_force: np.ndarray
    ) -> tuple[NewtonResiduals, np.ndarray]:
        """Returns what the regularisation and rounding leave of the residuals after a full step."""
        x, duals = self.factorisation.in_variables(direction.u), [c.dual for c in direction.changes]
        force, on_border = self.stationarity(x, direction.border, direction.y, duals)
        imbalance = self.program.imbalance(x, direction.border)
        if residuals.force is not None and residuals.imbalance is not None:
            force = [one + other for one, other in zip(force, residuals.force, strict=True)]
            imbalance += residuals.imbalance
        return NewtonResiduals(force=force, imbalance=imbalance), on_border + border_force


def _sizes(residuals: NewtonResiduals, border_force: np.ndarray) -> np.ndarray:
    """Returns the norms of the primal and of the dual residuals."""
    primal = [*(residuals.shift or ()), residuals.imbalance]
    dual = [*(residuals.force or ()), border_force[:-1]]
    return np.sqrt(
        [sum(np.vdot(part, part) for part in side if part is not None) for side in (primal, dual)]
    )
