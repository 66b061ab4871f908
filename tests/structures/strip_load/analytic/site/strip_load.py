"""A uniform pressure on a strip of level ground, as an example of a new structure."""

from dataclasses import dataclass

from analytic.site.checks import check_positive
from analytic.site.conversion import takes_case_keys
from analytic.site.site_structure import SiteStructure


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class StripLoad(SiteStructure):
    """A flexible load of `pressure` kPa acts on a strip that is `width` metres wide."""

    width: float
    pressure: float

    def __post_init__(self) -> None:
        check_positive("width", self.width)
        check_positive("pressure", self.pressure)
