"""What pictures and reports show of a footing."""

from analytic.site import Footing, Site
from fela.structures.outline import Outline, footprint, section_dimensions


def footing_outline(site: Site, footing: Footing) -> Outline:
    """Returns the footing's dimensions and plan."""
    return Outline(
        dimensions=section_dimensions(footing.width, footing.depth, "D"),
        footprint=footprint(footing.width, footing.length, footing.circular, is_solid=True),
    )
