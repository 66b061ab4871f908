"""Notices of the keys that the user gave, and that play no part in the bounds."""

from collections.abc import Iterator

from analytic.scope import WATER, Keys, given_keys, ground_keys, keys, listed, outermost, soil_keys
from analytic.site import Grid, Site
from fela.case import Case
from fela.structures.table import kind_of, structure_of
from fela.usermesh import MeshSpec

ON_TOTAL_STRESS = "every soil is on total stress, and feels no pore pressure"


def unused_input(case: Case) -> tuple[str, ...]:
    """Each notice names the keys and says why the bounds have no use for them."""
    source = case.site or case.mesh
    assert source is not None
    if isinstance(source, Site):
        given, reasons = given_keys(source), [*_of_soils(source), *_of_site(source)]
    else:
        given, reasons = given_keys(source, "mesh."), [*_of_soils(source), *_of_mesh(source)]
    return tuple(
        f"The bounds do not use {listed(found, 'or')}: {reason}."
        for unused, reason in reasons
        if (found := outermost(key for key in given if key in unused))
    )


def _of_soils(source: Site | MeshSpec) -> Iterator[tuple[Keys, str]]:
    yield (
        soil_keys("k0 kind youngs_modulus poisson_ratio"),
        "only other analyses need the initial stress or the stiffness",
    )
    if not source.seepage:
        yield soil_keys("permeability"), "the case asks for no seepage"
    fields = source.fields.given if source.fields else {}
    if "cohesion" not in fields:
        yield soil_keys("cohesion_field"), "the case has no field of cohesion"
    if all(isinstance(each, Grid) for each in fields.values()):
        yield keys("fields.elements mesh.fields.elements"), "a table has its own points"


def _of_site(site: Site) -> Iterator[tuple[Keys, str]]:
    used = ground_keys(site)
    yield soil_keys("saturated_unit_weight") - used, "the case has no water table"
    water = (WATER | keys("slope", "phreatic ru")) - keys("slope") - used
    for unused, reason in kind_of(site).unused_keys(site, structure_of(site)):
        yield unused, reason
        water -= unused
    has_heads = any(soil.head_depth is not None for soil in site.soils)
    yield water, "every drained soil has its own head_depth" if has_heads else ON_TOTAL_STRESS


def _of_mesh(spec: MeshSpec) -> Iterator[tuple[Keys, str]]:
    if any(soil.cohesion_level is not None and not soil.cohesion_gradient for soil in spec.soils):
        yield soil_keys("cohesion_level"), "it matters only in a soil with a cohesion_gradient"
    if all(soil.water == "combined" for soil in spec.soils):
        yield keys("mesh.water"), ON_TOTAL_STRESS
    elif all(soil.water == "combined" or soil.head_level is not None for soil in spec.soils):
        yield keys("mesh.water.level"), "every drained soil has its own head_level"
