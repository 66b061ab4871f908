"""The search for the critical arc tries a grid over the slope, then descends from its best arcs.

A trial is (toe, head, bulge, floor). The ends are counted in stations along the ground; the bulge
is the share of the deepest arc that stays above the floor. The kinks of F, at vertices of the
ground and where an arc touches a stronger layer, thus lie along the axes of the search.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from analytic.slope.arcs import Arcs, deepest_half_angle
from analytic.slope.lines import elevation
from analytic.slope.section import SlopeSection

BULGES = (0.03, 0.25, 0.5, 0.75, 1.0)
LEAST_BULGE = 0.003
SHORTEST_CHORD = 0.01  # of the slope's height
MAX_CORNERS = 14
MAX_FLOORS = 12
MAX_LOADS = 4
DESCENTS = 5
LAST_STEP = 0.004
STENCIL = np.array(list(product((0.0, -1.0, 1.0), repeat=3)))

MAX_ZONE_FLOORS = 8
EDGE_SAMPLES = 40


class ArcSpace:
    """An arc space turns trials into arcs, by the stations and floors of one section."""

    def __init__(self, section: SlopeSection) -> None:
        self.section = section
        self.stations = _stations(section)
        self.floors = _floors(section)

    def distance(self, station: np.ndarray) -> np.ndarray:
        """Return the distance along the ground of each station number, which may be fractional."""
        return np.interp(station, np.arange(len(self.stations)), self.stations)

    def arcs(self, trials: np.ndarray) -> Arcs:
        """Return the arcs of trials (m, 4). The half angle is NaN where there is none."""
        section, ends = self.section, self.distance(trials[:, :2])
        toe, head = section.point_at(ends[:, 0]), section.head_at(ends[:, 1])
        floor = trials[:, 3]
        floor = np.where(np.minimum(toe.imag, head.imag) >= floor, floor, section.base)
        exists = are_valid_ends(section, toe, head)
        half_angle = trials[:, 2] * deepest_half_angle(toe, head, floor)
        return Arcs(toe, head, np.where(exists, half_angle, np.nan))

    def grid(self) -> np.ndarray:
        """Return trials for every pair of stations: all bulges, and arcs that touch each floor."""
        points = self.section.point_at(self.stations)
        rise = points - points[:, None]
        pairs = np.argwhere((rise.real > 0) & (rise.imag > self.section.least_rise))
        shapes = [(bulge, self.floors[0]) for bulge in BULGES]
        shapes += [(1.0, floor) for floor in self.floors[1:]]
        trials = np.c_[np.tile(pairs, (len(shapes), 1)), np.repeat(shapes, len(pairs), axis=0)]
        angles = self.arcs(trials).half_angle.reshape(len(shapes), -1)
        useful = np.isfinite(angles)
        useful[len(BULGES) :] &= angles[len(BULGES) :] < angles[len(BULGES) - 1]
        return trials[useful.ravel()]


def are_valid_ends(section: SlopeSection, toe: np.ndarray, head: np.ndarray) -> np.ndarray:
    """Return whether a surface between each toe and head is worth trying."""
    chord, rise = head - toe, (section.mouth(head) - toe).imag
    return np.asarray(
        (chord.real > section.tolerance)
        & (rise > section.least_rise)
        & (np.abs(chord) >= SHORTEST_CHORD * section.height)
    )


def search_arcs(
    section: SlopeSection, factor: Callable[[Arcs, bool], np.ndarray]
) -> tuple[Arcs, float] | None:
    """Return the arc with the least `factor(arcs, rough)`; `rough` allows a cheaper estimate."""
    space = ArcSpace(section)

    def values(trials: np.ndarray, rough: bool) -> np.ndarray:
        arcs, result = space.arcs(trials), np.full(len(trials), np.inf)
        exist = np.flatnonzero(arcs.half_angle > 0)
        for rows in batches(section, exist):
            result[rows] = factor(arcs.take(rows), rough)
        return np.where(np.isnan(result), np.inf, result)

    grid = space.grid()
    trials = _starts(grid, values(grid, True))
    if not len(trials):
        return None
    last = len(space.stations) - 1
    best, step = np.full(len(trials), np.inf), np.full(len(trials), 0.5)
    for _ in range(80):
        # A descent stops early once it is too far behind to catch up.
        active = np.flatnonzero((step > LAST_STEP) & ~(best > best.min() * (1 + 0.5 * step)))
        if not len(active):
            break
        near = trials[active, None].repeat(len(STENCIL), axis=1)
        near[..., :3] += step[active, None, None] * STENCIL * (1, 1, 0.25)
        near[..., :3] = np.clip(near[..., :3], (0, 0, LEAST_BULGE), (last, last, 1))
        factors = values(near.reshape(-1, 4), False).reshape(len(active), -1)
        lowest = factors.min(1)
        step[active] *= np.where(lowest < factors[:, 0] * (1 - 1e-5), 1.0, 0.4)
        trials[active], best[active] = near[np.arange(len(active)), factors.argmin(1)], lowest
    if np.isinf(best.min()):
        return None
    return space.arcs(trials[[best.argmin()]]), float(best.min())


def batches(section: SlopeSection, rows: np.ndarray) -> list[np.ndarray]:
    """Split the rows into groups whose slices stay within the processor's cache."""
    size = max(8, 16_000 // (20 + len(section.ground) + 2 * len(section.levels)))
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _starts(grid: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the lowest trials of the grid that are not neighbours."""
    values, starts = values.copy(), list[int]()
    while len(starts) < DESCENTS and np.isfinite(values.min(initial=np.inf)):
        starts.append(int(values.argmin()))
        start = grid[starts[-1]]
        near = (np.abs(grid[:, :3] - start[:3]) <= (2, 2, 0.3)).all(1)
        values[near & (grid[:, 3] == start[3])] = np.inf
    return grid[starts]


def _stations(section: SlopeSection) -> np.ndarray:
    """Return distances along the ground: at corners and outcrops, between them, and outward."""
    steps, distance = np.diff(section.ground), section.distance
    sloping = np.flatnonzero(np.abs(steps.imag) > section.tolerance)
    first, last = distance[sloping[0]], distance[sloping[-1] + 1]
    inner = distance[sloping[0] + 1 : sloping[-1] + 1]
    turns = np.abs(np.diff(np.angle(steps)))[sloping[0] : sloping[-1]]
    corners = np.sort(np.r_[first, inner[np.argsort(-turns, kind="stable")[:MAX_CORNERS]], last])
    stations = [np.array([last])]
    for start, end in zip(corners[:-1], corners[1:], strict=True):
        count = max(2, round(8 * (end - start) / (last - first)))
        stations.append(np.linspace(start, end, count, endpoint=False))
    spread = np.geomspace(0.01, 1, 8)
    stations += [first * (1 - spread), last + (distance[-1] - last) * spread]
    heaviest = np.argsort([-max(s.first, s.last) for s in section.slope.strips], kind="stable")
    for start, end in section.strips[heaviest[:MAX_LOADS]]:
        x = start + (end - start) * np.array([-3, -1, 0, 1])
        stations.append(np.interp(x, section.ground.real, distance))
    if section.cracked and (crack := section.slope.crack) and crack.x is not None:
        mouth = np.interp(section.sign * crack.x, section.ground.real, distance)
        stations = [group[group < mouth] for group in stations]
        stations.append(mouth + crack.depth * np.array([0, 0.5, 1]))
    return np.unique(np.concatenate(stations))


def _floors(section: SlopeSection) -> np.ndarray:
    """Return the firm base, then the levels under which the soil gains the most strength."""
    depths = section.crest - section.levels
    stress = section.strata.overburden(depths) / 2

    def strength(depth: np.ndarray) -> np.ndarray:
        friction = section.strata.friction[section.strata.index(depth)]
        return section.strata.cohesion(depth) + stress * friction

    lift = 100 * section.tolerance
    gain = strength(depths + lift) / strength(depths - lift)
    levels = section.levels[np.argsort(-gain, kind="stable")[:MAX_FLOORS]]
    for face in section.seam_faces[1:]:
        levels = np.r_[levels, np.unique(np.linspace(face.imag.min(), face.imag.max(), 5))]
    for floor in zone_floors(section):
        levels = np.r_[levels, np.setdiff1d([floor.imag.min()], levels)]
    return np.r_[section.base, levels[levels > section.base] + lift]


def zone_floors(section: SlopeSection) -> list[np.ndarray]:
    """Return the edges of zones along which a slip is likely: the soil under them is stronger."""
    edges = [edge for outline in section.outlines for edge in _envelopes(outline)]
    gains = np.array([_strength_gain(section, edge) for edge in edges])
    return [edges[i] for i in np.argsort(-gains, kind="stable")[:MAX_ZONE_FLOORS] if gains[i] > 0]


def _envelopes(outline: np.ndarray) -> list[np.ndarray]:
    """Return the lower and the upper envelope of a closed outline."""
    x, sides = np.unique(outline.real)[:, None], np.diff(outline)
    start, sides = outline[:-1][sides.real != 0], sides[sides.real != 0]
    share = (x - start.real) / sides.real
    y = np.where(np.abs(share - 0.5) <= 0.5 + 1e-9, start.imag + share * sides.imag, np.nan)
    return [x[:, 0] + 1j * np.nanmin(y, axis=1), x[:, 0] + 1j * np.nanmax(y, axis=1)]


def _strength_gain(section: SlopeSection, edge: np.ndarray) -> float:
    """Return the share of strength that a surface saves just above the edge, times the length."""
    start, end = np.clip(edge.real[[0, -1]], *section.ground.real[[0, -1]])
    x = start + (end - start) * (np.arange(EDGE_SAMPLES) + 0.5) / EDGE_SAMPLES
    y, top = elevation(edge, x), section.top(x)
    stress = np.maximum(section.overburden(x, y) - section.overburden(x, top), 0) / 2
    soil = section.soil(x + 1j * (y + section.tolerance * np.array([[100], [-100]])), -np.inf)
    above, below = soil.cohesion + stress * soil.friction
    gains = (y < top) & (y > section.base) & (below > 1.001 * above)
    return float(((below - above)[gains] / below[gains]).sum() * (end - start))
