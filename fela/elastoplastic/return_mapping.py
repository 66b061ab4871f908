"""The implicit return of a trial stress to the Mohr–Coulomb surface, in principal stresses.

With σ₁ ≥ σ₂ ≥ σ₃ and tension positive, the admissible stresses lie behind four planes:

    shear      (1 + sin φ)·σ₁ − (1 − sin φ)·σ₃ ≤ 2c·cos φ,  flowing with ψ in place of φ
    order      σ₂ ≤ σ₁  and  σ₃ ≤ σ₂
    cut-off    σ₁ ≤ the tensile strength

A return that meets a plane of order is one to a corner of the pyramid: Koiter's rule for the two
faces there gives the same flow. The return to any set of planes is linear, so each set is tried in
turn on the points that are left, and its matrix is the consistent tangent.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

SHEAR, UPPER_CORNER, LOWER_CORNER, CUT_OFF = range(4)
ON_THE_PYRAMID = [SHEAR], [SHEAR, UPPER_CORNER], [SHEAR, LOWER_CORNER]
ON_THE_CUT_OFF = (
    [CUT_OFF],
    [CUT_OFF, SHEAR],
    [CUT_OFF, UPPER_CORNER],
    [CUT_OFF, SHEAR, UPPER_CORNER],
    [CUT_OFF, SHEAR, LOWER_CORNER],
)
ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class MohrCoulomb:
    """The law holds its constants as arrays by soil. `tension` is infinite with no cut-off."""

    shear_modulus: np.ndarray
    lame: np.ndarray
    tan_friction: np.ndarray
    tan_dilation: np.ndarray
    tension: np.ndarray

    @cached_property
    def normals(self) -> np.ndarray:
        return _planes(self.tan_friction)

    @cached_property
    def correctors(self) -> np.ndarray:
        """Returns the plastic correctors (soils, 4, 3): the elasticity times each plane's flow."""
        flow = _planes(self.tan_dilation)
        lame, shear = self.lame[:, None, None], self.shear_modulus[:, None, None]
        return 2 * shear * flow + lame * flow.sum(axis=2, keepdims=True)

    def return_map(
        self, trial: np.ndarray, soils: np.ndarray, cohesion: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Returns the stresses (n, 3) for descending `trial` ones, and derivatives (n, 3, 3)."""
        limits = np.zeros((len(trial), 4))
        limits[:, SHEAR] = 2 * cohesion / np.hypot(1, self.tan_friction)[soils]
        limits[:, CUT_OFF] = self.tension[soils]
        excess = np.einsum("npa,na->np", self.normals[soils], trial) - limits
        slack = ROUNDING * (np.abs(trial[:, 0]) + np.abs(trial[:, 2]))
        stress, derivative = trial.copy(), np.tile(np.eye(3), (len(trial), 1, 1))
        pending = np.flatnonzero(np.maximum(excess[:, SHEAR], excess[:, CUT_OFF]) > 0)
        for active in ON_THE_PYRAMID + (ON_THE_CUT_OFF if np.isfinite(self.tension).any() else ()):
            tried = pending[np.isfinite(limits[pending, active[0]])]
            if not len(tried):
                continue
            soil, correctors = soils[tried], self.correctors[:, active]
            coupling = self.normals @ correctors.swapaxes(1, 2)
            inverse = np.linalg.inv(coupling[:, active])
            flow = np.einsum("npq,nq->np", inverse[soil], excess[tried][:, active])
            rest = excess[tried] - np.einsum("npq,nq->np", coupling[soil], flow)
            rest[:, active] = -flow * self.shear_modulus[soil, None]
            fits = (rest <= slack[tried, None]).all(axis=1)
            done, soil = tried[fits], soil[fits]
            stress[done] -= np.einsum("np,npa->na", flow[fits], correctors[soil])
            derivative[done] -= (correctors.swapaxes(1, 2) @ inverse @ self.normals[:, active])[
                soil
            ]
            pending = np.setdiff1d(pending, done, assume_unique=True)
        stress[pending] = self._apex(soils[pending], cohesion[pending])[:, None]
        derivative[pending] = 0
        return stress, derivative

    def yields(
        self, major: np.ndarray, minor: np.ndarray, soils: np.ndarray, cohesion: np.ndarray
    ) -> np.ndarray:
        """Returns whether stresses with these σ₁ and σ₃ lie outside the yield surface."""
        slope, secant = self.tan_friction[soils], np.hypot(1, self.tan_friction)[soils]
        sheared = (major - minor) * secant + (major + minor) * slope > 2 * cohesion
        return sheared | (major > self.tension[soils])

    def _apex(self, soils: np.ndarray, cohesion: np.ndarray) -> np.ndarray:
        """Soil that is pulled beyond its apex opens, whatever its dilation angle."""
        slope = self.tan_friction[soils]
        apex = np.divide(cohesion, slope, out=np.full(len(soils), np.inf), where=slope > 0)
        return np.minimum(apex, self.tension[soils])


def _planes(slope: np.ndarray) -> np.ndarray:
    """Returns the planes' normals (soils, 4, 3), for each soil's tan φ or tan ψ."""
    planes = np.tile([[1.0, 0, -1], [-1, 1, 0], [0, -1, 1], [1, 0, 0]], (len(slope), 1, 1))
    planes[:, SHEAR, ::2] += (slope / np.hypot(1, slope))[:, None]
    return planes
