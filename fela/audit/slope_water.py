"""This module finds a slope's water by the rules of "Where the pond stands" in the manual."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from analytic.site import Site, Slope
from fela.audit.lines import Line

NEAR = 0.01  # of the slope's height
ROUNDING = 1e-9

Span = tuple[float, float]


@dataclass(frozen=True)
class PondHollow:
    """A hollow is ground under the pond's first level. `lowest` has the x of its lowest points."""

    span: Span
    lowest: tuple[float, ...]


class GivenWater:
    """This is the water in and on a slope. Elevations are −inf where there is no such water."""

    def __init__(self, site: Site, slope: Slope, surface: Line) -> None:
        self.surface = surface
        ponds = slope.crest - np.array(np.inf if slope.pond_depth is None else slope.pond_depth)
        self.first = float(ponds.max())
        table = self.first if site.water is None else slope.crest - site.water.depth
        self.line = Line(np.array(slope.phreatic or [(surface.x[0], table)], dtype=float))
        self.free: dict[Span, float] = {}
        self.raised: list[Span] = []
        if ponds.ndim:
            self._flood_both(slope, ponds, is_given=bool(slope.phreatic or site.water))
        elif slope.pond_depth is not None:
            self._flood(slope)
        self.levels = [z for z in (self.first, *self.free.values()) if z > -np.inf]
        self.lines = [self.line] if np.isfinite(self.line.z).all() else []
        lines = [surface, *self.lines, *map(Line.level, self.levels)]
        bends = [one.crossings(other) for one, other in combinations(lines, 2)]
        if self.lines or slope.ru:
            bends += [surface.x, self.line.x]
        self.bends = np.unique(np.concatenate([[], *bends]))

    def pond(self, x: np.ndarray) -> np.ndarray:
        """Return the level of the free water, after any drawdown."""
        levels = np.full(x.shape, -np.inf)
        for (start, end), level in self.free.items():
            levels[(x > start) & (x < end)] = level
        return levels

    def table(self, x: np.ndarray) -> np.ndarray:
        levels = self.line.at(x)
        for start, end in self.raised:
            levels = np.where((x >= start) & (x <= end), np.maximum(levels, self.first), levels)
        return levels

    def head(self, x: np.ndarray) -> np.ndarray:
        return np.asarray(np.minimum(self.table(x), np.maximum(self.surface.at(x), self.pond(x))))

    def places(self) -> np.ndarray:
        """Return an x on each side of every bend. Between them, head and ground are straight."""
        x = np.union1d(self.bends, self.surface.x)
        step = 8 * np.spacing(np.abs(x).max() + np.abs(self.surface.z).max())
        return np.concatenate([x - step, x + step])

    def _flood(self, slope: Slope) -> None:
        hollows = self._hollows(ROUNDING * slope.relief)
        filled = self._filled(hollows, NEAR * slope.relief)
        for hollow in hollows:
            tail = self._along(hollow.span).min()
            self.free[hollow.span] = self.first - slope.drawdown if hollow in filled else tail
        self.raised = [hollow.span for hollow in filled] if hollows else [(-np.inf, np.inf)]
        for left, right in pairwise(hollows):
            if left in filled and right in filled:
                self.raised.append((left.span[1], right.span[0]))
        for side, end in (0, -np.inf), (-1, np.inf):
            if hollows and hollows[side] in filled:
                shore = hollows[side].span[side]
                if self.line.z[side] >= min(self.first, float(self.line.at(np.array(shore)))):
                    self.raised.append((min(shore, end), max(shore, end)))

    def _flood_both(self, slope: Slope, levels: np.ndarray, is_given: bool) -> None:
        """Place two ponds. Between their shores the phreatic line is given, or else straight."""
        top, shores = int(self.surface.z.argmax()), []
        sides = self.surface.points[top::-1], self.surface.points[top:]
        for (x, z), level, end in zip((s.T for s in sides), levels, (-np.inf, np.inf), strict=True):
            wet = int(np.argmax(z <= max(level, z.min()) + ROUNDING * slope.relief))
            pair = [wet, max(wet - 1, 0)]
            shores.append(float(np.interp(level, z[pair], x[pair])))
            span = min(x[0], end), max(x[0], end)
            self.free[span] = level - slope.drawdown * (level == self.first)
        between = self._between((shores[0], shores[1])) if is_given else np.zeros((0, 2))
        self.line = Line(np.vstack([[shores[0], levels[0]], between, [shores[1], levels[1]]]))

    def _hollows(self, rounding: float) -> list[PondHollow]:
        x, z = self.surface.x, self.surface.z
        under = np.concatenate([[False], z < self.first - rounding, [False]])

        def shore(wet: int, dry: int) -> float:
            if not 0 <= dry < len(x):
                return float(np.sign(dry) * np.inf)
            return float(np.interp(self.first, z[[wet, dry]], x[[wet, dry]]))

        return [
            PondHollow(
                (shore(start, start - 1), shore(end - 1, end)),
                tuple(x[start:end][z[start:end] == z[start:end].min()]),
            )
            for start, end in np.flatnonzero(np.diff(under)).reshape(-1, 2)
        ]

    def _filled(self, hollows: list[PondHollow], near: float) -> list[PondHollow]:
        floors = [self.line.at(np.array(hollow.lowest)).max() for hollow in hollows]
        if reached := [h for h, z in zip(hollows, floors, strict=True) if z >= self.first - near]:
            return reached
        tops = [min(self._along(hollow.span).max(), self.first) for hollow in hollows]
        return [h for h, z in zip(hollows, tops, strict=True) if z >= max(tops) - near]

    def _along(self, span: Span) -> np.ndarray:
        return self._between(span)[:, 1]

    def _between(self, span: Span) -> np.ndarray:
        """Return the points of the line over a span. A step at either end lies outside it."""
        (start, end), x = span, self.line.x
        last = self.line.z[x == end][0] if end in x else self.line.at(np.array(end))
        inner = self.line.points[(x > start) & (x < end)]
        return np.vstack([[start, self.line.at(np.array(start))], inner, [end, last]])
