"""This module defines the crust, a band of added cohesion under the ground's surface."""

from dataclasses import dataclass

from analytic.site.checks import check_non_negative, check_number
from analytic.site.conversion import takes_case_keys

THINNEST = 0.001
"""A crust is at least this thick, in m. A much thinner one could be lost in meshing."""


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class Crust:
    """A crust is the cohesion that roots, suction or a working platform add near the surface.

    It follows the ground, under a pond too, and adds to the cohesion or su of every layer, zone
    and seam that it crosses. A trench, a pit or a footing is dug through it, so their faces and
    floors get no crust of their own. It adds no weight, and leaves a tension cut-off as it is.

    Parameters
    ----------
    cohesion : float
        The added cohesion, in kPa. F reduces it like any other.
    thickness : float
        Its vertical thickness, in m; at least 0.001.
    """

    cohesion: float
    thickness: float

    def __post_init__(self) -> None:
        check_non_negative("cohesion", self.cohesion)
        check_number("thickness", self.thickness, at_least=THINNEST)
