"""This module states the exact Mohr–Coulomb criterion in principal stresses and strain rates."""

import numpy as np

from fela.model import PointStrengths


def safety_factors(major: np.ndarray, minor: np.ndarray, soil: PointStrengths) -> np.ndarray:
    """Returns the F that brings each state to yield with c/F and tan φ/F, or 0 if none does.

    It solves (σ₁ − σ₃)·√(F² + tan²φ) = 2c − (σ₁ + σ₃)·tan φ.
    """
    capacity = 2 * soil.cohesion - (major + minor) * soil.tan_friction
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(capacity > 0, capacity / (major - minor), 0.0)
    return np.sqrt(np.maximum(ratio**2 - soil.tan_friction**2, 0.0))


def headroom(major: np.ndarray, minor: np.ndarray, soil: PointStrengths) -> np.ndarray:
    """Returns the multiple of each stress state that reaches yield or the tension cut-off."""
    demand = (major - minor) * np.hypot(1.0, soil.tan_friction)
    demand += (major + minor) * soil.tan_friction
    with np.errstate(divide="ignore", invalid="ignore"):
        shear = np.where(demand > 0, 2 * soil.cohesion / demand, np.inf)
        return np.minimum(shear, np.where(major > 0, soil.tension / major, np.inf))


def stretch_and_squeeze(strain: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the sum of the positive principal strain rates, and the size of the negative sum."""
    principal = np.linalg.eigvalsh(strain)
    return np.maximum(principal, 0).sum(axis=-1), np.maximum(-principal, 0).sum(axis=-1)


def dissipation(
    stretch: np.ndarray,
    squeeze: np.ndarray,
    soil: PointStrengths,
    factor: np.ndarray | float,
    cap: np.ndarray | float,
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the dissipation of a strain rate, and its violation of the flow rule.

    Volume change that the flow rule forbids would dissipate without limit. It is charged at the
    stress `cap` instead, and comes back as the violation.
    """
    tangent = soil.tan_friction / factor
    passive = np.hypot(1.0, tangent) + tangent  # tan(45° + φ/2)
    opening = stretch - passive**2 * squeeze
    with np.errstate(divide="ignore", invalid="ignore"):
        apex = np.where(soil.tan_friction > 0, soil.cohesion / soil.tan_friction, np.inf)
    apex = np.minimum(apex, soil.tension)
    violation = np.where(apex > cap, np.abs(opening), np.maximum(-opening, 0.0))
    shear = 2 * soil.cohesion / factor * passive * squeeze
    opened = np.where(apex > cap, 0.0, apex) * np.maximum(opening, 0.0)
    return shear + opened + cap * violation, violation
