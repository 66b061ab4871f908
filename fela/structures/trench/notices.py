"""What the bounds assume about a trench, or leave out of it."""

from collections.abc import Iterator

from analytic.site import Site, Trench


def trench_notices(site: Site, trench: Trench) -> Iterator[str]:
    """Yields the notices that follow from the site alone, whatever its mesh."""
    if site.slurry and site.slurry.shear_strength:
        yield "The bounds treat the slurry as a fluid, and leave out its shear strength."
    if any(patch.depth for patch in site.surcharge.patches):
        yield (
            "A foundation at depth adds its pressure to the weight of the soil just above its "
            "base. The soil stays in place, and the building has no strength or stiffness."
        )
    if site.water and any(z < -site.water.depth for _, z in trench.profile):
        yield "The water table follows the ground where that is lower; no free water stands there."
    slurry_depth = site.slurry.depth if site.slurry else trench.depth
    if site.water and max(site.water.depth, trench.guide_wall_depth) < slurry_depth:
        yield (
            "The water table is above the level of any slurry. Pore pressures stay hydrostatic "
            "up to the open face: there is no drawdown and no seepage."
        )
