"""Nails and geogrids reinforce a slope. Forces are in kN for each metre along the slope."""

import math
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import Literal

from analytic.errors import InputError
from analytic.site.checks import check_angle, check_number, check_positive, located
from analytic.site.conversion import takes_case_keys
from analytic.site.polyline import Point, Polyline, elevation_at

ROUNDING = 1e-10
"""Two elevations that differ by less than this, in m, are the same level."""


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class Reinforcement:
    """Reinforcement is a row of nails or a geogrid in a slope. Forces are in kN/m.

    Parameters
    ----------
    elevation : float
        The elevation at which it enters the face, in m.
    length : float
        Its length, in m.
    capacity : float
        Its tensile strength.
    pull_out : float
        The most that one metre of its length passes to the soil.
    angle : float
        Its dip, in degrees.
    plate : float, optional
        The size, along the face, of a rigid facing plate on its head.
    face : {"left", "right"}, optional
        Which of two faces it enters.
    """

    elevation: float
    length: float
    capacity: float
    pull_out: float
    angle: float = 0.0
    plate: float | None = None
    face: Literal["left", "right"] | None = None

    def __post_init__(self) -> None:
        check_number("elevation", self.elevation)
        for name in ("length", "capacity", "pull_out"):
            check_positive(name, getattr(self, name))
        check_angle("angle", self.angle)
        check_positive("plate", self.plate, optional=True)

    def line(self, ground: Polyline) -> tuple[Point, Point]:
        """Return its head and its end, as (x, elevation).

        Parameters
        ----------
        ground : list of points
            The slope's `profile`.
        """
        low, high, inward = self._face(ground)
        level = low[1] if self.elevation <= low[1] + ROUNDING else float(self.elevation)
        x, dip = _point_at(low, high, level)[0], math.radians(self.angle)
        end = x + inward * self.length * math.cos(dip), level - self.length * math.sin(dip)
        return (x, level), end

    def plate_line(self, ground: Polyline) -> tuple[Point, Point] | None:
        """Return the lower and the upper edge of its plate, which ends where the face bends.

        Parameters
        ----------
        ground : list of points
            The slope's `profile`.
        """
        if self.plate is None:
            return None
        low, high, _ = self._face(ground)
        rise = self.plate / 2 * (high[1] - low[1]) / math.dist(low, high)
        return _point_at(low, high, self.elevation - rise), _point_at(
            low, high, self.elevation + rise
        )

    def _face(self, ground: Polyline) -> tuple[Point, Point, int]:
        """Return the foot and the top of the face at the row's level, and the sign of x inward."""
        faces = self._faces(ground)
        if not faces:
            which = f"{self.face} face" if self.face else "face"
            raise InputError(f"elevation ({self.elevation:g} m) is on no {which} of the slope")
        if len(faces) > 1:
            raise InputError(
                'the ground has two faces at that elevation; give face = "left" or "right"'
            )
        return next(iter(faces.values()))

    def _faces(self, ground: Polyline) -> dict[str, tuple[Point, Point, int]]:
        """Return each face that the row may enter, by the way that it falls.

        Of several pieces of ground at that level, the outermost is the face. A row at the level of
        the toe, or a level row at that of a bench, enters at the foot of the face above.
        """
        faces: dict[str, tuple[Point, Point, int]] = {}
        feet: dict[str, tuple[Point, Point, int]] = {}
        level = self.elevation
        for name, inward in ("left", 1), ("right", -1):
            if self.face not in (None, name):
                continue
            points = ground[::inward]
            for (a, b), after in zip(pairwise(points), (*points[2:], points[-1]), strict=True):
                on_bench = not self.angle and abs(level - b[1]) <= ROUNDING and after[1] <= b[1]
                if a[1] < level <= b[1] and not on_bench:
                    faces.setdefault(name, (a, b, inward))
                elif abs(level - a[1]) <= ROUNDING and level < b[1] - ROUNDING:
                    feet.setdefault(name, (a, b, inward))
        return faces or feet


def onto_face(row: Reinforcement, ground: Polyline, tolerance: float) -> Reinforcement:
    """Return the row, moved onto a face if its head misses one by no more than the tolerance."""
    if row._faces(ground):
        return row
    levels = sorted({y for _, y in ground}, key=lambda y: abs(y - row.elevation))
    moved = (replace(row, elevation=y) for y in levels if abs(y - row.elevation) <= tolerance)
    return next((each for each in moved if each._faces(ground)), row)


def check_reinforcement(rows: dict[str, Reinforcement], ground: Polyline, base: float) -> None:
    """Refuse rows that leave the ground or whose plates overlap.

    `base` is the elevation of a firm base.
    """
    plates = {}
    for name, row in rows.items():
        with located(name):
            (x0, y0), (x1, y1) = row.line(ground)
            passed = [(x, y) for x, y in ground if min(x0, x1) < x <= max(x0, x1) and x != x0]
            for x, y in (*passed, (x1, elevation_at(ground, x1))):
                if y <= y0 + (y1 - y0) * (x - x0) / (x1 - x0) or y1 <= base:
                    raise InputError(f"it runs outside the ground, to ({x1:.4g}, {y1:.4g})")
        if plate := row.plate_line(ground):
            plates[name] = plate
    for (one, first), (other, second) in combinations(plates.items(), 2):
        apart = math.dist(*(((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in (first, second)))
        shared = min(first[1][1], second[1][1]) - max(first[0][1], second[0][1])
        if shared > 1e-9 and apart < (math.dist(*first) + math.dist(*second)) / 2:
            raise InputError(f"the plates of {one} and {other} overlap")


def _point_at(low: Point, high: Point, elevation: float) -> Point:
    """Return the point of a segment at this elevation, or its nearer end."""
    if not low[1] < elevation < high[1]:
        return low if elevation <= low[1] else high
    return low[0] + (high[0] - low[0]) * (elevation - low[1]) / (high[1] - low[1]), elevation
