"""Newton directions from one iterate, with the border variables free to change."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from fela.solver.block_program import BlockProgram
from fela.solver.cones import Change
from fela.solver.errors import SolverError
from fela.solver.interior_point.factorisation import Direction, Factorisation, Residuals
from fela.solver.interior_point.iterate import Iterate

Side = Literal["primal", "dual"]


class NewtonSystem:
    """The factorisation may be that of the iterate before, which still serves a `restoration`."""

    equal_steps = False
    """Whether the primal and the dual step must have the same length."""

    def __init__(
        self, program: BlockProgram, iterate: Iterate, factorisation: Factorisation
    ) -> None:
        self.program, self.iterate, self.factorisation = program, iterate, factorisation
        self._border = self._border_columns()
        self._responses: list[Direction] | None = None  # to a unit change of each border variable
        self.residuals, self.border_force = self._residuals()

    def aim(self, gap: float, guess: Sequence[Change] | None) -> Direction:
        """Toward the central path at `gap`, to second order in `guess`."""
        iterate = self.iterate
        guesses: Sequence[Change | None] = guess or [None for _ in iterate.cones]
        parts = zip(iterate.cones, iterate.centres(gap), guesses, strict=True)
        pull, aims = zip(*(cones.target(centre, own) for cones, centre, own in parts), strict=True)
        residuals, border_force = self._to_cancel(gap)
        return self._completed(aims, self._solve(residuals._replace(pull=pull), border_force))

    def recentre(self, gap: float, changes: Sequence[Change]) -> Direction:
        """What to add to a direction, so that more cones stay near the central path at `gap`."""
        parts = zip(self.iterate.cones, self.iterate.centres(gap), changes, strict=True)
        pull, aims = zip(
            *(cones.recentre(centre, own) for cones, centre, own in parts), strict=True
        )
        return self._completed(aims, self._solve(Residuals(pull=pull), 0 * self.border_force))

    def restoration(self, side: Side) -> Direction:
        """The shortest direction that makes one side feasible."""
        all_of = self.residuals
        if side == "dual":
            direction = self._solve(Residuals(force=all_of.force), self.border_force)
        else:
            direction = self._solve(all_of._replace(force=None), 0 * self.border_force)
        return self._completed([None] * len(direction.changes), direction)

    def limits(self, direction: Direction, most: float) -> np.ndarray:
        """(2, cones): the longest primal and dual steps in the cones, up to `most`."""
        pairs = zip(self.iterate.cones, direction.changes, strict=True)
        return np.hstack([cones.room(change, most) for cones, change in pairs])

    def move(self, iterate: Iterate, direction: Direction, primal: float, dual: float) -> None:
        """Moves all of an iterate but its cones."""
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
        """The forces on the blocks' variables and on the border, which vanish at the optimum."""
        gains, gain = self._gains(x, border)
        parts = zip(self.program.families, self.program.by_family(duals), gains, strict=True)
        return [family.forces(y, z) + own for family, z, own in parts], gain + self._work(y, duals)

    def _residuals(self) -> tuple[Residuals, np.ndarray]:
        program, iterate = self.program, self.iterate
        x, border = iterate.x, iterate.border
        slacks = [
            family.slacks(own, border) for family, own in zip(program.families, x, strict=True)
        ]
        pairs = zip(program.by_run(slacks), iterate.cones, strict=True)
        shift = [wanted - cones.slack for wanted, cones in pairs]
        force, border_force = self.stationarity(x, border, iterate.y, iterate.duals)
        return Residuals(shift, None, force, program.imbalance(x, border)), border_force

    def _gains(
        self, x: Sequence[np.ndarray], border: np.ndarray
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """The objective's part in the stationarity of the blocks and of the border."""
        return [family.gains for family in self.program.families], self.program.gain

    def _to_cancel(self, gap: float) -> tuple[Residuals, np.ndarray]:
        """The residuals that a full step to `gap` removes."""
        return self.residuals, self.border_force

    def _border_columns(self) -> list[Residuals]:
        program = self.program
        return [
            Residuals(shift=program.by_run([f.rates[j] for f in program.families]), imbalance=load)
            for j, load in enumerate(program.loads)
        ]

    def _work(self, y: np.ndarray, duals: Sequence[np.ndarray]) -> np.ndarray:
        """The multipliers' force on the border: Σ R·z − B·y."""
        from_cones = [sum(map(np.vdot, column.shift or (), duals)) for column in self._border]
        return np.array(from_cones) - self.program.loads @ y

    def _border_change(self, direction: Direction) -> np.ndarray:
        """How a direction changes the border's stationarity."""
        return self._work(direction.y, [change.dual for change in direction.changes])

    def _solve(self, residuals: Residuals, border_force: np.ndarray) -> Direction:
        if self._responses is None:
            direction, self._responses = self._with_responses(residuals)
            self._stiffness = -np.array([self._border_change(each) for each in self._responses]).T
        else:
            (direction,) = self.factorisation.solve(residuals)
        if not self._responses:
            return direction
        shares = self._border_step(border_force + self._border_change(direction))
        for response, share in zip(self._responses, shares, strict=True):
            direction = direction.plus(response, share)
        return direction

    def _with_responses(self, residuals: Residuals) -> tuple[Direction, list[Direction]]:
        """A direction at a fixed border, and those that go with a unit of each border variable."""
        direction, *held = self.factorisation.solve(residuals, *self._border)
        units = zip(held, np.eye(len(held)), strict=True)
        return direction, [replace(each, border=unit) for each, unit in units]

    def _border_step(self, force: np.ndarray) -> np.ndarray:
        """A combination of border variables that changes nothing gets a trace of stiffness."""
        diagonal = np.abs(np.diag(self._stiffness))
        ridge = np.diag(1e-14 * np.where(diagonal > 0, diagonal, 1.0))
        if not np.isfinite(self._stiffness).all():
            raise SolverError("the Newton direction is not finite")
        return np.linalg.solve(self._stiffness + ridge, force)

    def _completed(self, aims: Sequence[np.ndarray | None], direction: Direction) -> Direction:
        if not (np.isfinite(direction.border).all() and np.isfinite(direction.y).all()):
            raise SolverError("the Newton direction is not finite")
        parts = zip(self.iterate.cones, aims, direction.changes, strict=True)
        return replace(direction, changes=[cones.complete(aim, own) for cones, aim, own in parts])
