"""The strength of this undrained clay depends on the direction of loading to the vertical.

The cohesion is the strength suC in compression; suE and suDSS are those in extension and simple
shear. In plane strain the criterion is the ellipse of Davis and Christian (1971), with semi-axes a
= (suC + suE)/2 and b = suDSS. In 3D it is Tresca's criterion with the strength a, for a stress
whose σzz is raised by suC − suE and whose σxz and σyz are multiplied by a/b. That gives the same
ellipse in plane strain, suC and suE in triaxial tests, and Tresca itself when the three strengths
are equal.
"""

import cvxpy as cp
import numpy as np

from fela.criteria.point import SoilAtPoint
from fela.errors import InputError


def anisotropic_clay(
    stress: cp.Expression, soil: SoilAtPoint, factor: float
) -> list[cp.Constraint]:
    """Returns the criterion's constraint on one effective stress."""
    if soil.anisotropy is None:
        raise InputError("needs anisotropy = { extension = ..., shear = ... }")
    strength, extension = soil.cohesion / factor, soil.anisotropy.extension
    ratio = (1 + extension) / 2 / soil.anisotropy.shear
    scaling = np.array([[1, 1, ratio], [1, 1, ratio], [ratio, ratio, 1]])
    modified = cp.multiply(scaling, stress) + (1 - extension) * strength * np.diag([0, 0, 1])
    return [cp.lambda_max(modified) - cp.lambda_min(modified) <= (1 + extension) * strength]
