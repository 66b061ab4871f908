"""This package has a file for each kind of cone that the interior-point method works in."""

import numpy as np

from fela.conic import Cone
from fela.solver.cones.base import ConeDirection, Cones
from fela.solver.cones.generated import GeneratedCones
from fela.solver.cones.linear import LinearCones
from fela.solver.cones.second_order import SecondOrderCones
from fela.solver.cones.semidefinite import SemidefiniteCones
from fela.solver.cones.semidefinite3 import Semidefinite3Cones

__all__ = ["ConeDirection", "Cones", "on_axis"]

_CLASSES: dict[str, type[Cones]] = {
    "linear": LinearCones,
    "second-order": SecondOrderCones,
    "semidefinite": SemidefiniteCones,
    "generated": GeneratedCones,
}


def on_axis(cone: Cone, slack: np.ndarray, gaps: np.ndarray) -> Cones:
    """Returns centred cones whose slacks have the eigenvalues `slack` and whose gaps are `gaps`."""
    kind = Semidefinite3Cones if cone == Cone("semidefinite", 6) else _CLASSES[cone.kind]
    return kind(cone, slack, gaps / (slack * (cone.identity @ cone.identity)))
