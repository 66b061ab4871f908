"""This module checks the strata under a far base, through which the lower bound continues."""

from collections.abc import Iterator, Sequence

import numpy as np

from fela.audit.ground import GivenGround
from fela.audit.pieces import SLIVER
from fela.audit.soils import CheckPoints, Loads
from fela.model import Stratum


def strata_faults(ground: GivenGround, strata: Sequence[Stratum]) -> Iterator[str]:
    """Yield the ways in which the strata are not the ground under the block."""
    block, tops = ground.block, np.array([stratum.top for stratum in strata])
    if not strata or not abs(tops[0] - block.low[-1]) <= block.near or not all(np.diff(tops) < 0):
        yield "the model's strata do not run down from the base of its block"
        return
    crust, surface = ground.site.crust, ground.surface.z
    if crust and np.ptp(surface) and surface.min() - crust.thickness < tops[0] - block.near:
        yield "the crust of ground that is not level reaches under the block"
    soils = [stratum.soil for stratum in strata]
    heights = _heights(ground, tops)
    owners = np.searchsorted(-tops, -heights[:, 0, -1]) - 1
    flanks = [CheckPoints(points, owners, ground.rounding) for points in ground.flanks(heights)]
    pore: Loads = {"weight": ground.deep_pore_pressure(heights)}
    for side, at in enumerate(flanks):
        yield from at.soil_faults(soils, ground.soil_with_crust(at.points))
        yield from at.pressure_faults("pore pressure", [s.pore_pressures for s in soils], pore)
        # Between two flanks, any horizontal stress is in equilibrium.
        columns = [stratum.flanks or (stratum.soil.overburden,) for stratum in strata]
        if any(len(column) > len(flanks) for column in columns):
            yield "a stratum has more flanks than the ground has"
        loads = [column[min(side, len(column) - 1)] for column in columns]
        yield from at.pressure_faults("overburden", loads, ground.overburden(at.points))


def _heights(ground: GivenGround, tops: np.ndarray) -> np.ndarray:
    """Return points (n, dim + 1, dim) that span each stretch over which the data are affine."""
    block = ground.block
    levels = np.unique([*tops, *(ground.crest - depth for depth in ground.depths())])
    levels = levels[levels <= tops[0]]
    levels = np.append(levels[0] - (block.high - block.low).max(), levels)
    spans = np.diff(levels)
    shares = np.linspace(0.25, 0.75, ground.dim + 1)
    points = np.zeros((len(spans), ground.dim + 1, ground.dim))
    points[..., -1] = levels[:-1, None] + spans[:, None] * shares
    points[:, 1, 1:-1] = block.high[1:-1]
    return points[spans > SLIVER * block.near]
