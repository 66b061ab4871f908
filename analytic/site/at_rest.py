"""These rules estimate K0 where no test gives it: Huang et al. (2021), equations 23 to 25."""

from math import radians, sin
from typing import Literal


def effective_angle(cq_cohesion: float, cq_friction_angle: float) -> float:
    """Return φ′ in degrees from consolidated quick strengths, by the Shanghai code's fit."""
    return 0.7 * (cq_cohesion + cq_friction_angle)


def estimate_k0(kind: Literal["clay", "sand"], effective_friction_angle: float) -> float:
    """Return K0 = 1 − sinφ′ for sand and 0.95 − sinφ′ for clay, never below 0."""
    sine = sin(radians(min(effective_friction_angle, 90.0)))
    return max((1.0 if kind == "sand" else 0.95) - sine, 0.0)
