"""This module says what the bounds assume about a footing."""

from collections.abc import Iterator

from analytic.site import Footing, Site
from fela.meshing import polygon_notice
from fela.model import Model
from fela.text import notice


def footing_notices(site: Site, footing: Footing) -> Iterator[str]:
    """Yields the notices that follow from the site alone, whatever its mesh."""
    if footing.circular:
        yield polygon_notice()
    if footing.depth:
        yield notice("embedded-footing")


def tilt_notices(site: Site, footing: Footing, model: Model, members: object) -> Iterator[str]:
    """Says so if a field that is not symmetric has turned a plate that only sinks into a body."""
    if footing.is_plate and model.structure.bodies:
        yield notice("footing-may-tilt")
