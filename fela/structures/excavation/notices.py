"""What the bounds assume about a pit and its wall, and which of its keys they do not use."""

from collections.abc import Iterator

import numpy as np

from analytic.scope import Keys, keys
from analytic.site import Excavation, Site
from analytic.site.remarks import aquifer_under_base, layers_under_base, overridden_rough
from analytic.strata import Strata
from fela.meshing.sweep import polygon_notice


def excavation_notices(site: Site, pit: Excavation) -> Iterator[str]:
    """Yields the notices that follow from the site alone, whatever its mesh."""
    if is_pumped(site, pit) and not site.has_pore_field:
        yield (
            "Pore pressures are hydrostatic from the floor under the pit and from the water table "
            "outside it: there is no seepage round the wall."
        )
    if pit.circular:
        yield polygon_notice()
    yield from _wall_notices(site, pit)
    yield from layers_under_base(site, pit.base_depth)


def unused_excavation_keys(site: Site, pit: Excavation) -> Iterator[tuple[Keys, str]]:
    """Yields the pit's keys that play no part in the bounds, each set with the reason."""
    if aquifer_under_base(pit):
        yield (
            keys("excavation.aquifer"),
            f"it lies under the firm base at {pit.base_depth:g} m (base_depth), which is tight and "
            "cannot lift. Check floor-uplift, or put the base deeper",
        )
    if overridden_rough(pit):
        yield keys("excavation.rough"), f"gravity_wall.roughness = {pit.roughness:g} replaces it"
    if pit.wall is not None:  # with none, another notice says that no anchor is used
        rows = {"excavation.anchor": [pit.anchor], "excavation.anchors": pit.anchors}
        forces = (
            f"{table}.force"
            for table, anchors in rows.items()
            if any(row and row.force and row.capacity for row in anchors)
        )
        yield frozenset(forces), "an anchor with a capacity carries that"
        yield (
            frozenset(f"{table}.wall_friction" for table in rows),
            "it is for Kranz's check, and the wall has its roughness",
        )


def is_pumped(site: Site, pit: Excavation) -> bool:
    """Whether the water stands lower under the pit than outside it, in soil that feels it."""
    strata, table = Strata(site), site.water.depth if site.water else np.inf
    has_own, levels = np.isfinite(strata.head_depths), strata.water_depth(strata.tops, table)
    is_wet = strata.drained & (levels < np.append(strata.tops[1:], np.inf))
    return bool((is_wet & (levels < pit.depth) & (~has_own | (strata.tops <= pit.depth))).any())


def _wall_notices(site: Site, pit: Excavation) -> Iterator[str]:
    if (pit.wall or pit.gravity_wall) and _is_undrained_under_water(site, pit.toe_depth):
        yield (
            "Where undrained soil parts from the wall, the gap stays dry, even under the water "
            "table. Water in it would lower F."
        )
    if pit.gravity_wall and not pit.is_plane:
        yield (
            "The gravity wall is one rigid ring round the pit, so it can only sink or rise. Check "
            "a long side for sliding and overturning in plane strain."
        )
    if pit.wall is None:
        keys = [key for key in ("anchor", "anchors", "strut_depth", "struts") if _has(pit, key)]
        if keys:
            yield (
                f"With no wall, the bounds hold the whole wall still, so {' and '.join(keys)} "
                f"{'were' if len(keys) > 1 or keys[0].endswith('s') else 'was'} not used. Give "
                "wall to let it move."
            )
        return
    if pit.strut_depth is not None and not pit.struts:
        yield "strut_depth is taken as the only strut, with no limit. List any others as struts."
    for name, row in pit.anchor_rows.items():
        taken = [
            *["its design force as its capacity"] * (row.capacity is None),
            *[f"its outer {row.bonded_length:.4g} m as bonded"] * (row.bond_length is None),
            *["a pull_out that just carries its capacity"] * (row.pull_out is None),
        ]
        if taken:
            yield f"For {name}, the bounds take {', and '.join(taken)}."


def _is_undrained_under_water(site: Site, bottom: float) -> bool:
    if site.water is None or site.water.depth >= bottom:
        return False
    strata = Strata(site)
    first, last = (int(strata.index(depth)) for depth in (site.water.depth, bottom))
    return not strata.drained[first : last + 1].all()


def _has(pit: Excavation, key: str) -> bool:
    return getattr(pit, key) not in (None, ())
