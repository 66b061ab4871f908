"""All methods of slices share these equations of equilibrium, and each adds one assumption.

With k = 1/F, normal and shear forces E and X = tE between slices, and m(t) = cosα + t·sinα +
k·tanφ·(sinα − t·cosα), a slice is in force equilibrium when

    E_right·m(t_right) − E_left·m(t_left) = k·resisting − driving.

Each method maps slices, and the circles' radii where it needs them, to a `SliceSolution`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.slope.roots import pair_root, rising_root
from analytic.slope.slices import Slices
from analytic.strata import running_sum

# Below this, the normal force under a slice at the toe grows without physical meaning.
LEAST_M_ALPHA = 0.2


class SliceSolution(NamedTuple):
    """A solution has F and λ (`ratio`) for each surface. F is NaN if none is admissible."""

    factor: np.ndarray
    ratio: np.ndarray | None = None


def fellenius(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Balance moments about the centre, with no interslice forces.

    No base has a negative strength.
    """
    lever = 1.0 if slices.arm is None else -(slices.arm * (slices.cos - 1j * slices.sin)).imag
    driving = (slices.driving * lever).sum(1) - slices.push_moment.sum(1) / radius
    strength = (np.maximum(slices.resisting, 0) * lever).sum(1)
    return SliceSolution(np.where(driving > 1e-12 * slices.load, strength / driving, np.inf))


