"""Arcs are circles and log spirals through two points of the ground."""

from typing import NamedTuple

import numpy as np


class Arcs(NamedTuple):
    """Arcs are arrays (m,) of lower ends, upper ends, and half the angles at the centres.

    With `opening`, a tangent for each segment (m, segments), an arc is a chain of log spirals about
    one pole, whose radius grows toward the lower end.
    """

    toe: np.ndarray
    head: np.ndarray
    half_angle: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "Arcs":
        """Return the arcs in the given rows."""
        return Arcs(self.toe[rows], self.head[rows], self.half_angle[rows])

    @property
    def radius(self) -> np.ndarray:
        """This is the radius of each arc, taken as a circle."""
        return np.abs(self.head - self.toe) / (2 * np.sin(self.half_angle))

    def centre(self, opening: np.ndarray | float = 0.0) -> np.ndarray:
        """Return the centre of each circle, or the pole of each spiral."""
        return self.toe - (self.head - self.toe) / np.expm1(self._turn(opening).mean(1))

    def points(self, segments: int, opening: np.ndarray | float = 0.0) -> np.ndarray:
        """Return the arcs as polylines (m, segments + 1), with vertices at equal angles."""
        steps = np.broadcast_to(np.exp(self._turn(opening) / segments), (len(self.toe), segments))
        along = np.zeros((len(steps), segments + 1), complex)
        along[:, 1:] = np.cumprod(steps, axis=1) - 1
        return self.toe[:, None] + along * ((self.head - self.toe) / along[:, -1])[:, None]

    def _turn(self, opening: np.ndarray | float) -> np.ndarray:
        return 2 * self.half_angle[:, None] * (1j - opening)


def deepest_half_angle(toe: np.ndarray, head: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Return the half angle of the deepest circle that neither overhangs nor dips under `floor`."""
    half_chord = (head - toe) / 2
    height = (toe + head).imag / 2 - floor
    cosine = np.minimum(np.abs(half_chord) / np.hypot(height, half_chord.real), 1)
    touching = np.arctan2(height, half_chord.real) + np.arccos(cosine)
    return np.minimum(np.pi / 2 - np.abs(np.angle(half_chord)), touching)
