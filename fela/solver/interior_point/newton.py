"""This module finds Newton directions from one iterate, with the border variables
free to change.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from fela.solver.block_program import BlockProgram
from fela.solver.cones import ConeDirection
from fela.solver.errors import SolverError
from fela.solver.interior_point.factorisation import Direction, Factorisation, NewtonResiduals
from fela.solver.interior_point.iterate import Iterate

FeasibleSide = Literal["primal", "dual"]


class NewtonSystem:
    """This is the Newton system at an iterate.

    A `restoration` can use the last iterate's factor.
    """

    equal_steps = False
    """This says whether the primal and the dual step must have the same length."""

    def __init__(
        self, program: BlockProgram, iterate: Iterate, factorisation: Factorisation
    ) -> None:
        self.program, self.iterate, self.factorisation = program, iterate, factorisation
        self._border = self._border_columns()
        self._responses: list[Direction] | None = None  # to a unit change of each border variable
        self.residuals, self.border_force = self._residuals()

    def aim(self, gap: float, guess: Sequence[ConeDirection] | None) -> Direction:
        """Returns the direction to the central path at `gap`, to second order in the
        predictor `guess`.
        """
        iterate = self.iterate
        guesses: Sequence[ConeDirection | None] = guess or [None for _ in iterate.cones]
        parts = zip(iterate.cones, iterate.centres(gap), guesses, strict=True)
        pull, aims = zip(
            *(cones.target(centre, change) for cones, centre, change in parts), strict=True
        )
        residuals, border_force = self._to_cancel(gap)
        return self._completed(aims, self._solve(residuals._replace(pull=pull), border_force))

    def recentre(self, gap: float, changes: Sequence[ConeDirection]) -> Direction:
        """Returns Gondzio's corrector, which keeps more cones near the central path at `gap`."""
        parts = zip(self.iterate.cones, self.iterate.centres(gap), changes, strict=True)
        pull, aims = zip(
            *(cones.recentre(centre, change) for cones, centre, change in parts), strict=True
        )
        return self._completed(aims, self._solve(NewtonResiduals(pull=pull), 0 * self.border_force))

    def restoration(self, side: FeasibleSide) -> Direction:
        """Returns the shortest direction that makes the primal or the dual side feasible."""
        residuals = self.residuals
        if side == "dual":
            direction = self._solve(NewtonResiduals(force=residuals.force), self.border_force)
        else:
            direction = self._solve(residuals._replace(force=None), 0 * self.border_force)
        return self._completed([None] * len(direction.changes), direction)

    def limits(self, direction: Direction, max_step: float) -> np.ndarray:
        """Returns the longest primal and dual steps (2, cones) in the cones, up to `max_step`."""
        pairs = zip(self.iterate.cones, direction.changes, strict=True)
        return np.hstack([cones.room(change, max_step) for cones, change in pairs])

    def move(self, iterate: Iterate, direction: Direction, primal: float, dual: float) -> None:
        """Takes a step in the variables and in y. The cones are advanced separately."""
        steps = self.factorisation.in_variables(direction.u)
        iterate.x = [x + primal * step for x, step in zip(iterate.x, steps, strict=True)]
        iterate.border = iterate.border + primal * direction.border
        iterate.y = iterate.y + (dual if iterate.has_multipliers else 1.0) * direction.y
        iterate.has_multipliers = True
        iterate.infeasibility = iterate.infeasibility * [1 - primal, 1 - dual]

    def stationarity(
        self,
        x: Sequence[np.ndarray],
        border: np.ndarray,
        y: np.ndarray,
        duals: Sequence[np.ndarray],
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """Returns the dual residuals of the blocks' variables and of the border."""
        gains, gain = self._gains(x, border)
        parts = zip(self.program.families, self.program.by_family(duals), gains, strict=True)
        return [family.forces(y, z) + cost for family, z, cost in parts], gain + self._work(
            y, duals
        )

    def _residuals(self) -> tuple[NewtonResiduals, np.ndarray]:
        program, iterate = self.program, self.iterate
        x, border = iterate.x, iterate.border
        slacks = [
            family.slacks(values, border)
            for family, values in zip(program.families, x, strict=True)
        ]
        pairs = zip(program.by_run(slacks), iterate.cones, strict=True)
        shift = [wanted - cones.slack for wanted, cones in pairs]
        force, border_force = self.stationarity(x, border, iterate.y, iterate.duals)
        return NewtonResiduals(shift, None, force, program.imbalance(x, border)), border_force

    def _gains(
        self, x: Sequence[np.ndarray], border: np.ndarray
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """Returns the objective's part in the stationarity of the blocks and of the border."""
        return [family.gains for family in self.program.families], self.program.gain

    def _to_cancel(self, gap: float) -> tuple[NewtonResiduals, np.ndarray]:
        """Returns the residuals that a full step to `gap` removes."""
        return self.residuals, self.border_force

    def _border_columns(self) -> list[NewtonResiduals]:
        program = self.program
        return [
            NewtonResiduals(
                shift=program.by_run([f.rates[j] for f in program.families]), imbalance=load
            )
            for j, load in enumerate(program.loads)
        ]

    def _work(self, y: np.ndarray, duals: Sequence[np.ndarray]) -> np.ndarray:
        """Returns the multipliers' part in the border's stationarity, Σ R·z − B·y."""
        from_cones = [sum(map(np.vdot, column.shift or (), duals)) for column in self._border]
        return np.array(from_cones) - self.program.loads @ y

    def _border_change(self, direction: Direction) -> np.ndarray:
        """Returns the change of the border's stationarity along a direction."""
        return self._work(direction.y, [change.dual for change in direction.changes])

    def _solve(self, residuals: NewtonResiduals, border_force: np.ndarray) -> Direction:
        if self._responses is None:
            direction, self._responses = self._with_responses(residuals)
            self._stiffness = -np.array([self._border_change(each) for each in self._responses]).T
        else:
            (direction,) = self.factorisation.solve(residuals)
        if not self._responses:
            return direction
        fractions = self._border_step(border_force + self._border_change(direction))
        for response, fraction in zip(self._responses, fractions, strict=True):
            direction = direction.plus(response, fraction)
        return direction

    def _with_responses(self, residuals: NewtonResiduals) -> tuple[Direction, list[Direction]]:
        """Returns a direction at a fixed border, and the response to a unit of each
        border variable.
        """
        direction, *held = self.factorisation.solve(residuals, *self._border)
        units = zip(held, np.eye(len(held)), strict=True)
        return direction, [replace(each, border=unit) for each, unit in units]

    def _border_step(self, force: np.ndarray) -> np.ndarray:
        """Solves the border's Schur complement system, with a ridge in case it is singular."""
        diagonal = np.abs(np.diag(self._stiffness))
        ridge = np.diag(1e-14 * np.where(diagonal > 0, diagonal, 1.0))
        if not np.isfinite(self._stiffness).all():
            raise SolverError("the Newton direction is not finite")
        return np.linalg.solve(self._stiffness + ridge, force)

    def _completed(self, aims: Sequence[np.ndarray | None], direction: Direction) -> Direction:
        if not (np.isfinite(direction.border).all() and np.isfinite(direction.y).all()):
            raise SolverError("the Newton direction is not finite")
        parts = zip(self.iterate.cones, aims, direction.changes, strict=True)
        return replace(
            direction, changes=[cones.complete(aim, change) for cones, aim, change in parts]
        )
