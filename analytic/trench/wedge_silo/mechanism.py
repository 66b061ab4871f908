"""This module gives the forces on a rigid wedge under the guide wall, which carries a silo.

The equations are under "Wedge and silo" in docs/methods.md. The idea is Horn's, for a tunnel face.
Every array has a row for each body, and a column for each band of the ground or just one.
"""

from dataclasses import dataclass

import numpy as np

from analytic.trench.patches import SIDES, side_patches
from analytic.trench.problem import TrenchProblem
from analytic.trench.profile import Array, Linear
from analytic.trench.wedge_silo.constants import Constants

LEAST_RUN = 0.01
"""A base that would overhang is taken as all but vertical."""

COVER = 2.0
"""The wedge slips over at most this many thicknesses of its cover; a thin one is squeezed."""


@dataclass(frozen=True)
class WedgeSiloForces:
    """The forces are per metre of the equivalent length. The last three arrays are geometry."""

    thrust: Array  # of the soil, with no slurry pressure on its flanks
    flank_relief: Array  # what a unit weight of slurry takes off that, by pressing on the flanks
    weight: Array  # with the silo's load
    runs: Array  # cotθ of the base in each band
    leans: Array  # how far the silo's walls lean in over each band
    rises: Array  # the silo's height in each band


class WedgeSilos:
    """These are trial wedges.

    `shapes` (3, bodies) holds the depths of each top and bottom, and the tangent of its dip.
    """

    def __init__(self, problem: TrenchProblem, constants: Constants, shapes: Array) -> None:
        profile, self._constants = problem.profile, constants
        top, bottom, self._dip = shapes[:, :, None]
        self._friction, self._top, height = profile.friction, top, bottom - top
        self._bands = profile
        self._patches = [found for side in SIDES if (found := side_patches(problem.site, side))]
        panel = problem.trench.length or np.inf
        self.length = constants.length_share * panel + constants.height_share * height

        start, end = (np.clip(z, profile.top, profile.bottom) for z in (top, bottom))
        self.thickness, inside = end - start, start - profile.top
        self._cohesion, self._stress, water = (
            Linear(part.at(inside), part.gradient)
            for part in (profile.cohesion, profile.stress, profile.pore_pressure)
        )
        head = Linear(
            np.maximum(start - problem.slurry_depth, 0), 1.0 * (start >= problem.slurry_depth)
        )
        self._water, self._head = water, head
        self.water, self.unit_support = (
            _total(part.integral(self.thickness)) for part in (water, head)
        )
        self._roof = [
            _total(integral) / height
            for integral in (
                self._cohesion.integral(self.thickness),
                self._friction * self.thickness,
            )
        ]

        # The silo, in bands from its foot at `start` upward.
        self._cover, self._foot = inside, top - start
        ends = np.append(0.0, profile.stress.at(profile.bottom - profile.top)[:-1])
        self._steps = (profile.stress.top - ends) * (profile.top <= top)
        self._overburden = _total(self._steps + profile.stress.gradient * inside)

    def forces(self, demand: Array) -> WedgeSiloForces:
        """Return the forces with c and tanφ multiplied by `demand` (bodies,)."""
        demand, thickness, constants = demand[:, None], self.thickness, self._constants
        m = demand * self._friction
        runs = np.maximum((1 - self._dip * m) / (self._dip + m), LEAST_RUN)
        steps = thickness * runs
        width = _total(steps)
        below = width - steps.cumsum(axis=1)
        load, leans, rises = self._silo(demand, width)
        if self._patches:
            load = load + self._patch_load(m, runs)
        stress = Linear(self._stress.top - (self._overburden - load), self._stress.gradient)

        def over_flanks(part: Linear) -> Array:
            return part.integral(thickness) * below + runs * part.moment(thickness)

        secant, weight = np.hypot(1.0, runs), stress.integral(thickness) * runs
        lever, ratio = secant / (runs + m), constants.flank_ratio * m / (1 + m**2)
        pressing = np.maximum(over_flanks(stress), 0.0) - over_flanks(self._water)
        flanks = 2 / self.length * (demand * over_flanks(self._cohesion) + ratio * pressing)
        base = demand * self._cohesion.integral(thickness) * secant
        slipping = np.minimum(constants.roof_share * width, COVER * self._top)
        roof = slipping * demand * (self._roof[0] + self._roof[1] * np.maximum(load, 0.0))
        thrust = _total(weight * (1 - m * runs) / (runs + m) - lever * (base + flanks)) - roof
        flank_relief = _total(lever * ratio * over_flanks(self._head)) * 2 / self.length
        return WedgeSiloForces(
            thrust[:, 0], flank_relief[:, 0], weight.sum(axis=1), runs, leans, rises
        )

    def _patch_load(self, m: Array, runs: Array) -> Array:
        """Return the patches' load on the worse side, as a pressure on the top of the wedge."""
        width, loads = _total(self.thickness * runs), []
        for patches in self._patches:
            loads.append(np.zeros_like(width))
            for patch in patches:
                above = self._bands.thickness(np.array([patch.depth]))
                lean = _total(m * np.maximum(self._cover - above, 0.0))
                reach = _total(
                    np.clip(self._cover + self.thickness - above, 0, self.thickness) * runs
                )
                length = np.maximum(self.length - 2 * lean, 0.0)
                along = patch.share_of(length) * np.maximum(1 - 2 * lean / self.length, 0.0)
                loads[-1] += patch.pressure * along * patch.width_within(0.0, reach - lean) / width
        return np.asarray(np.max(loads, axis=0))

    def _silo(self, demand: Array, width: Array) -> tuple[Array, Array, Array]:
        """Return the silo's pressure on the wedge, and its lean and height in each band.

        Its walls lean in at φ, until they meet or reach the top.
        """
        m, per_metre = demand * self._friction, 2 / self.length
        full, most = m * self._cover, np.minimum(width, self.length / 2)
        under = _total(full) - full.cumsum(axis=1)  # the lean at the foot of each band
        first, last = np.minimum(under, most), np.minimum(under + full, most)
        cut = np.divide(last - first, full, out=1.0 * (under < most), where=full > 0)
        rises = self._cover * cut

        def area(lean: Array) -> Array:
            return (1 - per_metre * lean) * (1 - lean / width)

        mean_area = (area(first) + 4 * area((first + last) / 2) + area(last)) / 6
        weight = self._stress.gradient * rises * mean_area + self._steps * area(last)

        # Cohesion and perimeter are linear in w, the height plus `reach`, and fade as reach/w.
        reach = width / self._constants.spreading
        low = reach + np.maximum(self._foot, 0.0)
        c1, p1 = -self._cohesion.gradient, -2 * per_metre * m / width
        c0 = self._cohesion.top - c1 * low
        p0 = (1 - 2 * per_metre * first) / width + per_metre - p1 * low
        shear = c0 * p0 * np.log1p(rises / low)
        shear += (c0 * p1 + c1 * p0 + c1 * p1 * (low + rises / 2)) * rises
        return _total(weight - demand * reach * shear), last - first, rises


def _total(by_band: Array) -> Array:
    return np.asarray(by_band.sum(axis=1, keepdims=True))
