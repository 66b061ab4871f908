"""A dam with a given level of water on each side."""

from math import inf

from analytic.errors import InputError
from analytic.notices import notice
from analytic.site.checks import check_number
from analytic.site.polyline import Polyline, elevation_at, with_crossings
from analytic.site.slope_water import ROUNDING, SlopeWater


def check_two_ponds(depths: tuple[float, ...], ground: Polyline) -> None:
    """Refuse pond depths [left, right] that do not suit the ground."""
    if len(depths) != 2:
        raise InputError(f"pond_depth must be one depth, or [left, right], not {len(depths)}")
    for depth in depths:
        check_number("pond_depth", depth)
    if min(depths) < 0:
        raise InputError("pond_depth: water above the crest has one level, so give one depth")
    if max(y for _, y in ground) in (ground[0][1], ground[-1][1]):
        raise InputError(
            "pond_depth = [left, right] needs ground that falls both ways from its crest, as a "
            "dam does; give one depth"
        )


def two_ponds(
    ground: Polyline, line: Polyline | None, levels: tuple[float, float], drawdown: float
) -> SlopeWater:
    """Return the water of a dam with a pond on each side.

    Each pond sets the head out from its shore, and `drawdown` lowers the higher one.
    """
    crest = max(range(len(ground)), key=lambda i: ground[i][1])
    height = ground[crest][1] - min(y for _, y in ground)
    sides = ground[crest::-1], ground[crest:]
    left, right = (
        _shore(side, level, ROUNDING * height) for side, level in zip(sides, levels, strict=True)
    )
    between: Polyline = ()
    if line is not None and left < right:
        inner = (point for point in line if left < point[0] < right)
        between = ((left, elevation_at(line, left)), *inner, (right, elevation_at(line, right)))
    points = (left - height, levels[0]), (left, levels[0]), *between, (right, levels[1])
    lowered = [level - drawdown * (level == max(levels)) for level in levels]
    free = [
        level if level > min(y for _, y in side) + ROUNDING * height else -inf
        for side, level in zip(sides, lowered, strict=True)
    ]
    is_one = free[0] == free[1]
    return SlopeWater(
        line=tuple(dict.fromkeys((*points, (right + height, levels[1])))),
        levels=tuple(free[is_one:]),
        divides=() if is_one else (ground[crest][0],),
        notes=(notice("water-line-straight"),) if line is None and levels[0] != levels[1] else (),
    )


def _shore(outward: Polyline, level: float, rounding: float) -> float:
    """Return the first x, from the crest, at which the ground is down to the level or is lowest."""
    level = max(level, min(y for _, y in outward))
    return next(x for x, y in with_crossings(outward, [level]) if y <= level + rounding)
