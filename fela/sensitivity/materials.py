"""This module lists the soils as the user gave them, and finds the one at each point of a mesh."""

import numpy as np

from analytic.site.saturation import layers_by_weight
from fela.case import Case
from fela.model import Model, Soil
from fela.sensitivity.samples import Samples
from fela.structures import CaseHead, CaseMaterial, kind_of

OPTIONAL = "cohesion_gradient", "tensile_strength", "dilation_angle", "saturated_unit_weight"


class Materials:
    """This class holds the materials of a case in `listed`, and their own piezometric `heads`.

    `levels` are the sorted elevations at which the material may change within one region.
    `inputs` are those of the site, if there is one. Its `crust` is the last of the materials.
    """

    def __init__(self, case: Case | None, model: Model) -> None:
        site, self._model = case.site if case else None, model
        self.inputs = kind_of(site).inputs(site, site.structure) if site else None
        self.crust = site.crust if site else None
        self.levels, self.listed, self.heads = np.zeros(0), list[CaseMaterial](), list[CaseHead]()
        if site and self.inputs:
            self.listed, self.heads = self.inputs.materials(), list(self.inputs.heads())
            depths = [layer.bottom for layer in layers_by_weight(site)[:-1]]
            if site.water and any(layer.saturated_unit_weight for layer in site.soils):
                depths.append(site.water.depth)
            self.levels = np.sort(self.inputs.crest - np.array(depths))
            if site.crust:
                self.listed.append(CaseMaterial("crust", "the crust", site.crust))
        elif case and case.mesh:
            entries = np.array([soil.entry for soil in model.soils])[model.mesh.regions]
            for number, soil in enumerate(case.mesh.soils):
                entry, top = f"mesh.soils.{number + 1}", soil.cohesion_level
                if top is None:
                    top = model.mesh.corners[entries == entry, :, -1].max(initial=-np.inf)
                self.listed.append(CaseMaterial(entry, f"group {soil.group!r}", soil, top))
                if soil.head_level is not None:
                    self.heads.append(
                        CaseHead(f"{entry}.head_level", [number], soil.head_level, 1.0)
                    )
        else:
            self.listed = [
                CaseMaterial(f"soils.{n}", x.name, x) for n, x in enumerate(model.soils, 1)
            ]
        numbers = {material.entry: number for number, material in enumerate(self.listed)}
        by_entry = np.array([numbers.get(soil.entry, 0) for soil in model.soils])
        self._by_region = by_entry if case else np.arange(len(model.soils))

    def fields_of(self, material: CaseMaterial) -> list[str]:
        """Return the fields of a material that have a derivative."""
        data = material.data
        keys = ["cohesion", "friction_angle", "unit_weight", *OPTIONAL]
        keys = [key for key in keys if getattr(data, key, None) is not None]
        if isinstance(data, Soil):
            keys.insert(2, "unit_weight")
        if getattr(data, "anisotropy", None):
            keys.remove("friction_angle")
        takes_field = getattr(data, "takes_cohesion_field", getattr(data, "cohesion_field", False))
        if self._model.cohesion_field is None or takes_field is False:
            return keys
        return [key for key in keys if key not in ("cohesion", "cohesion_gradient")]

    def by_strength(self, at: Samples) -> np.ndarray:
        """Return the number in `listed` of the material whose strength holds at each point."""
        is_thin = np.array([soil.role in ("seam", "crack") for soil in self._model.soils])
        return np.where(is_thin[at.soils], self._by_region[at.soils], self.by_weight(at))

    def by_weight(self, at: Samples) -> np.ndarray:
        """Return the same for the weight, which in a seam or a crack is that of the soil around."""
        return self.inputs.soil_numbers(at.places) if self.inputs else self._by_region[at.soils]

    def depths_under_top(self, owners: np.ndarray, at: Samples) -> np.ndarray:
        """Return the depth over which the cohesion has risen. Above a trench's top it is 0."""
        depths = np.array([material.top for material in self.listed])[owners] - at.places[:, -1]
        return np.asarray(np.maximum(depths, 0.0) if self.inputs else depths)

    def is_saturated(self, at: Samples) -> np.ndarray:
        """Return whether `saturated_unit_weight` holds at each point, in place of `unit_weight`."""
        if self.inputs is None:
            return np.zeros(len(at.soils), dtype=bool)
        site = self.inputs.site
        weights = [(layer.unit_weight, layer.saturated_unit_weight) for layer in site.soils]
        moist, wet = np.array(weights, dtype=float)[self.by_weight(at)].T
        meshed = np.array([unit_weight_of(soil) for soil in self._model.soils])[at.soils]
        under = self.inputs.crest - at.places[:, -1] > self.inputs.water_depths(at.places)
        return np.asarray(np.where(moist == wet, under, meshed == wet))

    def is_under_water(self, places: np.ndarray) -> np.ndarray:
        """Return the same for points of a site that lie in no cell, from its water levels."""
        assert self.inputs is not None
        site = self.inputs.site
        numbers = self.inputs.soil_numbers(places)
        heads = np.array([soil.head_depth for soil in site.soils], float)[numbers]
        levels = np.where(np.isnan(heads), self.inputs.water_depths(places), heads)
        has_both = np.array([soil.saturated_unit_weight is not None for soil in site.soils])
        return np.asarray(has_both[numbers] & (self.inputs.crest - places[:, -1] > levels))


def unit_weight_of(soil: Soil) -> float:
    """Return the unit weight of a region, without any buried load."""
    return -sum(force.vector[-1] for force in soil.body_forces if force.source == "weight")
