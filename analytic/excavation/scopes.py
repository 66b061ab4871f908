"""These scopes list the keys that each check of an excavation takes into account."""

from dataclasses import replace

from analytic.result import NotApplicable
from analytic.scope import (
    CRITERION_OMISSION,
    NO_PART_IN_COLLAPSE,
    STRENGTH,
    SURCHARGE,
    WATER,
    WEAKENING,
    Keys,
    Scope,
    ground_keys,
    keys,
    soil_keys,
    water_keys,
    weight_keys,
)
from analytic.site import Excavation, Site
from analytic.site.notices import overridden_rough
from analytic.strata import Strata

ANCHORS = "excavation.anchor excavation.anchors"
STRUTS = frozenset({"excavation.struts", "excavation.strut_depth"})
STRENGTH_WARNINGS = {
    "aquifer-left-out": keys("excavation.aquifer"),
    "patches-left-out": keys("surcharge.patches"),
    "pit-length-left-out": keys("excavation.length"),
    "circular-plan-left-out": keys("excavation.circular"),
    "tensile-strength-left-out": soil_keys("tensile_strength"),
    "dilation-left-out": soil_keys("dilation_angle davis"),
    **CRITERION_OMISSION,
}
"""Every check that rests on the soil's strength has these warnings."""

HEAVE_WARNINGS = {
    "gravity-wall-as-soil": keys("excavation.gravity_wall"),
    "wall-held-still": keys("excavation.wall"),
    "anchors-left-out": keys(ANCHORS),
}
HEAVE_NOTES = {"embedment-left-out": keys("excavation.embedment")}

# A mechanism that leaves the wall still needs no work from it or its struts, and one in clay keeps
# its volume, so pore pressure does none. But it may shear the soil along an anchor's bond.
HARMLESS_TO_HEAVE = (
    WEAKENING
    | NO_PART_IN_COLLAPSE
    | WATER
    | STRUTS
    | soil_keys("saturated_unit_weight")
    | keys("excavation.wall")
)


def fan_scope(site: Site) -> Scope:
    return _heave_scope(site, _pit_keys("width base_depth") | _roughness_keys(site))


def blocks_scope(site: Site) -> Scope:
    return _heave_scope(site, _pit_keys("width base_depth embedment") | _roughness_keys(site))


def bjerrum_eide_scope(site: Site) -> Scope:
    return _heave_scope(site, _pit_keys("width base_depth length circular"))


def bearing_scope(site: Site) -> Scope:
    return _heave_scope(site, _pit_keys("embedment"))


def circle_scope(site: Site) -> Scope:
    return _heave_scope(
        site, _pit_keys("embedment strut_depth") | keys("excavation.struts", "depth")
    )


def kranz_scope(site: Site) -> Scope:
    (anchor,) = _pit(site).anchor_rows.values()
    force = "capacity" if anchor.force is None else "force"
    row = keys(ANCHORS, f"depth length angle wall_friction {force}")
    return Scope(ground_keys(site) | _pit_keys("embedment") | row, STRENGTH_WARNINGS)


def overturning_scope(site: Site) -> Scope:
    wall = keys("excavation.gravity_wall", "width unit_weight")
    return Scope(ground_keys(site) | _pit_keys("embedment") | wall, STRENGTH_WARNINGS)


def sliding_scope(site: Site) -> Scope:
    """Return the scope of sliding, in which the wall's weight acts only through friction."""
    scope, strata = overturning_scope(site), Strata(site)
    if strata.friction[strata.index(_pit(site).toe_depth)]:
        return scope
    return replace(scope, used=scope.used - {"excavation.gravity_wall.unit_weight"})


def seepage_scope(site: Site) -> Scope:
    return Scope(weight_keys(site) | water_keys(site.layers) | _pit_keys("embedment"))


def uplift_scope(site: Site, *, is_confined: bool) -> Scope:
    """Return the scope of uplift. Over a confined layer it needs no wall and no water table."""
    used = weight_keys(site) | soil_keys("head_depth") | keys("water", "unit_weight")
    used |= keys("excavation.aquifer", "depth head_depth") | _pit_keys("")
    if any(layer.head_depth is not None for layer in site.layers):
        used |= _pit_keys("base_depth")
    return Scope(used if is_confined else used | water_keys(site.layers) | _pit_keys("embedment"))


def _heave_scope(site: Site, extra: Keys) -> Scope:
    """Return the scope of a check of heave, all of which are on total stress."""
    used = weight_keys(site) | STRENGTH | SURCHARGE | extra
    warnings = STRENGTH_WARNINGS | HEAVE_WARNINGS
    return Scope(used, warnings, HARMLESS_TO_HEAVE, HEAVE_NOTES)


def _roughness_keys(site: Site) -> Keys:
    """Return the keys of the wall's roughness, with `rough` unless the wall overrides it."""
    of_walls = frozenset({"excavation.wall.roughness", "excavation.gravity_wall.roughness"})
    return of_walls if overridden_rough(_pit(site)) else of_walls | {"excavation.rough"}


def _pit_keys(names: str) -> Keys:
    return keys("excavation", f"depth {names}")


def _pit(site: Site) -> Excavation:
    if site.excavation is None:
        raise NotApplicable("the case has no [excavation]")
    return site.excavation
