"""A last check on a first mesh: no soil of the user's was too thin to get cells of its own."""

import numpy as np

from analytic.site import Site, Water
from analytic.site.remarks import seam_in_ground
from analytic.strata import Strata
from analytic.zoning import Zoning
from fela.errors import InputError
from fela.model import Model
from fela.structures.ground import banded


def check_complete(site: Site, model: Model) -> None:
    """The mesher merges lines that are closer than about 10⁻⁹ of the block's size."""
    mesh = model.mesh
    size, top = np.ptp(mesh.points, axis=0).max(), 0.0 if site.trench else mesh.points[:, -1].max()
    too_thin = f"is too thin to mesh in a block of ground {size:.4g} m across"
    has_table = site.water or (site.slope and (site.slope.ru or site.slope.water_line(None)))
    is_wet = has_table and any(soil.pore_pressures for soil in model.soils)
    wet = Water(depth=0) if is_wet else None
    bands = banded(Strata(site), wet, 0.0, mesh.dim, top)
    meshed = set(np.searchsorted(bands.tops, top - mesh.corners[..., -1].mean(axis=1)) - 1)
    slope, roles = site.slope, {soil.role for soil in model.soils}
    buried = {name for soil in model.soils for load in soil.body_forces for name in load.origins}
    if slope is not None and slope.zones:
        zoning, centres = Zoning(site), mesh.corners.mean(axis=1)
        zoned = zoning.zone[zoning.index(centres[:, 0], centres[:, -1])]
        for index in zoning.present():
            if zoning.zone[index] and zoning.zone[index] not in zoned:
                raise InputError(f"slope: {zoning.soils[index].name} {too_thin}; thicken it")
    if slope and slope.crack and slope.crack.depth and "crack" not in roles:
        raise InputError(f"slope: crack {too_thin}, or is not in the soil; deepen or move it")
    for number, patch in enumerate(site.surcharge.patches, 1):
        ends = [patch.x[1], *(patch.y or ())[1:]][: mesh.dim - 1]
        is_meshed = (ends > mesh.points[:, :-1].min(axis=0)).all()  # or else its mirror image is
        if patch.depth and is_meshed and f"surcharge.patches.{number}.pressure" not in buried:
            raise InputError(f"surcharge: the foundation of patch {number} {too_thin}; deepen it")
    for index in range(len(bands.interfaces((1 - 1e-6) * (top - mesh.points[:, -1].min()))) + 1):
        if index not in meshed:
            raise InputError(f"layers: {bands.soils[index].name} {too_thin}; thicken or remove it")
    if site.slope is not None and seam_in_ground(site.slope) and "seam" not in roles:
        raise InputError(f"slope: seam {too_thin}; increase its thickness")
