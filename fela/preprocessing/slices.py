"""This module gives the methods of slices the same fields in a slope as the bounds have."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from analytic.site import Fields, Site
from analytic.site.fields import Function
from analytic.site.saturation import layers_by_weight
from analytic.strata import Strata
from fela.errors import InputError
from fela.geometry import build_model
from fela.given_fields import site_flow, unshaken_site
from fela.model import GivenField
from fela.preprocessing.sources import as_case, is_result, load_if_path
from fela.text import notice


def solved_site(case: Any) -> Site:
    """Return the site for `analytic`, with a slope's seepage and tables turned into fields.

    They are the fields that the bounds have. Any other site comes back as it is.

    Parameters
    ----------
    case : Case, Site, Result or path
        The case. Of a result, the saved fields are taken.
    """
    case = load_if_path(case)
    if (site := as_case(case).site) is None:
        raise InputError("the simplified methods need a site, not a mesh of your own")
    if site.slope is None or not (site.seepage or site.fields):
        return site
    sources = site.fields.given.values() if site.fields else ()
    if not site.seepage and all(isinstance(getattr(x, "function", None), _Lookup) for x in sources):
        return site
    model = case.model if is_result(case) else build_model(unshaken_site(site))
    if model.mesh.dim == 3:
        if site.fields:
            return site  # the slices refuse it, as they have one section
        flow = site_flow(site)
        model = replace(
            model, pore_field=flow.pore_pressure, flow_warnings=flow.pore_pressure_warnings
        )
    weight = Strata(site).water_weight
    pore, cohesion = (
        Function.of(_Lookup(field, rise), field.digest[:12]) if field else None
        for field, rise in ((model.pore_field, weight), (model.cohesion_field, 0.0))
    )
    if pore:
        pore.warnings = (*model.flow_warnings, *_zone_weight_warnings(site))
    slope = site.slope
    slope = replace(
        slope,
        base_depth=slope.base_depth or float(np.ptp(model.mesh.points[:, -1])),
        zones=tuple(replace(zone, head_depth=None) if pore else zone for zone in slope.zones),
    )
    # The flow has taken in any heads. The weights that they part stay parted.
    layers = layers_by_weight(site) if pore else site.layers
    layers = tuple(replace(layer, head_depth=None) if pore else layer for layer in layers)
    if site.seepage:  # or the slices would say that they leave the permeabilities out
        layers = tuple(replace(layer, permeability=None) for layer in layers)
        slope = replace(slope, zones=tuple(replace(x, permeability=None) for x in slope.zones))
    fields = Fields(pore_pressure=pore, cohesion=cohesion)
    return replace(site, layers=layers, slope=slope, seepage=None, fields=fields)


def _zone_weight_warnings(site: Site) -> Iterator[str]:
    """Warns where the slices and the bounds put a zone's saturated weight at different levels.

    The slices take no head_depth beside a field, and a zone cannot be split as a layer is.
    """
    for number, zone in enumerate(site.slope.zones if site.slope else (), 1):
        has_two_weights = zone.saturated_unit_weight not in (None, zone.unit_weight)
        if zone.head_depth is not None and has_two_weights:
            yield notice("zone-weight-by-water-level", zone=number, name=zone.name)


class _Lookup:
    """This evaluates a plane field at the millions of points that a slip search tries.

    Beyond its edge it has the value of the nearest vertex, and `rise` more for each metre under it.
    """

    def __init__(self, field: GivenField, rise: float) -> None:
        self._field, self._rise, self._vertices = field, rise, KDTree(field.points)
        self._find: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_find": None}

    def __call__(self, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        from matplotlib.tri import Triangulation  # its search is twenty times as fast as ours

        field, shape = self._field, np.broadcast(x, z).shape
        if self._find is None:
            across, up = field.points.T
            self._find = Triangulation(across, up, field.cells[field.solid]).get_trifinder()
        points = np.nan_to_num(np.stack(np.broadcast_arrays(x, z), axis=-1).reshape(-1, 2))
        points[:, 0] = np.clip(points[:, 0], field.points[:, 0].min(), field.points[:, 0].max())
        cells = self._find(*points.T)
        values = field.extended(cells, points[:, None])[:, 0]
        nearest = self._vertices.query(points[cells < 0])[1]
        lower = field.points[nearest, 1] - points[cells < 0, 1]
        values[cells < 0] = field.values[nearest] + self._rise * lower * (field.values[nearest] > 0)
        return np.maximum(values, 0.0).reshape(shape)
