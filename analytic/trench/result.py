"""The trench methods return these results."""

import math
from dataclasses import dataclass
from typing import Literal

from analytic.result import MethodResult


@dataclass(frozen=True, kw_only=True)
class TrenchForces:
    """The forces on the critical body are in kN (kN/m if `per_metre`), or None if a method has
    none.

    `slurry`, `water` and `earth` are horizontal. `earth` is the soil's thrust and the shears are
    those mobilised: at the strength divided by F where F is a strength factor, else at full
    strength. `weight` includes the surcharge, and is buoyant where the water is treated separately.
    `guide_wall` is what the wall adds to the slurry's force.
    """

    per_metre: bool
    slurry: float
    water: float
    earth: float
    weight: float | None = None
    base_normal: float | None = None
    base_shear: float | None = None
    side_shear: float | None = None
    guide_wall: float = 0.0


@dataclass(frozen=True, kw_only=True, repr=False)
class TrenchResult(MethodResult):
    """A trench method's result adds its critical body to a `MethodResult`.

    Attributes
    ----------
    toe_depth : float
        The depth of the critical body's toe, in m.
    required_slurry_weight : float
        The least unit weight that gives the required F at every toe tried. It is infinite if none
        does.
    forces : TrenchForces
        The forces on the critical body, in kN, or kN/m if they are `per_metre`.
    toe_depths, toe_safety_factors : tuple of float
        Each toe that was tried, and its F.
    surface : tuple
        The slip surface from the toe to the ground, as (distance from the face, depth) in the
        middle of the panel.
    angle : float or None
        The angle of the base, or of its chord, from the horizontal.
    equivalent_length : float or None
        L* at the critical toe, if one was used.
    side : {"left", "right"} or None
        Where the body lies, if the two sides were searched apart.
    """

    toe_depth: float
    required_slurry_weight: float
    forces: TrenchForces
    toe_depths: tuple[float, ...]
    toe_safety_factors: tuple[float, ...]
    surface: tuple[tuple[float, float], ...] = ()
    angle: float | None = None
    equivalent_length: float | None = None
    side: Literal["left", "right"] | None = None

    @property
    def mechanism(self) -> str:
        """The mechanism describes the critical body in a few words, for a table."""
        words = f"{self.toe_depth:.2f} m deep"
        if self.angle is not None:
            words += f", {self.angle:.1f}°"
        if self.equivalent_length is not None:
            words += f", L* {self.equivalent_length:.2f} m"
        return f"{words}, on the {self.side}" if self.side else words

    def _details(self) -> dict[str, str]:
        weight = self.required_slurry_weight
        needed = f"{weight:.2f} kN/m³" if weight < math.inf else "none holds"
        return super()._details() | {"slurry needed": needed}
