"""What the bounds assume about walls, their supports and footings, in words."""

from collections.abc import Iterator

from analytic.site import Excavation, Footing, Site, Slope
from analytic.strata import Strata


def wall_notes(site: Site, pit: Excavation) -> Iterator[str]:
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


def footing_notes(footing: Footing) -> Iterator[str]:
    if footing.depth:
        yield (
            "The footing is a block from the ground down to its base. Its pressure includes its "
            "own weight, and what its sides carry."
        )


def reinforcement_notes(slope: Slope) -> Iterator[str]:
    if any(row.plate is None for row in slope.reinforcement.values()):
        yield (
            "A nail or geogrid with no plate holds the soil by its bond alone, and the face may "
            "fail round its head."
        )


def _is_undrained_under_water(site: Site, bottom: float) -> bool:
    if site.water is None or site.water.depth >= bottom:
        return False
    strata = Strata(site)
    first, last = (int(strata.index(depth)) for depth in (site.water.depth, bottom))
    return not strata.drained[first : last + 1].all()


def _has(pit: Excavation, key: str) -> bool:
    return getattr(pit, key) not in (None, ())
