"""This module decides when the upper bound tries the lower bound's mesh, so both find one failure.

A mechanism is refined only where it moves, so it can miss a weaker one that its mesh is too coarse
to show. A stress field must hold everywhere, so the lower bound does find the place that governs.
Its dual is a velocity field, and its mesh is already fine where that velocity strains the soil.
"""

from dataclasses import dataclass

from analytic.notices import Notice
from fela.refine.failure_zone import FailureZone
from fela.refine.settings import RefinementSettings
from fela.text import notice

STALLED_TRIALS = 2
"""The gap has stalled after this many trials in a row. One may only have come too early."""


@dataclass(frozen=True)
class Failure:
    """A failure is where one bound yields, with the likely α on its mesh and α's relative error."""

    zone: FailureZone
    value: float
    error: float

    def is_apart_from(self, other: "Failure", settings: RefinementSettings) -> bool:
        """Says whether two failures differ in place, and in α by more than their errors explain."""
        explained = self.error * abs(self.value) + other.error * abs(other.value)
        is_elsewhere = self.zone.distance(other.zone) > settings.max_zone_distance
        return is_elsewhere and abs(self.value - other.value) > explained


class Trials:
    """This records the upper bound's trials of the lower bound's meshes.

    In its methods, `own` is the upper bound's failure and `lead` is the lower bound's.
    """

    def __init__(self, settings: RefinementSettings) -> None:
        self._settings = settings
        self._zones: tuple[FailureZone, ...] = ()  # of both bounds, at the last trial
        self._in_a_row = 0

    @property
    def is_stalled(self) -> bool:
        """This is true if the last trials have all left the upper bound where it was."""
        return self._in_a_row >= STALLED_TRIALS

    def is_due(self, own: Failure, lead: Failure) -> bool:
        """Says whether the two are apart, and each has had a round since the last trial."""
        is_new = own.zone not in self._zones and lead.zone not in self._zones
        return is_new and own.is_apart_from(lead, self._settings)

    def record(self, own: Failure, lead: Failure, after: Failure) -> None:
        """Records a trial, which has left the upper bound with the failure `after`."""
        self._zones = own.zone, lead.zone
        has_followed = after.zone.distance(lead.zone) <= self._settings.max_zone_distance
        self._in_a_row = 0 if has_followed else self._in_a_row + 1

    def stall_notice(self, own: Failure, lead: Failure) -> Notice | None:
        """Returns the notice that names both places, if the trials have left them apart."""
        if not self.is_stalled or not own.is_apart_from(lead, self._settings):
            return None
        return notice("different-failures", stress=lead.zone.box, mechanism=own.zone.box)
