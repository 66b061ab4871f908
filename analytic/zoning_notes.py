"""What may surprise about a slope's zones, for the simplified methods and the bounds alike."""

from collections.abc import Iterator

import numpy as np

from analytic.notices import Notice, notice
from analytic.site import Site
from analytic.site.remarks import TOUCHING
from analytic.zoning import Zoning


def zone_notes(site: Site) -> Iterator[Notice]:
    """Yield a note on each zone that holds no soil, and on the widest sliver between zones."""
    if site.slope is None or not site.slope.zones:
        return
    zoning, height = Zoning(site), site.slope.relief
    present = zoning.zone[zoning.present()]
    for number, zone in enumerate(site.slope.zones, 1):
        if number not in present:
            yield notice("zone-outside-ground", number=number, name=zone.name)
    thickness, width = zoning.in_ground()
    thin = (thickness > 1e-9 * height) & (thickness < TOUCHING * height)
    thin &= (width[:, None] > 200 * thickness) & (width[:, None] < np.inf)
    strips, places = np.nonzero(thin)
    if len(strips):
        strip = strips[widest := width[strips].argmax()]
        soil = zoning.stacks[strip, places[widest]]
        yield notice(
            "soil-sliver",
            number=int(soil) + 1,
            name=zoning.soils[soil].name,
            thickness=float(thickness[strip, places[widest]]),
            start=float(zoning.breaks[strip - 1]),
            end=float(zoning.breaks[strip]),
        )
