"""These are the shapes in plan of prisms with vertical sides. x is the distance from the face."""

from dataclasses import dataclass

import numpy as np

from analytic.errors import InputError
from analytic.notices import Notice, notice
from analytic.result import NotApplicable
from analytic.site.checks import check_positive
from analytic.trench.profile import Array
from analytic.trench.uniform import MeanSoil


@dataclass(frozen=True)
class Semicircle:
    """A semicircle has the panel's `length` as its diameter, and `thickness` as its radius."""

    length: float
    thickness: Array

    def area(self, x: Array) -> tuple[Array, Array]:
        """Return the area between the face and x, and its first moment about the face."""
        radius = self.thickness
        half = np.sqrt(np.maximum(radius**2 - x**2, 0.0))
        return x * half + radius**2 * np.arctan2(x, half), 2 * (radius**3 - half**3) / 3

    def reach(self, y: Array) -> Array:
        """Return the distance from the face to the curved side, at y from the panel's middle."""
        return np.sqrt(np.maximum(self.thickness**2 - y**2, 0.0))

    def rim(self) -> tuple[Array, Array]:
        """Return the length of the curved side, and its first moment about the face."""
        return np.pi * self.thickness, 2 * self.thickness**2


@dataclass(frozen=True)
class Parabola:
    """The parabola is x = thickness·(1 − 4y²/length²). It has the methods of `Semicircle`."""

    length: float
    thickness: Array

    def area(self, x: Array) -> tuple[Array, Array]:
        share = np.sqrt(np.maximum(1 - x / self.thickness, 0.0))
        third, fifth = (1 - share**3) / 3, (1 - share**5) / 5
        scale = 2 * self.length * self.thickness
        return scale * third, scale * self.thickness * (third - fifth)

    def reach(self, y: Array) -> Array:
        return self.thickness * (1 - (2 * y / self.length) ** 2)

    def rim(self) -> tuple[Array, Array]:
        slope = 4 * self.thickness / self.length
        secant, arc = np.hypot(1.0, slope), np.arcsinh(slope)
        rim = self.length / 2 * (secant + arc / slope)
        behind = self.length * (slope * (2 * slope**2 + 1) * secant - arc) / (8 * slope**3)
        return rim, self.thickness * (rim - behind)


@dataclass(frozen=True)
class Arch:
    """An arch is the rule for the parabola's thickness: one of three inputs, or the default."""

    thickness: float | None
    arch_factor: float | None
    compressive_strength: float | None

    def __post_init__(self) -> None:
        options = [name for name, value in vars(self).items() if value is not None]
        if len(options) > 1:
            raise InputError(f"{' and '.join(options)} each set the arch's thickness; give one")
        for name in options:
            check_positive(name, getattr(self, name))

    def plan(self, length: float, soil: MeanSoil) -> Parabola:
        """Return the parabola for a panel of this length in this soil."""
        if self.thickness is not None:
            return Parabola(length, np.full_like(soil.friction, self.thickness))
        if self.arch_factor is not None:
            if not soil.friction.any():
                raise NotApplicable("arch_factor needs friction, and φ = 0")
            firmness = 2 * soil.friction / self.arch_factor
        elif self.compressive_strength is not None:
            firmness = soil.friction + soil.cohesion / self.compressive_strength
        else:
            firmness = soil.friction + 0.5 * (soil.cohesion > 0)
        return Parabola(length, length / (2 * np.maximum(firmness, 1e-6)))

    def notes(self) -> list[Notice]:
        """Return a note on the rule that gave the thickness, unless the user gave it."""
        if self.thickness is not None:
            return []
        if self.arch_factor is not None:
            return [notice("arch-by-factor")]
        return [notice("arch-by-protodyakonov", qu=self.compressive_strength)]
