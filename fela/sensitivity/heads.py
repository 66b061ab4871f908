"""The derivatives of the pore water's work by each head that a soil has of its own."""

from collections.abc import Iterator

import numpy as np

from analytic.site import Layer
from fela.case import Case
from fela.model.problem import Problem
from fela.sensitivity.criteria import SWELLING
from fela.sensitivity.loads import Rates
from fela.sensitivity.materials import Materials
from fela.sensitivity.samples import Samples


def of_heads(case: Case, problem: Problem, materials: Materials, at: Samples) -> Rates:
    """Where pumping or an outcrop sets the head instead, it has no effect."""
    if problem.model.pore_field is not None:
        return
    owners, pore = materials.by_weight(at), problem.pore_pressures.sum(axis=1)[at.soils]
    weights = -pore[:, -2]
    for key, numbers, level, sign in _own_heads(case):
        own = np.isin(owners, numbers) & (weights > 0) & ~pore[:, :-2].any(axis=1)
        own &= np.isclose(pore[:, -1], weights * level, rtol=1e-9, atol=1e-9)
        yield key, "weight", sign * float(weights[own] @ at.values[own, SWELLING])


def _own_heads(case: Case) -> Iterator[tuple[str, list[int], float, float]]:
    """The key, the materials, the elevation, and whether that rises with the key's value."""
    for number, soil in enumerate(case.mesh.soils if case.mesh else ()):
        if soil.head_level is not None:
            yield f"mesh.soils.{number + 1}.head_level", [number], soil.head_level, 1.0
    if (site := case.site) is None:
        return
    crest, count = site.slope.crest if site.slope else 0.0, len(site.layers)
    for number, layer in enumerate(site.soils):
        key = f"layers.{number + 1}" if number < count else f"slope.zones.{number + 1 - count}"
        if layer.head_depth is not None and not _parts_weights(layer):
            yield f"{key}.head_depth", [number], crest - layer.head_depth, -1.0
    if site.excavation and (aquifer := site.excavation.aquifer):
        under = [
            number
            for number, layer in enumerate(site.layers)
            if layer.head_depth is None and (layer.bottom > aquifer.depth or number == count - 1)
        ]
        # Above the aquifer, a water table at the same level could not be told from it.
        if not (site.water and site.water.depth == aquifer.head_depth):
            yield "excavation.aquifer.head_depth", under, -aquifer.head_depth, -1.0


def _parts_weights(layer: Layer) -> bool:
    """If so, the head may move the weight too, which this leaves out."""
    return layer.saturated_unit_weight not in (None, layer.unit_weight)
