"""The soil beside a trench: level layers under a surface of any profile, and foundations in it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.site import Patch, Site, Trench
from analytic.site.polyline import elevation_at, with_crossings
from fela.model import Affine, Force, Pressure, Soil, Stratum
from fela.structures.ground import dead, level_ground, with_depth
from fela.structures.slope.polyline import piece
from fela.structures.slope.strata import between_flanks

SLAB = 0.1
"""A foundation's load is spread through this share of its depth or its width, whichever is less."""


class Slab(NamedTuple):
    """The soil just above a foundation's base. `ranges` are those of x, of any y, and of z."""

    number: int
    ranges: tuple[tuple[float, float], ...]
    pressure: float

    def holds(self, points: np.ndarray) -> np.ndarray:
        low, high = np.transpose(self.ranges)
        return np.asarray(((low < points) & (points < high)).all(axis=-1))


def patch_ranges(patch: Patch, trench: Trench) -> tuple[tuple[float, float], ...]:
    return (patch.x,) if trench.length is None or patch.y is None else (patch.x, patch.y)


def patch_width(patch: Patch, trench: Trench) -> float:
    return min(end - start for start, end in patch_ranges(patch, trench))


def slab_of(patch: Patch, trench: Trench, number: int) -> Slab:
    base = trench.base_of(patch)
    top = base + SLAB * min(patch.depth or 0.0, patch_width(patch, trench))
    heights = round(base, 12), round(top, 12)  # or a sum may leave a sliver beside a layer's top
    return Slab(number, (*patch_ranges(patch, trench), heights), patch.pressure)


class TrenchGround:
    def __init__(self, site: Site, trench: Trench) -> None:
        self.site, self.trench, self.dim = site, trench, 2 if trench.length is None else 3
        self.bands = level_ground(site, self.dim)
        patches = enumerate(site.surcharge.patches, 1)
        self.slabs = [slab_of(patch, trench, n) for n, patch in patches if patch.depth]
        self.table = -site.water.depth if site.water else -np.inf

    def soil_at(self, point: np.ndarray, end: int) -> Soil:
        """`end` is 0 or −1: the end of the surface whose column gives the overburden."""
        soil = self._band(point[-1])
        if not self.trench.is_level:
            soil = replace(soil, overburden=self._beside(soil, end))
            ground = piece(self.trench.profile, point[0])
            if self.site.water and soil.pore_pressures and ground.at(point[0]) < self.table:
                weight = self.site.water.unit_weight
                rates = (weight * ground.rise, *(0.0,) * (self.dim - 2), -weight)
                field = Affine(weight * ground.value, rates)
                soil = replace(soil, pore_pressures=(Pressure("weight", field),))
        for slab in self.slabs:
            if slab.holds(point):
                base, top = slab.ranges[-1]
                vector = (*(0.0,) * (self.dim - 1), -slab.pressure / (top - base))
                load = Force("dead", vector, (f"surcharge.patches.{slab.number}.pressure",))
                name, forces = f"{soil.name} + patch {slab.number}", (*soil.body_forces, load)
                soil = replace(soil, name=name, role="foundation", body_forces=forces)
        return soil

    def strata(self, depth: float) -> tuple[Stratum, ...]:
        """They keep the table's pore pressure, which is the highest anywhere."""
        if self.trench.is_level:
            return self.bands.strata(depth)
        found = []
        for stratum in self.bands.strata(depth):
            soil, point = stratum.soil, np.full(self.dim, stratum.top)
            flanks = self._beside(soil, 0), self._beside(soil, -1)
            soil = replace(soil, overburden=between_flanks(soil, flanks, point))
            found.append(Stratum(stratum.top, soil, flanks))
        return tuple(found)

    def water_bends(self) -> list[tuple[float, float]]:
        """The points at which the head bends, as it follows the ground under the table."""
        if all(z >= self.table for _, z in self.trench.profile):
            return []
        points = with_crossings(self.trench.profile, [self.table])
        return [(x, z) for x, z in points if z <= self.table]

    def height(self, x: float) -> float:
        return elevation_at(self.trench.profile, x)

    def _band(self, elevation: float) -> Soil:
        soil = self.bands.soil_at(np.array([elevation]))
        if elevation <= 0:
            return soil
        first = self.site.layers[0]
        weight = Pressure("weight", with_depth(0.0, first.unit_weight, 0.0, self.dim))
        return replace(
            soil,
            cohesion=Affine(first.cohesion),
            body_forces=(Force("weight", (*(0.0,) * (self.dim - 1), -first.unit_weight)),),
            pore_pressures=(),
            overburden=(weight, *dead(self.site.surcharge.pressure)),
        )

    def _beside(self, band: Soil, end: int) -> tuple[Pressure, ...]:
        height = self.trench.profile[end][1]
        missing = float(self._band(height).overburden[0].field.at(np.full(self.dim, height)))
        weight, *loads = band.overburden
        field = replace(weight.field, value=weight.field.value - missing)
        return (replace(weight, field=field), *loads)
