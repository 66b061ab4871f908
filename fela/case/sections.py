"""A case file's sections make a site, whose layers may come from a soil table."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from analytic.errors import InputError
from analytic.notices import Notice
from analytic.site import Site
from analytic.site.checks import located
from analytic.site.conversion import build, convert
from analytic.site.saturation import layers_by_weight, zones_by_weight
from analytic.site.site import STRUCTURES
from fela.tables import Ground, read_ground

SECTIONS = (*(field.name for field in fields(Site)), "ground")


def build_site(sections: dict[str, Any], folder: Path) -> tuple[Site, list[Notice]]:
    """Return the site, and notes on how its soil table was read."""
    data = dict(sections)
    notes: list[Notice] = []
    if "ground" in data:
        if "layers" in data:
            raise InputError("give either [[layers]] or a [ground] table, not both")
        with located("ground"):
            ground = build(Ground, data.pop("ground"))
        structures = (convert(key, kind | None, data.get(key)) for key, kind in STRUCTURES.items())
        crest = next((structure.surveyed_crest for structure in structures if structure), None)
        data["layers"], notes = read_ground(ground, folder, crest)
    elif "layers" not in data:
        raise InputError("the soil is missing: give [[layers]] or a [ground] table")
    site = build(Site, data)
    layers_by_weight(site)  # refuses saturated weights that no level water table parts
    zones_by_weight(site)
    return site, notes
