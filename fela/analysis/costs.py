"""Predicts what the next work on a mesh will cost, from the work so far."""

from fela.refine import Refinement

COST_POWER = {2: 1.2, 3: 1.7}
"""The time of a solve or of a round grows as this power of the number of cells."""

ITERATIONS = 10
"""A round or a later solve costs about so many. The first solve may take several times more."""

MARGIN = 1.1
FIRST_RATIO = {"static": 1.25, "kinematic": 1.1}
"""Of a solve in 3D to a round, until some have been timed."""

WARM_SHARE = {"static": 0.85, "kinematic": 0.65}
"""Of a solve, what is left if the last round was on the same mesh and gives it a start."""


class Costs:
    """A solve costs about a round on the mechanism's cells, and a little for the rest."""

    def __init__(self, refinement: Refinement, first_solve: float) -> None:
        self._refinement, self._power = refinement, COST_POWER[refinement.problem.dim]
        if refinement.problem.dim == 3 and (iteration := refinement.iteration_seconds):
            first_solve = min(first_solve, ITERATIONS * iteration)
        self._round, self._active = first_solve, len(refinement.mesh.cells)
        self._idle_cell, self._ratio = first_solve / self._active, 1.0
        self._warm_share = WARM_SHARE["kinematic"]
        if refinement.problem.dim == 3:
            side = refinement.element.side
            self._ratio, self._warm_share = FIRST_RATIO[side], WARM_SHARE[side]
        self._is_warm = True

    def note_round(self, seconds: float) -> None:
        self._round, self._active = seconds, self._refinement.active_cells
        self._is_warm = self._active == len(self._refinement.mesh.cells)

    def note_split(self, growth: float) -> None:
        self._round, self._active = self.round(growth), round(self._active * growth)
        self._is_warm = False

    def note_solve(self, seconds: float) -> None:
        """A far slower solve counts in full, as one that overruns the time is lost."""
        slower = MARGIN * seconds / self.solve_now()
        self._ratio *= max(slower / 1.3, (1 + slower) / 2)

    def solve_now(self) -> float:
        return self.solve_after_round(1.0)

    def solve_after_round(self, growth: float) -> float:
        return self.solve(growth) * (self._warm_share if self._is_warm else 1.0)

    def round(self, growth: float) -> float:
        """Seconds, once the mechanism's cells have grown by so much."""
        return float(self._round * growth**self._power)

    def solve(self, growth: float) -> float:
        idle = max(len(self._refinement.mesh.cells) - self._active, 0)
        return MARGIN * self._ratio * (self.round(growth) + 1.5 * self._idle_cell * idle + 1e-3)
