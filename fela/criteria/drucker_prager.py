"""Drucker–Prager is matched to Mohr–Coulomb in plane strain. At φ = 0 it is von Mises, k = c.

√J₂ + α·I₁ ≤ k, with α = tan φ/√(9 + 12·tan²φ) and k = 3c/√(9 + 12·tan²φ) (Drucker and Prager,
1952).
"""

import cvxpy as cp
import numpy as np

from fela.criteria.point import SoilAtPoint


def drucker_prager(stress: cp.Expression, soil: SoilAtPoint, factor: float) -> list[cp.Constraint]:
    """Returns the criterion's constraint on one effective stress."""
    friction = np.tan(np.radians(soil.friction_angle)) / factor
    capacity = 3 * soil.cohesion / factor - friction * cp.trace(stress)
    deviator = stress - cp.trace(stress) / 3 * np.eye(3)
    return [cp.norm(deviator, "fro") / np.sqrt(2) <= capacity / np.sqrt(9 + 12 * friction**2)]
