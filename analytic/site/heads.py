"""These functions give layers their piezometric heads, in and under a pit."""

from dataclasses import replace

from analytic.errors import InputError
from analytic.site.ground import Layer, layer_label
from analytic.site.site import Site


def pumped_site(site: Site) -> Site:
    """Return the site under a pit's floor. Pumping lowers the table, and each head that it cuts."""
    assert site.excavation is not None
    floor, tops = site.excavation.depth, [0.0, *(layer.bottom for layer in site.layers)]
    layers = [
        replace(layer, head_depth=max(layer.head_depth, floor))
        if layer.head_depth is not None and top <= floor
        else layer
        for layer, top in zip(site.layers, tops, strict=False)
    ]
    water = site.water and replace(site.water, depth=max(site.water.depth, floor))
    return replace(site, layers=tuple(layers), water=water)


def with_aquifer_in_layers(site: Site) -> Site:
    """Give the aquifer's head to the drained layers under its top that have no head_depth."""
    if site.excavation is None or (aquifer := site.excavation.aquifer) is None:
        return site
    layers: list[Layer] = []
    for number, layer in enumerate(site.layers, 1):
        top, label = layers[-1].bottom if layers else 0.0, layer_label(number, layer.name)
        layer, is_last = replace(layer, name=layer.name or label), number == len(site.layers)
        if layer.bottom <= aquifer.depth and not is_last:
            layers.append(layer)
            continue
        if top <= aquifer.depth and layer.water == "combined":
            raise InputError(
                f"excavation: the aquifer begins in {label}, which is on total stress and would "
                "not feel its pressure; give the aquifer a drained layer of its own"
            )
        if top <= aquifer.depth and layer.head_depth not in (None, aquifer.head_depth):
            raise InputError(f"excavation: aquifer and {label} give one layer two heads; give one")
        if top < aquifer.depth:
            layers.append(replace(layer, bottom=aquifer.depth))
            cohesion = layer.cohesion + layer.cohesion_gradient * (aquifer.depth - top)
            bottom = layer.bottom if layer.bottom > aquifer.depth else 2 * aquifer.depth
            layer = replace(layer, cohesion=cohesion, bottom=bottom)
        takes_head = layer.water == "separate" and layer.head_depth is None
        layers.append(replace(layer, head_depth=aquifer.head_depth) if takes_head else layer)
    return replace(site, layers=tuple(layers), excavation=replace(site.excavation, aquifer=None))
