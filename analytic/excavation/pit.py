"""Every check of an excavation reads the pit and its ground through this module."""

import math

import numpy as np
from numpy.typing import ArrayLike

from analytic.lateral import active_pressure, passive_pressure
from analytic.notices import Notice, notice
from analytic.result import NotApplicable
from analytic.site import Site
from analytic.site.heads import pumped_site
from analytic.strata import Strata, gauss_points


class Pit:
    """A pit is an excavation with its ground.

    `table` and `inner_table` are the depths of the water outside and inside.
    """

    def __init__(self, site: Site, *, with_seepage: bool = False) -> None:
        """Refuse a site that the checks cannot take.

        One `with_seepage` estimates the flow itself.
        """
        if site.excavation is None:
            raise NotApplicable("the case has no [excavation]")
        if site.fields or (site.seepage and not with_seepage):
            raise NotApplicable(f"it cannot take [{'fields' if site.fields else 'seepage'}]")
        self.site, self.shape, self.strata = site, site.excavation, Strata(site)
        self.depth, self.toe = self.shape.depth, self.shape.toe_depth
        self.base = self.shape.base_depth or math.inf
        self.surcharge = site.surcharge.pressure
        self.table = site.water.depth if site.water else math.inf
        self.inner_table = max(self.table, self.depth)
        has_heads = np.isfinite(self.strata.head_depths).any()
        self._pumped = Strata(pumped_site(site)) if has_heads else self.strata

    def stress_outside(self, depth: ArrayLike) -> np.ndarray:
        """Return the total vertical stress behind the wall."""
        return self.surcharge + self.strata.overburden(depth)

    def stress_inside(self, depth: ArrayLike) -> np.ndarray:
        """Return the total vertical stress under the floor."""
        return self.strata.overburden(depth) - self.strata.overburden(self.depth)

    def water_outside(self, depth: ArrayLike) -> np.ndarray:
        """Return the pore pressure behind the wall."""
        return self.strata.pore_pressure(depth, self.table)

    def water_inside(self, depth: ArrayLike) -> np.ndarray:
        """Return the pore pressure under the floor."""
        inside = self._pumped.pore_pressure(depth, self.inner_table)
        return np.asarray(inside * np.greater_equal(depth, self.depth))

    def wall_points(self, bottom: float) -> tuple[np.ndarray, np.ndarray]:
        """Return depths and weights that integrate from the ground surface down to `bottom`."""
        fine = np.linspace(0, bottom, 2001)  # for the kink where the soil stops pulling
        return gauss_points(self.strata.cuts(0, bottom, self.depth, self.table, *fine), 2)

    def active(self, depth: np.ndarray, wall_friction: float = 0.0) -> np.ndarray:
        """Return the effective active pressure behind the wall."""
        stress = self.stress_outside(depth) - self.water_outside(depth)
        return active_pressure(stress, *self.strength(depth), wall_friction)

    def passive(self, depth: np.ndarray) -> np.ndarray:
        """Return the effective passive pressure in front of the wall."""
        stress = self.stress_inside(depth) - self.water_inside(depth)
        return passive_pressure(stress, *self.strength(depth)) * (depth > self.depth)

    def strength(self, depth: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Return c and tanφ at each depth."""
        return self.strata.cohesion(depth), self.strata.friction[self.strata.index(depth)]

    def uplift_warnings(self) -> tuple[Notice, ...]:
        """Warn of a confined layer, whose pressure under the floor no check of heave sees."""
        if (self.strata.tops[np.isfinite(self.strata.head_depths)] > self.depth).any():
            return (notice("layer-uplift-left-out"),)
        return ()

    def soft_layer_warnings(self, reach: float) -> tuple[Notice, ...]:
        """Warn of a much weaker layer under `reach`, the greatest depth that a check sees."""
        deepest = min(self.base, self.toe + 2 * self.shape.width)
        top = self.strata.soft_top(reach, deepest, self.table)
        if top is None:
            return ()
        return (notice("weak-layer-not-reached", depth=top),)


def ratio(resisting: ArrayLike, driving: ArrayLike) -> float:
    """Return resisting over driving, which is infinite when nothing drives."""
    top, bottom = (np.asarray(value).item() for value in (resisting, driving))
    return top / bottom if bottom > 0 else math.inf