def substitute_weight(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Apply Fellenius, with buoyant weights in the resistance and saturated ones in the load."""
    return fellenius(replace(slices, pore_pressure=slices.pore_pressure * slices.cos**2), radius)


def bishop(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Balance moments about the centre, with horizontal interslice forces."""
    balance, level = SliceEquilibrium(slices), np.zeros((len(radius), 1))
    seismic = slices.push_moment.sum(1) / radius
    lever = slices.cos if slices.arm is None else -slices.arm.imag

    def moment(k: np.ndarray, rows: np.ndarray) -> np.ndarray:
        turning = (balance.level_steps(k, rows) * lever[rows]).sum(1)
        return (turning + seismic[rows]) / balance.load[rows]

    k = rising_root(moment, balance.start, balance.pole(level))
    return SliceSolution(balance.factor(k, level))


def janbu(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Balance forces alone, with horizontal interslice forces."""
    return _force_equilibrium(slices, np.zeros((len(radius), slices.sin.shape[1] + 1)))


def janbu_corrected(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Multiply `janbu` by the usual fit to Janbu's chart, f0 = 1 + b·(d/L − 1.4·(d/L)²)."""
    first = slices.middle[:, 0] - slices.length[:, 0] * (slices.cos + 1j * slices.sin)[:, 0] / 2
    sag = -((slices.middle - first[:, None]) / slices.chord[:, None]).imag.min(1)
    sag = np.clip(sag, 0, 1 / 2.8)  # the fit turns down beyond its peak
    b = np.select([~slices.friction.any(1), ~slices.cohesion.any(1)], [0.69, 0.31], 0.5)
    return SliceSolution(janbu(slices, radius).factor * (1 + b * (sag - 1.4 * sag**2)))


def corps_of_engineers(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Balance forces alone, with interslice forces parallel to the surface's chord."""
    tilt = np.tan(np.angle(slices.chord))[:, None]
    return _force_equilibrium(slices, tilt.repeat(slices.sin.shape[1] + 1, axis=1))


def lowe_karafiath(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Balance forces alone, with interslice forces at the mean angle of ground and base."""
    angle = np.pad((slices.ground_angle + np.arcsin(slices.sin)) / 2, ((0, 0), (1, 1)), "edge")
    return _force_equilibrium(slices, np.tan((angle[:, :-1] + angle[:, 1:]) / 2))


def spencer(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Balance forces and moments, with X = λE."""
    return _full_equilibrium(slices, np.ones((len(radius), slices.sin.shape[1] + 1)))


def morgenstern_price(slices: Slices, radius: np.ndarray) -> SliceSolution:
    """Balance forces and moments, with X = λE times a half sine."""
    edges = running_sum(slices.length * slices.cos)
    return _full_equilibrium(slices, np.sin(np.pi * edges / edges[:, -1:]))


def _force_equilibrium(slices: Slices, tilt: np.ndarray) -> SliceSolution:
    """Solve for F with X = tE, where `tilt` is t on each side of a slice."""
    balance, sides = SliceEquilibrium(slices), (tilt[:, :-1], tilt[:, 1:])

    def force(k: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return balance.thrust(k, tilt[rows], rows)[:, -1] / balance.load[rows]

    k = rising_root(force, balance.start, balance.pole(*sides))
    return SliceSolution(balance.factor(k, *sides))


def _full_equilibrium(slices: Slices, shape: np.ndarray) -> SliceSolution:
    """Solve for F and λ with X = λE times the interslice function `shape`."""
    balance, size = SliceEquilibrium(slices), np.abs(slices.chord)
    arm = (slices.middle - slices.middle[:, -1:]) / size[:, None]
    x, y, seismic = arm.real.copy(), arm.imag.copy(), slices.push_moment.sum(1) / size

    def force_and_moment(k: np.ndarray, angle: np.ndarray, rows: np.ndarray) -> np.ndarray:
        tilt = np.tan(angle)[:, None] * shape[rows]
        thrust = balance.thrust(k, tilt, rows)
        moment = (x[rows] * np.diff(tilt * thrust) - y[rows] * np.diff(thrust)).sum(1)
        return np.array([thrust[:, -1], moment + seismic[rows]]) / balance.load[rows]

    # Newton starts in force equilibrium at a likely angle, on the right side of every pole.
    angle = 0.7 * np.angle(slices.chord)
    start = 1 / _force_equilibrium(slices, np.tan(angle)[:, None] * shape).factor
    k, angle = pair_root(force_and_moment, np.where(start > 0, start, balance.start), angle)
    tilt = np.tan(angle)[:, None] * shape
    return SliceSolution(balance.factor(k, tilt[:, :-1], tilt[:, 1:]), np.tan(angle))


class SliceEquilibrium:
    """This class holds the terms of the slices' equilibrium that depend on neither F nor t."""

    def __init__(self, slices: Slices) -> None:
        self.sin, self.cos, self.friction = slices.sin, slices.cos, slices.friction
        self.resisting, self.driving, self.load = slices.resisting, slices.driving, slices.load
        driving = self.driving.sum(1)
        self.driven = driving > 1e-12 * self.load
        strength = np.maximum(np.maximum(self.resisting, 0).sum(1), 0.05 * driving)
        self.start = np.where(self.driven, driving / strength, np.nan)

    def level_steps(self, k: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Return the rise of E across each slice, if t = 0."""
        m = self.cos[rows] + k[:, None] * self.friction[rows] * self.sin[rows]
        return (k[:, None] * self.resisting[rows] - self.driving[rows]) / m

    def thrust(
        self, k: np.ndarray, tilt: np.ndarray, rows: np.ndarray, shear: np.ndarray | None = None
    ) -> np.ndarray:
        """Return E on every side, from 0 at the toe. With `shear`, X = tE + shear."""
        sin, cos, friction = self.sin[rows], self.cos[rows], k[:, None] * self.friction[rows]
        level, lean = cos + friction * sin, sin - friction * cos
        right = level + lean * tilt[:, 1:]
        carried = np.cumprod((level + lean * tilt[:, :-1]) / right, axis=1)
        gained = (k[:, None] * self.resisting[rows] - self.driving[rows]) / right
        if shear is not None:
            gained -= lean * np.diff(shear) / right
        thrust = running_sum(gained / carried)
        thrust[:, 1:] *= carried
        return thrust

    def pole(self, *tilts: np.ndarray) -> np.ndarray:
        """Return the least k at which the m of some slice vanishes."""
        poles = []
        for tilt in tilts:
            rate = self.friction * (tilt * self.cos - self.sin)
            poles.append(np.where(rate > 0, (self.cos + tilt * self.sin) / rate, np.inf).min(1))
        return np.min(poles, axis=0)

    def factor(self, k: np.ndarray, *tilts: np.ndarray) -> np.ndarray:
        """Return F from the root k: infinite if nothing drives, and NaN if an m is too small."""
        admissible = np.ones(len(k), bool)
        for tilt in tilts:
            against = self.sin - tilt * self.cos
            m = self.cos + tilt * self.sin + k[:, None] * self.friction * against
            least = LEAST_M_ALPHA * np.sqrt(1 + tilt**2) * ((against < 0) & (self.friction > 0))
            # Friction alone must not keep m positive: such roots lie far under Bishop's F.
            admissible &= ((m > least) & (self.cos + tilt * self.sin > 0)).all(1)
        return np.where(self.driven, np.where(admissible, 1 / k, np.nan), np.inf)
