"""What the bounds assume about a site, or leave out of it, in words."""

from collections.abc import Iterator
from math import pi, sin, tan

import numpy as np

from analytic.site import Excavation, Site, Slope, Trench
from analytic.site.polyline import elevation_at
from analytic.site.remarks import layers_under_base, slope_notes
from analytic.strata import Strata
from analytic.zoning_notes import zone_notes
from fela.meshing.sweep import SIDES
from fela.structures.field_notes import field_notes
from fela.structures.slope.loads import load_notes
from fela.structures.structure_notes import footing_notes, reinforcement_notes, wall_notes

_FACETING = (
    f"The circle is a regular polygon of {SIDES} sides with the same area, and the bounds are the "
    f"polygon's. The polygons inside and outside the circle differ from it in area by "
    f"-{1 - sin(2 * pi / SIDES) / (2 * pi / SIDES):.2%} and "
    f"+{tan(pi / SIDES) / (pi / SIDES) - 1:.2%}."
)

_WORTH_SAYING = 2.0  # level ground with a higher F than this is nobody's concern


def site_notes(site: Site) -> tuple[str, ...]:
    """The caveats that follow from the site alone, whatever its block and mesh."""
    return (*_of_structure(site), *field_notes(site))


def _of_structure(site: Site) -> tuple[str, ...]:
    if site.trench is not None:
        return tuple(_of_trench(site, site.trench))
    if site.slope is not None:
        return (
            *slope_notes(site, site.slope),
            *zone_notes(site),
            *_of_slope(site, site.slope),
            *load_notes(site.slope),
            *reinforcement_notes(site.slope),
        )
    if site.excavation is not None:
        return tuple(_of_pit(site, site.excavation))
    assert site.footing is not None
    return (*[_FACETING] * site.footing.circular, *footing_notes(site.footing))


def is_pumped(site: Site, pit: Excavation) -> bool:
    """Whether the water stands lower under the pit than outside it, in soil that feels it."""
    strata, table = Strata(site), site.water.depth if site.water else np.inf
    has_own, levels = np.isfinite(strata.head_depths), strata.water_depth(strata.tops, table)
    is_wet = strata.drained & (levels < np.append(strata.tops[1:], np.inf))
    return bool((is_wet & (levels < pit.depth) & (~has_own | (strata.tops <= pit.depth))).any())


def _of_trench(site: Site, trench: Trench) -> Iterator[str]:
    if site.slurry and site.slurry.shear_strength:
        yield "The bounds treat the slurry as a fluid, and leave out its shear strength."
    if any(patch.depth for patch in site.surcharge.patches):
        yield (
            "A foundation at depth adds its pressure to the weight of the soil just above its "
            "base. The soil stays in place, and the building has no strength or stiffness."
        )
    if site.water and any(z < -site.water.depth for _, z in trench.profile):
        yield "The water table follows the ground where that is lower; no free water stands there."
    slurry_depth = site.slurry.depth if site.slurry else trench.depth
    if site.water and max(site.water.depth, trench.guide_wall_depth) < slurry_depth:
        yield (
            "The water table is above the level of any slurry. Pore pressures stay hydrostatic "
            "up to the open face: there is no drawdown and no seepage."
        )


def _of_pit(site: Site, pit: Excavation) -> Iterator[str]:
    if is_pumped(site, pit) and not site.has_pore_field:
        yield (
            "Pore pressures are hydrostatic from the floor under the pit and from the water table "
            "outside it: there is no seepage round the wall."
        )
    if pit.circular:
        yield _FACETING
    yield from wall_notes(site, pit)
    yield from layers_under_base(site, pit.base_depth)


def _of_slope(site: Site, slope: Slope) -> Iterator[str]:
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
