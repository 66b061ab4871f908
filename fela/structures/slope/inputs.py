"""This module says where a slope's loads, zones, seam, crack and pore pressure ratio act."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from analytic.site import Slope
from analytic.site.slope_loads import Strip
from analytic.site.zones import zone_label
from analytic.zoning import Zoning
from fela.model import Model
from fela.structures.inputs import CaseMaterial, SiteInputs, UnitLoad
from fela.structures.slope.loads import strip_origin


class SlopeInputs(SiteInputs):
    """These are the inputs of a site with a slope."""

    structure: Slope

    def unit_loads(self, model: Model) -> Iterator[UnitLoad]:
        yield from super().unit_loads(model)
        slope = self.structure
        first = next((n for n, x in enumerate(slope.strips, 1) if x.first or x.last), None)
        for number, (load, strip) in enumerate(zip(slope.loads, slope.strips, strict=True), 1):
            size = 1.0 if load.force is None else 1 / (strip.end - strip.start)
            is_ramp = isinstance(load.pressure, tuple)
            shapes = {".1": (1.0, 0.0), ".2": (0.0, 1.0)} if is_ramp else {"": (size, size)}
            for suffix, ends in shapes.items():
                pressure = partial(_pressure, Strip(strip.start, strip.end, *ends))
                reference = ends[strip.last > strip.first] * (number == first)
                origin = strip_origin(slope, number) + suffix
                yield UnitLoad(origin, "live", on_ground=pressure, reference=reference)
        if slope.seismic:
            yield UnitLoad("slope.seismic", "weight", slope.seismic)

    def is_loaded(self, points: np.ndarray, near: float) -> np.ndarray:
        start, end = self.structure.loaded_range
        return (start < points[:, 0]) & (points[:, 0] < end)

    def materials(self) -> list[CaseMaterial]:
        slope, materials = self.structure, super().materials()
        for n, zone in enumerate(slope.zones, 1):
            top = min(zone.elevations[1], self.crest)
            materials.append(CaseMaterial(f"slope.zones.{n}", zone_label(n, zone.name), zone, top))
        if slope.crack:
            materials.append(CaseMaterial("slope.crack", "the crack", slope.crack))
        if slope.seam:
            materials.append(CaseMaterial("slope.seam", "the seam", slope.seam))
        return materials

    def soil_numbers(self, points: np.ndarray) -> np.ndarray:
        numbers = super().soil_numbers(points)
        if not self.structure.zones:
            return numbers
        zoning = Zoning(self.site)
        zones = zoning.zone[zoning.index(points[:, 0], points[:, -1])]
        return np.where(zones > 0, len(self.site.layers) - 1 + zones, numbers)

    def water_depths(self, points: np.ndarray) -> np.ndarray:
        if (line := self.structure.water_line(self.site.water)) is None:
            return super().water_depths(points)
        return np.asarray(self.crest - np.interp(points[:, 0], *np.transpose(line)))

    def pore_ratios(
        self, points: np.ndarray, swelling: np.ndarray
    ) -> Iterator[tuple[str, float, np.ndarray]]:
        """The pore pressure is ru times the weight of the column of soil over a point."""
        site, slope, x = self.site, self.structure, points[:, 0]
        if not slope.ru:
            return
        surface = self.crest - np.interp(x, *np.transpose(slope.profile))
        depths = self.crest - points[:, -1]
        if slope.zones:
            zoning = Zoning(site)
            strips = zoning.strip(x)
            cuts = np.clip(self.crest - zoning.boundaries(x, strips).T, surface, depths)
            work, soils = (
                np.diff(cuts, axis=0, append=depths[None]) * swelling,
                zoning.stacks[strips].T,
            )
            owners = np.where(zoning.zone[soils], len(site.layers) - 1 + zoning.zone[soils], soils)
            yield "slope.ru", slope.ru, np.bincount(owners.ravel(), work.ravel(), len(site.soils))
            return
        bottoms = [*(layer.bottom for layer in site.layers[:-1]), np.inf]
        above = [(np.clip(depths, 0, z) - np.clip(surface, 0, z)) @ swelling for z in bottoms]
        yield "slope.ru", slope.ru, np.diff(above, prepend=0.0)


def _pressure(strip: Strip, points: np.ndarray) -> np.ndarray:
    x = points[:, 0]
    is_under = (strip.start < x) & (x < strip.end)
    return np.asarray(is_under * (strip.first + strip.rate * (x - strip.start)))
