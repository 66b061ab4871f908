"""These are the horizontal earth pressures on a vertical plane under level ground."""

import numpy as np


def active_coefficient(friction: np.ndarray, wall_friction: float = 0.0) -> np.ndarray:
    """Return Coulomb's horizontal Ka from tanφ and tanδ. It is Rankine's when δ = 0."""
    wall = np.minimum(wall_friction, friction)
    return 1 / (np.sqrt(1 + friction**2) + np.sqrt(friction * (friction + wall))) ** 2


def active_pressure(
    stress: np.ndarray, cohesion: np.ndarray, friction: np.ndarray, wall_friction: float = 0.0
) -> np.ndarray:
    """Return the active pressure under an effective vertical stress, with no tension."""
    ratio = active_coefficient(friction, wall_friction)
    return np.maximum(ratio * stress - 2 * cohesion * np.sqrt(ratio), 0)


def passive_pressure(stress: np.ndarray, cohesion: np.ndarray, friction: np.ndarray) -> np.ndarray:
    """Return Rankine's passive pressure under an effective vertical stress."""
    ratio = 1 / active_coefficient(friction)
    return ratio * np.maximum(stress, 0) + 2 * cohesion * np.sqrt(ratio)
