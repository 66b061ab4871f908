"""The soil is elastic and perfectly plastic, with its strength divided by F."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fela.elastoplastic import tensors
from fela.elastoplastic.return_mapping import MohrCoulomb
from fela.model import Soil

YOUNGS_MODULUS = 1e5
UNDRAINED_POISSON_RATIO = 0.49

DIFFERENCE_STEP = 1e-6
"""The stress is differentiated by a forward difference with this step in ln F."""


def elastic_constants(soil: Soil) -> tuple[float, float]:
    """Returns the soil's Young's modulus in kPa and Poisson's ratio, or their defaults.

    The default ratio gives level ground Jaky's K₀. With a lower one it would yield at rest.
    """
    at_rest = 1 - math.sin(math.radians(soil.friction_angle))
    usual = min(round(at_rest / (1 + at_rest), 2), UNDRAINED_POISSON_RATIO)
    ratio = usual if soil.poisson_ratio is None else soil.poisson_ratio
    return soil.youngs_modulus or YOUNGS_MODULUS, ratio


def dilation_angle(soil: Soil) -> float:
    return soil.friction_angle if soil.dilation_angle is None else soil.dilation_angle


@dataclass(frozen=True, eq=False)
class Material:
    """The material gives each Gauss point its soil, by `numbers`, and its `cohesion` at F = 1."""

    soils: tuple[Soil, ...]
    numbers: np.ndarray
    cohesion: np.ndarray

    @cached_property
    def is_associated(self) -> bool:
        return all(dilation_angle(soil) == soil.friction_angle for soil in self.soils)

    def law(self, factor: float) -> MohrCoulomb:
        """Returns the law with tan φ and tan ψ divided by F. The tension cut-off stays."""
        young, poisson = np.array([elastic_constants(soil) for soil in self.soils]).T
        angles = [(soil.friction_angle, dilation_angle(soil)) for soil in self.soils]
        friction, dilation = np.tan(np.radians(angles)).T / factor
        given = [soil.tensile_strength for soil in self.soils]
        tension = np.array([np.inf if strength is None else strength for strength in given], float)
        shear = young / (2 + 2 * poisson)
        return MohrCoulomb(
            shear, 2 * shear * poisson / (1 - 2 * poisson), friction, dilation, tension
        )

    @cached_property
    def _moduli(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns 2G and λ, as columns with a row for each point."""
        law = self.law(1.0)
        return 2 * law.shear_modulus[self.numbers, None], law.lame[self.numbers, None]

    def elastic_stress(self, strain: np.ndarray) -> np.ndarray:
        twice_shear, lame = self._moduli
        stress = twice_shear * strain
        stress[:, :3] += lame * (strain[:, :1] + strain[:, 1:2] + strain[:, 2:3])
        return stress

    def elastic_strain(self, stress: np.ndarray) -> np.ndarray:
        twice_shear, lame = self._moduli
        strain = stress / twice_shear
        strain[:, :3] -= lame / (twice_shear + 3 * lame) * strain[:, :3].sum(axis=1, keepdims=True)
        return strain

    def elasticity(self, dim: int, points: np.ndarray | slice = slice(None)) -> np.ndarray:
        twice_shear, lame = (modulus[points, :, None] for modulus in self._moduli)
        unit = tensors.identity(dim)
        return twice_shear * np.eye(2 * dim) + lame * np.outer(unit, unit)


class StressUpdate:
    """The update maps elastic `trial` stresses (points, components) to the yield surface at F."""

    def __init__(self, material: Material, trial: np.ndarray, factor: float) -> None:
        self.material, self.trial, self.factor = material, trial, factor
        law, extremes = material.law(factor), tensors.extreme_values(trial)
        yields = law.yields(*extremes, material.numbers, material.cohesion / factor)
        self.plastic = np.flatnonzero(yields)
        self._trial_values, self._frames = tensors.principal_frames(trial[self.plastic])
        self._order = np.arange(len(self.plastic))[:, None], np.argsort(-self._trial_values, axis=1)
        self._values, self._derivative = self._return_principal(factor)
        self.stress = trial.copy()
        self.stress[self.plastic] = self._to_global_axes(self._values)

    @cached_property
    def factor_derivative(self) -> np.ndarray:
        """Returns the derivative of the stress by ln F, at constant strain."""
        rate = np.zeros_like(self.stress)
        weaker = self._return_principal(self.factor * np.exp(DIFFERENCE_STEP))[0]
        rate[self.plastic] = self._to_global_axes(weaker - self._values) / DIFFERENCE_STEP
        return rate

    def tangents(self) -> np.ndarray:
        """Returns the consistent tangent moduli at the plastic points."""
        dim, trial = tensors.dimension(self.trial), self._trial_values
        points, order = self._order
        local = np.zeros_like(self._frames)
        local[points[..., None], order[..., None], order[:, None]] = self._derivative
        # A shear strain turns the principal axes. Between equal trial stresses, take the limit.
        for number, (a, b) in enumerate(tensors.SHEARS[dim], 3):
            apart = np.abs(trial[:, a] - trial[:, b]) > 1e-9 * np.abs(trial[:, a])
            local[:, number, number] = np.divide(
                self._values[:, a] - self._values[:, b],
                trial[:, a] - trial[:, b],
                out=local[:, a, a] - local[:, a, b],
                where=apart,
            )
        local = local @ self.material.elasticity(dim, self.plastic)
        return self._frames.swapaxes(1, 2) @ local @ self._frames

    def _return_principal(self, factor: float) -> tuple[np.ndarray, np.ndarray]:
        material, values = self.material, np.empty_like(self._trial_values)
        values[self._order], derivative = material.law(factor).return_map(
            self._trial_values[self._order],
            material.numbers[self.plastic],
            material.cohesion[self.plastic] / factor,
        )
        return values, derivative

    def _to_global_axes(self, values: np.ndarray) -> np.ndarray:
        return np.einsum("na,nac->nc", values, self._frames[:, :3])
