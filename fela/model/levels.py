"""The stress field is continued under a far base, and must be checked at certain levels there."""

from dataclasses import dataclass

import numpy as np

from fela.model.problem import Problem


@dataclass(frozen=True)
class Level:
    """A level is the top or the bottom of a stratum under the base.

    Stress and strength are affine within a stratum, so a check at both covers all of it.
    """

    drop: float  # under the base
    soil: int  # index into Problem.soils
    weight: np.ndarray  # (2,), of the column between the base and this level
    horizontal: np.ndarray  # (2,), total pressure
    pore: np.ndarray  # (2,)
    flanks: tuple[np.ndarray, ...]  # total vertical pressures beside the block


def levels_under_base(problem: Problem) -> list[Level]:
    """Return the top of each stratum under a far base, and the bottom of all but the last."""
    strata, levels = problem.model.strata, []
    weight = np.zeros(2)
    for number, stratum in enumerate(strata):
        soil = len(problem.model.soils) + number
        bottoms = [below.top for below in strata[number + 1 : number + 2]]
        above = weight
        for elevation in [stratum.top, *bottoms]:
            place = np.array([0.0] * (problem.dim - 1) + [elevation, 1.0])
            weight = above - problem.body_forces[soil, :, -1] * (stratum.top - elevation)
            levels.append(
                Level(
                    drop=strata[0].top - elevation,
                    soil=soil,
                    weight=weight,
                    horizontal=problem.overburdens[soil] @ place,
                    pore=problem.pore_pressures[soil] @ place,
                    flanks=tuple(problem.pressure(flank) @ place for flank in stratum.flanks),
                )
            )
    return levels
