"""This module finds the depths at which a trench is likeliest to fail, to guide the first mesh."""

from functools import lru_cache

import numpy as np

from analytic.errors import InputError
from analytic.site import Site, Trench
from analytic.trench.slices import slices_2d, slices_3d

_RIVAL = 1.3  # a toe whose F is within this factor of the least may yet govern the bounds
_MOST = 3


def critical_depths(site: Site, trench: Trench, interfaces: list[float]) -> list[float]:
    """Returns the toe depths above the floor at which the slice method's F has a low minimum.

    A depth that is near an interface is moved onto it.
    """
    toes = [trench.depth]
    for dip in _dips(site, trench):
        near = [depth for depth in interfaces if abs(depth - dip) < 0.1 * dip]
        depth = min(near, key=lambda level: abs(level - dip), default=dip)
        if depth < trench.depth and all(abs(depth - other) > 0.15 * depth for other in toes):
            toes.append(depth)
    return toes[1 : 1 + _MOST]


@lru_cache(maxsize=1)  # the search for a number of elements asks several times
def _dips(site: Site, trench: Trench) -> tuple[float, ...]:
    """Returns the toe depths at the local minima of the slice method's F, the lowest F first."""
    try:
        slices = slices_2d(site) if trench.length is None else slices_3d(site)
    except InputError:  # the method does not apply, and the mesh goes without its advice
        return ()
    order = np.argsort(slices.toe_depths)
    depths, factors = np.array(slices.toe_depths)[order], np.array(slices.toe_safety_factors)[order]
    deep_enough = depths > max(0.01 * trench.depth, trench.guide_wall_depth)
    depths, factors = depths[deep_enough], factors[deep_enough]
    dips = [
        i
        for i in np.argsort(factors, kind="stable")
        if factors[i] <= min(_RIVAL * factors.min(), factors[max(i - 1, 0)])
        and factors[i] < (1 - 1e-6) * factors[min(i + 1, len(factors) - 1)]
    ]
    return tuple(float(f"{depths[i]:.3g}") for i in dips)
