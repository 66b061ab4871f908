"""Sarma's critical acceleration is the seismic coefficient at which a surface has F = 1."""

from dataclasses import replace

import numpy as np

from analytic.site import Site
from analytic.slope.results import SliceResult
from analytic.slope.section import sections
from analytic.slope.sides import sarma
from analytic.slope.slices import Slices, cut_slices

STEPS = 12


def critical_acceleration(site: Site, result: SliceResult) -> float | None:
    """Return the critical acceleration in g, or None if the method finds none.

    It is negative if the mass must be held back.
    """
    assert site.slope is not None
    both = (sections(replace(site, slope=replace(site.slope, seismic=k))) for k in (0.0, 1.0))
    roots = []
    with np.errstate(all="ignore"):
        for pair in zip(*both, strict=True):
            static, at_one_g = (
                cut_slices(section, section.from_case(result.surface)[None])[0] for section in pair
            )
            roots.append(_root(static, at_one_g, site.slope.seismic, result.safety_factor))
    return min((root for root in roots if root is not None), default=None)


def _root(static: Slices, at_one_g: Slices, seismic: float, factor: float) -> float | None:
    """Find the seismic coefficient for F = 1 by secants on 1/F, which is nearly linear.

    Return None if that fails, or if the mass does not slide this way.
    """

    def excess(share: float) -> float:
        push = static.push + share * (at_one_g.push - static.push)
        moment = static.push_moment + share * (at_one_g.push_moment - static.push_moment)
        return 1 / sarma(replace(static, push=push, push_moment=moment), np.zeros(1)).factor[0] - 1

    last, before = seismic, excess(seismic)
    if not np.isclose(before + 1, 1 / factor, rtol=1e-4):
        return None
    now = seismic + 0.05
    for _ in range(STEPS):
        value = excess(now)
        if abs(value) < 1e-8:
            return float(now)
        last, before, now = now, value, now - value * (now - last) / (value - before)
    return None
