"""This module finds how much of each patch load stands on a sliding body, or in it.

A patch counts as its mean pressure, whether it is rigid or not. It adds weight to the body, and no
strength to its flanks. No method checks the bearing capacity of the ground under it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analytic.scope import Keys, keys
from analytic.site import Site
from analytic.trench.profile import Array, Profile

Side = Literal["right", "left"]
SIDES: tuple[Side, ...] = "right", "left"

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(32)


@dataclass(frozen=True)
class SidePatch:
    """A side patch lies from `near` to `far` behind one face, with its base at `depth`.

    `y` is its range along the trench, from the middle of the panel. It is infinite in plane strain.
    """

    near: float
    far: float
    y: tuple[float, float]
    depth: float
    pressure: float

    def width_within(self, start: Array | float, end: Array | float) -> Array:
        """Return how much of the patch's width lies between two distances from the face."""
        return np.asarray(np.clip(end, self.near, self.far) - np.clip(start, self.near, self.far))

    def share_of(self, length: Array | float) -> Array:
        """Return the share that it covers of a length about the middle of the panel."""
        if np.isinf(length).any():
            return np.ones_like(length)
        start, end = (np.clip(y, -length / 2, length / 2) for y in self.y)
        return np.asarray((end - start) / np.maximum(length, 1e-300))


def side_patches(site: Site, side: Side) -> list[SidePatch]:
    """Return the loaded patches behind one face. Depths run from the top of the trench."""
    trench, sign = site.trench, 1 if side == "right" else -1
    assert trench is not None
    patches = []
    for patch in site.surcharge.patches:
        near, far = sorted(sign * x - trench.width / 2 for x in patch.x)
        y = patch.y if patch.y and trench.length else (-np.inf, np.inf)
        depth = -trench.base_of(patch) if patch.depth else -np.inf
        if patch.pressure and far > 0:
            patches.append(SidePatch(max(near, 0.0), far, y, depth, patch.pressure))
    return patches


def has_patches(site: Site) -> bool:
    """Return whether any patch carries a load."""
    return any(patch.pressure for patch in site.surcharge.patches)


def patch_keys(site: Site, *, is_panel: bool) -> Keys:
    """Return the keys through which patches act. A method in plane strain does not use their y."""
    if not has_patches(site):
        return frozenset()
    used = keys("trench.width") | keys("surcharge.patches", "pressure x depth")
    return used | keys("trench.length surcharge.patches.y") if is_panel else used


def pressure_on_rankine_wedge(
    site: Site,
    profile: Profile,
    toes: Array,
    length: float = np.inf,
    decay: Array | None = None,
) -> Array:
    """Return the mean pressure of the patches on Rankine's wedge from each toe, on the worse side.

    The methods that have no body of their own add it to the surcharge. It is also a mean over the
    panel's `length`. `decay` is the rate in each band at which arching takes a load off with depth.
    """
    thickness, runs = profile.thickness(toes), np.sqrt(profile.active_coefficient)
    pressures = np.zeros((len(SIDES), len(toes)))
    for total, side in zip(pressures, SIDES, strict=True):
        for patch in side_patches(site, side):
            under = np.maximum(thickness - profile.thickness(np.array([patch.depth])), 0.0)
            load = patch.pressure * patch.share_of(length) * patch.width_within(0.0, under @ runs)
            total += load * (1.0 if decay is None else np.exp(-under @ decay))
    return np.asarray(pressures.max(axis=0) / np.maximum(thickness @ runs, 1e-300))


def load_on_plan(
    site: Site, length: float, reach: Callable[[float, Array], Array]
) -> tuple[Array, Array]:
    """Return the patches' force on curved bodies and its moment about the face, for each side.

    `reach` gives how far each body extends from the face at a depth, at the places y on a new first
    axis. Both results have the sides as their first axis.
    """
    shape = reach(0.0, np.zeros(1)).shape[1:]
    forces, moments = np.zeros((2, len(SIDES) if has_patches(site) else 1, *shape))
    for number, side in enumerate(SIDES):
        for patch in side_patches(site, side):
            # Integrating by the angle of y = L/2·sin(angle) follows a body's round ends closely.
            start, end = np.arcsin(np.clip(np.divide(patch.y, length / 2), -1.0, 1.0))
            angles = (start + end + (end - start) * _POINTS) / 2
            strips = _WEIGHTS * (end - start) / 2 * np.cos(angles) * length / 2
            width = patch.width_within(
                0.0, reach(max(patch.depth, 0.0), np.sin(angles) * length / 2)
            )
            forces[number] += patch.pressure * np.tensordot(strips, width, 1)
            moments[number] += patch.pressure * np.tensordot(
                strips, width * (patch.near + width / 2), 1
            )
    return forces, moments
