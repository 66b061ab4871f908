"""The table of structures, by their key in a site. A new structure adds one line to it."""

from typing import Any

from analytic.site import Site
from fela.structures import excavation, footing, slope, trench
from fela.structures.kind import StructureKind

KINDS: dict[str, StructureKind[Any]] = {
    "trench": trench.KIND,
    "slope": slope.KIND,
    "footing": footing.KIND,
    "excavation": excavation.KIND,
}


def kind_of(site: Site) -> StructureKind[Any]:
    """Returns the table's entry for the structure of this site."""
    return next(kind for name, kind in KINDS.items() if getattr(site, name))


def structure_of(site: Site) -> Any:
    """Returns the site's one structure, such as its `Trench`."""
    return next(filter(None, (getattr(site, name) for name in KINDS)))
