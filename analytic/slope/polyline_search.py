"""This search tries concave polylines, which may run along a seam or the bottom of a soil."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from analytic.evolution import evolve
from analytic.slope.arc_search import ArcSpace, are_valid_ends, batches, zone_floors
from analytic.slope.arcs import Arcs
from analytic.slope.lines import elevation
from analytic.slope.section import SlopeSection

SEGMENTS = 12
DESCENTS = 2
GENERATIONS = 90

Factor = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
"""A factor gives F (m,) from polylines (m, n + 1), their ends (m, 2) and any extra unknowns."""


@dataclass(frozen=True)
class TrialPolylines:
    """These are m concave trial polylines, whose `ends` (m, 2) are distances along the ground.

    Inner nodes lie at `fractions` (m, n − 1) of the run, and `sags` of the chord's length under
    the chord. They are then lifted to `floor`, a line.
    """

    ends: np.ndarray
    fractions: np.ndarray
    sags: np.ndarray
    extras: np.ndarray
    floor: np.ndarray

    def take(self, rows: np.ndarray) -> "TrialPolylines":
        """Return the polylines in the given rows."""
        return TrialPolylines(
            self.ends[rows], self.fractions[rows], self.sags[rows], self.extras[rows], self.floor
        )

    def points(self, section: SlopeSection) -> np.ndarray:
        """Return the vertices (m, n + 1) of the polylines."""
        toe, head = section.point_at(self.ends[:, :1]), section.head_at(self.ends[:, 1:])
        fractions = np.c_[np.zeros(len(toe)), self.fractions, np.ones(len(toe))]
        sags = _concave_hull(fractions, np.pad(self.sags, ((0, 0), (1, 1))))
        points = toe + (head - toe) * fractions - 1j * np.abs(head - toe) * sags
        inner = points[:, 1:-1]
        floor = np.minimum(elevation(self.floor, inner.real), section.top(inner.real))
        inner.imag = np.maximum(inner.imag, np.maximum(floor, section.base))
        return points

    def values(self, section: SlopeSection, factor: Factor) -> np.ndarray:
        """Return F for each polyline, or infinity where it has none."""
        points, values = self.points(section), np.full(len(self.ends), np.inf)
        exist = (np.diff(points.real) > section.tolerance).all(1)
        exist &= are_valid_ends(section, points[:, 0], points[:, -1])
        for rows in batches(section, np.flatnonzero(exist)):
            values[rows] = factor(points[rows], self.ends[rows], self.extras[rows])
        return np.where(np.isnan(values), np.inf, values)


def search_polylines(section: SlopeSection, factor: Factor) -> tuple[TrialPolylines, float] | None:
    """Return the best polyline, starting from arcs that are flattened against each floor."""
    space = ArcSpace(section)
    grid = space.grid()
    grid = grid[grid[:, 3] == space.floors[0]]
    grid[:, 3] = -np.inf
    floors = [np.array([complex(0, max(level, -1e30))]) for level in space.floors]
    lines = section.seam_faces[1:] + zone_floors(section)
    floors += [line + 100j * section.tolerance for line in lines]
    arcs = _arcs_as_polylines(space.arcs(grid), space.distance(grid[:, :2]), floors[0])
    free = arcs.points(section)
    starts = []
    for number, floor in enumerate(floors):
        touching = (free.imag < elevation(floor, free.real))[:, 1:-1].any(1) | (number == 0)
        polylines = replace(arcs, floor=floor).take(np.flatnonzero(touching))
        values = polylines.values(section, factor) if touching.any() else np.array([np.inf])
        if np.isfinite(values.min()):
            starts.append((polylines.take(values.argmin(0, keepdims=True)), values.min()))
    starts.sort(key=lambda start: start[1])
    descents = [descend(section, factor, start) for start, _ in starts[:DESCENTS]]
    return min(descents, key=lambda pair: pair[1], default=None)


def descend(
    section: SlopeSection, factor: Factor, start: TrialPolylines
) -> tuple[TrialPolylines, float]:
    """Return the best polyline near `start`.

    Its nodes move in sine waves, the long ones furthest.
    """
    inner = start.fractions.shape[1]
    waves = np.arange(1, inner + 1)[:, None]
    sines = np.sin(np.pi * waves * waves.T / (inner + 1)) / waves
    cosines = (np.cos(np.pi * (waves - 1) * (waves.T - 0.5) / inner) / waves)[: start.extras.size]
    size = np.abs(np.diff(section.point_at(start.ends)))
    sag = max(start.sags.max(), 0.02)

    def moved(moves: np.ndarray) -> TrialPolylines:
        ends, along, down, extras = np.split(moves, [2, 2 + inner, 2 + 2 * inner], axis=1)
        return TrialPolylines(
            _snapped(section, start.ends + 0.03 * size * ends, 0.005 * size),
            np.sort(start.fractions + 0.03 * along @ sines, axis=1),
            start.sags + 0.1 * sag * down @ sines,
            start.extras + 0.05 * extras @ cosines if extras.size else extras,
            start.floor,
        )

    unknowns = 2 + 2 * inner + start.extras.size
    best, value = evolve(
        lambda moves: moved(moves).values(section, factor), unknowns, generations=GENERATIONS
    )
    return moved(best[None]), value


def _snapped(section: SlopeSection, ends: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Move ends near a vertex of the ground onto it, since F often has its minimum there."""
    nearest = section.distance[np.abs(ends[..., None] - section.distance).argmin(-1)]
    return np.clip(np.where(np.abs(ends - nearest) < reach, nearest, ends), 0, section.distance[-1])


def _arcs_as_polylines(arcs: Arcs, ends: np.ndarray, floor: np.ndarray) -> TrialPolylines:
    chord = (arcs.head - arcs.toe)[:, None]
    inner = arcs.points(SEGMENTS)[:, 1:-1] - arcs.toe[:, None]
    fractions = inner.real / chord.real
    sags = (chord.imag * fractions - inner.imag) / np.abs(chord)
    return TrialPolylines(ends, fractions, sags, np.empty((len(ends), 0)), floor)


def _concave_hull(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the least concave function above y (m, n), at the same x."""
    hull = y.copy()
    for i in range(x.shape[1] - 2):
        steepest = ((y[:, i + 1 :] - hull[:, i, None]) / (x[:, i + 1 :] - x[:, i, None])).max(1)
        hull[:, i + 1] = hull[:, i] + steepest * (x[:, i + 1] - x[:, i])
    return hull
