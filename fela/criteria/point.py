"""This module defines what a yield criterion takes and what it returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cvxpy as cp

from analytic.site import Anisotropy


@dataclass(frozen=True)
class SoilAtPoint:
    """This is the soil as a criterion sees it at one point.

    `cohesion` is in kPa. Where it varies with depth, it may be a cvxpy expression.
    """

    name: str
    cohesion: float | cp.Expression
    friction_angle: float
    anisotropy: Anisotropy | None = None


Criterion = Callable[[cp.Expression, SoilAtPoint, float], Sequence[cp.Constraint]]
"""A criterion is a function of (stress, soil, factor) that returns cvxpy constraints.

The stress is the symmetric 3 × 3 effective stress in kPa, with tension positive and z up. The
factor divides the strength.
"""
