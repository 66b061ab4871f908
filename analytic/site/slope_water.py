"""This module finds the water in and on a slope, by the rules of `[slope]` in docs/case-file.md."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise
from math import inf, isfinite
from typing import NamedTuple

from analytic.notices import Notice, notice
from analytic.site.polyline import Polyline, elevation_at, with_crossings

NEAR = 0.01
"""A line within this share of the slope's height reaches a level: drawings are rounded."""

ROUNDING = 1e-9


@dataclass(frozen=True)
class SlopeWater:
    """The head at x is the lower of `line` and the higher of the ground and `level_at(x)`.

    `line` is the piezometric line, level beyond its ends, and may step at a shore. `levels` are
    those of the free water, or −inf for none, from left to right; `divides` are the x between them.
    """

    line: Polyline | None = None
    levels: tuple[float, ...] = (-inf,)
    divides: tuple[float, ...] = ()
    notes: tuple[Notice, ...] = ()

    def level_at(self, x: float) -> float:
        """Return the level of the free water at x, or −inf."""
        return self.levels[bisect_left(self.divides, x)]


class Hollow(NamedTuple):
    """A hollow is a stretch of ground under the pond's first level, with the surface's vertices."""

    start: float
    end: float
    points: Polyline

    @property
    def floor(self) -> float:
        return min(y for _, y in self.points)


def ponded(ground: Polyline, line: Polyline | None, first: float, last: float) -> SlopeWater:
    """Return the water of a pond that falls from the elevation `first` to `last`."""
    height = max(y for _, y in ground) - min(y for _, y in ground)
    near, rounding = NEAR * height, ROUNDING * height
    line = line or ((ground[0][0] - height, first), (ground[-1][0] + height, first))
    line = tuple((x, first if abs(y - first) <= rounding else y) for x, y in line)
    hollows = _hollows(ground, first, rounding)
    flooded = _flooded(hollows, line, first, near)
    pond = last if any(hollow.floor < last for hollow in flooded) else -inf
    levels = [pond if h in flooded else _tail_level(h, line, rounding) for h in hollows] or [-inf]
    changes = [i for i in range(1, len(levels)) if levels[i] != levels[i - 1]]

    banks = _soaked_banks(hollows, flooded, line, first)
    notes = [
        notice(
            "pond-kept-out",
            start=_finite(hollow.start),
            end=_finite(hollow.end),
            level=_finite(level),
        )
        for hollow, level in zip(hollows, levels, strict=False)
        if hollow not in flooded
    ]
    if len(flooded) > 1:
        stretches = [[_finite(hollow.start), _finite(hollow.end)] for hollow in flooded]
        notes.append(notice("pond-in-several-hollows", stretches=stretches))
    if any(min(_along(line, *bank)) < first - near for bank in banks):
        notes.append(notice("water-line-raised"))
    return SlopeWater(
        line=_raised(line, first, [*banks, *((h.start, h.end) for h in flooded)]),
        levels=(levels[0], *(levels[i] for i in changes)),
        divides=tuple(_divide(ground, hollows[i - 1].end, hollows[i].start) for i in changes),
        notes=tuple(notes),
    )


def _finite(value: float) -> float | None:
    """Return None for an infinite value, which JSON cannot hold."""
    return value if isfinite(value) else None


def _hollows(ground: Polyline, level: float, rounding: float) -> list[Hollow]:
    points = with_crossings(ground, [level])
    dry = [i for i, (_, y) in enumerate(points) if y >= level - rounding]
    x = [-inf, *(x for x, _ in points), inf]
    return [
        Hollow(x[before + 1], x[after + 1], tuple(points[before + 1 : after]))
        for before, after in pairwise([-1, *dry, len(points)])
        if after > before + 1
    ]


def _flooded(hollows: list[Hollow], line: Polyline, level: float, near: float) -> list[Hollow]:
    """Return the hollows over whose floor the line reaches the pond, or else comes nearest."""
    reached = [
        hollow
        for hollow in hollows
        if any(elevation_at(line, x) >= level - near for x, y in hollow.points if y == hollow.floor)
    ]
    highest = [min(max(_along(line, hollow.start, hollow.end)), level) for hollow in hollows]
    nearest = [h for h, top in zip(hollows, highest, strict=True) if top >= max(highest) - near]
    return reached or nearest


def _tail_level(hollow: Hollow, line: Polyline, rounding: float) -> float:
    """Return the level of the tail water in a hollow that the pond does not reach, or −inf."""
    level = min(_along(line, hollow.start, hollow.end))
    return level if level > hollow.floor + rounding else -inf


def _soaked_banks(
    hollows: list[Hollow], flooded: list[Hollow], line: Polyline, level: float
) -> list[tuple[float, float]]:
    """Return the stretches of high ground in which the pond's water has nowhere lower to go."""
    if not hollows:
        return [(-inf, inf)]
    banks = [(a.end, b.start) for a, b in pairwise(hollows) if a in flooded and b in flooded]
    left, right = hollows[0], hollows[-1]
    for hollow, shore, end in (left, left.start, -inf), (right, right.end, inf):
        falls_away = elevation_at(line, end) < min(elevation_at(line, shore), level)
        if hollow in flooded and isfinite(shore) and not falls_away:
            banks.append((min(shore, end), max(shore, end)))
    return banks


def _divide(ground: Polyline, start: float, end: float) -> float:
    """Return the x of the top of the ridge between two hollows."""
    return max((p for p in ground if start <= p[0] <= end), key=lambda point: point[1])[0]


def _along(line: Polyline, start: float, end: float) -> list[float]:
    """Return the line's elevations at both ends of a stretch and at its vertices between."""
    inner = (y for x, y in line if start < x < end)
    return [elevation_at(line, start), *inner, elevation_at(line, end)]


def _raised(line: Polyline, level: float, stretches: list[tuple[float, float]]) -> Polyline:
    """Return the line, raised to `level` in the stretches where it is lower."""
    starts, ends = {start for start, _ in stretches}, {end for _, end in stretches}
    shores = [x for x in starts ^ ends if isfinite(x) and elevation_at(line, x) < level]
    heights = dict(with_crossings(line, [level])) | {x: elevation_at(line, x) for x in shores}
    points = []
    for x, y in sorted(heights.items()):
        before = any(start < x <= end for start, end in stretches)
        after = any(start <= x < end for start, end in stretches)
        points += [(x, max(y, level) if is_raised else y) for is_raised in (before, after)]
    return tuple(dict.fromkeys(points))
