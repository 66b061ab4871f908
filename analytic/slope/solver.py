"""A method of slices is applied here to the user's surface, to circles or to polylines."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analytic.slope.arc_search import search_arcs
from analytic.slope.arcs import Arcs
from analytic.slope.equilibrium import SliceSolution
from analytic.slope.given_surface import given_circle, given_polyline
from analytic.slope.polyline_search import SEGMENTS, search_polylines
from analytic.slope.section import SlopeSection
from analytic.slope.slices import Slices, cut_slices

Equilibrium = Callable[[Slices, np.ndarray], SliceSolution]

ROUGH_SLICES = 12
STEEPEST_TOE = np.pi / 4  # the passive wedge in clay; friction only flattens it


class TrialSurface(NamedTuple):
    """A trial is a solved polyline (n + 1,), with any arc that it follows, and its cut-offs."""

    factor: float
    ratio: float | None
    section: SlopeSection
    surface: np.ndarray
    arc: Arcs | None
    cut_off: tuple[str, ...] = ()


@dataclass
class SliceSolver:
    """A solver solves surfaces by one method, and counts them."""

    method: Equilibrium
    slices: int
    tried: int = 0
    unsolved: int = 0

    def solve(
        self,
        section: SlopeSection,
        surfaces: np.ndarray,
        arcs: Arcs | None = None,
        whole: bool = True,
    ) -> SliceSolution:
        """Solve the surfaces (m, n + 1). `whole` says that they follow their arcs all the way."""
        slices, inside = cut_slices(section, surfaces)
        radius = np.full(len(surfaces), np.inf) if arcs is None else arcs.radius
        if arcs is not None and not whole:
            slices = replace(slices, arm=(slices.middle - arcs.centre()[:, None]) / radius[:, None])
        rows = np.flatnonzero(inside)
        solved = self.method(slices if inside.all() else slices[rows], radius[rows])
        self.tried += len(rows)
        self.unsolved += int(np.isnan(solved.factor).sum())
        factor, ratio = np.full((2, len(surfaces)), np.nan)
        factor[rows] = solved.factor
        if solved.ratio is None:
            return SliceSolution(factor)
        ratio[rows] = solved.ratio
        return SliceSolution(factor, ratio)

    def trial(
        self,
        section: SlopeSection,
        surface: np.ndarray,
        arc: Arcs | None = None,
        cut_off: tuple[str, ...] = (),
    ) -> TrialSurface:
        """Solve one surface (1, n + 1)."""
        factor, ratio = self.solve(section, surface, arc, whole=not cut_off)
        scalar = None if ratio is None else float(ratio[0])
        return TrialSurface(float(factor[0]), scalar, section, surface[0], arc, cut_off)

    def given(self, section: SlopeSection) -> TrialSurface:
        """Solve the user's circle or slip surface."""
        slope = section.slope
        if slope.circle is not None:
            return self.trial(section, *given_circle(section, slope.circle, self.slices))
        return self.trial(section, *given_polyline(section, slope.slip_surface or (), self.slices))

    def critical_circle(self, section: SlopeSection) -> TrialSurface | None:
        """Return the circle with the least F, or None if none has a solution."""

        def factor(arcs: Arcs, rough: bool) -> np.ndarray:
            count = min(ROUGH_SLICES, self.slices) if rough else self.slices
            return self.solve(section, arcs.points(count), arcs).factor

        best = search_arcs(section, factor)
        return best and self.trial(section, best[0].points(self.slices), best[0])

    def critical_polyline(self, section: SlopeSection) -> TrialSurface | None:
        """Return the polyline with the least F, or None if none has a solution."""
        parts = -(-self.slices // SEGMENTS)

        def divided(corners: np.ndarray) -> np.ndarray:
            inner = corners[:, :-1, None] + np.diff(corners)[..., None] * np.arange(parts) / parts
            return np.c_[inner.reshape(len(corners), -1), corners[:, -1]]

        def factor(corners: np.ndarray, *_: np.ndarray) -> np.ndarray:
            values, ratio = self.solve(section, divided(corners))
            # Left free, the search finds roots whose shear between slices acts the wrong way, and
            # toes steeper than any passive wedge, on which the force methods give F near 0.
            admissible = np.angle(np.diff(corners)).min(1) >= -STEEPEST_TOE
            return np.where(
                admissible if ratio is None else admissible & (ratio >= 0), values, np.nan
            )

        best = search_polylines(section, factor)
        return best and self.trial(section, divided(best[0].points(section)))
