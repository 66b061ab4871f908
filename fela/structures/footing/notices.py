"""What the bounds assume about a footing."""

from collections.abc import Iterator

from analytic.site import Footing, Site
from fela.meshing.sweep import polygon_notice
from fela.text.notices import notice


def footing_notices(site: Site, footing: Footing) -> Iterator[str]:
    """Yields the notices that follow from the site alone, whatever its mesh."""
    if footing.circular:
        yield polygon_notice()
    if footing.depth:
        yield notice("embedded-footing")
