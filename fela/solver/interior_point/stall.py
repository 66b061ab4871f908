"""Stall detection: notices when the iterations stop paying."""

from fela.solver.errors import SolverError
from fela.solver.kernel_cache.compiling import working_time
from fela.solver.settings import SolverSettings


class StallDetector:
    """Near the optimum, a few cones can hold the gap up. A looser tolerance then ends the solve.

    That costs a little of the bound's tightness, and nothing of its rigour. An `aggressive` or
    `warm` solve gives up early instead, as a surer one can follow it.
    """

    def __init__(
        self, tolerance: float, aggressive: bool, warm: bool, settings: SolverSettings
    ) -> None:
        self._settings = settings
        self.tolerance, self._aggressive, self._warm = tolerance, aggressive, warm
        self.setbacks = 0  # how often the gap has stuck
        self._gaps: list[float] = []
        self._lengths: list[float] = []
        self._clock: float | None = None

    def watch_time(self, seconds_left: float, gap: float) -> None:
        """At each iteration. A looser bound is better than a solve that the time limit cuts off."""
        settings, before, self._clock = self._settings, self._clock, working_time()
        if before is not None and seconds_left < settings.iterations_before_deadline * (
            self._clock - before
        ):
            relaxed = max(settings.iterations_before_deadline * self.tolerance, gap / 2)
            self.tolerance = max(self.tolerance, min(relaxed, settings.max_relaxed_tolerance))

    def watch(self, gap: float, primal: float, dual: float) -> None:
        """Takes the relative gap and the step lengths of each iteration."""
        self._gaps.append(gap)
        self._lengths.append(min(primal, dual) if self._aggressive else max(primal, dual))
        window, loosest = self._settings.stall_window, self._settings.max_stall_tolerance
        if len(self._gaps) > window and 0.7 * self._gaps[-1 - window] < gap < loosest:
            self.setbacks += 1
            self.tolerance = max(self.tolerance, min(1.5 * max(gap, self.tolerance), loosest))
            self._gaps.clear()
        if self._stalled():
            raise SolverError("its steps stalled")

    def _stalled(self) -> bool:
        lengths, settings = self._lengths, self._settings
        if self._warm and lengths[0] < settings.min_warm_step:
            return True
        if self._aggressive:
            return self.setbacks >= settings.max_setbacks or _short(
                lengths, settings.aggressive_stall_steps, settings.aggressive_stall_length
            )
        return _short(lengths, settings.stall_steps, settings.stall_length)


def _short(lengths: list[float], steps: int, least: float) -> bool:
    return len(lengths) >= steps and sum(lengths[-steps:]) < least
