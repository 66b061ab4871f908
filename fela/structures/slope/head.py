"""The head of the water in a slope, as straight pieces that the mesh can follow."""

from bisect import bisect_right
from itertools import combinations, pairwise

from analytic.site import Slope
from analytic.site.slope_water import SlopeWater
from fela.meshing.drawing import Line
from fela.structures.slope.polyline import Piece, piece


class Head:
    """`pieces` run from left to right, and meet at the x in `breaks`. The outer two are level."""

    def __init__(self, slope: Slope, water: SlopeWater) -> None:
        assert water.line is not None
        self._line, self._ground, self._water = water.line, slope.profile, water
        given = {x for x, _ in (*slope.profile, *water.line)}
        places = {min(given) - slope.relief, *given, max(given) + slope.relief}
        for start, end in pairwise(sorted(places)):
            margin = 1e-9 * (end - start)
            for a, b in combinations(self._surfaces((start + end) / 2), 2):
                x = (b.value - a.value) / (a.rise - b.rise) if a.rise != b.rise else start
                places |= {x} if start + margin < x < end - margin else set()
        self.pieces: list[Piece] = []
        starts = []
        for start, end in pairwise(sorted(places)):
            head = self._governing((start + end) / 2)
            if self.pieces[-1:] != [head]:
                self.pieces.append(head)
                starts.append(start)
        self.breaks = starts[1:]

    def piece_at(self, x: float) -> Piece:
        """Looked up, not worked out: where the line just touches the ground, the two tie."""
        return self.pieces[bisect_right(self.breaks, x)]

    def lines(self, left: float, right: float) -> list[Line]:
        """The pieces between the two sides of a block, which lie beyond all breaks."""
        spans = zip(pairwise([left, *self.breaks, right]), self.pieces, strict=True)
        return [((a, head.at(a)), (b, head.at(b))) for (a, b), head in spans]

    def _governing(self, x: float) -> Piece:
        line, *free = self._surfaces(x)
        return min(line, max(free, key=lambda top: top.at(x)), key=lambda top: top.at(x))

    def _surfaces(self, x: float) -> list[Piece]:
        """The water line, the ground and any free water."""
        level = self._water.level_at(x)
        pond = [Piece(level)] if level > -float("inf") else []
        return [piece(self._line, x), piece(self._ground, x), *pond]
