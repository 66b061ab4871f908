"""This module states the limits of a structure's unknowns in the form of a soil's criterion."""

from dataclasses import dataclass
from math import radians, tan

import numpy as np

from fela.conic import Condition, Cone, Template
from fela.model import Soil, davis


@dataclass(frozen=True)
class Limit:
    """A limit holds one number x to −`below`·c ≤ x ≤ `above`·c at any F. None is no limit.

    It serves a force or a moment, with its capacity as c, and the pressure on a smooth contact.
    """

    scale: float
    below: float | None
    above: float
    is_proportional = is_closed_form = True

    def template(self, factor: float) -> Template:
        """Returns the limit as a linear cone."""
        rows = [[-1.0, 0.0, self.above], *([] if self.below is None else [[1.0, 0.0, self.below]])]
        return Template.of(1, [Condition(Cone("linear", len(rows)), np.array(rows))])


@dataclass(frozen=True)
class Friction:
    """Friction holds an effective traction to σ ≤ 0 and |τ| ≤ roughness·(c − σ·tan φ)/F."""

    scale: float
    dim: int
    soil: Soil
    roughness: float
    required_factor: float
    is_closed_form = True

    @property
    def is_proportional(self) -> bool:
        """This says whether the template is linear in 1/F."""
        return self.soil.friction_angle == 0

    def template(self, factor: float) -> Template:
        """Returns the cones at a safety factor."""
        share = self.roughness / davis.divisor(self.soil, factor * self.required_factor)
        unit = np.eye(self.dim + 2)
        strength = share * (unit[-1] - tan(radians(self.soil.friction_angle)) * unit[0])
        if self.dim == 2:
            shear = Condition(Cone("linear", 2), strength + np.outer([1, -1], unit[1]))
        else:
            shear = Condition(Cone("second-order", 3), np.vstack([strength, unit[1:3]]))
        conditions = [shear, Condition(Cone("linear", 1), -unit[:1], True)]
        if self.is_proportional:  # this follows from the others, and shows σ and τ to be one block
            conditions.append(Condition(Cone("linear", 1), strength - unit[:1] - unit[1:2]))
        return Template.of(1, conditions)
