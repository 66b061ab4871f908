"""What the bounds assume about a slope, and which of its keys they do not use."""

from collections.abc import Iterator

import numpy as np

from analytic.scope import Keys, ground_keys, keys
from analytic.site import Site, Slope
from analytic.site.polyline import elevation_at
from analytic.site.remarks import slope_notes
from analytic.site.slope_loads import RAMP_STEPS
from analytic.strata import Strata
from analytic.zoning_notes import zone_notes
from fela.structures.slope.loads import is_sloping

_WORTH_SAYING = 2.0  # level ground with a higher F than this is nobody's concern


def slope_notices(site: Site, slope: Slope) -> Iterator[str]:
    """Yields the notices that follow from the site alone, whatever its mesh."""
    yield from slope_notes(site, slope)
    yield from zone_notes(site)
    if slope.circle is not None or slope.slip_surface is not None:
        yield "The bounds find their own mechanism; the given slip surface is not used."
    if slope.face is not None and slope.has_two_faces and slope.seismic:
        yield f"The bounds are for the whole section, shaken to the {slope.face}."
    elif slope.face is not None and slope.has_two_faces:
        yield (
            f'With no seismic force, face = "{slope.face}" does not narrow the bounds: they are '
            "for the whole section, and the other face may govern them."
        )
    if slope.seismic:
        factor, depth = min(_level_sliding(site, slope, x) for x in (-np.inf, np.inf))
        if factor < _WORTH_SAYING:
            yield (
                f"Level ground that is shaken over a great length slides at F = {factor:.3g}, "
                f"{depth:.4g} m below the crest. The bounds do not cover that."
            )
    for number, strip in enumerate(slope.strips, 1):
        if strip.rate and is_sloping(slope, strip.start, strip.end):
            error = abs(strip.last - strip.first) / RAMP_STEPS / 2
            yield (
                f"On sloping ground the ramp of loads[{number}] is a flight of steps, each 1/"
                f"{RAMP_STEPS} of its length, and the bounds are for those. They are within "
                f"{error:.3g} kPa of it."
            )
    if any(row.plate is None for row in slope.reinforcement.values()):
        yield (
            "A nail or geogrid with no plate holds the soil by its bond alone, and the face may "
            "fail round its head."
        )


def unused_slope_keys(site: Site, slope: Slope) -> Iterator[tuple[Keys, str]]:
    """Yields the keys that the slope makes idle, each set with the reason."""
    if slope.phreatic and "slope.phreatic" in (used := ground_keys(site)):
        yield keys("water.depth") - used, "the phreatic line takes its place"


def _level_sliding(site: Site, slope: Slope, x: float) -> tuple[float, float]:
    """The least F of an endless slab of the listed ground at x, and the depth of its base."""
    strata, water = Strata(site), slope.water(site.water)
    surface = slope.crest - elevation_at(slope.profile, x)
    cuts = strata.cuts(surface, max(slope.base_depth or site.layers[-1].bottom, surface))
    depths = np.r_[np.nextafter(cuts[1:], 0), cuts[1:-1]]
    weight = strata.overburden(depths) - strata.overburden(surface)
    pond = max(water.level_at(x) - slope.crest + surface, 0.0)
    pore = slope.ru * weight * strata.drained[strata.index(depths)]
    if water.line is not None:
        table = max(slope.crest - elevation_at(water.line, x), surface - pond)
        pore = strata.pore_pressure(depths, table)
    load = site.surcharge.pressure * (x in slope.loaded_range) + strata.water_weight * pond
    friction = strata.friction[strata.index(depths)]
    strength = strata.cohesion(depths) + np.maximum(weight + load - pore, 0) * friction
    slabs = zip(strength.tolist(), (slope.seismic * weight).tolist(), depths.tolist(), strict=True)
    return min(((s / push, z) for s, push, z in slabs if push > 0), default=(np.inf, 0.0))
