"""This module gives the conditions of seepage into a pit."""

import numpy as np

from analytic.site import Excavation, Site
from analytic.site.heads import with_aquifer_in_layers
from analytic.strata import Strata
from fela.meshing import SIDES
from fela.structures.ground import is_recharged
from fela.structures.kind import FlowConditions


def excavation_flow(site: Site, pit: Excavation) -> FlowConditions:
    """Returns the conditions of the flow from undisturbed ground, round the wall, to the floor."""
    strata, table = Strata(with_aquifer_in_layers(site)), site.water.depth if site.water else np.inf
    is_square = pit.length == pit.width
    return FlowConditions(
        site=site,
        side_heads=lambda points: 0.0 - strata.water_depth(-points[:, -1], table),
        copies=2 * SIDES if pit.circular else 2 if pit.is_plane else 8 if is_square else 4,
        water_table=0.0 - table if is_recharged(site) and table < pit.depth else None,
    )
