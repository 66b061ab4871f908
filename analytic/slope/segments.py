"""Strength, pore pressure and weight are integrated exactly along straight lines in a section."""

from typing import NamedTuple

import numpy as np

from analytic.slope.section import SlopeSection
from analytic.strata import running_sum

FIELD_PARTS = 6


class SegmentIntegrals(NamedTuple):
    """Each array has one value a segment. `cohesion` and `pore_force` are integrals along it.

    `columns` (2, ...) integrates over x the weight from the crest's level down to the segment,
    buoyant under the reference level and total; summed round a polygon, that gives its weight.
    """

    inside: np.ndarray
    friction: np.ndarray
    cohesion: np.ndarray
    pore_force: np.ndarray
    columns: np.ndarray


class SegmentIntegrator:
    """An integrator cuts segments wherever the soil or the pore pressure stops being linear."""

    def __init__(self, section: SlopeSection) -> None:
        self.section = section
        levels = np.r_[section.levels, section.reference if section.reference > -np.inf else []]
        levels = np.r_[levels, section.zoning.head_levels]
        vertices = np.unique(section.ground.real)
        points, directions = [1j * levels, vertices], [np.ones(len(levels)), 1j + 0 * vertices]
        for line in section.seam_faces + section.outlines:
            points.append(line[:-1])
            directions.append(np.diff(line))
        if (water := section.water_line) is not None:
            points.append(np.r_[water[0], water])
            directions.append(np.r_[1, np.diff(water), 1])
        self.points, self.directions = np.concatenate(points), np.concatenate(directions)
        means = self._ground_columns((section.ground[:-1] + section.ground[1:]) / 2)
        self._up_to_vertices = running_sum(means * np.diff(section.ground.real))

    def along(self, start: np.ndarray, end: np.ndarray) -> SegmentIntegrals:
        """Return the integrals along the segments from `start` to `end`."""
        step = (end - start)[..., None]
        offset = self.points - start[..., None]
        cuts = cross(offset, self.directions) / cross(step, self.directions)
        if self.section.fields:  # no line bounds their pieces, so the integrals are not exact
            even = np.broadcast_to(
                np.arange(1, FIELD_PARTS) / FIELD_PARTS, (*cuts.shape[:-1], FIELD_PARTS - 1)
            )
            cuts = np.concatenate([cuts, even], axis=-1)
        within = (cuts > 0) & (cuts < 1)
        cuts = np.sort(np.where(within, cuts, 1.0), axis=-1)[..., : within.sum(-1).max()]
        share = np.diff(cuts, prepend=0.0, append=1.0)
        middle = start[..., None] + step * (np.cumsum(share, axis=-1) - share / 2)
        length = np.abs(step) * share
        real = length > self.section.tolerance
        soil = self.section.soil(middle, self.section.reference)
        friction = (soil.friction * real).max(-1)
        cohesion = _jump_cohesion(soil.cohesion, soil.friction, friction[..., None])
        return SegmentIntegrals(
            inside=np.asarray(self.section.covers(middle, step * share).all(-1)),
            friction=friction,
            cohesion=(np.where(real, cohesion, 0) * length).sum(-1),
            pore_force=(soil.pore_pressure * length).sum(-1),
            columns=(self._columns(middle) * step.real * share).sum(-1),
        )

    def ground_columns(self, distance: np.ndarray) -> np.ndarray:
        """Return `SegmentIntegrals.columns` along the ground, from its start to each distance."""
        section = self.section
        i = np.searchsorted(section.distance[1:-1], distance)
        point = section.point_at(distance)
        mean = self._ground_columns((section.ground[i] + point) / 2)
        return self._up_to_vertices[:, i] + mean * (point - section.ground[i]).real

    def _columns(self, points: np.ndarray) -> np.ndarray:
        section = self.section
        total = section.overburden(points.real, points.imag)
        return np.array([total - section.hydrostatic(section.reference, points.imag), total])

    def _ground_columns(self, points: np.ndarray) -> np.ndarray:
        total = self.section.overburden(points.real, points.imag)
        return np.array([total - self.section.pond_pressure(points), total])


def _jump_cohesion(cohesion: np.ndarray, friction: np.ndarray, opening: np.ndarray) -> np.ndarray:
    """Return the dissipation per area and per sliding speed of a jump across several soils.

    It opens at the largest φ on its way, since no soil may dilate less than its flow rule asks. A
    soil with less friction then sits at the apex of its cone, and dissipates c·cotφ times the
    opening. A soil with φ = 0 cannot open at all.
    """
    return np.where(friction == opening, cohesion, cohesion * opening / friction)


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the cross product of two plane vectors, given as complex numbers."""
    return a.real * b.imag - a.imag * b.real
