"""This module sizes the block of ground that stands for the half-space round a trench."""

from dataclasses import dataclass
from math import inf, pi, prod, sqrt

from analytic.site import Patch, Site, Trench
from fela.structures.ground import SoilBands
from fela.structures.patches import are_symmetric, patch_ranges, patch_width
from fela.structures.weak_ground import scale_for_weak_ground


@dataclass(frozen=True)
class TrenchBlock:
    """A block has `ranges` of x and, in 3D, of y. They start at 0 on the axes in `mirrors`."""

    ranges: tuple[tuple[float, float], ...]
    depth: float
    mirrors: tuple[int, ...]


def trench_block(site: Site, trench: Trench, ground: SoilBands, scale: float) -> TrenchBlock:
    """Returns a block that holds the likely mechanism, the patches and any deep, weak layer."""
    patches = (patch_ranges(patch, trench) for patch in site.surcharge.patches)
    loaded = prod(2 * half for half in half_sizes(trench)) + sum(map(_area, patches))

    def spread(scale: float) -> tuple[float, float]:
        block = _block(site, trench, ground, scale)
        return block.depth, loaded / _area(block.ranges) / 2 ** len(block.mirrors)

    scale *= scale_for_weak_ground(site, (0.0, trench.depth), spread, 2 + pi, trench.width)
    return _block(site, trench, ground, scale)


def _area(ranges: tuple[tuple[float, float], ...]) -> float:
    return prod(end - start for start, end in ranges)


def _block(site: Site, trench: Trench, ground: SoilBands, scale: float) -> TrenchBlock:
    # Arching keeps the mechanism of a short panel close to it.
    span = min(trench.depth, sqrt(trench.depth * (trench.length or inf)))
    at_toe = ground.soils[len(ground.interfaces(trench.depth))]
    if at_toe.friction_angle < 10:  # clay squeezes in from far around, however short the panel
        span = max(span, trench.depth / 2)
    reach = scale * (2 * span + trench.width / 2)
    below = scale * (span + trench.width / 2)
    patches = site.surcharge.patches
    # A given field may turn out to be unsymmetric, and patches cannot be unfolded afterward.
    may_mirror = not (site.fields and patches)
    ranges, mirrors = [], []
    for axis, half in enumerate(half_sizes(trench)):
        low, high = -half - reach, half + reach
        for patch in patches:
            margin = scale * max(span, 3 * patch_width(patch, trench))
            start, end = patch_ranges(patch, trench)[axis]
            low, high = min(low, start - margin), max(high, end + margin)
            below = max(below, margin - trench.base_of(patch) - trench.depth)
        if not trench.is_level:
            places, heights = zip(*trench.profile, strict=True)
            margin = scale * max(span, 3 * (max(heights) - min(heights)))
            crust = 1.5 * site.crust.thickness if site.crust else 0.0  # the strata are level
            below = max(below, max(margin, crust) - min(heights) - trench.depth)
            if axis == 0:
                low, high = min(low, places[0] - margin), max(high, places[-1] + margin)
        if may_mirror and _symmetric(patches, trench, axis):
            mirrors.append(axis)
        ranges.append((0.0 if axis in mirrors else low, high))
    deepest = -min(*(z for _, z in trench.profile), *map(trench.base_of, patches), -trench.depth)
    slack = 0.25 * (below - (deepest - trench.depth))
    depth = ground.base_near(trench.depth + below, slack)
    return TrenchBlock(tuple(ranges), depth, tuple(mirrors))


def half_sizes(trench: Trench) -> tuple[float, ...]:
    """Returns half the width of the opening and, for a panel, half its length."""
    return tuple(size / 2 for size in (trench.width, trench.length) if size is not None)


def _symmetric(patches: tuple[Patch, ...], trench: Trench, axis: int) -> bool:
    """Says whether the ground and the patches are their own mirror image along this axis."""
    surface = trench.profile
    if axis == 0 and not trench.is_level and surface != tuple((-x, z) for x, z in surface[::-1]):
        return False
    return are_symmetric(patches, trench, axis)
