"""A step along the central path, for an iterate whose program keeps changing.

A few cones would hold a common step length to a few per cent. Here each cone takes as much of the
step as it can, and the residual that this leaves is met by the next step. No bound rests on it.
"""

import numpy as np

from fela.solver.cones import Change
from fela.solver.interior_point.newton import NewtonSystem
from fela.solver.interior_point.step import advance_cones, by_run
from fela.solver.settings import SolverSettings


class CentringStep:
    """Shorten `lengths` (primal and dual) if need be, then `take` it."""

    def __init__(self, system: NewtonSystem, gap: float, settings: SolverSettings) -> None:
        self._settings = settings
        self._system, self._gap = system, max(gap, system.iterate.gap / 3)
        predictor = system.aim(self._gap, None)
        limits = by_run(system.iterate, system.limits(predictor, 1.0))
        guess = [
            Change(change.slack * primal[:, None], change.dual * dual[:, None])
            for change, (primal, dual) in zip(predictor.changes, limits, strict=True)
        ]
        self.direction = system.aim(self._gap, guess)
        self._each = settings.centring_step_fraction * system.limits(self.direction, 2.0)
        self.lengths = np.minimum(
            np.quantile(self._each, settings.centring_outlier_fraction, axis=1), 1.0
        )

    def take(self) -> None:
        iterate, each = self._system.iterate, self._each
        self._system.move(iterate, self.direction, *self.lengths)
        advance_cones(iterate, self.direction.changes, np.minimum(each, self.lengths[:, None]), 0.0)
        floors, slack_limited = (
            iterate.centres(self._settings.min_centrality * self._gap),
            each[0] < each[1],
        )
        for cones, floor, chosen in zip(
            iterate.cones, floors, by_run(iterate, slack_limited), strict=True
        ):
            cones.lift(floor, chosen)
