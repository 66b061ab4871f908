"""What the soils of a site or of a mesh must have, and must not, beside seepage or given fields."""

from collections.abc import Mapping

from analytic.errors import InputError
from analytic.site.fields import Fields, Seepage
from analytic.site.ground import Layer


def check_soils(soils: Mapping[str, Layer], seepage: Seepage | None, fields: Fields | None) -> None:
    """Refuse soils, keyed by their labels, that do not suit the seepage or the given fields."""
    has_pore, has_cohesion = (name in (fields.given if fields else ()) for name in KINDS)
    if seepage and has_pore:
        raise InputError("seepage and fields.pore_pressure both set the pore pressure; give one")
    if seepage and fields and None not in (seepage.reach, fields.reach):
        raise InputError("reach is given in both seepage and fields; give it once")
    for label, soil in soils.items():
        if seepage and soil.permeability is None:
            raise InputError(f"{label}: permeability is missing; seepage needs it in every soil")
        if has_pore and soil.head_depth is not None:
            raise InputError(
                f"{label}: fields.pore_pressure takes the place of head_depth; give one"
            )
    if has_pore and all(soil.water == "combined" for soil in soils.values()):
        raise InputError("fields: pore_pressure would do nothing, as every soil is on total stress")
    if has_cohesion and all(soil.cohesion_field is False for soil in soils.values()):
        raise InputError("fields: cohesion would do nothing, as no soil has cohesion_field")


KINDS = "pore_pressure", "cohesion"
