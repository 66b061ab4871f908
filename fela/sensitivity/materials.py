"""The soils as the user gave them, and which of them a point of the mesh lies in."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analytic.site import Site
from analytic.site.ground import layer_label
from analytic.site.saturation import layers_by_weight
from analytic.site.slope_loads import CRACK
from analytic.site.zones import zone_label
from analytic.zoning import Zoning
from fela.case import Case
from fela.model import Model, Soil
from fela.sensitivity.samples import Samples


@dataclass(frozen=True)
class Material:
    """`key` is its dotted name, and `keys` are those of its fields that have a derivative."""

    key: str
    label: str
    keys: tuple[str, ...]
    top: float = 0.0  # the elevation from which its cohesion rises


class Materials:
    """`levels` are the sorted elevations at which the material may change within one region."""

    def __init__(self, case: Case | None, model: Model) -> None:
        self._site, self._soils = case.site if case else None, model.soils
        self.levels, self._keys = np.zeros(0), partial(_keys, model)
        if self._site is not None:
            self.listed = self._of_site(self._site)
        elif case is not None and case.mesh is not None:
            groups = [str(soil.group) for soil in case.mesh.soils]
            self._by_region = np.array([groups.index(soil.name) for soil in model.soils])
            owners, heights = self._by_region[model.mesh.regions], model.mesh.corners[..., -1]
            self.listed = [
                Material(
                    f"mesh.soils.{n + 1}",
                    f"group {soil.group!r}",
                    self._keys(soil),
                    heights[owners == n].max()
                    if soil.cohesion_level is None
                    else soil.cohesion_level,
                )
                for n, soil in enumerate(case.mesh.soils)
            ]
        else:
            self._by_region = np.arange(len(model.soils))
            self.listed = [
                Material(f"soils.{n}", soil.name, self._keys(soil))
                for n, soil in enumerate(model.soils, 1)
            ]

    def by_strength(self, at: Samples) -> np.ndarray:
        """Numbers into `listed`."""
        numbers, slope = self.by_weight(at), self._site and self._site.slope
        if slope and slope.seam:
            x, y = np.transpose(slope.seam.top)
            under = np.interp(at.places[:, 0], x, y, -np.inf, -np.inf) - at.places[:, -1]
            numbers[(under > 0) & (under < slope.seam.thickness)] = len(self.listed) - 1
        if slope and slope.crack:
            is_crack = np.array([soil.name == CRACK for soil in self._soils])
            numbers[is_crack[at.soils]] = len(self.listed) - 1 - bool(slope.seam)
        return numbers

    def by_weight(self, at: Samples) -> np.ndarray:
        """A seam weighs what the layer around it does."""
        if self._site is None:
            return np.asarray(self._by_region[at.soils])
        bottoms = [layer.bottom for layer in self._site.layers[:-1]]
        numbers = np.searchsorted(bottoms, self._crest - at.places[:, -1])
        if self._site.slope and self._site.slope.zones:
            zoning = Zoning(self._site)
            zones = zoning.zone[zoning.index(at.places[:, 0], at.places[:, -1])]
            numbers = np.where(zones > 0, len(bottoms) + zones, numbers)
        return numbers

    def under_top(self, owners: np.ndarray, at: Samples) -> np.ndarray:
        """How far the cohesion has risen. In ground above the top of a trench, it has not."""
        depths = np.array([material.top for material in self.listed])[owners] - at.places[:, -1]
        return np.asarray(np.maximum(depths, 0.0) if self._site else depths)

    def is_saturated(self, at: Samples) -> np.ndarray:
        """Whether `saturated_unit_weight` holds at each point, in place of `unit_weight`."""
        if (site := self._site) is None:
            return np.zeros(len(at.soils), dtype=bool)
        weights = [(layer.unit_weight, layer.saturated_unit_weight) for layer in site.soils]
        moist, wet = np.array(weights, dtype=float)[self.by_weight(at)].T
        meshed = np.array([weight_of(soil) for soil in self._soils])[at.soils]
        under = self._crest - at.places[:, -1] > (site.water.depth if site.water else np.inf)
        return np.asarray(np.where(moist == wet, under, meshed == wet))

    def _of_site(self, site: Site) -> list[Material]:
        self._crest = site.slope.crest if site.slope else 0.0
        depths = [layer.bottom for layer in layers_by_weight(site)[:-1]]
        if site.water and any(layer.saturated_unit_weight for layer in site.soils):
            depths.append(site.water.depth)
        self.levels = np.sort(self._crest - np.array(depths))
        tops = [0.0, *(layer.bottom for layer in site.layers)]
        listed = [
            Material(
                f"layers.{n}", layer_label(n, layer.name), self._keys(layer), self._crest - top
            )
            for n, (layer, top) in enumerate(zip(site.layers, tops, strict=False), 1)
        ]
        for n, zone in enumerate(site.slope.zones if site.slope else (), 1):
            top = min(zone.elevations[1], self._crest)
            listed.append(
                Material(f"slope.zones.{n}", zone_label(n, zone.name), self._keys(zone), top)
            )
        if site.slope and site.slope.crack:
            listed.append(Material("slope.crack", "the crack", ()))
        if site.slope and site.slope.seam:
            listed.append(Material("slope.seam", "the seam", ("cohesion", "friction_angle")))
        return listed


def weight_of(soil: Soil) -> float:
    return -sum(force.vector[-1] for force in soil.body_forces if force.source == "weight")


def _keys(model: Model, soil: object) -> tuple[str, ...]:
    optional = "cohesion_gradient", "tensile_strength", "dilation_angle", "saturated_unit_weight"
    given = [name for name in optional if getattr(soil, name, None) is not None]
    friction = [] if getattr(soil, "anisotropy", None) else ["friction_angle"]
    keys = "cohesion", *friction, "unit_weight", *given
    takes_field = getattr(soil, "takes_cohesion_field", getattr(soil, "cohesion_field", None))
    if model.cohesion_field is None or takes_field is False:
        return keys
    return tuple(key for key in keys if not key.startswith("cohesion"))
