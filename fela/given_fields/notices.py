"""What a result must say of seepage and of given fields."""

from collections.abc import Iterator

from analytic.site import Grid, Site
from fela.given_fields.symmetry import covers_images
from fela.model import Model
from fela.model.symmetry import site_mirrors
from fela.usermesh import MeshSpec


def field_notes(case: Site | MeshSpec) -> Iterator[str]:
    if case.seepage:
        yield (
            "The pore pressures are those of a finite-element solution for steady flow, which is "
            "itself approximate. The bounds are rigorous for that field, and it is saved with them."
        )
    if isinstance(case, Site):
        yield from flow_notes(case)
    for kind, source in case.fields.given.items() if case.fields else ():
        origin = (
            f"the points of {source.file.name}"
            if isinstance(source, Grid)
            else "samples of a function"
        )
        yield (
            f"The {kind.replace('_', ' ')} is linear between {origin}, in place of that of the "
            "soils. The bounds are rigorous for that field, and it is saved with them."
        )


def symmetry_notes(site: Site, model: Model) -> Iterator[str]:
    """Where a table was mirrored for want of its other side, or a field has set a footing free."""
    if site.footing and site.footing.is_plate and model.structure.bodies:
        yield (
            "The field is not symmetric about the footing's middle, so the footing is a rigid body "
            "that may slide and tilt, and its base takes no tension."
        )
    fields = {"pore_pressure": model.pore_field, "cohesion": model.cohesion_field}
    for kind, source in site.fields.given.items() if site.fields else ():
        field = fields[kind] if isinstance(source, Grid) else None
        if field and not covers_images(field, kind, model, site_mirrors(model)):
            yield mirrored_note(kind, source)


def mirrored_note(kind: str, source: Grid | str) -> str:
    origin = source.file.name if isinstance(source, Grid) else "the function"
    return (
        f"The {kind.replace('_', ' ')} of {origin} does not cover the ground beyond a plane of "
        "symmetry, so it is mirrored there. The bounds hold only if the ground is symmetric."
    )


def flow_notes(site: Site) -> Iterator[str]:
    if site.seepage and is_recharged(site):
        yield "The water table is kept up all round the pit, and the base is tight."
    elif site.seepage:
        yield (
            "The water stands undisturbed at the sides of the block, and its base is tight. The "
            "flow depends on where they are: set reach in [seepage], and base_depth."
        )
    soils = site.soils
    if site.has_pore_field and any(
        x.saturated_unit_weight not in (None, x.unit_weight) for x in soils
    ):
        yield "saturated_unit_weight holds under the given water table, wherever the flow puts it."


def old_flow_warnings(ground: Site | MeshSpec | None, model: Model) -> tuple[str, ...]:
    """Warns of a flow in a result of format 2, if it has a free surface in zoned ground."""
    field = model.pore_field
    if not (ground and ground.seepage and field):
        return ()
    is_zoned = len({soil.permeability for soil in model.soils}) > 1
    has_dry_soil = not field.values[field.cells].any(axis=1).all()
    if not (is_zoned and has_dry_soil) or (isinstance(ground, Site) and is_recharged(ground)):
        return ()
    return (
        "The release that saved this result could get the seepage far wrong beside a drain or a "
        "core, and did not check it. Run the case again with --overwrite.",
    )


def is_recharged(site: Site) -> bool:
    """Unless told otherwise, a water table at the very surface is free water, and stays there."""
    if not (site.seepage and site.excavation and site.water):
        return False
    return site.water.depth == 0 if site.seepage.recharge is None else site.seepage.recharge
