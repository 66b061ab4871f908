"""These notices say how a site is read, for the simplified methods and the bounds alike."""

from collections.abc import Iterator
from math import isinf

from analytic.notices import Notice, notice
from analytic.site.excavation import Excavation
from analytic.site.polyline import TOUCHING, Polyline, elevation_at, with_crossings
from analytic.site.site import Site
from analytic.site.slope import Slope


def layers_under_base(site: Site, base_depth: float | None) -> tuple[Notice, ...]:
    """Return a note on the layers that the user's firm base replaces."""
    if base_depth is None:
        return ()
    number = 2 + sum(layer.bottom < base_depth * (1 - 1e-11) for layer in site.layers[:-1])
    if number > len(site.layers):
        return ()
    name, count = site.layers[number - 1].name, len(site.layers) - number + 1
    return (
        notice("base-replaces-layers", depth=base_depth, number=number, name=name, count=count),
    )


def aquifer_under_base(pit: Excavation) -> bool:
    """Return whether the firm base cuts the aquifer off from the soil."""
    return bool(pit.aquifer and pit.base_depth and pit.aquifer.depth >= pit.base_depth)


def overridden_rough(pit: Excavation) -> bool:
    """Return whether `rough` is true, and the wall's roughness says otherwise."""
    return pit.rough and pit.roughness != 1


def drawdown_warnings(site: Site) -> tuple[Notice, ...]:
    """Warn of a rapid drawdown, unless every soil is on total stress."""
    has_drained_soil = any(soil.water == "separate" for soil in site.soils)
    if not (site.slope and site.slope.drawdown and has_drained_soil):
        return ()
    return (notice("drawdown-effective-stress"),)


def slope_notes(site: Site, slope: Slope) -> tuple[Notice, ...]:
    """Return the notes on how a slope's base, water, seam and loads are read."""
    return (*layers_under_base(site, slope.base_depth), *_slope_notes(site, slope))


def seam_in_ground(slope: Slope) -> bool:
    """Return whether the slope has a seam that is partly in the ground, above any firm base."""
    if slope.seam is None:
        return False
    top, thickness = slope.seam.top, slope.seam.thickness
    base = -float("inf") if slope.base_depth is None else slope.crest - slope.base_depth
    points = with_crossings(top, [base])
    places = sorted({x for x, _ in (*points, *slope.profile) if top[0][0] <= x <= top[-1][0]})
    for start, end in zip(places, places[1:], strict=False):
        middle, margin = (start + end) / 2, 1e-6 * (end - start)
        if min(elevation_at(line, middle) for line in (top, slope.profile)) > base and any(
            elevation_at(top, x) - thickness < elevation_at(slope.profile, x)
            for x in (start + margin, end - margin)
        ):
            return True
    return False


def _slope_notes(site: Site, slope: Slope) -> Iterator[Notice]:
    water = slope.water(site.water)
    if site.has_pore_field:  # the water line then only says where the ponds are
        on_line = "water-line-raised", "water-line-straight"
        yield from (note for note in water.notes if note.code not in on_line)
        if slope.phreatic is not None:
            yield notice("phreatic-sets-pond-side", seepage=bool(site.seepage))
    else:
        yield from water.notes
    line = None if site.has_pore_field else water.line
    if line and slope.pond_depth is None and _emerges(line, slope):
        yield notice("water-line-follows-ground")
    if slope.seam is not None and not seam_in_ground(slope):
        yield notice("seam-outside-ground")
    for number, (load, strip) in enumerate(zip(slope.loads, slope.strips, strict=True), 1):
        if load.force is not None:
            width = strip.end - strip.start
            yield notice("line-load-spread", number=number, width=width, pressure=strip.first)
    start, end = slope.loaded_range
    behind = [y for x, y in slope.profile if start <= x <= end]
    if site.surcharge.pressure and slope.has_two_faces and min(behind) < slope.crest:
        side = "left" if isinf(start) else "right" if isinf(end) else None
        yield notice("surcharge-on-lower-ground", side=side)


def _emerges(line: Polyline, slope: Slope) -> bool:
    """Return whether the water line rises above the ground anywhere."""
    over = [elevation_at(line, x) - y for x, y in slope.profile]
    over += [y - elevation_at(slope.profile, x) for x, y in line]
    return max(over) > TOUCHING * slope.relief
