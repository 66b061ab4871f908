"""This module estimates one bound's discretisation error from that bound's progress."""

import numpy as np

from fela.program import Side
from fela.refine.settings import RefinementSettings

MAX_OFFSET = 3.0
"""A centred iterate's duality gap, and so its distance from the optimum, is under this many errors.

A larger distance that a solve has shown was an accident of that mesh, and says nothing of the next.
"""


class Convergence:
    """This estimates the optimum α on the present mesh, and its relative error.

    A centred iterate gives a value of α for every mesh, which no certificate checks. In plane
    strain the duality gap shrinks so fast that it, and not the mesh, moves those values. So there
    the error is learnt from the solves, of which every mesh has one.
    """

    def __init__(
        self,
        dim: int,
        side: Side,
        settings: RefinementSettings,
        value: float | None = None,
        error: float = np.inf,
        tightening: float = 0.0,
    ) -> None:
        self.value = value  # the likely optimum
        self.error, self._settings = min(error, settings.initial_error), settings
        self.change = np.inf  # the relative change of α in the last round
        self._by_rounds, self._least_size = dim == 3, 0.0
        offset = settings.static_offset if side == "static" else settings.kinematic_offset
        self._first_offset = offset * self._by_rounds
        self._is_of_this_problem = False  # until then, `value` is that of a similar problem
        self._smoothing = self.error  # the error when the last iterate was centred
        self._offset: float | None = None  # (optimum − centred α) / smoothing, once known
        self._solved, self._grown, self._tightening = value, 1.0, tightening

    @property
    def likely_bound(self) -> float | None:
        """This is the estimated optimum, with what the finer sum of the dissipation adds to it."""
        if self.value is None:
            return None
        most = self._settings.max_tightening * abs(self.value)
        decay = self._grown**self._settings.tightening_exponent
        return float(self.value + np.clip(self._tightening, -most, most) / decay)

    def optimum_beyond(self, centred: float, sense: float) -> float:
        """Estimates a mesh's optimum from α of an iterate that is centred at the present error."""
        usual = sense * self._first_offset * abs(centred)
        offset = (usual if self._offset is None else self._offset) * self.error
        most = min(MAX_OFFSET * self.error, 0.5) * max(abs(centred), self._least_size)
        return centred + float(np.clip(offset, -most, most))

    def note_round(self, centred: float, growth: float, least_size: float, sense: float) -> None:
        """Records α of the centred iterate after a round that multiplied the cells by `growth`."""
        before, self._smoothing, self._least_size = self.value, self.error, least_size
        self.value = self.optimum_beyond(centred, sense)
        self._grown *= growth
        if self._is_of_this_problem and before is not None:
            self.change = self._relative_change(self.value, before)
            if self._by_rounds:
                self.error = _error_after(self.error, self.change, growth, self._settings)
        self._is_of_this_problem = True

    def note_solve(self, value: float, moved: float | None, tightening: float = 0.0) -> None:
        """Records a solve.

        `moved` is α of the iterate that moved this mesh's vertices, if one did.
        """
        self.value, self._tightening, self._is_of_this_problem = value, tightening, True
        # In 3D the iterate lags behind long moves, so one round's offset says little of the next.
        if moved is not None and not self._by_rounds:
            self._offset = (value - moved) / self._smoothing
        if not self._by_rounds and self._solved is not None:
            change = self._relative_change(value, self._solved)
            self.error = _error_after(self.error, change, self._grown, self._settings)
        self._solved, self._grown = value, 1.0

    def _relative_change(self, new: float, old: float) -> float:
        return abs(new - old) / max(abs(new), self._least_size, 1e-300)


def _error_after(error: float, change: float, growth: float, settings: RefinementSettings) -> float:
    """Extrapolates the error from the relative change that a growth of the cells brought."""
    growth = max(growth, 1.25 if growth > 1 else 1.4)  # the moves gain as much as some growth
    likely = 1.25 * change / (growth**settings.convergence_exponent - 1)
    least = error / growth**settings.max_convergence_exponent
    return float(np.clip(likely, least, settings.initial_error))
