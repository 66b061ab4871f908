"""These functions choose the unit weight that holds on each side of the water table."""

from dataclasses import replace
from math import inf

from analytic.errors import InputError
from analytic.site.ground import Layer, layer_label
from analytic.site.site import Site
from analytic.site.zones import zone_label

_SAME_DEPTH = 1e-9  # m: elevations and depths round differently


def layers_by_weight(site: Site) -> tuple[Layer, ...]:
    """Return the site's layers with one unit weight each, which is what an analysis must weigh.

    A layer with a `saturated_unit_weight` is cut in two where the water table crosses it. Unnamed
    layers are then named by their numbers in the site, so that a cut renumbers nothing.
    Under a sloping table the cut is at its lowest point, and the part above keeps both weights.
    """
    if all(layer.saturated_unit_weight is None for layer in site.layers):
        return site.layers
    table, soils, top = _water_depths(site), [], 0.0
    for number, layer in enumerate(site.layers, 1):
        highest, lowest = table if layer.head_depth is None else (layer.head_depth,) * 2
        bottom = inf if number == len(site.layers) else layer.bottom
        moist = replace(layer, name=layer.name or layer_label(number), saturated_unit_weight=None)
        wet = replace(moist, unit_weight=layer.saturated_unit_weight or layer.unit_weight)
        if wet == moist or highest >= bottom - _SAME_DEPTH:
            soils.append(moist)
        elif lowest <= top + _SAME_DEPTH:
            soils.append(wet)
        else:
            if highest != lowest:
                _check_sloping_table(site, layer_label(number, layer.name), "layer")
                moist = replace(moist, saturated_unit_weight=wet.unit_weight)
            if lowest >= bottom - _SAME_DEPTH:
                soils.append(moist)
            else:
                below = replace(
                    wet,
                    bottom=layer.bottom if layer.bottom > lowest else 2 * lowest,
                    cohesion=layer.cohesion + layer.cohesion_gradient * (lowest - top),
                )
                soils += [replace(moist, bottom=lowest), below]
        top = bottom
    return tuple(soils)


def zones_by_weight(site: Site) -> list[list[tuple[float, Layer]]]:
    """Return each zone's soils from the top down, as (depth of its top, soil of one weight).

    One that a sloping table crosses keeps both weights. A soil's cohesion is that at its top.
    An unnamed zone is named by its number.
    """
    if site.slope is None or not site.slope.zones:
        return []
    table, soils = _water_depths(site), []
    for number, zone in enumerate(site.slope.zones, 1):
        highest, lowest = table if zone.head_depth is None else (zone.head_depth,) * 2
        bottom, top = (max(site.slope.crest - y, 0.0) for y in zone.elevations)
        name = zone.name or zone_label(number)
        moist = replace(zone.as_layer(), name=name, saturated_unit_weight=None)
        wet = replace(moist, unit_weight=zone.saturated_unit_weight or zone.unit_weight)
        if wet == moist or highest >= bottom - _SAME_DEPTH:
            soils.append([(top, moist)])
        elif lowest <= top + _SAME_DEPTH:
            soils.append([(top, wet)])
        else:
            if highest != lowest:
                _check_sloping_table(site, f"slope: {zone_label(number, zone.name)}", "zone")
                moist = replace(moist, saturated_unit_weight=wet.unit_weight)
            soils.append([(top, moist)])
            if lowest < bottom - _SAME_DEPTH:
                cohesion = zone.cohesion + zone.cohesion_gradient * (lowest - top)
                soils[-1].append((lowest, replace(wet, cohesion=cohesion)))
    return soils


def _check_sloping_table(site: Site, label: str, kind: str) -> None:
    """Refuse two unit weights where no line is the water table."""
    source = "ru" if site.slope and site.slope.ru else site.has_pore_field and site.field_section
    if source:
        raise InputError(
            f"{label}: saturated_unit_weight needs a level water table or a phreatic line, and "
            f"{source} gives none; give this {kind} one unit_weight, and try each of the two"
        )


def _water_depths(site: Site) -> tuple[float, float]:
    """Return the least and the greatest depth of the water table. Under ru it may be anywhere."""
    slope = site.slope
    if slope is not None and slope.ru:
        return 0.0, inf
    if slope is not None and (slope.phreatic is not None or slope.pond_depth is not None):
        depths = [round(slope.crest - y, 12) for _, y in slope.water_line(site.water) or ()]
        return min(depths), max(depths)
    return (site.water.depth,) * 2 if site.water else (inf, inf)
